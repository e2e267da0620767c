/* Timing repeated runs, in the form that run_bench.py reads, and threads to share a run. */
#pragma once

#include <stdint.h>

/*
 * Runs once, and then again for about `seconds`. Prints the clock after the first run, the median
 * seconds of the later ones, and the peak bytes of the process.
 */
void time_runs(void (*run)(void *context), void *context, double seconds);

/* One for each CPU that the process may use. */
uint32_t crew_size(void);

/* Calls `run` on each thread of the crew, and waits. The threads last as long as the process. */
void crew_run(void (*run)(void *context, uint32_t part, uint32_t parts), void *context);
