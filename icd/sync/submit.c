/* Everything that gives work to a queue. Each turns its batches into one list of steps. */
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/files.h"
#include "base/log.h"
#include "base/settings.h"
#include "command/printer.h"
#include "generated/enum_names.h"
#include "icd/command/command_buffer.h"
#include "icd/device/device.h"
#include "icd/resource/sparse.h"
#include "icd/sync/fence.h"
#include "icd/sync/queue.h"
#include "icd/sync/queues.h"
#include "icd/sync/semaphore.h"
#include "icd/wsi/frame_files.h"

struct builder {
    struct sc_queue *queue;
    struct sc_submission *submission;
    FILE *dump; /* Null unless SCORIA_DUMP is set. */
};

static void dump_object(FILE *file, const char *verb, const struct sc_object *object)
{
    struct sc_identity identity =
        sc_identity(sc_handle_type_name(object->type), (uintptr_t)object, object->name);

    fprintf(file, "%s ", verb);
    sc_print_identity(file, &identity);
}

static FILE *open_dump(const struct sc_queue *queue)
{
    static _Atomic uint32_t submissions_dumped;
    const char *folder = sc_settings()->dump_folder;

    if (!folder[0])
        return NULL;

    FILE *file =
        sc_create_file(folder, "submission-%d-%06u.txt", (int)getpid(), ++submissions_dumped);
    if (file) {
        dump_object(file, "submit to", &queue->base);
        fprintf(file, " (family %u, index %u)\n", queue->family, queue->index);
    }
    return file;
}

static bool locks_itself(const struct sc_queue *queue)
{
    return queue->flags & VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR;
}

static void unlock(struct sc_queue *queue)
{
    if (locks_itself(queue))
        pthread_mutex_unlock(&queue->lock);
}

