/* How much memory the machine and the process's control group allow, in bytes. */
#pragma once

#include <stdint.h>

uint64_t sc_host_memory_size(void);

/* What could be taken now, beyond what is in use. */
uint64_t sc_host_memory_available(void);
