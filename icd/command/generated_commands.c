/* VkIndirectCommandsLayoutEXT, and recording the commands that it describes. */
#include "icd/command/command_buffer.h"
#include "icd/command/execution_set.h"
#include "icd/device/device.h"
#include "icd/resource/memory.h"

struct sc_commands_layout {
    struct sc_object base;
    struct sc_sequence_layout layout;
    struct sc_token tokens[];
};
SC_DEFINE_HANDLE(commands_layout, VkIndirectCommandsLayoutEXT,
                 VK_OBJECT_TYPE_INDIRECT_COMMANDS_LAYOUT_EXT)

/* Bytes. A token that names shader objects has an index for each of its stages. */
static uint32_t size_of_data(const VkIndirectCommandsLayoutTokenEXT *token)
{
    switch (token->type) {
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT:
        return token->data.pExecutionSet->type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT
                   ? sizeof(uint32_t)
                   : sizeof(uint32_t) * __builtin_popcount(token->data.pExecutionSet->shaderStages);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_EXT:
        return token->data.pPushConstant->updateRange.size;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT:
        return sizeof(VkBindIndexBufferIndirectCommandEXT);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT:
        return sizeof(VkBindVertexBufferIndirectCommandEXT);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT:
        return sizeof(VkDrawIndirectCommand);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT:
        return sizeof(VkDrawIndexedIndirectCommand);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT:
        return sizeof(VkDrawIndirectCountIndirectCommandEXT);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT:
        return sizeof(VkDrawMeshTasksIndirectCommandEXT);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT:
        return sizeof(VkTraceRaysIndirectCommand2KHR);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT:
        return sizeof(VkDispatchIndirectCommand);
    default:
        return 0;
    }
}

static struct sc_token read_token(const VkIndirectCommandsLayoutTokenEXT *given)
{
    struct sc_token token = {given->type, given->offset, size_of_data(given)};

    /* Push data are push constants. */
    if (token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_EXT)
        token.type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT;
    if (token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_SEQUENCE_INDEX_EXT)
        token.type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT;
    if (token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT ||
        token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT)
        token.push_offset = given->data.pPushConstant->updateRange.offset;
    if (token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT)
        token.vertex_binding = given->data.pVertexBuffer->vertexBindingUnit;
    if (token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT)
        token.has_dxgi_format =
            given->data.pIndexBuffer->mode == VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT;
    return token;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateIndirectCommandsLayoutEXT(
    VkDevice device, const VkIndirectCommandsLayoutCreateInfoEXT *info,
    const VkAllocationCallbacks *allocator, VkIndirectCommandsLayoutEXT *handle)
{
    struct sc_commands_layout *object =
        SC_OBJECT_CREATE(commands_layout, sc_device_from_handle(device), allocator,
                         info->tokenCount * sizeof(struct sc_token));

    if (!object)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    object->layout =
        (struct sc_sequence_layout){info->indirectStride, sc_bind_points_of(info->shaderStages),
                                    info->tokenCount, object->tokens};
    for (uint32_t i = 0; i < info->tokenCount; i++)
        object->tokens[i] = read_token(&info->pTokens[i]);
    *handle = sc_commands_layout_to_handle(object);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyIndirectCommandsLayoutEXT(
    VkDevice device, VkIndirectCommandsLayoutEXT handle, const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_commands_layout_from_handle(handle), allocator);
}

/* The executor reads the application's sequences as they are, so these two have nothing to do. */
VKAPI_ATTR void VKAPI_CALL sc_GetGeneratedCommandsMemoryRequirementsEXT(
    VkDevice device, const VkGeneratedCommandsMemoryRequirementsInfoEXT *info,
    VkMemoryRequirements2 *requirements)
{
    sc_memory_fill_requirements(requirements, 0, SC_PLAIN_RESOURCE);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdPreprocessGeneratedCommandsEXT(
    VkCommandBuffer handle, const VkGeneratedCommandsInfoEXT *info, VkCommandBuffer state)
{
}

VKAPI_ATTR void VKAPI_CALL sc_CmdExecuteGeneratedCommandsEXT(VkCommandBuffer handle,
                                                             VkBool32 is_preprocessed,
                                                             const VkGeneratedCommandsInfoEXT *info)
{
    const struct sc_execution_set_object *set =
        sc_execution_set_object_from_handle(info->indirectExecutionSet);

    SC_EMIT(handle, generated,
            .layout = &sc_commands_layout_from_handle(info->indirectCommandsLayout)->layout,
            .set = set ? &set->set : NULL,
            .sequences = {(uint8_t *)info->indirectAddress, info->indirectAddressSize},
            .count = (const uint32_t *)info->sequenceCountAddress,
            .max_count = info->maxSequenceCount, .max_draw_count = info->maxDrawCount);
}
