#include "icd/sync/query_pool.h"

#include "icd/sync/performance_query.h"
#include "icd/sync/queues.h"

/* The order of the counters is the order in which Vulkan gives the values. */
static uint64_t counters_of(const VkQueryPoolCreateInfo *info)
{
    switch (info->queryType) {
    case VK_QUERY_TYPE_OCCLUSION:
        return SC_COUNTER_BIT(SC_COUNT_SAMPLES_PASSED);
    case VK_QUERY_TYPE_PIPELINE_STATISTICS:
        return info->pipelineStatistics & ((2u << SC_COUNT_MESH_INVOCATIONS) - 1);
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
        return SC_COUNTER_BIT(SC_COUNT_FEEDBACK_WRITTEN) | SC_COUNTER_BIT(SC_COUNT_FEEDBACK_NEEDED);
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT:
        return SC_COUNTER_BIT(SC_COUNT_PRIMITIVES_GENERATED);
    case VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT:
        return SC_COUNTER_BIT(SC_COUNT_MESH_PRIMITIVES);
    default:
        return 0;
    }
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateQueryPool(VkDevice device,
                                                  const VkQueryPoolCreateInfo *info,
                                                  const VkAllocationCallbacks *allocator,
                                                  VkQueryPool *handle)
{
    const VkQueryPoolPerformanceCreateInfoKHR *profile =
        info->queryType == VK_QUERY_TYPE_PERFORMANCE_QUERY_KHR
            ? SC_FIND(info->pNext, VkQueryPoolPerformanceCreateInfoKHR)
            : NULL;
    struct sc_query_passes passes =
        profile ? sc_passes_of(profile) : (struct sc_query_passes){1, {counters_of(info)}};
    uint32_t count = info->queryCount * passes.count;
    /* A timestamp, or a property of an acceleration structure, is one value and no counter. */
    uint32_t value_count = SC_MAX(__builtin_popcountll(passes.counters[0] | passes.counters[1]),
                                  info->queryType != VK_QUERY_TYPE_PIPELINE_STATISTICS);
    struct sc_query_pool *pool = SC_OBJECT_CREATE(query_pool, sc_device_from_handle(device),
                                                  allocator, count * sc_query_size(value_count));

    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->passes = passes;
    pool->all = (struct sc_queries){(struct sc_query *)(pool + 1), count, value_count};
    if (profile)
        sc_list_profiled(pool, profile);
    *handle = sc_query_pool_to_handle(pool);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyQueryPool(VkDevice device, VkQueryPool handle,
                                               const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_query_pool_from_handle(handle), allocator);
}

VKAPI_ATTR void VKAPI_CALL sc_ResetQueryPool(VkDevice device, VkQueryPool handle, uint32_t first,
                                             uint32_t count)
{
    struct sc_queries queries = sc_query_range(handle, first, count);

    sc_queries_reset(&queries);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetQueryPoolResults(VkDevice device, VkQueryPool handle,
                                                      uint32_t first, uint32_t count, size_t size,
                                                      void *data, VkDeviceSize stride,
                                                      VkQueryResultFlags flags)
{
    const struct sc_query_pool *pool = sc_query_pool_from_handle(handle);
    struct sc_queries queries = sc_query_range(handle, first, count);
    uint64_t timeout = flags & VK_QUERY_RESULT_WAIT_BIT ? UINT64_MAX : 0;

    if (sc_host_wait(sc_hub_of(device), sc_queries_available, &queries, timeout) ==
        VK_ERROR_DEVICE_LOST)
        return VK_ERROR_DEVICE_LOST;
    if (pool->profiled_count)
        return sc_read_profiles(pool, &queries, data, stride) ? VK_SUCCESS : VK_NOT_READY;
    return sc_queries_read(&queries, data, stride, flags) ? VK_SUCCESS : VK_NOT_READY;
}
