/* Checks of vkQueueSubmit and vkQueueSubmit2. */
#include "icd/check/entry_points.h"
#include "icd/check/report.h"
#include "icd/sync/queues.h"
#include "icd/sync/semaphore.h"

struct rules {
    const char *entry_point;
    const char *level, *state, *pending, *secondary_pending, *family, *never_signalled;
};

static const struct rules rules_of_submit = {
    "vkQueueSubmit",
    .level = "VUID-VkSubmitInfo-pCommandBuffers-00075",
    .state = "VUID-vkQueueSubmit-pCommandBuffers-00070",
    .pending = "VUID-vkQueueSubmit-pCommandBuffers-00071",
    .secondary_pending = "VUID-vkQueueSubmit-pCommandBuffers-00073",
    .family = "VUID-vkQueueSubmit-pCommandBuffers-00074",
    .never_signalled = "VUID-vkQueueSubmit-pWaitSemaphores-03238",
};

static const struct rules rules_of_submit2 = {
    "vkQueueSubmit2",
    .level = "VUID-VkCommandBufferSubmitInfo-commandBuffer-03890",
    .state = "VUID-vkQueueSubmit2-commandBuffer-03874",
    .pending = "VUID-vkQueueSubmit2-commandBuffer-03875",
    .secondary_pending = "VUID-vkQueueSubmit2-commandBuffer-03877",
    .family = "VUID-vkQueueSubmit2-commandBuffer-03878",
    .never_signalled = "VUID-vkQueueSubmit2-semaphore-03873",
};

enum role { WAIT, EXECUTE, SIGNAL };

/* The batches of either command: one of the two arrays is null. */
struct submission {
    const struct rules *rules;
    const struct sc_queue *queue;
    uint32_t batch_count;
    const VkSubmitInfo *batches;
    const VkSubmitInfo2 *batches2;
};

/* One of the handles that a submission names. */
struct place {
    uint32_t batch;
    enum role role;
    uint32_t index;
};

/* Null past the end of the array. */
static void *handle_at(const struct submission *submission, struct place at)
{
    uint32_t i = at.index;

    if (submission->batches) {
        const VkSubmitInfo *batch = &submission->batches[at.batch];

        if (at.role == EXECUTE)
            return i < batch->commandBufferCount ? batch->pCommandBuffers[i] : NULL;
        if (at.role == WAIT)
            return i < batch->waitSemaphoreCount ? batch->pWaitSemaphores[i] : NULL;
        return i < batch->signalSemaphoreCount ? batch->pSignalSemaphores[i] : NULL;
    }

    const VkSubmitInfo2 *batch = &submission->batches2[at.batch];
    if (at.role == EXECUTE)
        return i < batch->commandBufferInfoCount ? batch->pCommandBufferInfos[i].commandBuffer
                                                 : NULL;
    if (at.role == WAIT)
        return i < batch->waitSemaphoreInfoCount ? batch->pWaitSemaphoreInfos[i].semaphore : NULL;
    return i < batch->signalSemaphoreInfoCount ? batch->pSignalSemaphoreInfos[i].semaphore : NULL;
}

/* Moves to the first handle at or after `at`, in the order of execution. Null at the end. */
static void *seek(const struct submission *submission, struct place *at)
{
    while (at->batch < submission->batch_count) {
        void *handle = handle_at(submission, *at);

        if (handle)
            return handle;
        *at = at->role == SIGNAL ? (struct place){at->batch + 1}
                                 : (struct place){at->batch, at->role + 1};
    }
    return NULL;
}

/* The last place before `end` that names the same object. False if there is none. */
static bool find_earlier(const struct submission *submission, struct place end, struct place *found)
{
    const void *wanted = handle_at(submission, end), *handle;
    bool any = false;

    for (struct place at = {0}; (handle = seek(submission, &at)); at.index++) {
        if (at.batch == end.batch && at.role == end.role && at.index == end.index)
            break;
        if (handle == wanted) {
            *found = at;
            any = true;
        }
    }
    return any;
}

