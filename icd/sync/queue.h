/* The queues of a device, and what the rest of the driver may ask of them. */
#pragma once

#include "base/thread_pool.h"

struct sc_device;
struct sc_queues;

/*
 * Makes every queue that `info` asks for, with the device's allocator. No thread starts before a
 * queue's first submission. `pool` must outlive the queues.
 */
VkResult sc_queues_create(struct sc_device *device, const VkDeviceCreateInfo *info,
                          struct sc_thread_pool *pool, struct sc_queues **result);

/* Stops and joins the workers. `queues` may be null. */
void sc_queues_destroy(struct sc_queues *queues);

/* Work for a queue's own thread. */
struct sc_queue_call {
    uint32_t wait_count;
    const VkSemaphore *waits; /* Binary. */

    /* Called exactly once if the call is queued, even on a lost device. */
    void (*function)(void *argument);
    void *argument;

    VkFence fence; /* Signalled after the function has returned. May be null. */
};

/* Queues a call behind earlier submissions. The caller has the queue, as for vkQueueSubmit. */
VkResult sc_queue_call(VkQueue handle, const struct sc_queue_call *call);

/*
 * Waits on the caller's thread for binary semaphores, and not for the queue's other work. With no
 * semaphore, waits for what the queue can do unaided, since some programs rely on its order alone.
 */
VkResult sc_queue_wait_on_host(VkQueue handle, uint32_t count, const VkSemaphore *waits);

/* Signals a binary semaphore and a fence at once, from any thread. Either may be null. */
void sc_signal_from_host(struct sc_device *device, VkSemaphore semaphore, VkFence fence);
