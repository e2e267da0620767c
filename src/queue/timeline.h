/*
 * Counters that threads signal and wait for. Fences, semaphores, events and the progress of queues
 * all rest on them.
 *
 * Waiters gather at their device's hub and not at the counters. So a signal never touches its
 * counter again once the value shows, when a waiter may destroy it; a wait for any of several
 * counters is no special case; and a lost device reaches every waiter. Any thread may call.
 */
#pragma once

#include <pthread.h>
#include <vulkan/vulkan_core.h>

#include "base/futex.h"
#include "base/macros.h"

struct sc_timeline {
    _Atomic uint64_t value;

    /* For a binary semaphore, whose operations are numbered as they are submitted. */
    _Atomic uint64_t signals_submitted, waits_submitted;

    bool shared;              /* Other hubs have it too: see shared_timeline.h. */
    _Atomic uint32_t changes; /* What their relays sleep on. */

    bool movable;                        /* A shared timeline may take its place at any time. */
    _Atomic(struct sc_timeline *) moved; /* Null until one has. */
};

/* Where the timeline's counters are now. */
static inline struct sc_timeline *sc_timeline_current(struct sc_timeline *timeline)
{
    struct sc_timeline *moved = atomic_load(&timeline->moved);

    return moved ? moved : timeline;
}

/* Reached when the timeline is at the value, or past it. */
struct sc_point {
    struct sc_timeline *timeline;
    uint64_t value;
};

struct sc_sleeper;

struct sc_hub {
    _Atomic uint32_t notices; /* What waiters spin on. */
    _Atomic uint32_t sleeper_count;
    _Atomic uint32_t submissions; /* Handed to a worker, and not finished. */
    _Atomic bool lost;
    pthread_mutex_t mutex;
    struct sc_sleeper *sleepers;
    char cause[VK_MAX_DESCRIPTION_SIZE]; /* Under the mutex: the first message of sc_hub_fail. */
};

/* Reads only atomics, since the threads that signal call it too. */
typedef bool sc_condition(const void *context);

void sc_hub_init(struct sc_hub *hub);
void sc_hub_finish(struct sc_hub *hub);

/* Wakes the waiters whose condition has come true. Call it after changing what they may read. */
void sc_hub_notify(struct sc_hub *hub);

/* Ends all waits, now and to come, and has the workers skip what they were given. */
void sc_hub_lose_device(struct sc_hub *hub);

/* The same, after logging why and keeping that for VK_EXT_device_fault. */
void sc_hub_fail(struct sc_hub *hub, const char *format, ...) SC_PRINTF(2, 3);

/*
 * For the application's threads. Gives VK_SUCCESS, VK_TIMEOUT, or VK_ERROR_DEVICE_LOST, the last
 * only when the workers have let go of all objects. `timeout` is in nanoseconds.
 */
VkResult sc_host_wait(struct sc_hub *hub, sc_condition *condition, const void *context,
                      uint64_t timeout);

/* For workers. False if the device was lost first. */
bool sc_device_wait(struct sc_hub *hub, sc_condition *condition, const void *context);

/* The condition of a struct sc_point. */
bool sc_point_reached(const void *point);

/* Moves the timeline to the point. sc_signal also notifies the hub. */
void sc_timeline_set(struct sc_hub *hub, struct sc_point point);
void sc_signal(struct sc_hub *hub, struct sc_point point);

/* These number an operation on a binary semaphore that is being submitted. */
uint64_t sc_timeline_submit_wait(struct sc_hub *hub, struct sc_timeline *timeline);
uint64_t sc_timeline_submit_signal(struct sc_hub *hub, struct sc_timeline *timeline);

/* Copies the counters to `shared`, which then stands for `timeline` in points old and new. */
void sc_timeline_move(struct sc_hub *hub, struct sc_timeline *timeline, struct sc_timeline *shared);

/* Sleeps while `changes` is current. May return early. */
void sc_shared_timeline_sleep(struct sc_timeline *timeline, uint32_t changes);

/* Wakes its sleepers in all processes. Afterwards no earlier signal of this hub touches it. */
void sc_shared_timeline_wake(struct sc_hub *hub, struct sc_timeline *timeline);
