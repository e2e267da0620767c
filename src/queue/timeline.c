#include "queue/timeline.h"

#include <limits.h>
#include <linux/futex.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/host_sanitizer.h"
#include "base/log.h"

/* A waiting thread. It lives on that thread's stack, and is on the hub's list while it sleeps. */
struct sc_sleeper {
    struct sc_hub *hub;
    sc_condition *condition;
    const void *context;
    bool is_worker;
    _Atomic uint32_t woken;
    struct sc_sleeper *next;
};

void sc_hub_init(struct sc_hub *hub)
{
    *hub = (struct sc_hub){.mutex = PTHREAD_MUTEX_INITIALIZER};
}

void sc_hub_finish(struct sc_hub *hub)
{
    pthread_mutex_destroy(&hub->mutex);
}

static bool may_go_on(const struct sc_sleeper *sleeper)
{
    const struct sc_hub *hub = sleeper->hub;

    if (atomic_load(&hub->lost))
        return sleeper->is_worker || !atomic_load(&hub->submissions);
    return sleeper->condition(sleeper->context);
}

void sc_hub_notify(struct sc_hub *hub)
{
    /* A sleeper is counted before it looks at its condition, so one of the two sees the other. */
    atomic_fetch_add(&hub->notices, 1);
    if (!atomic_load(&hub->sleeper_count))
        return;

    /* A thread that is woken needs the mutex, so the last one is woken after it is free. */
    _Atomic uint32_t *to_wake = NULL;

    pthread_mutex_lock(&hub->mutex);
    for (struct sc_sleeper *sleeper = hub->sleepers; sleeper; sleeper = sleeper->next) {
        if (atomic_load(&sleeper->woken) || !may_go_on(sleeper))
            continue;
        if (to_wake)
            sc_futex_wake(to_wake);
        to_wake = &sleeper->woken;
        atomic_store(to_wake, 1);
    }
    pthread_mutex_unlock(&hub->mutex);
    if (to_wake)
        sc_futex_wake(to_wake);
}

void sc_hub_lose_device(struct sc_hub *hub)
{
    atomic_store(&hub->lost, true);
    sc_hub_notify(hub);
}

void sc_hub_fail(struct sc_hub *hub, const char *format, ...)
{
    char message[4 * sizeof(hub->cause)];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    sc_log("the device is lost: %s", message);
    pthread_mutex_lock(&hub->mutex);
    if (!hub->cause[0])
        snprintf(hub->cause, sizeof(hub->cause), "%.*s", (int)sizeof(hub->cause) - 1, message);
    pthread_mutex_unlock(&hub->mutex);
    sc_hub_lose_device(hub);
}

static bool sleep_until(struct sc_sleeper *sleeper, uint64_t deadline)
{
    struct sc_hub *hub = sleeper->hub;

    pthread_mutex_lock(&hub->mutex);
    sleeper->next = hub->sleepers;
    hub->sleepers = sleeper;
    atomic_fetch_add(&hub->sleeper_count, 1);
    bool done = may_go_on(sleeper);
    pthread_mutex_unlock(&hub->mutex);

    for (bool in_time = true; !done && in_time;) {
        in_time = sc_futex_wait(&sleeper->woken, 0, deadline);
        done = atomic_load(&sleeper->woken);
    }

    pthread_mutex_lock(&hub->mutex);
    struct sc_sleeper **link = &hub->sleepers;
    while (*link != sleeper)
        link = &(*link)->next;
    *link = sleeper->next;
    atomic_fetch_sub(&hub->sleeper_count, 1);
    pthread_mutex_unlock(&hub->mutex);
    return done;
}

static bool wait_for(struct sc_sleeper *sleeper, uint64_t timeout)
{
    /* Signals meant for others restart the spin, but only so often. */
    enum { MAX_SPINS = 4 };

    if (may_go_on(sleeper))
        return true;
    if (timeout == 0)
        return false;

    uint64_t deadline = sc_deadline_after(timeout);
    for (int spins = 0; spins < MAX_SPINS; spins++) {
        uint32_t notices = atomic_load(&sleeper->hub->notices);

        if (may_go_on(sleeper))
            return true;
        if (!sc_spin_while(&sleeper->hub->notices, notices, deadline))
            break;
    }
    return sleep_until(sleeper, deadline);
}

