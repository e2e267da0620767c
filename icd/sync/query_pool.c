#include "icd/sync/query_pool.h"

#include "icd/sync/queues.h"

/* The order of the counters is the order in which Vulkan gives the values. */
static uint32_t counters_of(const VkQueryPoolCreateInfo *info)
{
    switch (info->queryType) {
    case VK_QUERY_TYPE_OCCLUSION:
        return 1u << SC_COUNT_SAMPLES_PASSED;
    case VK_QUERY_TYPE_PIPELINE_STATISTICS:
        return info->pipelineStatistics & ((2u << SC_COUNT_COMPUTE_INVOCATIONS) - 1);
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
        return 1u << SC_COUNT_FEEDBACK_WRITTEN | 1u << SC_COUNT_FEEDBACK_NEEDED;
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT:
        return 1u << SC_COUNT_PRIMITIVES_GENERATED;
    default:
        return 0;
    }
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateQueryPool(VkDevice device,
                                                  const VkQueryPoolCreateInfo *info,
                                                  const VkAllocationCallbacks *allocator,
                                                  VkQueryPool *handle)
{
    uint32_t counters = counters_of(info);
    uint32_t value_count =
        info->queryType == VK_QUERY_TYPE_TIMESTAMP ? 1 : __builtin_popcount(counters);
    struct sc_query_pool *pool =
        SC_OBJECT_CREATE(query_pool, sc_device_from_handle(device), allocator,
                         info->queryCount * sc_query_size(value_count));

    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->counters = counters;
    pool->all = (struct sc_queries){(struct sc_query *)(pool + 1), info->queryCount, value_count};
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
    struct sc_queries queries = sc_query_range(handle, first, count);
    uint64_t timeout = flags & VK_QUERY_RESULT_WAIT_BIT ? UINT64_MAX : 0;

    if (sc_host_wait(sc_hub_of(device), sc_queries_available, &queries, timeout) ==
        VK_ERROR_DEVICE_LOST)
        return VK_ERROR_DEVICE_LOST;
    return sc_queries_read(&queries, data, stride, flags) ? VK_SUCCESS : VK_NOT_READY;
}
