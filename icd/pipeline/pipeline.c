/*
 * Making pipelines. The calling thread allocates the objects and reads their state, the device's
 * threads then get the shaders of all the stages of all the pipelines at once, and the calling
 * thread gathers the results in order.
 */
#include "icd/pipeline/pipeline.h"

#include "base/trace.h"
#include "cache/shader_cache.h"
#include "icd/device/device.h"
#include "icd/device/messenger.h"
#include "icd/pipeline/binding_mappings.h"
#include "icd/pipeline/graphics_pipeline.h"
#include "icd/pipeline/module_validation.h"
#include "icd/pipeline/pipeline_binary.h"
#include "icd/pipeline/pipeline_cache.h"
#include "icd/pipeline/shader_stage.h"
#include "icd/ray/ray_pipeline.h"

struct stage_job {
    struct sc_shader_request request;
    VkSpecializationInfo specialization; /* That of a pipeline binary. */
    const struct sc_object *module;      /* Null if the code is in the create info. */
    uint32_t index;                      /* Among the stages of the create info. */
    VkResult result;
    uint64_t duration; /* Nanoseconds. */
};

/* What the kinds of create info have in common, and the progress of one pipeline. */
struct pipeline_job {
    const void *chain;
    VkPipelineCreateFlags2 flags;
    VkPipelineLayout layout;
    struct sc_pipeline *pipeline; /* Null if memory ran out. */
    uint64_t duration; /* Nanoseconds, of reading a graphics pipeline's state and linking it. */
    uint32_t stage_count;
    struct stage_job *stages;
    const VkRayTracingPipelineCreateInfoKHR *rays; /* Null for the other kinds. */
};

struct batch {
    struct sc_device *device;
    const VkAllocationCallbacks *allocator;
    struct sc_entry_set *pipeline_cache;
    uint32_t pipeline_count, stage_count;
    struct pipeline_job *pipelines;
    struct stage_job *stages;
    uint32_t stages_done;
};

