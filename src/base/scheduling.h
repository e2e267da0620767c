/*
 * Where and how the process's threads may run. A new thread inherits that from its creator, and
 * the application's thread that first gives the driver work may be pinned or have a policy of its
 * own. So the driver's threads take the process's instead, as it was when the driver first looked.
 */
#pragma once

#include <stdint.h>

/* The CPUs that the affinity mask and the cgroup's quota allow; at least 1. */
uint32_t sc_cpu_count(void);

/* Gives the calling thread the process's CPUs, policy and niceness, as far as it is allowed to. */
void sc_adopt_process_scheduling(void);
