/* Draws, dispatches and transform feedback. */
#include <string.h>

#include "icd/command/command_buffer.h"
#include "icd/resource/buffer.h"

VKAPI_ATTR void VKAPI_CALL sc_CmdDraw(VkCommandBuffer handle, uint32_t vertex_count,
                                      uint32_t instance_count, uint32_t first_vertex,
                                      uint32_t first_instance)
{
    SC_EMIT(handle, draw, {vertex_count, instance_count, first_vertex, first_instance});
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawIndexed(VkCommandBuffer handle, uint32_t index_count,
                                             uint32_t instance_count, uint32_t first_index,
                                             int32_t vertex_offset, uint32_t first_instance)
{
    SC_EMIT(handle, draw_indexed,
            {index_count, instance_count, first_index, vertex_offset, first_instance});
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawMultiEXT(VkCommandBuffer handle, uint32_t count,
                                              const VkMultiDrawInfoEXT *draws,
                                              uint32_t instance_count, uint32_t first_instance,
                                              uint32_t stride)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkMultiDrawInfoEXT *draw = (const void *)((const char *)draws + (size_t)i * stride);

        SC_EMIT(handle, draw,
                {draw->vertexCount, instance_count, draw->firstVertex, first_instance},
                .draw_index = i);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawMultiIndexedEXT(VkCommandBuffer handle, uint32_t count,
                                                     const VkMultiDrawIndexedInfoEXT *draws,
                                                     uint32_t instance_count,
                                                     uint32_t first_instance, uint32_t stride,
                                                     const int32_t *vertex_offset)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkMultiDrawIndexedInfoEXT *draw =
            (const void *)((const char *)draws + (size_t)i * stride);

        SC_EMIT(handle, draw_indexed,
                {draw->indexCount, instance_count, draw->firstIndex,
                 vertex_offset ? *vertex_offset : draw->vertexOffset, first_instance},
                .draw_index = i);
    }
}

static uint32_t *word_at(VkBuffer buffer, VkDeviceSize offset)
{
    return (uint32_t *)sc_buffer_address(buffer, offset);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawIndirect(VkCommandBuffer handle, VkBuffer buffer,
                                              VkDeviceSize offset, uint32_t count, uint32_t stride)
{
    SC_EMIT(handle, draw_indirect, sc_buffer_address(buffer, offset), NULL, count, stride);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawIndexedIndirect(VkCommandBuffer handle, VkBuffer buffer,
                                                     VkDeviceSize offset, uint32_t count,
                                                     uint32_t stride)
{
    SC_EMIT(handle, draw_indirect, sc_buffer_address(buffer, offset), NULL, count, stride,
            SC_DRAW_INDICES);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawIndirectCount(VkCommandBuffer handle, VkBuffer buffer,
                                                   VkDeviceSize offset, VkBuffer count_buffer,
                                                   VkDeviceSize count_offset, uint32_t max_count,
                                                   uint32_t stride)
{
    SC_EMIT(handle, draw_indirect, sc_buffer_address(buffer, offset),
            word_at(count_buffer, count_offset), max_count, stride);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawIndexedIndirectCount(VkCommandBuffer handle, VkBuffer buffer,
                                                          VkDeviceSize offset,
                                                          VkBuffer count_buffer,
                                                          VkDeviceSize count_offset,
                                                          uint32_t max_count, uint32_t stride)
{
    SC_EMIT(handle, draw_indirect, sc_buffer_address(buffer, offset),
            word_at(count_buffer, count_offset), max_count, stride, SC_DRAW_INDICES);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawMeshTasksEXT(VkCommandBuffer handle, uint32_t x, uint32_t y,
                                                  uint32_t z)
{
    SC_EMIT(handle, draw_meshes, {x, y, z});
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawMeshTasksIndirectEXT(VkCommandBuffer handle, VkBuffer buffer,
                                                          VkDeviceSize offset, uint32_t count,
                                                          uint32_t stride)
{
    SC_EMIT(handle, draw_indirect, sc_buffer_address(buffer, offset), NULL, count, stride,
            SC_DRAW_MESHES);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawMeshTasksIndirectCountEXT(VkCommandBuffer handle,
                                                               VkBuffer buffer, VkDeviceSize offset,
                                                               VkBuffer count_buffer,
                                                               VkDeviceSize count_offset,
                                                               uint32_t max_count, uint32_t stride)
{
    SC_EMIT(handle, draw_indirect, sc_buffer_address(buffer, offset),
            word_at(count_buffer, count_offset), max_count, stride, SC_DRAW_MESHES);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDrawIndirectByteCountEXT(
    VkCommandBuffer handle, uint32_t instance_count, uint32_t first_instance, VkBuffer buffer,
    VkDeviceSize offset, uint32_t counter_offset, uint32_t vertex_stride)
{
    SC_EMIT(handle, draw_byte_count, word_at(buffer, offset), counter_offset, vertex_stride,
            instance_count, first_instance);
}

/* Either array may be null, and so may each buffer. */
static void find_counters(uint32_t *counters[SC_MAX_FEEDBACK_BUFFERS], uint32_t first,
                          uint32_t count, const VkBuffer *buffers, const VkDeviceSize *offsets)
{
    memset(counters, 0, SC_MAX_FEEDBACK_BUFFERS * sizeof(*counters));
    for (uint32_t i = 0; buffers && i < count; i++) {
        if (buffers[i])
            counters[first + i] = word_at(buffers[i], offsets ? offsets[i] : 0);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBeginTransformFeedbackEXT(VkCommandBuffer handle, uint32_t first,
                                                           uint32_t count, const VkBuffer *buffers,
                                                           const VkDeviceSize *offsets)
{
    struct sc_cmd_begin_feedback *begin = SC_RECORD(handle, begin_feedback);

    if (begin)
        find_counters(begin->counters, first, count, buffers, offsets);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdEndTransformFeedbackEXT(VkCommandBuffer handle, uint32_t first,
                                                         uint32_t count, const VkBuffer *buffers,
                                                         const VkDeviceSize *offsets)
{
    struct sc_cmd_end_feedback *end = SC_RECORD(handle, end_feedback);

    if (end)
        find_counters(end->counters, first, count, buffers, offsets);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDispatch(VkCommandBuffer handle, uint32_t x, uint32_t y,
                                          uint32_t z)
{
    SC_EMIT(handle, dispatch, .group_count = {x, y, z});
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDispatchBase(VkCommandBuffer handle, uint32_t base_x,
                                              uint32_t base_y, uint32_t base_z, uint32_t x,
                                              uint32_t y, uint32_t z)
{
    SC_EMIT(handle, dispatch, .base_group = {base_x, base_y, base_z}, .group_count = {x, y, z});
}

VKAPI_ATTR void VKAPI_CALL sc_CmdDispatchIndirect(VkCommandBuffer handle, VkBuffer buffer,
                                                  VkDeviceSize offset)
{
    SC_EMIT(handle, dispatch_indirect, (const void *)sc_buffer_address(buffer, offset));
}
