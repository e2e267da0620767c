/* VkQueryPool. */
#pragma once

#include "command/query_pool.h"
#include "icd/object.h"

/* Each of the application's queries is one of `all` for each pass. */
struct sc_query_pool {
    struct sc_object base;
    struct sc_query_passes passes; /* The counters are those of stream 0. */
    struct sc_queries all;
    uint32_t profiled_count;            /* Zero unless it is for performance queries. */
    uint8_t profiled[SC_COUNTER_COUNT]; /* The sc_counter of each result. */
};
SC_DEFINE_HANDLE(query_pool, VkQueryPool, VK_OBJECT_TYPE_QUERY_POOL)

/* It ends at the end of the pool, if not before. */
static inline struct sc_queries sc_query_range(VkQueryPool handle, uint32_t first, uint32_t count)
{
    const struct sc_query_pool *pool = sc_query_pool_from_handle(handle);
    const struct sc_queries *all = &pool->all;

    first *= pool->passes.count;
    return (struct sc_queries){sc_query_at(all, first),
                               SC_MIN(count * pool->passes.count, all->count - first),
                               all->value_count};
}
