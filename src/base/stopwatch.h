/* Adds the nanoseconds between two points to a total. With a null total it reads no clock. */
#pragma once

#include "base/futex.h"

struct sc_stopwatch {
    uint64_t *total;
    uint64_t start;
};

static inline struct sc_stopwatch sc_stopwatch_start(uint64_t *total)
{
    return (struct sc_stopwatch){total, total ? sc_now() : 0};
}

static inline void sc_stopwatch_stop(struct sc_stopwatch stopwatch)
{
    if (stopwatch.total)
        *stopwatch.total += sc_now() - stopwatch.start;
}