/* With no memory, nulls every handle and gives false. */
static bool begin_batch(struct batch *batch, VkPipelineCache cache, size_t most_stages,
                        VkPipeline *handles, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        handles[i] = VK_NULL_HANDLE;

    batch->pipelines =
        sc_allocate(sc_device_allocator(batch->device, batch->allocator),
                    count * (sizeof(struct pipeline_job) + most_stages * sizeof(struct stage_job)),
                    _Alignof(max_align_t), VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
    if (!batch->pipelines)
        return false;
    batch->stages = (struct stage_job *)(batch->pipelines + count);
    batch->pipeline_cache = cache ? &sc_pipeline_cache_from_handle(cache)->entries : NULL;
    return true;
}

static struct pipeline_job *add_pipeline(struct batch *batch, VkPipelineBindPoint bind_point,
                                         const void *chain, VkPipelineCreateFlags flags,
                                         VkPipelineLayout layout, size_t extra_bytes)
{
    const VkPipelineCreateFlags2CreateInfo *wide = SC_FIND(chain, VkPipelineCreateFlags2CreateInfo);
    struct pipeline_job *job = &batch->pipelines[batch->pipeline_count++];

    *job = (struct pipeline_job){
        .chain = chain,
        .flags = wide ? wide->flags : flags,
        .layout = layout,
        .pipeline = SC_OBJECT_CREATE(pipeline, batch->device, batch->allocator, extra_bytes),
        .stages = &batch->stages[batch->stage_count],
    };
    if (job->pipeline)
        job->pipeline->bind_point = bind_point;
    return job;
}

static VkResult read_binary(struct sc_device *device, const VkPipelineBinaryInfoKHR *binaries,
                            struct stage_job *stage)
{
    if (sc_read_pipeline_binary(binaries, stage->index, &stage->request, &stage->specialization))
        return VK_SUCCESS;
    sc_report_error(&device->base, "VUID-VkPipelineBinaryInfoKHR-binaryCount-09603",
                    "no pipeline was made: none of its binaries is of a %s shader",
                    sc_stage_name(stage->request.source.options.stage));
    return VK_ERROR_INITIALIZATION_FAILED;
}

static VkResult read_module(struct sc_device *device, const VkPipelineShaderStageCreateInfo *info,
                            struct stage_job *stage)
{
    struct sc_shader_source *source = &stage->request.source;

    stage->module = sc_object_from_handle(VK_OBJECT_TYPE_SHADER_MODULE, (uint64_t)info->module);

    /* A VkShaderModule was validated when it was made. */
    if (!stage->module && !source->is_identified &&
        !sc_module_passes_validation(device, source->words, source->word_count))
        return VK_ERROR_VALIDATION_FAILED_EXT;
    return sc_read_mappings(device, info->pNext, source) ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static void add_stage(struct batch *batch, struct pipeline_job *job,
                      const VkPipelineShaderStageCreateInfo *info, uint32_t index)
{
    const VkPipelineBinaryInfoKHR *binaries = SC_FIND(job->chain, VkPipelineBinaryInfoKHR);
    struct sc_stage_context context = {batch->device, job->layout, job->chain, job->flags,
                                       binaries && binaries->binaryCount};
    struct stage_job *stage = &batch->stages[batch->stage_count++];

    *stage = (struct stage_job){
        .request.source = sc_shader_stage_source(&context, info),
        .request.pipeline_cache = batch->pipeline_cache,
        .request.must_not_compile =
            job->flags & VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT,
        .request.keeps_source =
            job->flags & (VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR |
                          VK_PIPELINE_CREATE_2_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR),
        .index = index,
    };
    job->stage_count++;
    stage->result = context.has_binaries ? read_binary(batch->device, binaries, stage)
                                         : read_module(batch->device, info, stage);
    if (stage->result == VK_SUCCESS &&
        !sc_make_fixed_descriptors(batch->device, &stage->request.source))
        stage->result = VK_ERROR_OUT_OF_HOST_MEMORY;
}

static struct sc_object_label module_label(const struct stage_job *stage)
{
    return stage->module ? sc_object_label(stage->module)
                         : (struct sc_object_label){"an inline module"};
}

static void run_stage(void *context, uint32_t item, uint32_t thread)
{
    const struct batch *batch = context;
    struct stage_job *stage = &batch->stages[batch->stages_done + item];
    uint64_t start = sc_now(), span = sc_trace_begin();

    if (stage->result != VK_SUCCESS)
        return;
    stage->result = sc_shader_cache_get(batch->device->shader_cache, &stage->request);
    stage->duration = sc_now() - start;
    if (span)
        sc_trace_end(span, "compile", "%s shader \"%s\" of %s",
                     sc_stage_name(stage->request.source.options.stage),
                     stage->request.source.entry_point, module_label(stage).text);
}

static VkPipelineCreationFeedback feedback_of(bool cache_hit, uint64_t duration)
{
    return (VkPipelineCreationFeedback){
        VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT |
            (cache_hit ? VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT : 0),
        duration};
}

static void give_feedback(const struct pipeline_job *job)
{
    const VkPipelineCreationFeedbackCreateInfo *feedback =
        SC_FIND(job->chain, VkPipelineCreationFeedbackCreateInfo);
    bool all_hit = job->stage_count > 0;
    uint64_t duration = job->duration;

    if (!feedback)
        return;
    for (uint32_t i = 0; i < feedback->pipelineStageCreationFeedbackCount; i++)
        feedback->pPipelineStageCreationFeedbacks[i] = (VkPipelineCreationFeedback){0};
    for (const struct stage_job *stage = job->stages; stage < job->stages + job->stage_count;
         stage++) {
        all_hit &= stage->request.was_in_pipeline_cache;
        duration += stage->duration;
        if (stage->index < feedback->pipelineStageCreationFeedbackCount)
            feedback->pPipelineStageCreationFeedbacks[stage->index] =
                feedback_of(stage->request.was_in_pipeline_cache, stage->duration);
    }
    *feedback->pPipelineCreationFeedback = feedback_of(all_hit, duration);
}

/* An error counts for more than a compile that was not allowed. */
static VkResult worse_result(VkResult first, VkResult second)
{
    return first < 0 || second == VK_SUCCESS ? first : second;
}

static void report_failed_stage(const struct batch *batch, const struct stage_job *stage)
{
    sc_report_error(stage->module ? stage->module : &batch->device->base, NULL,
                    "no pipeline was made: the entry point \"%s\" of %s could not be compiled",
                    stage->request.source.entry_point, module_label(stage).text);
}

/* The pipeline takes the shaders that are there, whatever the result. */
static VkResult finish_pipeline(const struct batch *batch, const struct pipeline_job *job)
{
    struct sc_pipeline *pipeline = job->pipeline;
    VkResult result = VK_SUCCESS;

    if (!pipeline)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < job->stage_count; i++) {
        const struct stage_job *stage = &job->stages[i];

        if (job->rays) {
            pipeline->ray_shaders[stage->index] = stage->request.shader;
            pipeline->own_ray_shaders++;
        } else {
            pipeline->shared_shaders[stage->request.source.options.stage] = stage->request.shader;
            pipeline->own_stages |= 1u << stage->request.source.options.stage;
        }
        result = worse_result(result, stage->result);
        if (stage->result == VK_ERROR_UNKNOWN)
            report_failed_stage(batch, stage);
    }
    if (job->rays)
        result = worse_result(result, sc_ray_pipeline_link(pipeline, job->rays));
    pipeline->compute = sc_shared_shader_code(pipeline->shared_shaders[SC_STAGE_COMPUTE]);
    for (int stage = 0; stage < SC_GRAPHICS_STAGES; stage++)
        pipeline->graphics.shaders[stage] = sc_shared_shader_code(pipeline->shared_shaders[stage]);
    return result;
}

/*
 * Gets the shaders of the pipelines from `first` on, and says where it stopped: after one that is
 * likely to fail and end the call, since compiling those behind it would then be wasted.
 */
static uint32_t run_stages(struct batch *batch, uint32_t first)
{
    const VkPipelineCreateFlags2 may_end_call =
        VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT |
        VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    uint32_t end = first, stage_count = 0;

    while (end < batch->pipeline_count) {
        const struct pipeline_job *job = &batch->pipelines[end++];

        stage_count += job->stage_count;
        if ((job->flags & may_end_call) == may_end_call)
            break;
    }
    sc_thread_pool_run(batch->device->thread_pool, run_stage, batch, stage_count);
    batch->stages_done += stage_count;
    return end;
}

static VkResult finish_batch(struct batch *batch, VkPipeline *handles)
{
    VkResult batch_result = VK_SUCCESS;
    bool stopped = false;

    for (uint32_t i = 0, ready = 0; i < batch->pipeline_count; i++) {
        const struct pipeline_job *job = &batch->pipelines[i];
        VkPipeline handle = sc_pipeline_to_handle(job->pipeline);

        if (i == ready && !stopped)
            ready = run_stages(batch, i);

        VkResult result = finish_pipeline(batch, job);
        if (result == VK_SUCCESS && !stopped) {
            give_feedback(job);
            handles[i] = handle;
            continue;
        }

        sc_DestroyPipeline(sc_device_to_handle(batch->device), handle, batch->allocator);
        if (!stopped) {
            batch_result = worse_result(batch_result, result);
            stopped = job->flags & VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT;
        }
    }
    sc_free(sc_device_allocator(batch->device, batch->allocator), batch->pipelines);
    return batch_result;
}

static void add_compute(struct batch *batch, const VkComputePipelineCreateInfo *info)
{
    struct pipeline_job *job = add_pipeline(batch, VK_PIPELINE_BIND_POINT_COMPUTE, info->pNext,
                                            info->flags, info->layout, 0);

    if (job->pipeline)
        add_stage(batch, job, &info->stage, 0);
}

static void add_graphics(struct batch *batch, const VkGraphicsPipelineCreateInfo *info)
{
    uint64_t start = sc_now();
    struct pipeline_job *job = add_pipeline(batch, VK_PIPELINE_BIND_POINT_GRAPHICS, info->pNext,
                                            info->flags, info->layout, 0);
    VkShaderStageFlags wanted =
        job->pipeline ? sc_graphics_pipeline_init(job->pipeline, info, job->flags) : 0;

    job->duration = sc_now() - start;
    for (uint32_t i = 0; wanted && i < info->stageCount; i++) {
        if (info->pStages[i].stage & wanted)
            add_stage(batch, job, &info->pStages[i], i);
        wanted &= ~info->pStages[i].stage;
    }
}

static void add_rays(struct batch *batch, const VkRayTracingPipelineCreateInfoKHR *info)
{
    struct pipeline_job *job =
        add_pipeline(batch, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, info->pNext, info->flags,
                     info->layout, sc_ray_pipeline_size(info));

    job->rays = info;
    if (job->pipeline)
        sc_ray_pipeline_init(job->pipeline, info, job->flags);
    for (uint32_t i = 0; job->pipeline && i < info->stageCount; i++)
        add_stage(batch, job, &info->pStages[i], i);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateComputePipelines(VkDevice device, VkPipelineCache cache,
                                                         uint32_t count,
                                                         const VkComputePipelineCreateInfo *infos,
                                                         const VkAllocationCallbacks *allocator,
                                                         VkPipeline *handles)
{
    struct batch batch = {sc_device_from_handle(device), allocator};

    if (!begin_batch(&batch, cache, 1, handles, count))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (const VkComputePipelineCreateInfo *info = infos; info < infos + count; info++)
        add_compute(&batch, info);
    return finish_batch(&batch, handles);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache,
                                                          uint32_t count,
                                                          const VkGraphicsPipelineCreateInfo *infos,
                                                          const VkAllocationCallbacks *allocator,
                                                          VkPipeline *handles)
{
    struct batch batch = {sc_device_from_handle(device), allocator};

    if (!begin_batch(&batch, cache, SC_GRAPHICS_STAGES, handles, count))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (const VkGraphicsPipelineCreateInfo *info = infos; info < infos + count; info++)
        add_graphics(&batch, info);
    return finish_batch(&batch, handles);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateRayTracingPipelinesKHR(
    VkDevice device, VkDeferredOperationKHR operation, VkPipelineCache cache, uint32_t count,
    const VkRayTracingPipelineCreateInfoKHR *infos, const VkAllocationCallbacks *allocator,
    VkPipeline *handles)
{
    struct batch batch = {sc_device_from_handle(device), allocator};
    uint32_t most_stages = 0;

    for (uint32_t i = 0; i < count; i++)
        most_stages = SC_MAX(most_stages, infos[i].stageCount);
    if (!begin_batch(&batch, cache, most_stages, handles, count))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (const VkRayTracingPipelineCreateInfoKHR *info = infos; info < infos + count; info++)
        add_rays(&batch, info);

    VkResult result = finish_batch(&batch, handles);

    return result == VK_SUCCESS && operation ? VK_OPERATION_NOT_DEFERRED_KHR : result;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyPipeline(VkDevice device, VkPipeline handle,
                                              const VkAllocationCallbacks *allocator)
{
    struct sc_pipeline *pipeline = sc_pipeline_from_handle(handle);

    for (size_t i = 0; pipeline && i < SC_COUNT(pipeline->shared_shaders); i++)
        sc_shared_shader_release(pipeline->shared_shaders[i]);
    for (uint32_t i = 0; pipeline && i < pipeline->rays.shader_count; i++)
        sc_shared_shader_release(pipeline->ray_shaders[i]);
    sc_object_destroy(pipeline, allocator);
}

/* It reads the create info as for a pipeline, and stops short of the shaders. */
bool sc_add_pipeline_to_key(struct sc_device *device, const VkBaseInStructure *info,
                            struct sc_key *key)
{
    const VkRayTracingPipelineCreateInfoKHR *rays =
        info->sType == VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR ? (const void *)info
                                                                              : NULL;
    struct batch batch = {device};
    VkPipeline handle;

    if (!begin_batch(&batch, NULL, rays ? rays->stageCount : SC_GRAPHICS_STAGES, &handle, 1))
        return false;
    if (rays)
        add_rays(&batch, rays);
    else if (info->sType == VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO)
        add_graphics(&batch, (const void *)info);
    else
        add_compute(&batch, (const void *)info);

    bool is_whole = batch.pipelines->pipeline;

    for (uint32_t i = 0; i < batch.stage_count; i++) {
        is_whole &= batch.stages[i].result != VK_ERROR_OUT_OF_HOST_MEMORY;
        sc_add_to_key(key, sc_shader_key(&batch.stages[i].request.source));
    }
    sc_DestroyPipeline(sc_device_to_handle(device),
                       sc_pipeline_to_handle(batch.pipelines->pipeline), NULL);
    sc_free(device->allocator, batch.pipelines);
    return is_whole;
}

static uint32_t stages_of(const struct sc_pipeline *pipeline, bool own_only)
{
    uint32_t stages = 0;

    for (size_t i = 0; i < SC_COUNT(pipeline->shared_shaders); i++)
        stages |= (uint32_t)(pipeline->shared_shaders[i] != NULL) << i;
    return own_only ? pipeline->own_stages : stages;
}

uint32_t sc_pipeline_shader_count(const struct sc_pipeline *pipeline, bool own_only)
{
    return __builtin_popcount(stages_of(pipeline, own_only)) +
           (own_only ? pipeline->own_ray_shaders : pipeline->rays.shader_count);
}

struct sc_shared_shader *sc_pipeline_shader(const struct sc_pipeline *pipeline, uint32_t index,
                                            bool own_only)
{
    if (index >= sc_pipeline_shader_count(pipeline, own_only))
        return NULL;
    SC_FOR_EACH_BIT (stage, stages_of(pipeline, own_only)) {
        if (index-- == 0)
            return pipeline->shared_shaders[stage];
    }
    return pipeline->ray_shaders[index];
}
