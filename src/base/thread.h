/* The driver's own threads, and the floating-point environment that its results depend on. */
#pragma once

#include <pthread.h>

#include "base/macros.h"

/*
 * Starts a joinable thread that takes none of the application's signals and has the driver's
 * floating-point environment and the process's scheduling. `name` has at most 15 characters. False
 * if the system refuses.
 */
bool sc_thread_start(pthread_t *thread, const char *name, void *(*body)(void *), void *argument);

/* How many threads fit in a quarter of the process's limit on addresses; at least 1. */
uint32_t sc_affordable_threads(void);

/*
 * Gives the calling thread the driver's environment: round to nearest, denormals kept, no traps.
 * On an application's thread, hand the result to sc_float_environment_leave before returning.
 */
uint32_t sc_float_environment_enter(void);
void sc_float_environment_leave(uint32_t saved);
