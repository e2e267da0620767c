/* Everything that gives work to a queue. Each turns its batches into one list of steps. */
#include <inttypes.h>
#include <unistd.h>

#include "base/files.h"
#include "base/log.h"
#include "base/settings.h"
#include "command/printer.h"
#include "generated/enum_names.h"
#include "icd/command/command_buffer.h"
#include "icd/sync/fence.h"
#include "icd/sync/queue.h"
#include "icd/sync/queues.h"
#include "icd/sync/semaphore.h"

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

/* `step_count` leaves out the fence. After a success, nothing can fail. */
static VkResult begin(struct builder *builder, VkQueue handle, size_t step_count)
{
    struct sc_queue *queue = sc_queue_from_handle(handle);

    if (atomic_load(&queue->worker.hub->lost))
        return VK_ERROR_DEVICE_LOST;
    *builder = (struct builder){queue, sc_worker_prepare(&queue->worker, step_count + 1)};
    if (!builder->submission)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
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

static void add_commands(struct builder *builder, VkCommandBuffer handle)
{
    struct sc_recording *recording = &sc_command_buffer_from_handle(handle)->recording;

    add(builder, (struct sc_step){SC_STEP_EXECUTE, .recording = recording});
    if (builder->dump) {
        fputs("execute ", builder->dump);
        sc_print_recording(builder->dump, recording);
    }
}

static VkResult submit(struct builder *builder, VkFence fence)
{
    if (fence)
        add_point(builder, SC_STEP_SIGNAL, fence, sc_fence_point(fence));
    if (builder->dump)
        fclose(builder->dump);
    sc_worker_submit(&builder->queue->worker, builder->submission);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_QueueSubmit2(VkQueue handle, uint32_t count,
                                               const VkSubmitInfo2 *batches, VkFence fence)
{
    struct builder builder;
    size_t step_count = 0;

    for (uint32_t i = 0; i < count; i++)
        step_count += (size_t)batches[i].waitSemaphoreInfoCount +
                      batches[i].commandBufferInfoCount + batches[i].signalSemaphoreInfoCount;

    VkResult result = begin(&builder, handle, step_count);
    if (result != VK_SUCCESS)
        return result;

    for (uint32_t index = 0; index < count; index++) {
        const VkSubmitInfo2 *batch = &batches[index];
        const VkSemaphoreSubmitInfo *waits = batch->pWaitSemaphoreInfos;
        const VkSemaphoreSubmitInfo *signals = batch->pSignalSemaphoreInfos;

        for (uint32_t i = 0; i < batch->waitSemaphoreInfoCount; i++)
            add_wait(&builder, waits[i].semaphore, waits[i].value);
        for (uint32_t i = 0; i < batch->commandBufferInfoCount; i++)
            add_commands(&builder, batch->pCommandBufferInfos[i].commandBuffer);
        for (uint32_t i = 0; i < batch->signalSemaphoreInfoCount; i++)
            add_signal(&builder, signals[i].semaphore, signals[i].value);
    }
    return submit(&builder, fence);
}

/* The arrays of values may be missing, or left unread, for binary semaphores. */
static void add_batch(struct builder *builder, const VkSubmitInfo *batch)
{
    const VkTimelineSemaphoreSubmitInfo *values =
        SC_FIND(batch->pNext, VkTimelineSemaphoreSubmitInfo);

    for (uint32_t i = 0; i < batch->waitSemaphoreCount; i++) {
        VkSemaphore semaphore = batch->pWaitSemaphores[i];
        bool binary = sc_semaphore_from_handle(semaphore)->binary;

        add_wait(builder, semaphore, binary || !values ? 0 : values->pWaitSemaphoreValues[i]);
    }
    for (uint32_t i = 0; i < batch->commandBufferCount; i++)
        add_commands(builder, batch->pCommandBuffers[i]);
    for (uint32_t i = 0; i < batch->signalSemaphoreCount; i++) {
        VkSemaphore semaphore = batch->pSignalSemaphores[i];
        bool binary = sc_semaphore_from_handle(semaphore)->binary;

        add_signal(builder, semaphore, binary || !values ? 0 : values->pSignalSemaphoreValues[i]);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL sc_QueueSubmit(VkQueue handle, uint32_t count,
                                              const VkSubmitInfo *batches, VkFence fence)
{
    struct builder builder;
    size_t step_count = 0;

    for (uint32_t i = 0; i < count; i++)
        step_count += (size_t)batches[i].waitSemaphoreCount + batches[i].commandBufferCount +
                      batches[i].signalSemaphoreCount;

    VkResult result = begin(&builder, handle, step_count);
    if (result != VK_SUCCESS)
        return result;
    for (uint32_t i = 0; i < count; i++)
        add_batch(&builder, &batches[i]);
    return submit(&builder, fence);
}

/* Every device has this command, and no queue family here offers sparse binding. */
VKAPI_ATTR VkResult VKAPI_CALL sc_QueueBindSparse(VkQueue handle, uint32_t count,
                                                  const VkBindSparseInfo *batches, VkFence fence)
{
    sc_log("vkQueueBindSparse: the device has no sparse resources");
    return VK_ERROR_FEATURE_NOT_PRESENT;
}

VkResult sc_queue_call(VkQueue handle, const struct sc_queue_call *call)
{
    struct builder builder;
    VkResult result = begin(&builder, handle, (size_t)call->wait_count + 1);

    if (result != VK_SUCCESS)
        return result;
    for (uint32_t i = 0; i < call->wait_count; i++)
        add_wait(&builder, call->waits[i], 0);
    add(&builder,
        (struct sc_step){SC_STEP_CALL, .function = call->function, .argument = call->argument});
    return submit(&builder, call->fence);
}

void sc_signal_from_host(struct sc_device *device, VkSemaphore semaphore, VkFence fence)
{
    if (semaphore)
        sc_timeline_set(&device->queues->hub, sc_semaphore_submit_signal(semaphore, 0));
    if (fence)
        sc_timeline_set(&device->queues->hub, sc_fence_point(fence));
    sc_hub_notify(&device->queues->hub);
}
