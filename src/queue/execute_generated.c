/*
 * Generated commands. Each token of each sequence calls what the recorded command would, so there
 * is nothing to preprocess. A token with wrong data ends the whole command. Data is aligned to 4
 * bytes.
 */
#include <string.h>

#include "queue/execution.h"

#define DXGI_FORMAT_R16_UINT 57
#define DXGI_FORMAT_R32_UINT 42

struct sequence {
    struct sc_executor *executor;
    const struct sc_cmd_generated *command;
    uint32_t index;
};

static bool bind_entries(const struct sequence *sequence, const uint32_t *indices, uint32_t count)
{
    const struct sc_execution_set *set = sequence->command->set;
    struct sc_executor *executor = sequence->executor;

    for (const uint32_t *index = indices; index < indices + count; index++) {
        struct sc_set_entry entry =
            set && *index < set->count ? set->entries[*index] : (struct sc_set_entry){0};

        if (entry.program)
            sc_execute_bind_graphics(executor, &(struct sc_cmd_bind_graphics){entry.program});
        else if (entry.rays)
            sc_execute_bind_rays(executor, &(struct sc_cmd_bind_rays){entry.rays});
        else if (entry.shader)
            sc_execute_bind_shader(executor,
                                   &(struct sc_cmd_bind_shader){entry.shader, entry.stage});
        else
            return sc_refuse_indirect_data(
                executor,
                "sequence %u names entry %u of the execution set, which has none "
                "there, so the rest is skipped",
                sequence->index, *index);
    }
    return true;
}

static bool bind_vertex_buffer(struct sc_executor *executor, uint32_t binding, const void *data)
{
    VkBindVertexBufferIndirectCommandEXT view;
    struct sc_state_run stride = {sc_state_infos[SC_STATE_VERTEX_STRIDES].offset +
                                      binding * sizeof(uint32_t),
                                  sizeof(uint32_t)};

    memcpy(&view, data, sizeof(view));
    if (!view.bufferAddress)
        view.size = 0;
    sc_bind_vertex_buffer(executor, binding,
                          &(struct sc_buffer_range){(uint8_t *)view.bufferAddress, view.size});
    sc_set_state(executor, SC_STATE_VERTEX_STRIDES, stride, &view.stride);
    return sc_check_indirect_range(executor, view.bufferAddress, view.size);
}

static bool bind_index_buffer(struct sc_executor *executor, bool has_dxgi_format, const void *data)
{
    VkBindIndexBufferIndirectCommandEXT view;

    memcpy(&view, data, sizeof(view));
    if (!view.bufferAddress)
        view.size = 0;
    if (has_dxgi_format)
        view.indexType = (int)view.indexType == DXGI_FORMAT_R32_UINT   ? VK_INDEX_TYPE_UINT32
                         : (int)view.indexType == DXGI_FORMAT_R16_UINT ? VK_INDEX_TYPE_UINT16
                                                                       : VK_INDEX_TYPE_UINT8;
    sc_execute_bind_index_buffer(
        executor, &(struct sc_cmd_bind_index_buffer){{(uint8_t *)view.bufferAddress, view.size},
                                                     sc_index_size(view.indexType)});
    return sc_check_indirect_range(executor, view.bufferAddress, view.size);
}

static bool draw_several(const struct sequence *sequence, enum sc_draw_kind kind, const void *data)
{
    static const size_t sizes[] = {[SC_DRAW_VERTICES] = sizeof(VkDrawIndirectCommand),
                                   [SC_DRAW_INDICES] = sizeof(VkDrawIndexedIndirectCommand),
                                   [SC_DRAW_MESHES] = sizeof(VkDrawMeshTasksIndirectCommandEXT)};
    VkDrawIndirectCountIndirectCommandEXT draws;

    memcpy(&draws, data, sizeof(draws));

    uint32_t count = SC_MIN(draws.commandCount, sequence->command->max_draw_count);
    if (count && !sc_check_indirect_range(sequence->executor, draws.bufferAddress,
                                          (uint64_t)(count - 1) * draws.stride + sizes[kind]))
        return false;
    sc_execute_draw_indirect(sequence->executor,
                             &(struct sc_cmd_draw_indirect){(const uint8_t *)draws.bufferAddress,
                                                            NULL, count, draws.stride, kind});
    return true;
}

static bool run_token(const struct sequence *sequence, const struct sc_token *token,
                      const void *data)
{
    struct sc_executor *executor = sequence->executor;
    uint32_t bind_points = sequence->command->layout->bind_points;

    switch (token->type) {
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT:
        return bind_entries(sequence, data, token->size / sizeof(uint32_t));
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT:
        sc_push_constants(executor, bind_points, token->push_offset, token->size, data);
        return true;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT:
        sc_push_constants(executor, bind_points, token->push_offset, sizeof(sequence->index),
                          &sequence->index);
        return true;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT:
        return bind_index_buffer(executor, token->has_dxgi_format, data);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT:
        return bind_vertex_buffer(executor, token->vertex_binding, data);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT:
        sc_execute_draw(executor, &(struct sc_cmd_draw){*(const VkDrawIndirectCommand *)data});
        return true;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT:
        sc_execute_draw_indexed(
            executor, &(struct sc_cmd_draw_indexed){*(const VkDrawIndexedIndirectCommand *)data});
        return true;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT:
        return draw_several(sequence, SC_DRAW_VERTICES, data);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT:
        return draw_several(sequence, SC_DRAW_INDICES, data);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT:
        sc_execute_draw_meshes(executor, &(struct sc_cmd_draw_meshes){
                                             *(const VkDrawMeshTasksIndirectCommandEXT *)data});
        return true;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT:
        return draw_several(sequence, SC_DRAW_MESHES, data);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT:
        sc_execute_trace_rays(executor, &(struct sc_cmd_trace_rays){.indirect = data});
        return true;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT:
        sc_execute_dispatch_indirect(executor, &(struct sc_cmd_dispatch_indirect){data});
        return true;
    default:
        return false;
    }
}

static bool run_sequence(const struct sequence *sequence)
{
    const struct sc_sequence_layout *layout = sequence->command->layout;
    struct sc_buffer_range all = sequence->command->sequences;

    for (const struct sc_token *token = layout->tokens;
         token < layout->tokens + layout->token_count; token++) {
        uint64_t offset = (uint64_t)sequence->index * layout->stride + token->offset;

        if (token->size && offset + token->size > all.size)
            return sc_refuse_indirect_data(
                sequence->executor,
                "sequence %u lies beyond indirectAddressSize, so the rest is skipped",
                sequence->index);
        if (!run_token(sequence, token, all.address + offset))
            return false;
    }
    return true;
}

SC_EXECUTE(generated)
{
    struct sequence sequence = {executor, command};

    sc_run_deferred(executor);

    uint32_t count =
        command->count ? SC_MIN(*command->count, command->max_count) : command->max_count;
    while (sequence.index < count && !executor->discarding && !executor->hub->lost &&
           run_sequence(&sequence))
        sequence.index++;
}
