/*
 * Barriers, events and queries. A barrier orders all commands and memory is coherent, so
 * stages, access masks, layouts and queue ownership make no difference and are not recorded.
 */
#include "icd/command/command_buffer.h"
#include "icd/resource/buffer.h"
#include "icd/sync/event.h"
#include "icd/sync/query_pool.h"

VKAPI_ATTR void VKAPI_CALL sc_CmdPipelineBarrier2(VkCommandBuffer handle,
                                                  const VkDependencyInfo *info)
{
    SC_RECORD(handle, barrier);
}

VKAPI_ATTR void VKAPI_CALL
sc_CmdPipelineBarrier(VkCommandBuffer handle, VkPipelineStageFlags source_stages,
                      VkPipelineStageFlags destination_stages, VkDependencyFlags flags,
                      uint32_t memory_count, const VkMemoryBarrier *memory_barriers,
                      uint32_t buffer_count, const VkBufferMemoryBarrier *buffer_barriers,
                      uint32_t image_count, const VkImageMemoryBarrier *image_barriers)
{
    sc_CmdPipelineBarrier2(handle, NULL);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetEvent2(VkCommandBuffer handle, VkEvent event,
                                           const VkDependencyInfo *info)
{
    SC_EMIT(handle, set_event, &sc_event_from_handle(event)->timeline, .set = true);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetEvent(VkCommandBuffer handle, VkEvent event,
                                          VkPipelineStageFlags stages)
{
    sc_CmdSetEvent2(handle, event, NULL);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdResetEvent2(VkCommandBuffer handle, VkEvent event,
                                             VkPipelineStageFlags2 stages)
{
    SC_EMIT(handle, set_event, &sc_event_from_handle(event)->timeline, .set = false);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdResetEvent(VkCommandBuffer handle, VkEvent event,
                                            VkPipelineStageFlags stages)
{
    sc_CmdResetEvent2(handle, event, stages);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdWaitEvents2(VkCommandBuffer handle, uint32_t count,
                                             const VkEvent *events, const VkDependencyInfo *infos)
{
    for (uint32_t i = 0; i < count; i++)
        SC_EMIT(handle, wait_event, &sc_event_from_handle(events[i])->timeline);
}

VKAPI_ATTR void VKAPI_CALL
sc_CmdWaitEvents(VkCommandBuffer handle, uint32_t count, const VkEvent *events,
                 VkPipelineStageFlags source_stages, VkPipelineStageFlags destination_stages,
                 uint32_t memory_count, const VkMemoryBarrier *memory_barriers,
                 uint32_t buffer_count, const VkBufferMemoryBarrier *buffer_barriers,
                 uint32_t image_count, const VkImageMemoryBarrier *image_barriers)
{
    sc_CmdWaitEvents2(handle, count, events, NULL);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdResetQueryPool(VkCommandBuffer handle, VkQueryPool pool,
                                                uint32_t first, uint32_t count)
{
    SC_EMIT(handle, reset_queries, sc_query_range(pool, first, count));
}

/* Only the executor knows how many views there are, so a query comes with those that follow it. */
static struct sc_queries query_for_views(VkQueryPool pool, uint32_t query)
{
    return sc_query_range(pool, query, SC_MAX_VIEWS);
}

/* Counts are always exact, so the flags change nothing. */
VKAPI_ATTR void VKAPI_CALL sc_CmdBeginQueryIndexedEXT(VkCommandBuffer handle, VkQueryPool pool,
                                                      uint32_t query, VkQueryControlFlags flags,
                                                      uint32_t stream)
{
    const struct sc_query_pool *object = sc_query_pool_from_handle(pool);

    if (object->profiled_count)
        SC_EMIT(handle, begin_profile, {query_for_views(pool, query), object->passes});
    else
        SC_EMIT(handle, begin_query, query_for_views(pool, query),
                object->passes.counters[0] << stream);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBeginQuery(VkCommandBuffer handle, VkQueryPool pool,
                                            uint32_t query, VkQueryControlFlags flags)
{
    sc_CmdBeginQueryIndexedEXT(handle, pool, query, flags, 0);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdEndQueryIndexedEXT(VkCommandBuffer handle, VkQueryPool pool,
                                                    uint32_t query, uint32_t stream)
{
    const struct sc_query_pool *object = sc_query_pool_from_handle(pool);

    if (object->profiled_count)
        SC_EMIT(handle, end_profile, {query_for_views(pool, query), object->passes});
    else
        SC_EMIT(handle, end_query, query_for_views(pool, query),
                object->passes.counters[0] << stream);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdEndQuery(VkCommandBuffer handle, VkQueryPool pool, uint32_t query)
{
    sc_CmdEndQueryIndexedEXT(handle, pool, query, 0);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdWriteTimestamp2(VkCommandBuffer handle,
                                                 VkPipelineStageFlags2 stage, VkQueryPool pool,
                                                 uint32_t query)
{
    SC_EMIT(handle, write_timestamp, query_for_views(pool, query));
}

VKAPI_ATTR void VKAPI_CALL sc_CmdWriteTimestamp(VkCommandBuffer handle,
                                                VkPipelineStageFlagBits stage, VkQueryPool pool,
                                                uint32_t query)
{
    sc_CmdWriteTimestamp2(handle, stage, pool, query);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyQueryPoolResults(VkCommandBuffer handle, VkQueryPool pool,
                                                      uint32_t first, uint32_t count,
                                                      VkBuffer buffer, VkDeviceSize offset,
                                                      VkDeviceSize stride, VkQueryResultFlags flags)
{
    SC_EMIT(handle, copy_queries, sc_query_range(pool, first, count),
            sc_buffer_address(buffer, offset), stride, flags);
}
