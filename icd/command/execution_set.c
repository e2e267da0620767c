#include "icd/command/execution_set.h"

#include "icd/device/device.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_object.h"

static struct sc_set_entry entry_of_pipeline(VkPipeline handle)
{
    const struct sc_pipeline *pipeline = sc_pipeline_from_handle(handle);

    if (pipeline->bind_point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR)
        return (struct sc_set_entry){.rays = &pipeline->rays};
    return (struct sc_set_entry){pipeline->compute ? NULL : &pipeline->graphics, pipeline->compute,
                                 SC_STAGE_COMPUTE};
}

static struct sc_set_entry entry_of_shader(VkShaderEXT handle)
{
    const struct sc_shader_object *object = sc_shader_object_from_handle(handle);

    return (struct sc_set_entry){NULL, object->code, object->stage};
}

static void write_entry(VkIndirectExecutionSetEXT handle, uint32_t index, struct sc_set_entry entry)
{
    const struct sc_execution_set *set = &sc_execution_set_object_from_handle(handle)->set;

    if (index < set->count)
        set->entries[index] = entry;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateIndirectExecutionSetEXT(
    VkDevice device, const VkIndirectExecutionSetCreateInfoEXT *info,
    const VkAllocationCallbacks *allocator, VkIndirectExecutionSetEXT *handle)
{
    bool of_pipelines = info->type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT;
    uint32_t count = of_pipelines ? info->info.pPipelineInfo->maxPipelineCount
                                  : info->info.pShaderInfo->maxShaderCount;
    struct sc_execution_set_object *object =
        SC_OBJECT_CREATE(execution_set_object, sc_device_from_handle(device), allocator,
                         count * sizeof(struct sc_set_entry));

    if (!object)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    object->set = (struct sc_execution_set){count, (struct sc_set_entry *)(object + 1)};
    *handle = sc_execution_set_object_to_handle(object);
    if (of_pipelines)
        write_entry(*handle, 0, entry_of_pipeline(info->info.pPipelineInfo->initialPipeline));
    for (uint32_t i = 0; !of_pipelines && i < info->info.pShaderInfo->shaderCount; i++)
        write_entry(*handle, i, entry_of_shader(info->info.pShaderInfo->pInitialShaders[i]));
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyIndirectExecutionSetEXT(VkDevice device,
                                                             VkIndirectExecutionSetEXT handle,
                                                             const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_execution_set_object_from_handle(handle), allocator);
}

VKAPI_ATTR void VKAPI_CALL sc_UpdateIndirectExecutionSetPipelineEXT(
    VkDevice device, VkIndirectExecutionSetEXT handle, uint32_t count,
    const VkWriteIndirectExecutionSetPipelineEXT *writes)
{
    for (uint32_t i = 0; i < count; i++)
        write_entry(handle, writes[i].index, entry_of_pipeline(writes[i].pipeline));
}

VKAPI_ATTR void VKAPI_CALL sc_UpdateIndirectExecutionSetShaderEXT(
    VkDevice device, VkIndirectExecutionSetEXT handle, uint32_t count,
    const VkWriteIndirectExecutionSetShaderEXT *writes)
{
    for (uint32_t i = 0; i < count; i++)
        write_entry(handle, writes[i].index, entry_of_shader(writes[i].shader));
}
