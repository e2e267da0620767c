/* VkQueryPool. */
#pragma once

#include "command/query_pool.h"
#include "icd/object.h"

struct sc_query_pool {
    struct sc_object base;
    uint32_t counters; /* A bit for each sc_counter that is a value of a query of stream 0. */
    struct sc_queries all;
};
SC_DEFINE_HANDLE(query_pool, VkQueryPool, VK_OBJECT_TYPE_QUERY_POOL)

/* It ends at the end of the pool, if not before. */
static inline struct sc_queries sc_query_range(VkQueryPool handle, uint32_t first, uint32_t count)
{
    const struct sc_queries *all = &sc_query_pool_from_handle(handle)->all;

    return (struct sc_queries){sc_query_at(all, first), SC_MIN(count, all->count - first),
                               all->value_count};
}
