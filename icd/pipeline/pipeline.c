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
#include "icd/pipeline/pipeline_cache.h"
#include "icd/pipeline/shader_stage.h"
#include "icd/ray/ray_pipeline.h"

struct stage_job {
    struct sc_shader_request request;
    const struct sc_object *module; /* Null if the code is in the create info. */
    uint32_t index;                 /* Among the stages of the create info. */
    VkResult result;
    uint64_t duration; /* Nanoseconds. */
};

/* What the kinds of create info have in common, and the progress of one pipeline. */
struct pipeline_job {
    const void *chain;
    VkPipelineCreateFlags2 flags;
    VkPipelineLayout layout;
    struct sc_pipeline *pipeline; /* Null if memory ran out. */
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

static void add_stage(struct batch *batch, struct pipeline_job *job,
                      const VkPipelineShaderStageCreateInfo *info, uint32_t index)
{
    struct sc_stage_context context = {batch->device, job->layout, job->chain, job->flags};
    struct stage_job *stage = &batch->stages[batch->stage_count++];

    *stage = (struct stage_job){
        .request.source = sc_shader_stage_source(&context, info),
        .request.pipeline_cache = batch->pipeline_cache,
        .request.must_not_compile =
            job->flags & VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT,
        .module = sc_object_from_handle(VK_OBJECT_TYPE_SHADER_MODULE, (uint64_t)info->module),
        .index = index,
    };
    job->stage_count++;

    struct sc_shader_source *source = &stage->request.source;
    if (!sc_read_mappings(batch->device, info->pNext, source) ||
        !sc_make_fixed_descriptors(batch->device, source))
        stage->result = VK_ERROR_OUT_OF_HOST_MEMORY;

    /* A VkShaderModule was validated when it was made. */
    if (!stage->module &&
        !sc_module_passes_validation(batch->device, source->words, source->word_count))
        stage->result = VK_ERROR_VALIDATION_FAILED_EXT;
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
    uint64_t duration = 0;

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

        if (job->rays)
            pipeline->ray_shaders[stage->index] = stage->request.shader;
        else
            pipeline->shared_shaders[stage->request.source.options.stage] = stage->request.shader;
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

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateComputePipelines(VkDevice device, VkPipelineCache cache,
                                                         uint32_t count,
                                                         const VkComputePipelineCreateInfo *infos,
                                                         const VkAllocationCallbacks *allocator,
                                                         VkPipeline *handles)
{
    struct batch batch = {sc_device_from_handle(device), allocator};

    if (!begin_batch(&batch, cache, 1, handles, count))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (const VkComputePipelineCreateInfo *info = infos; info < infos + count; info++) {
        struct pipeline_job *job = add_pipeline(&batch, VK_PIPELINE_BIND_POINT_COMPUTE, info->pNext,
                                                info->flags, info->layout, 0);

        if (job->pipeline)
            add_stage(&batch, job, &info->stage, 0);
    }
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
    for (const VkGraphicsPipelineCreateInfo *info = infos; info < infos + count; info++) {
        struct pipeline_job *job = add_pipeline(&batch, VK_PIPELINE_BIND_POINT_GRAPHICS,
                                                info->pNext, info->flags, info->layout, 0);
        VkShaderStageFlags wanted =
            job->pipeline ? sc_graphics_pipeline_init(job->pipeline, info, job->flags) : 0;

        for (uint32_t i = 0; wanted && i < info->stageCount; i++) {
            if (info->pStages[i].stage & wanted)
                add_stage(&batch, job, &info->pStages[i], i);
            wanted &= ~info->pStages[i].stage;
        }
    }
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
    for (const VkRayTracingPipelineCreateInfoKHR *info = infos; info < infos + count; info++) {
        struct pipeline_job *job =
            add_pipeline(&batch, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, info->pNext, info->flags,
                         info->layout, sc_ray_pipeline_size(info));

        job->rays = info;
        if (job->pipeline)
            sc_ray_pipeline_init(job->pipeline, info, job->flags);
        for (uint32_t i = 0; job->pipeline && i < info->stageCount; i++)
            add_stage(&batch, job, &info->pStages[i], i);
    }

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
