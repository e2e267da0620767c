#include "icd/pipeline/pipeline_binary.h"

#include <stdlib.h>
#include <string.h>

#include "icd/device/device.h"
#include "icd/device/messenger.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_binary.h"

static size_t code_offset(const struct sc_cache_entry *source)
{
    return sc_align_up(sc_cache_entry_size(source), _Alignof(max_align_t));
}

static const struct sc_cache_entry *code_of(const struct sc_pipeline_binary *binary)
{
    return (const void *)(binary->bytes + code_offset((const void *)binary->bytes));
}

bool sc_read_pipeline_binary(const VkPipelineBinaryInfoKHR *binaries, uint32_t index,
                             struct sc_shader_request *request,
                             VkSpecializationInfo *specialization)
{
    /* Only ray tracing has several shaders of a stage, and its binaries are in their order. */
    for (uint32_t i = 0; i < binaries->binaryCount; i++) {
        const struct sc_pipeline_binary *binary = sc_pipeline_binary_from_handle(
            binaries->pPipelineBinaries[(index + i) % binaries->binaryCount]);

        if (sc_unpack_shader_binary(binary->bytes, binary->size, &request->source,
                                    specialization)) {
            request->code = code_of(binary);
            return true;
        }
    }
    return false;
}

static bool is_sound(const struct sc_pipeline_binary *binary)
{
    const struct sc_cache_entry *source = (const void *)binary->bytes;
    struct sc_key build = sc_build_key();

    return sc_cache_entry_check(source, binary->size) && sc_keys_equal(&source->key, &build) &&
           code_offset(source) < binary->size &&
           sc_cache_entry_check(code_of(binary), binary->size - code_offset(source));
}

static struct sc_pipeline_binary *create(struct sc_device *device,
                                         const VkAllocationCallbacks *allocator, size_t size)
{
    struct sc_pipeline_binary *binary = SC_OBJECT_CREATE(pipeline_binary, device, allocator, size);

    if (binary)
        binary->size = size;
    return binary;
}

static VkResult create_from_data(struct sc_device *device, const VkPipelineBinaryDataKHR *data,
                                 const VkAllocationCallbacks *allocator,
                                 VkPipelineBinaryKHR *handle)
{
    struct sc_pipeline_binary *binary = create(device, allocator, data->dataSize);

    if (!binary)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (data->dataSize)
        memcpy(binary->bytes, data->pData, data->dataSize);
    if (!is_sound(binary)) {
        sc_object_destroy(binary, allocator);
        sc_report_error(&device->base, NULL,
                        "no pipeline binary was made: its data are damaged, or from a build of "
                        "the driver with another global key");
        return VK_ERROR_INITIALIZATION_FAILED;
    }
    *handle = sc_pipeline_binary_to_handle(binary);
    return VK_SUCCESS;
}

/* The two entries of one stage. Either is null if it could not be made. */
struct stage_job {
    struct sc_shared_shader *shader;
    struct sc_cache_entry *source, *code;
};

static void make_entries(void *context, uint32_t item, uint32_t thread)
{
    struct stage_job *job = (struct stage_job *)context + item;

    job->source = sc_pack_shader_binary(sc_shared_shader_facts(job->shader).source);
    job->code = sc_shared_shader_final_code(job->shader);
}

