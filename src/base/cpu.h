/* What the machine offers this process. */
#pragma once

#include <stdint.h>

/* In rising order: each includes those before it. They are the x86-64 levels 1, 3 and 4. */
enum sc_isa { SC_ISA_BASELINE, SC_ISA_AVX2, SC_ISA_AVX512 };

const char *sc_isa_name(enum sc_isa isa);

/* The highest instruction set that the processor and the kernel support. */
enum sc_isa sc_cpu_isa(void);

/* The CPUs that the affinity mask and the cgroup's quota allow; at least 1. */
uint32_t sc_cpu_count(void);
