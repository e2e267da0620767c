#include "icd/pipeline/shader_object.h"

#include <stdlib.h>
#include <string.h>

#include "base/trace.h"
#include "cache/shader_cache.h"
#include "icd/descriptor/set_layout.h"
#include "icd/device/messenger.h"
#include "icd/pipeline/binding_mappings.h"
#include "icd/pipeline/module_validation.h"
#include "icd/pipeline/shader_binary.h"
#include "icd/pipeline/shader_stage.h"

/* One shader of a call. The calling thread allocates, and the device's threads compile. */
struct shader_job {
    struct sc_shader_object *object;
    struct sc_shader_request request;
    VkSpecializationInfo specialization;
    VkResult result;
};

static VkResult describe(struct shader_job *job, struct sc_device *device,
                         const VkShaderCreateInfoEXT *info)
{
    VkPipelineShaderStageCreateInfo stage = {.pNext = info->pNext,
                                             .stage = info->stage,
                                             .pName = info->pName,
                                             .pSpecializationInfo = info->pSpecializationInfo};
    struct sc_shader_source *source = &job->request.source;
    struct sc_stage_context context = {device};

    if (info->flags & VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT)
        context.flags = VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT;
    *source = sc_shader_stage_source(&context, &stage);
    for (uint32_t i = 0; i < SC_MIN(info->setLayoutCount, SC_MAX_DESCRIPTOR_SETS); i++) {
        if (info->pSetLayouts[i])
            source->sets[i] = sc_descriptor_set_layout_from_handle(info->pSetLayouts[i])->layout;
    }
    if (info->codeType == VK_SHADER_CODE_TYPE_BINARY_EXT)
        return sc_unpack_shader_binary(info->pCode, info->codeSize, source, &job->specialization)
                   ? VK_SUCCESS
                   : VK_INCOMPATIBLE_SHADER_BINARY_EXT;

    source->words = info->pCode;
    source->word_count = info->codeSize / sizeof(uint32_t);
    if (!sc_read_mappings(device, info->pNext, source))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    return sc_module_passes_validation(device, source->words, source->word_count)
               ? VK_SUCCESS
               : VK_ERROR_VALIDATION_FAILED_EXT;
}

static void compile(void *context, uint32_t item, uint32_t thread)
{
    struct shader_job *job = (struct shader_job *)context + item;
    const struct sc_shader_source *source = &job->request.source;
    struct sc_shader_object *object = job->object;
    uint64_t span = sc_trace_begin();

    if (job->result != VK_SUCCESS)
        return;
    object->stage = source->options.stage;
    object->binary = sc_pack_shader_binary(source);
    job->result = object->binary
                      ? sc_shader_cache_get(object->base.device->shader_cache, &job->request)
                      : VK_ERROR_OUT_OF_HOST_MEMORY;
    object->shared = job->request.shader;
    object->code = sc_shared_shader_code(object->shared);
    if (span)
        sc_trace_end(span, "compile", "%s shader object \"%s\"",
                     sc_stage_name(source->options.stage), source->entry_point);
}

/* Vulkan has the shaders before the first failure made, and none of the rest. */
static VkResult hand_over(struct sc_device *device, const struct shader_job *jobs, uint32_t count,
                          const VkAllocationCallbacks *allocator, VkShaderEXT *handles)
{
    VkResult result = VK_SUCCESS;

    for (uint32_t i = 0; i < count; i++) {
        VkShaderEXT handle = sc_shader_object_to_handle(jobs[i].object);

        if (result == VK_SUCCESS && jobs[i].result == VK_ERROR_UNKNOWN)
            sc_report_error(&device->base, NULL,
                            "no shader object was made: the entry point \"%s\" of pCreateInfos[%u] "
                            "could not be compiled",
                            jobs[i].request.source.entry_point, i);
        if (result == VK_SUCCESS)
            result = jobs[i].result;
        if (result == VK_SUCCESS)
            handles[i] = handle;
        else
            sc_DestroyShaderEXT(sc_device_to_handle(device), handle, allocator);
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateShadersEXT(VkDevice device_handle, uint32_t count,
                                                   const VkShaderCreateInfoEXT *infos,
                                                   const VkAllocationCallbacks *allocator,
                                                   VkShaderEXT *handles)
{
    struct sc_device *device = sc_device_from_handle(device_handle);
    struct shader_job *jobs =
        sc_allocate_zeroed(sc_device_allocator(device, allocator), count * sizeof(*jobs),
                           _Alignof(struct shader_job), VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);

    for (uint32_t i = 0; i < count; i++)
        handles[i] = VK_NULL_HANDLE;
    if (!jobs)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < count; i++) {
        jobs[i].object = SC_OBJECT_CREATE(shader_object, device, allocator, 0);
        jobs[i].result =
            jobs[i].object ? describe(&jobs[i], device, &infos[i]) : VK_ERROR_OUT_OF_HOST_MEMORY;
        if (jobs[i].result == VK_SUCCESS &&
            !sc_make_fixed_descriptors(device, &jobs[i].request.source))
            jobs[i].result = VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    sc_thread_pool_run(device->thread_pool, compile, jobs, count);

    VkResult result = hand_over(device, jobs, count, allocator, handles);
    sc_free(sc_device_allocator(device, allocator), jobs);
    return result;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyShaderEXT(VkDevice device, VkShaderEXT handle,
                                               const VkAllocationCallbacks *allocator)
{
    struct sc_shader_object *object = sc_shader_object_from_handle(handle);

    if (!object)
        return;
    sc_shared_shader_release(object->shared);
    free(object->binary);
    sc_object_destroy(object, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetShaderBinaryDataEXT(VkDevice device, VkShaderEXT handle,
                                                         size_t *size, void *data)
{
    const struct sc_cache_entry *binary = sc_shader_object_from_handle(handle)->binary;
    size_t needed = sc_cache_entry_size(binary);
    bool fits = !data || *size >= needed;

    if (data && fits)
        memcpy(data, binary, needed);
    *size = fits ? needed : 0;
    return fits ? VK_SUCCESS : VK_INCOMPLETE;
}