static VkResult join_entries(struct sc_device *device, const struct stage_job *job,
                             const VkAllocationCallbacks *allocator, VkPipelineBinaryKHR *handle)
{
    struct sc_pipeline_binary *binary =
        job->source && job->code
            ? create(device, allocator, code_offset(job->source) + sc_cache_entry_size(job->code))
            : NULL;

    if (binary) {
        memcpy(binary->bytes, job->source, sc_cache_entry_size(job->source));
        memcpy(binary->bytes + code_offset(job->source), job->code, sc_cache_entry_size(job->code));
    }
    free(job->source);
    free(job->code);
    *handle = sc_pipeline_binary_to_handle(binary);
    return binary ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static VkResult create_from_pipeline(const struct sc_pipeline *pipeline, uint32_t count,
                                     const VkAllocationCallbacks *allocator,
                                     VkPipelineBinaryKHR *handles)
{
    struct sc_device *device = pipeline->base.device;
    struct stage_job *jobs = calloc(count, sizeof(*jobs));
    VkResult result = jobs ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;

    for (uint32_t i = 0; result == VK_SUCCESS && i < count; i++) {
        jobs[i].shader = sc_pipeline_shader(pipeline, i, true);
        if (!sc_shared_shader_facts(jobs[i].shader).source) {
            sc_report_error(&pipeline->base, "VUID-VkPipelineBinaryCreateInfoKHR-pipeline-09607",
                            "no pipeline binary was made: %s was not created to capture its data",
                            sc_object_label(&pipeline->base).text);
            result = VK_ERROR_INITIALIZATION_FAILED;
        }
    }
    if (result == VK_SUCCESS) {
        sc_thread_pool_run(device->thread_pool, make_entries, jobs, count);
        for (uint32_t i = 0; i < count; i++) {
            if (join_entries(device, &jobs[i], allocator, &handles[i]) != VK_SUCCESS)
                result = VK_ERROR_OUT_OF_HOST_MEMORY;
        }
    }
    free(jobs);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreatePipelineBinariesKHR(
    VkDevice device, const VkPipelineBinaryCreateInfoKHR *info,
    const VkAllocationCallbacks *allocator, VkPipelineBinaryHandlesInfoKHR *out)
{
    const VkPipelineBinaryKeysAndDataKHR *data = info->pKeysAndDataInfo;
    const struct sc_pipeline *pipeline = sc_pipeline_from_handle(info->pipeline);
    VkPipelineBinaryKHR *handles = out->pPipelineBinaries;
    uint32_t total = data       ? data->binaryCount
                     : pipeline ? sc_pipeline_shader_count(pipeline, true)
                                : 0;
    uint32_t count = handles ? SC_MIN(total, out->pipelineBinaryCount) : 0;
    VkResult result = data || pipeline ? VK_SUCCESS : VK_PIPELINE_BINARY_MISSING_KHR;

    for (uint32_t i = 0; i < count; i++) {
        handles[i] = VK_NULL_HANDLE;

        VkResult own = data
                           ? create_from_data(sc_device_from_handle(device),
                                              &data->pPipelineBinaryData[i], allocator, &handles[i])
                           : VK_SUCCESS;

        result = result == VK_SUCCESS ? own : result;
    }
    if (!data && count)
        result = create_from_pipeline(pipeline, count, allocator, handles);
    out->pipelineBinaryCount = handles ? count : total;
    return result == VK_SUCCESS && out->pipelineBinaryCount < total ? VK_INCOMPLETE : result;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyPipelineBinaryKHR(VkDevice device, VkPipelineBinaryKHR handle,
                                                       const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_pipeline_binary_from_handle(handle), allocator);
}

static void give_key(struct sc_key key, VkPipelineBinaryKeyKHR *out)
{
    out->keySize = sizeof(key.bytes);
    memcpy(out->key, key.bytes, sizeof(key.bytes));
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPipelineBinaryDataKHR(VkDevice device,
                                                           const VkPipelineBinaryDataInfoKHR *info,
                                                           VkPipelineBinaryKeyKHR *key,
                                                           size_t *size, void *data)
{
    const struct sc_pipeline_binary *binary = sc_pipeline_binary_from_handle(info->pipelineBinary);
    bool fits = !data || *size >= binary->size;

    if (data && fits)
        memcpy(data, binary->bytes, binary->size);
    give_key(code_of(binary)->key, key);
    *size = binary->size;
    return fits ? VK_SUCCESS : VK_ERROR_NOT_ENOUGH_SPACE_KHR;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPipelineKeyKHR(VkDevice device,
                                                    const VkPipelineCreateInfoKHR *info,
                                                    VkPipelineBinaryKeyKHR *out)
{
    struct sc_key key = sc_compiler_key();

    if (info && !sc_add_pipeline_to_key(sc_device_from_handle(device), info->pNext, &key))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    give_key(key, out);
    return VK_SUCCESS;
}

/* What was captured is each shader's source. Pipelines share it, and it goes with the shader. */
VKAPI_ATTR VkResult VKAPI_CALL
sc_ReleaseCapturedPipelineDataKHR(VkDevice device, const VkReleaseCapturedPipelineDataInfoKHR *info,
                                  const VkAllocationCallbacks *allocator)
{
    return VK_SUCCESS;
}