/* `step_count` leaves out the fence. After a success, nothing can fail. */
static VkResult begin(struct builder *builder, VkQueue handle, size_t step_count)
{
    struct sc_queue *queue = sc_queue_from_handle(handle);

    if (atomic_load(&queue->worker.hub->lost))
        return VK_ERROR_DEVICE_LOST;
    if (locks_itself(queue))
        pthread_mutex_lock(&queue->lock);
    *builder = (struct builder){queue, sc_worker_prepare(&queue->worker, step_count + 1)};
    if (!builder->submission) {
        unlock(queue);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    builder->dump = open_dump(queue);
    return VK_SUCCESS;
}

static void add(struct builder *builder, struct sc_step step)
{
    builder->submission->steps[builder->submission->step_count++] = step;
}

static void add_point(struct builder *builder, enum sc_step_kind kind, const void *object,
                      struct sc_point point)
{
    add(builder, (struct sc_step){kind, .point = point});
    if (builder->dump) {
        dump_object(builder->dump, kind == SC_STEP_WAIT ? "wait for" : "signal", object);
        fprintf(builder->dump, " at %" PRIu64 "\n", point.value);
    }
}

static void add_wait(struct builder *builder, VkSemaphore semaphore, uint64_t value)
{
    add_point(builder, SC_STEP_WAIT, semaphore, sc_semaphore_submit_wait(semaphore, value));
}

static void add_signal(struct builder *builder, VkSemaphore semaphore, uint64_t value)
{
    add_point(builder, SC_STEP_SIGNAL, semaphore, sc_semaphore_submit_signal(semaphore, value));
}

static void add_commands(struct builder *builder, VkCommandBuffer handle, uint32_t device_mask,
                         const void *batch_chain)
{
    const VkPerformanceQuerySubmitInfoKHR *profile =
        SC_FIND(batch_chain, VkPerformanceQuerySubmitInfoKHR);
    struct sc_recording *recording = &sc_command_buffer_from_handle(handle)->recording;

    add(builder,
        (struct sc_step){SC_STEP_EXECUTE, .recording = recording, .device_mask = device_mask,
                         .counter_pass = profile ? profile->counterPassIndex : 0});
    if (builder->dump) {
        fputs("execute ", builder->dump);
        sc_print_recording(builder->dump, recording);
    }
}

static VkRenderPassStripeSubmitInfoARM stripes_of(const VkCommandBufferSubmitInfo *buffer)
{
    const VkRenderPassStripeSubmitInfoARM *stripes =
        SC_FIND(buffer->pNext, VkRenderPassStripeSubmitInfoARM);

    return stripes ? *stripes : (VkRenderPassStripeSubmitInfoARM){0};
}

static void add_stripes(struct builder *builder, VkRenderPassStripeSubmitInfoARM stripes)
{
    for (uint32_t i = 0; i < stripes.stripeSemaphoreInfoCount; i++) {
        const VkSemaphoreSubmitInfo *info = &stripes.pStripeSemaphoreInfos[i];

        add_point(builder, SC_STEP_STRIPE, info->semaphore,
                  sc_semaphore_submit_signal(info->semaphore, info->value));
    }
}

/* The images that a batch's frame boundary gives to SCORIA_FRAMES, if the device never presents. */
static VkFrameBoundaryEXT frame_of(VkQueue handle, const void *chain)
{
    const VkFrameBoundaryEXT *frame = SC_FIND(chain, VkFrameBoundaryEXT);

    if (!frame || !(frame->flags & VK_FRAME_BOUNDARY_FRAME_END_BIT_EXT) || !frame->pImages ||
        !sc_writes_frame_files() || sc_queue_from_handle(handle)->base.device->has_made_swapchain)
        return (VkFrameBoundaryEXT){0};
    return *frame;
}

static void add_frame(struct builder *builder, const void *chain)
{
    VkFrameBoundaryEXT frame = frame_of(sc_queue_to_handle(builder->queue), chain);

    for (uint32_t i = 0; i < frame.imageCount; i++) {
        if (sc_expect_frame_file(frame.pImages[i]))
            add(builder, (struct sc_step){SC_STEP_CALL, .function = sc_write_tagged_frame,
                                          .argument = frame.pImages[i]});
    }
}

static VkResult submit(struct builder *builder, VkFence fence)
{
    if (fence)
        add_point(builder, SC_STEP_SIGNAL, fence, sc_fence_point(fence));
    if (builder->dump)
        fclose(builder->dump);
    sc_worker_submit(&builder->queue->worker, builder->submission);
    unlock(builder->queue);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_QueueSubmit2(VkQueue handle, uint32_t count,
                                               const VkSubmitInfo2 *batches, VkFence fence)
{
    struct builder builder;
    size_t step_count = 0;

    for (uint32_t i = 0; i < count; i++) {
        step_count += (size_t)batches[i].waitSemaphoreInfoCount +
                      batches[i].signalSemaphoreInfoCount +
                      frame_of(handle, batches[i].pNext).imageCount;
        for (uint32_t j = 0; j < batches[i].commandBufferInfoCount; j++)
            step_count +=
                1 + stripes_of(&batches[i].pCommandBufferInfos[j]).stripeSemaphoreInfoCount;
    }

    VkResult result = begin(&builder, handle, step_count);
    if (result != VK_SUCCESS)
        return result;

    for (uint32_t index = 0; index < count; index++) {
        const VkSubmitInfo2 *batch = &batches[index];
        const VkSemaphoreSubmitInfo *waits = batch->pWaitSemaphoreInfos;
        const VkCommandBufferSubmitInfo *buffers = batch->pCommandBufferInfos;
        const VkSemaphoreSubmitInfo *signals = batch->pSignalSemaphoreInfos;

        for (uint32_t i = 0; i < batch->waitSemaphoreInfoCount; i++)
            add_wait(&builder, waits[i].semaphore, waits[i].value);
        for (uint32_t i = 0; i < batch->commandBufferInfoCount; i++) {
            add_commands(&builder, buffers[i].commandBuffer,
                         buffers[i].deviceMask ? buffers[i].deviceMask : UINT32_MAX, batch->pNext);
            add_stripes(&builder, stripes_of(&buffers[i]));
        }
        add_frame(&builder, batch->pNext);
        for (uint32_t i = 0; i < batch->signalSemaphoreInfoCount; i++)
            add_signal(&builder, signals[i].semaphore, signals[i].value);
    }
    return submit(&builder, fence);
}

/* The older commands give values in their chain, and need give none for binary semaphores. */
static void add_semaphores(struct builder *builder, enum sc_step_kind kind, const void *chain,
                           uint32_t count, const VkSemaphore *semaphores)
{
    const VkTimelineSemaphoreSubmitInfo *values = SC_FIND(chain, VkTimelineSemaphoreSubmitInfo);

    for (uint32_t i = 0; i < count; i++) {
        bool has_value = values && !sc_semaphore_from_handle(semaphores[i])->binary;

        if (kind == SC_STEP_WAIT)
            add_wait(builder, semaphores[i], has_value ? values->pWaitSemaphoreValues[i] : 0);
        else
            add_signal(builder, semaphores[i], has_value ? values->pSignalSemaphoreValues[i] : 0);
    }
}

static void add_batch(struct builder *builder, const VkSubmitInfo *batch)
{
    const VkDeviceGroupSubmitInfo *group = SC_FIND(batch->pNext, VkDeviceGroupSubmitInfo);

    add_semaphores(builder, SC_STEP_WAIT, batch->pNext, batch->waitSemaphoreCount,
                   batch->pWaitSemaphores);
    for (uint32_t i = 0; i < batch->commandBufferCount; i++)
        add_commands(builder, batch->pCommandBuffers[i],
                     group ? group->pCommandBufferDeviceMasks[i] : UINT32_MAX, batch->pNext);
    add_frame(builder, batch->pNext);
    add_semaphores(builder, SC_STEP_SIGNAL, batch->pNext, batch->signalSemaphoreCount,
                   batch->pSignalSemaphores);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_QueueSubmit(VkQueue handle, uint32_t count,
                                              const VkSubmitInfo *batches, VkFence fence)
{
    struct builder builder;
    size_t step_count = 0;

    for (uint32_t i = 0; i < count; i++)
        step_count += (size_t)batches[i].waitSemaphoreCount + batches[i].commandBufferCount +
                      batches[i].signalSemaphoreCount +
                      frame_of(handle, batches[i].pNext).imageCount;

    VkResult result = begin(&builder, handle, step_count);
    if (result != VK_SUCCESS)
        return result;
    for (uint32_t i = 0; i < count; i++)
        add_batch(&builder, &batches[i]);
    return submit(&builder, fence);
}

/* The binds of one batch, on their way to the worker, which frees them. */
struct binding_job {
    struct sc_hub *hub;
    struct sc_sparse_binds *binds;
    struct binding_job *next;
};

static struct binding_job *free_job(struct binding_job *job)
{
    struct binding_job *next = job->next;

    free(job->binds);
    free(job);
    return next;
}

static void run_job(void *argument)
{
    struct binding_job *job = argument;

    if (!atomic_load(&job->hub->lost) && !sc_sparse_binds_apply(job->binds))
        sc_hub_fail(job->hub, "a sparse bind failed");
    free_job(job);
}

/* Puts a job in front of a list. False if memory ran out, and then the list is only to be freed. */
static bool push_job(struct binding_job **jobs, VkQueue queue, const VkBindSparseInfo *batch)
{
    struct binding_job *job = malloc(sizeof(*job));

    if (!job)
        return false;
    *job = (struct binding_job){sc_queue_from_handle(queue)->worker.hub,
                                sc_sparse_binds_create(batch), *jobs};
    *jobs = job;
    return job->binds != NULL;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_QueueBindSparse(VkQueue handle, uint32_t count,
                                                  const VkBindSparseInfo *batches, VkFence fence)
{
    struct binding_job *jobs = NULL;
    struct builder builder;
    size_t step_count = 0;
    bool made = true;

    for (uint32_t i = count; made && i-- > 0;) {
        step_count += (size_t)batches[i].waitSemaphoreCount + 1 + batches[i].signalSemaphoreCount;
        made = push_job(&jobs, handle, &batches[i]);
    }

    VkResult result = made ? begin(&builder, handle, step_count) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
        while (jobs)
            jobs = free_job(jobs);
        return result;
    }

    for (const VkBindSparseInfo *batch = batches; jobs; batch++, jobs = jobs->next) {
        add_semaphores(&builder, SC_STEP_WAIT, batch->pNext, batch->waitSemaphoreCount,
                       batch->pWaitSemaphores);
        add(&builder, (struct sc_step){SC_STEP_CALL, .function = run_job, .argument = jobs});
        if (builder.dump)
            sc_sparse_binds_print(jobs->binds, builder.dump);
        add_semaphores(&builder, SC_STEP_SIGNAL, batch->pNext, batch->signalSemaphoreCount,
                       batch->pSignalSemaphores);
    }
    return submit(&builder, fence);
}

VkResult sc_queue_call(VkQueue handle, const struct sc_queue_call *call)
{
    struct builder builder;
    VkResult result = begin(&builder, handle, (size_t)call->wait_count + 1);

    if (result != VK_SUCCESS)
        return result;
    add_semaphores(&builder, SC_STEP_WAIT, NULL, call->wait_count, call->waits);
    add(&builder,
        (struct sc_step){SC_STEP_CALL, .function = call->function, .argument = call->argument});
    return submit(&builder, call->fence);
}

VkResult sc_queue_wait_on_host(VkQueue handle, uint32_t count, const VkSemaphore *waits)
{
    const struct sc_worker *worker = &sc_queue_from_handle(handle)->worker;
    VkResult result = VK_SUCCESS;

    if (!count)
        return sc_host_wait(worker->hub, sc_worker_is_at_rest, worker, UINT64_MAX);
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        struct sc_point point = sc_semaphore_submit_wait(waits[i], 0);

        result = sc_host_wait(worker->hub, sc_point_reached, &point, UINT64_MAX);
    }
    return result;
}

void sc_signal_from_host(struct sc_device *device, VkSemaphore semaphore, VkFence fence)
{
    if (semaphore)
        sc_timeline_set(&device->queues->hub, sc_semaphore_submit_signal(semaphore, 0));
    if (fence)
        sc_timeline_set(&device->queues->hub, sc_fence_point(fence));
    sc_hub_notify(&device->queues->hub);
}