VkResult sc_host_wait(struct sc_hub *hub, sc_condition *condition, const void *context,
                      uint64_t timeout)
{
    struct sc_sleeper sleeper = {.hub = hub, .condition = condition, .context = context};

    if (!wait_for(&sleeper, timeout))
        return VK_TIMEOUT;
    sc_host_sanitizer_acquire(hub);
    if (!atomic_load(&hub->lost))
        return VK_SUCCESS;

    /* The loss may have come just after the condition, with workers still busy. */
    sleeper = (struct sc_sleeper){.hub = hub, .condition = condition, .context = context};
    return wait_for(&sleeper, timeout) ? VK_ERROR_DEVICE_LOST : VK_TIMEOUT;
}

bool sc_device_wait(struct sc_hub *hub, sc_condition *condition, const void *context)
{
    struct sc_sleeper sleeper = {
        .hub = hub, .condition = condition, .context = context, .is_worker = true};

    wait_for(&sleeper, UINT64_MAX);
    return !atomic_load(&hub->lost);
}

bool sc_point_reached(const void *point)
{
    const struct sc_point *goal = point;

    return atomic_load(&sc_timeline_current(goal->timeline)->value) >= goal->value;
}

void sc_shared_timeline_sleep(struct sc_timeline *timeline, uint32_t changes)
{
    syscall(SYS_futex, &timeline->changes, FUTEX_WAIT, changes, NULL, NULL, 0);
}

static void wake_relays(struct sc_timeline *timeline)
{
    atomic_fetch_add(&timeline->changes, 1);
    syscall(SYS_futex, &timeline->changes, FUTEX_WAKE, INT_MAX, NULL, NULL, 0);
}

void sc_shared_timeline_wake(struct sc_hub *hub, struct sc_timeline *timeline)
{
    pthread_mutex_lock(&hub->mutex);
    wake_relays(timeline);
    pthread_mutex_unlock(&hub->mutex);
}

void sc_timeline_set(struct sc_hub *hub, struct sc_point point)
{
    sc_host_sanitizer_release(hub);
    if (SC_LIKELY(!point.timeline->shared && !point.timeline->movable)) {
        atomic_store_explicit(&point.timeline->value, point.value, memory_order_release);
        return;
    }

    /* The mutex keeps a thread that sees the value from unmapping it before the relays are woken.
     */
    pthread_mutex_lock(&hub->mutex);

    struct sc_timeline *timeline = sc_timeline_current(point.timeline);
    bool shared = timeline->shared;

    atomic_store(&timeline->value, point.value);
    if (shared)
        wake_relays(timeline);
    pthread_mutex_unlock(&hub->mutex);
}

void sc_signal(struct sc_hub *hub, struct sc_point point)
{
    sc_timeline_set(hub, point);
    sc_hub_notify(hub);
}

/* Keeps a movable timeline where it is until `let_go`. */
static struct sc_timeline *hold(struct sc_hub *hub, struct sc_timeline *timeline)
{
    if (timeline->movable)
        pthread_mutex_lock(&hub->mutex);
    return sc_timeline_current(timeline);
}

static void let_go(struct sc_hub *hub, const struct sc_timeline *timeline)
{
    if (timeline->movable)
        pthread_mutex_unlock(&hub->mutex);
}

uint64_t sc_timeline_submit_wait(struct sc_hub *hub, struct sc_timeline *timeline)
{
    struct sc_timeline *current = hold(hub, timeline);
    uint64_t number = atomic_load(&current->signals_submitted);

    atomic_store_explicit(&current->waits_submitted, number, memory_order_relaxed);
    let_go(hub, timeline);
    return number;
}

uint64_t sc_timeline_submit_signal(struct sc_hub *hub, struct sc_timeline *timeline)
{
    uint64_t number = ++hold(hub, timeline)->signals_submitted;

    let_go(hub, timeline);
    return number;
}

void sc_timeline_move(struct sc_hub *hub, struct sc_timeline *timeline, struct sc_timeline *shared)
{
    pthread_mutex_lock(&hub->mutex);
    shared->value = timeline->value;
    shared->signals_submitted = timeline->signals_submitted;
    shared->waits_submitted = timeline->waits_submitted;
    timeline->moved = shared;
    pthread_mutex_unlock(&hub->mutex);
}
