/* The instruction sets that the driver is built for, and which the processor has. */
#pragma once

#include <stdint.h>

/* In rising order: each includes those before it. They are the x86-64 levels 1, 3 and 4. */
enum sc_isa { SC_ISA_BASELINE, SC_ISA_AVX2, SC_ISA_AVX512 };

const char *sc_isa_name(enum sc_isa isa);

/* The highest instruction set that the processor and the kernel support. */
enum sc_isa sc_cpu_isa(void);

/* Feature bits from CPUID, and the kinds of register that the kernel saves. */
struct sc_cpu_features {
    uint32_t basic, structured, extended, saved_state;
};

/* The highest instruction set that has no need beyond these, whoever made the processor. */
enum sc_isa sc_isa_with(struct sc_cpu_features features);
