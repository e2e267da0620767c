#pragma once

#include "bench/bench.h"

/* Scenes for what the benchmark leaves out. Ends with an empty row. */
extern const struct workload stage_workloads[];
