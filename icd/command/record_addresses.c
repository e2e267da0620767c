/*
 * The commands that take device addresses in place of buffers. Records hold addresses in any case,
 * so each makes the same ones as its older form.
 */
#include "icd/command/record_state.h"
#include "icd/command/record_transfer.h"
#include "icd/resource/image.h"
#include "icd/sync/query_pool.h"

static uint8_t *bytes_at(VkDeviceAddress address)
{
    return (uint8_t *)address;
}

static uint32_t *word_at(VkDeviceAddress address)
{
    return (uint32_t *)address;
}

static struct sc_buffer_range range_at(VkDeviceAddress address, VkDeviceSize size)
{
    return (struct sc_buffer_range){bytes_at(address), address ? size : 0};
}

static struct sc_buffer_range range_of(VkDeviceAddressRangeKHR range)
{
    return range_at(range.address, range.size);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindIndexBuffer3KHR(VkCommandBuffer handle,
                                                     const VkBindIndexBuffer3InfoKHR *info)
{
    SC_EMIT(handle, bind_index_buffer, range_of(info->addressRange),
            sc_index_size(info->indexType));
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindVertexBuffers3KHR(VkCommandBuffer handle, uint32_t first,
                                                       uint32_t count,
                                                       const VkBindVertexBuffer3InfoKHR *infos)
{
    struct sc_cmd_bind_vertex_buffers *bind =
        SC_RECORD_ARRAY(handle, bind_vertex_buffers, count * sizeof(struct sc_buffer_range));

    if (!bind)
        return;
    *bind = (struct sc_cmd_bind_vertex_buffers){first, count};
    for (uint32_t i = 0; i < count; i++) {
        uint32_t *stride = infos[i].setStride
                               ? SC_RECORD_ELEMENTS(handle, VERTEX_STRIDES, uint32_t, first + i, 1)
                               : NULL;

        bind->buffers[i] = range_at(infos[i].addressRange.address, infos[i].addressRange.size);
        if (stride)
            *stride = infos[i].addressRange.stride;
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawIndirect2KHR(VkCommandBuffer handle,
                                                  const VkDrawIndirect2InfoKHR *info)
{
    SC_EMIT(handle, draw_indirect, bytes_at(info->addressRange.address), NULL, info->drawCount,
            info->addressRange.stride);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawIndexedIndirect2KHR(VkCommandBuffer handle,
                                                         const VkDrawIndirect2InfoKHR *info)
{
    SC_EMIT(handle, draw_indirect, bytes_at(info->addressRange.address), NULL, info->drawCount,
            info->addressRange.stride, SC_DRAW_INDICES);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawIndirectCount2KHR(VkCommandBuffer handle,
                                                       const VkDrawIndirectCount2InfoKHR *info)
{
    SC_EMIT(handle, draw_indirect, bytes_at(info->addressRange.address),
            word_at(info->countAddressRange.address), info->maxDrawCount,
            info->addressRange.stride);
}

VKAPI_ATTR void VKAPI_CALL
sc_CmdDrawIndexedIndirectCount2KHR(VkCommandBuffer handle, const VkDrawIndirectCount2InfoKHR *info)
{
    SC_EMIT(handle, draw_indirect, bytes_at(info->addressRange.address),
            word_at(info->countAddressRange.address), info->maxDrawCount, info->addressRange.stride,
            SC_DRAW_INDICES);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawMeshTasksIndirect2EXT(VkCommandBuffer handle,
                                                           const VkDrawIndirect2InfoKHR *info)
{
    SC_EMIT(handle, draw_indirect, bytes_at(info->addressRange.address), NULL, info->drawCount,
            info->addressRange.stride, SC_DRAW_MESHES);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawMeshTasksIndirectCount2EXT(
    VkCommandBuffer handle, const VkDrawIndirectCount2InfoKHR *info)
{
    SC_EMIT(handle, draw_indirect, bytes_at(info->addressRange.address),
            word_at(info->countAddressRange.address), info->maxDrawCount, info->addressRange.stride,
            SC_DRAW_MESHES);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDispatchIndirect2KHR(VkCommandBuffer handle,
                                                      const VkDispatchIndirect2InfoKHR *info)
{
    SC_EMIT(handle, dispatch_indirect, (const void *)bytes_at(info->addressRange.address));
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyMemoryKHR(VkCommandBuffer handle,
                                               const VkCopyDeviceMemoryInfoKHR *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkDeviceMemoryCopyKHR *region = &info->pRegions[i];

        SC_EMIT(handle, copy_memory, bytes_at(region->dstRange.address),
                bytes_at(region->srcRange.address), region->srcRange.size);
    }
}

static void copy_with_image(VkCommandBuffer handle, const VkCopyDeviceMemoryImageInfoKHR *info,
                            bool uploads)
{
    const struct sc_image_layout *image = &sc_image_from_handle(info->image)->layout;

    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkDeviceMemoryImageCopyKHR *given = &info->pRegions[i];
        uint8_t *memory = bytes_at(given->addressRange.address);
        VkBufferImageCopy2 region = {
            .bufferRowLength = given->addressRowLength,
            .bufferImageHeight = given->addressImageHeight,
            .imageSubresource = given->imageSubresource,
            .imageOffset = given->imageOffset,
            .imageExtent = given->imageExtent,
        };

        SC_EMIT(handle, copy_surface,
                uploads ? sc_describe_upload(memory, image, &region)
                        : sc_describe_readback(image, memory, &region));
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyMemoryToImageKHR(VkCommandBuffer handle,
                                                      const VkCopyDeviceMemoryImageInfoKHR *info)
{
    copy_with_image(handle, info, true);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyImageToMemoryKHR(VkCommandBuffer handle,
                                                      const VkCopyDeviceMemoryImageInfoKHR *info)
{
    copy_with_image(handle, info, false);
}

static struct sc_indirect_list list_of(VkStridedDeviceAddressRangeKHR range, uint32_t count)
{
    return (struct sc_indirect_list){bytes_at(range.address), range.stride, count};
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyMemoryIndirectKHR(VkCommandBuffer handle,
                                                       const VkCopyMemoryIndirectInfoKHR *info)
{
    SC_EMIT(handle, copy_indirect, list_of(info->copyAddressRange, info->copyCount));
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyMemoryToImageIndirectKHR(
    VkCommandBuffer handle, const VkCopyMemoryToImageIndirectInfoKHR *info)
{
    SC_EMIT(handle, upload_indirect, list_of(info->copyAddressRange, info->copyCount),
            sc_image_from_handle(info->dstImage)->layout);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdUpdateMemoryKHR(VkCommandBuffer handle,
                                                 const VkDeviceAddressRangeKHR *range,
                                                 VkAddressCommandFlagsKHR flags, VkDeviceSize size,
                                                 const void *data)
{
    sc_record_update(handle, bytes_at(range->address), size, data);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdFillMemoryKHR(VkCommandBuffer handle,
                                               const VkDeviceAddressRangeKHR *range,
                                               VkAddressCommandFlagsKHR flags, uint32_t word)
{
    SC_EMIT(handle, fill_memory, range_of(*range), word);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyQueryPoolResultsToMemoryKHR(
    VkCommandBuffer handle, VkQueryPool pool, uint32_t first, uint32_t count,
    const VkStridedDeviceAddressRangeKHR *range, VkAddressCommandFlagsKHR address_flags,
    VkQueryResultFlags flags)
{
    SC_EMIT(handle, copy_queries, sc_query_range(pool, first, count), bytes_at(range->address),
            range->stride, flags);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBeginConditionalRendering2EXT(
    VkCommandBuffer handle, const VkConditionalRenderingBeginInfo2EXT *info)
{
    SC_EMIT(handle, begin_condition, word_at(info->addressRange.address),
            info->flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT);
}

VKAPI_ATTR void VKAPI_CALL
sc_CmdBindTransformFeedbackBuffers2EXT(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                       const VkBindTransformFeedbackBuffer2InfoEXT *infos)
{
    for (uint32_t i = 0; i < count; i++)
        SC_EMIT(handle, bind_feedback_buffer,
                infos ? range_of(infos[i].addressRange) : range_at(0, 0), first + i);
}

static void find_counters(uint32_t *counters[SC_MAX_FEEDBACK_BUFFERS], uint32_t first,
                          uint32_t count, const VkBindTransformFeedbackBuffer2InfoEXT *infos)
{
    for (uint32_t i = 0; i < SC_MAX_FEEDBACK_BUFFERS; i++) {
        bool is_given =
            infos && i >= first && i - first < count && infos[i - first].addressRange.size;

        counters[i] = is_given ? word_at(infos[i - first].addressRange.address) : NULL;
    }
}

VKAPI_ATTR void VKAPI_CALL
sc_CmdBeginTransformFeedback2EXT(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                 const VkBindTransformFeedbackBuffer2InfoEXT *infos)
{
    struct sc_cmd_begin_feedback *begin = SC_RECORD(handle, begin_feedback);

    if (begin)
        find_counters(begin->counters, first, count, infos);
}

VKAPI_ATTR void VKAPI_CALL
sc_CmdEndTransformFeedback2EXT(VkCommandBuffer handle, uint32_t first, uint32_t count,
                               const VkBindTransformFeedbackBuffer2InfoEXT *infos)
{
    struct sc_cmd_end_feedback *end = SC_RECORD(handle, end_feedback);

    if (end)
        find_counters(end->counters, first, count, infos);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawIndirectByteCount2EXT(
    VkCommandBuffer handle, uint32_t instance_count, uint32_t first_instance,
    const VkBindTransformFeedbackBuffer2InfoEXT *counter, uint32_t counter_offset,
    uint32_t vertex_stride)
{
    SC_EMIT(handle, draw_byte_count, word_at(counter->addressRange.address), counter_offset,
            vertex_stride, instance_count, first_instance);
}
