/* Binding pipelines, shader objects and buffers. */
#include "icd/command/record_state.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_object.h"
#include "icd/resource/buffer.h"

VKAPI_ATTR void VKAPI_CALL sc_CmdBindPipeline(VkCommandBuffer handle,
                                              VkPipelineBindPoint bind_point,
                                              VkPipeline pipeline_handle)
{
    const struct sc_pipeline *pipeline = sc_pipeline_from_handle(pipeline_handle);

    if (bind_point == VK_PIPELINE_BIND_POINT_COMPUTE)
        SC_EMIT(handle, bind_shader, pipeline->compute, SC_STAGE_COMPUTE);
    else if (bind_point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR)
        SC_EMIT(handle, bind_rays, &pipeline->rays);
    else
        SC_EMIT(handle, bind_graphics, &pipeline->graphics);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindShadersEXT(VkCommandBuffer handle, uint32_t count,
                                                const VkShaderStageFlagBits *stages,
                                                const VkShaderEXT *shaders)
{
    for (uint32_t i = 0; i < count; i++) {
        const struct sc_shader_object *object =
            shaders ? sc_shader_object_from_handle(shaders[i]) : NULL;
        enum sc_stage stage = sc_stage_of(stages[i]);

        /* A program may unbind a stage that the device does not have. */
        if (sc_stages[stage].bit == stages[i])
            SC_EMIT(handle, bind_shader, object ? object->code : NULL, stage);
    }
}

/* `sizes` may be null. */
SC_INLINE void bind_vertex_buffers(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                   const VkBuffer *buffers, const VkDeviceSize *offsets,
                                   const VkDeviceSize *sizes)
{
    struct sc_cmd_bind_vertex_buffers *bind =
        SC_RECORD_ARRAY(handle, bind_vertex_buffers, count * sizeof(struct sc_buffer_range));

    if (!bind)
        return;
    *bind = (struct sc_cmd_bind_vertex_buffers){first, count};
    for (uint32_t i = 0; i < count; i++)
        bind->buffers[i] =
            sc_buffer_range(buffers[i], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindVertexBuffers(VkCommandBuffer handle, uint32_t first,
                                                   uint32_t count, const VkBuffer *buffers,
                                                   const VkDeviceSize *offsets)
{
    bind_vertex_buffers(handle, first, count, buffers, offsets, NULL);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindVertexBuffers2(VkCommandBuffer handle, uint32_t first,
                                                    uint32_t count, const VkBuffer *buffers,
                                                    const VkDeviceSize *offsets,
                                                    const VkDeviceSize *sizes,
                                                    const VkDeviceSize *strides)
{
    bind_vertex_buffers(handle, first, count, buffers, offsets, sizes);
    if (!strides)
        return;

    uint32_t *room = SC_RECORD_ELEMENTS(handle, VERTEX_STRIDES, uint32_t, first, count);
    for (uint32_t i = 0; room && i < count; i++)
        room[i] = strides[i];
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindIndexBuffer2(VkCommandBuffer handle, VkBuffer buffer,
                                                  VkDeviceSize offset, VkDeviceSize size,
                                                  VkIndexType type)
{
    SC_EMIT(handle, bind_index_buffer, sc_buffer_range(buffer, offset, size), sc_index_size(type));
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetPrimitiveRestartIndexEXT(VkCommandBuffer handle, uint32_t index)
{
    SC_EMIT(handle, set_restart_index, index);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindIndexBuffer(VkCommandBuffer handle, VkBuffer buffer,
                                                 VkDeviceSize offset, VkIndexType type)
{
    sc_CmdBindIndexBuffer2(handle, buffer, offset, VK_WHOLE_SIZE, type);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindTransformFeedbackBuffersEXT(VkCommandBuffer handle,
                                                                 uint32_t first, uint32_t count,
                                                                 const VkBuffer *buffers,
                                                                 const VkDeviceSize *offsets,
                                                                 const VkDeviceSize *sizes)
{
    for (uint32_t i = 0; i < count; i++)
        SC_EMIT(handle, bind_feedback_buffer,
                sc_buffer_range(buffers[i], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE),
                first + i);
}
