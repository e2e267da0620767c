/*
 * Ends a wait that nothing can end.
 *
 * Any thread may yet submit or signal, so the only proof is that there is none left to do it: every
 * other thread of the process, the driver's among them, sleeps with no timeout on a futex that no
 * other process can wake, and has not run since the last look.
 */
#include <dirent.h>
#include <limits.h>
#include <linux/futex.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "icd/check/entry_points.h"
#include "icd/check/report.h"
#include "icd/sync/fence.h"
#include "icd/sync/query_pool.h"
#include "icd/sync/queues.h"
#include "icd/sync/semaphore.h"

/* Nanoseconds between looks at the other threads. */
#define LOOK_INTERVAL UINT64_C(200000000)

/* Nanoseconds. A timeout of a day or more means that the application expects none. */
#define FOREVER (UINT64_C(1000000000) * 60 * 60 * 24)

/* Reads the numbers at the start of a file about a thread, and says how many there were. */
static size_t read_numbers(const char *thread, const char *name, uint64_t *numbers, size_t count)
{
    char path[PATH_MAX], line[256], *cursor = line, *end;
    size_t found = 0;

    snprintf(path, sizeof(path), "/proc/self/task/%s/%s", thread, name);

    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    if (!fgets(line, sizeof(line), file))
        line[0] = '\0';
    fclose(file);
    for (; found < count; found++, cursor = end) {
        numbers[found] = strtoull(cursor, &end, 0);
        if (end == cursor)
            break;
    }
    return found;
}

static bool sleeps_for_good(const char *thread)
{
    enum { NUMBER, WORD, OPERATION, EXPECTED, TIMEOUT, COUNT };
    uint64_t call[COUNT];

    return read_numbers(thread, "syscall", call, COUNT) == COUNT && call[NUMBER] == SYS_futex &&
           (call[OPERATION] & FUTEX_PRIVATE_FLAG) && !call[TIMEOUT];
}

/* Zero unless all other threads sleep for good. Otherwise it changes whenever one has run. */
static uint64_t look_at_threads(void)
{
    DIR *folder = opendir("/proc/self/task");
    uint64_t stamp = folder ? 1 : 0;

    for (const struct dirent *entry; stamp && (entry = readdir(folder));) {
        long thread = strtol(entry->d_name, NULL, 10);
        uint64_t run_time;

        if (thread == 0 || thread == gettid())
            continue;
        if (sleeps_for_good(entry->d_name) &&
            read_numbers(entry->d_name, "schedstat", &run_time, 1))
            stamp += thread + run_time;
        else
            stamp = 0;
    }
    if (folder)
        closedir(folder);
    return stamp;
}

struct wait {
    const char *entry_point;
    VkDevice device;
    const void *object; /* The first that is waited for. */
    uint32_t object_count;
    sc_condition *condition;
    const void *context;
};

static VkResult wait_in_hope(const struct wait *wait, uint64_t timeout)
{
    /* A thread that looks wakes up, and so seems alive. One does, and the rest sleep for good. */
    static _Atomic bool someone_looks;
    struct sc_hub *hub = sc_hub_of(wait->device);

    if (timeout < FOREVER)
        return sc_host_wait(hub, wait->condition, wait->context, timeout);
    if (atomic_exchange(&someone_looks, true))
        return sc_host_wait(hub, wait->condition, wait->context, UINT64_MAX);

    uint64_t stamp = 0, last_stamp;
    VkResult result;
    do {
        last_stamp = stamp;
        result = sc_host_wait(hub, wait->condition, wait->context, LOOK_INTERVAL);
        stamp = result == VK_TIMEOUT ? look_at_threads() : 0;
    } while (result == VK_TIMEOUT && (!stamp || stamp != last_stamp));
    atomic_store(&someone_looks, false);
    if (result != VK_TIMEOUT)
        return result;

    sc_report_error(wait->object, "UNASSIGNED-Wait-NothingCanSignal",
                    "%s: nothing can end the wait for %s%s: %s, and every other thread is blocked",
                    wait->entry_point, SC_LABEL(wait->object),
                    wait->object_count > 1 ? " and the rest" : "",
                    atomic_load(&hub->submissions)
                        ? "submitted work is itself waiting for a semaphore, an event or a query"
                        : "all submitted work has finished");
    return SC_REFUSED;
}

static VKAPI_ATTR VkResult VKAPI_CALL check_WaitForFences(VkDevice device, uint32_t count,
                                                          const VkFence *fences, VkBool32 all,
                                                          uint64_t timeout)
{
    struct wait wait = {"vkWaitForFences",   device,
                        fences[0],           count,
                        sc_fences_signalled, &(struct sc_fence_wait){fences, count, !all}};

    return wait_in_hope(&wait, timeout);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_WaitSemaphores(VkDevice device,
                                                           const VkSemaphoreWaitInfo *info,
                                                           uint64_t timeout)
{
    struct wait wait = {"vkWaitSemaphores",    device, info->pSemaphores[0], info->semaphoreCount,
                        sc_semaphores_reached, info};

    return wait_in_hope(&wait, timeout);
}

static VkResult wait_idle(const char *entry_point, struct sc_queue *queue)
{
    struct sc_point idle = sc_worker_idle_point(&queue->worker);
    struct wait wait = {
        entry_point, sc_device_to_handle(queue->base.device), queue, 1, sc_point_reached, &idle};

    return wait_in_hope(&wait, UINT64_MAX);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_QueueWaitIdle(VkQueue queue)
{
    return wait_idle("vkQueueWaitIdle", sc_queue_from_handle(queue));
}

static VKAPI_ATTR VkResult VKAPI_CALL check_DeviceWaitIdle(VkDevice device)
{
    struct sc_queues *queues = sc_device_from_handle(device)->queues;
    VkResult result = VK_SUCCESS;

    for (uint32_t i = 0; i < queues->count && result == VK_SUCCESS; i++)
        result = wait_idle("vkDeviceWaitIdle", &queues->queues[i]);
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL check_GetQueryPoolResults(VkDevice device, VkQueryPool pool,
                                                                uint32_t first, uint32_t count,
                                                                size_t size, void *data,
                                                                VkDeviceSize stride,
                                                                VkQueryResultFlags flags)
{
    struct sc_queries queries = sc_query_range(pool, first, count);
    struct wait wait = {"vkGetQueryPoolResults", device, pool, 1, sc_queries_available, &queries};

    if ((flags & VK_QUERY_RESULT_WAIT_BIT) && wait_in_hope(&wait, UINT64_MAX) == SC_REFUSED)
        return SC_REFUSED;
    return sc_GetQueryPoolResults(device, pool, first, count, size, data, stride, flags);
}

const struct sc_stand_in sc_wait_checks[] = {
    SC_STAND_IN(check, WaitForFences),       SC_STAND_IN(check, WaitSemaphores),
    SC_STAND_IN(check, QueueWaitIdle),       SC_STAND_IN(check, DeviceWaitIdle),
    SC_STAND_IN(check, GetQueryPoolResults), {0},
};
