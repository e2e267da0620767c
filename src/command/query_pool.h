/* The memory of queries. Queues write it while the host reads it, so every word is atomic. */
#pragma once

#include "base/macros.h"
#include "scoria/rendering.h"

struct sc_query {
    _Atomic uint64_t available;
    _Atomic uint64_t values[]; /* Meaningless until it is available. */
};

/* Consecutive queries of one pool. */
struct sc_queries {
    struct sc_query *first;
    uint32_t count;
    uint32_t value_count; /* Of each. */
};

/* Counting slows the engines down, so times are taken in a pass of their own. */
#define SC_MAX_QUERY_PASSES 2

struct sc_query_passes {
    uint32_t count;
    uint64_t counters[SC_MAX_QUERY_PASSES]; /* A bit for each sc_counter that is a value. */
};

static inline size_t sc_query_size(uint32_t value_count)
{
    return sizeof(struct sc_query) + value_count * sizeof(uint64_t);
}

static inline struct sc_query *sc_query_at(const struct sc_queries *queries, uint32_t index)
{
    return (struct sc_query *)((char *)queries->first +
                               index * sc_query_size(queries->value_count));
}

void sc_queries_reset(const struct sc_queries *queries);

/* Whether all of a `struct sc_queries` are. It has the form of a condition to wait for. */
bool sc_queries_available(const void *queries);

/* Writes results in the form that `flags` ask for, without waiting. False if one was not ready. */
bool sc_queries_read(const struct sc_queries *queries, uint8_t *destination, uint64_t stride,
                     VkQueryResultFlags flags);