static bool check_wait(const struct submission *submission, struct place at)
{
    const struct sc_semaphore *semaphore = handle_at(submission, at);
    const struct sc_timeline *timeline = sc_timeline_current(semaphore->payload.timeline);
    struct place earlier;

    /* A wait uses a temporary payload up, and the next is for the permanent one. */
    if (!semaphore->binary || semaphore->payload.temporary || semaphore->payload.sync_file)
        return true;
    if (find_earlier(submission, at, &earlier)
            ? earlier.role == SIGNAL
            : timeline->signals_submitted > timeline->waits_submitted)
        return true;
    sc_report_error(&semaphore->base, submission->rules->never_signalled,
                    "%s: nothing can end the wait of %s for %s, a binary semaphore with no signal "
                    "submitted for it",
                    submission->rules->entry_point, SC_LABEL(submission->queue),
                    SC_LABEL(semaphore));
    return false;
}

static bool is_exclusive(const struct sc_recording *recording)
{
    return !(recording->usage & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
}

/* A secondary that can't start another execution, or null. */
static const struct sc_recording *find_busy_secondary(const struct sc_recording *recording)
{
    for (const struct sc_use *use = recording->uses; use; use = use->next) {
        const struct sc_recording *secondary = use->secondary, *busy;

        if (!secondary)
            continue;
        if (is_exclusive(secondary) && sc_recording_state(secondary) == SC_PENDING)
            return secondary;
        busy = find_busy_secondary(secondary);
        if (busy)
            return busy;
    }
    return NULL;
}

static bool check_commands(const struct submission *submission, struct place at)
{
    const struct rules *rules = submission->rules;
    const struct sc_command_buffer *buffer = handle_at(submission, at);
    enum sc_lifecycle state = sc_recording_state(&buffer->recording);
    bool runnable = state == SC_EXECUTABLE || state == SC_PENDING;
    const struct sc_recording *busy = runnable ? find_busy_secondary(&buffer->recording) : NULL;
    struct place earlier;

    if (buffer->level != VK_COMMAND_BUFFER_LEVEL_PRIMARY)
        sc_report_error(&buffer->base, rules->level, "%s: %s is a secondary", rules->entry_point,
                        SC_LABEL(buffer));
    else if (!runnable)
        sc_report_error(&buffer->base, rules->state, "%s: %s; it must be executable",
                        rules->entry_point, sc_state_phrase(buffer).text);
    else if (buffer->pool->queue_family != submission->queue->family)
        sc_report_error(&buffer->base, rules->family,
                        "%s: %s is from %s, for queue family %u, and %s is of family %u",
                        rules->entry_point, SC_LABEL(buffer), SC_LABEL(buffer->pool),
                        buffer->pool->queue_family, SC_LABEL(submission->queue),
                        submission->queue->family);
    else if (is_exclusive(&buffer->recording) &&
             (state == SC_PENDING || find_earlier(submission, at, &earlier)))
        sc_report_error(&buffer->base, rules->pending,
                        "%s: %s %s, and was begun without "
                        "VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT",
                        rules->entry_point, SC_LABEL(buffer),
                        state == SC_PENDING ? "is in the pending state" : "is given twice");
    else if (busy)
        sc_report_error(&buffer->base, rules->secondary_pending,
                        "%s: %s calls %s, which is in the pending state and was begun without "
                        "VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT",
                        rules->entry_point, SC_LABEL(buffer),
                        SC_LABEL(sc_buffer_of_recording(busy)));
    else
        return true;
    return false;
}

static bool is_allowed(const struct submission *submission)
{
    for (struct place at = {0}; seek(submission, &at); at.index++) {
        if ((at.role == WAIT && !check_wait(submission, at)) ||
            (at.role == EXECUTE && !check_commands(submission, at)))
            return false;
    }
    return true;
}

static VKAPI_ATTR VkResult VKAPI_CALL check_QueueSubmit(VkQueue queue, uint32_t count,
                                                        const VkSubmitInfo *batches, VkFence fence)
{
    struct submission submission = {&rules_of_submit, sc_queue_from_handle(queue), count,
                                    .batches = batches};

    return is_allowed(&submission) ? sc_QueueSubmit(queue, count, batches, fence) : SC_REFUSED;
}

static VKAPI_ATTR VkResult VKAPI_CALL check_QueueSubmit2(VkQueue queue, uint32_t count,
                                                         const VkSubmitInfo2 *batches,
                                                         VkFence fence)
{
    struct submission submission = {&rules_of_submit2, sc_queue_from_handle(queue), count,
                                    .batches2 = batches};

    return is_allowed(&submission) ? sc_QueueSubmit2(queue, count, batches, fence) : SC_REFUSED;
}

const struct sc_stand_in sc_submission_checks[] = {
    SC_STAND_IN(check, QueueSubmit),
    SC_STAND_IN(check, QueueSubmit2),
    {0},
};
