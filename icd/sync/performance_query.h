/* The counters of VK_KHR_performance_query. */
#pragma once

#include "icd/sync/query_pool.h"

struct sc_query_passes sc_passes_of(const VkQueryPoolPerformanceCreateInfoKHR *info);

/* Tells the pool which counters its results are, in order. */
void sc_list_profiled(struct sc_query_pool *pool, const VkQueryPoolPerformanceCreateInfoKHR *info);

/* As sc_queries_read, in the form of VkPerformanceCounterResultKHR. */
bool sc_read_profiles(const struct sc_query_pool *pool, const struct sc_queries *queries,
                      uint8_t *destination, uint64_t stride);
