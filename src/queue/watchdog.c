#include "queue/watchdog.h"

#include <stdio.h>

#include "base/settings.h"
#include "base/thread.h"

/* Deadlines that no clock gives. SC_NO_DEADLINE means that the watchdog is not armed. */
enum { EXPIRED, DISMISSED };

static void *watch(void *argument)
{
    struct sc_watchdog *watchdog = argument;

    for (;;) {
        uint32_t changes = atomic_load(&watchdog->changes);
        uint64_t deadline = atomic_load(&watchdog->deadline);

        if (deadline == DISMISSED)
            return NULL;
        if (!sc_futex_wait(&watchdog->changes, changes, deadline) &&
            atomic_compare_exchange_strong(&watchdog->deadline, &deadline, EXPIRED)) {
            sc_hub_lose_device(watchdog->hub);
            atomic_store(&watchdog->stop.requested, true);
            return NULL;
        }
    }
}

bool sc_watchdog_init(struct sc_watchdog *watchdog, struct sc_hub *hub)
{
    watchdog->hub = hub;
    watchdog->deadline = SC_NO_DEADLINE;
    if (!sc_settings()->timeout)
        return true;
    if (!sc_thread_start(&watchdog->thread, "scoria-watchdog", watch, watchdog))
        return false;
    watchdog->timeout = sc_settings()->timeout;
    return true;
}

static uint64_t set_deadline(struct sc_watchdog *watchdog, uint64_t deadline)
{
    uint64_t old = atomic_exchange(&watchdog->deadline, deadline);

    atomic_fetch_add(&watchdog->changes, 1);
    sc_futex_wake(&watchdog->changes);
    return old;
}

void sc_watchdog_finish(struct sc_watchdog *watchdog)
{
    if (!watchdog->timeout)
        return;
    set_deadline(watchdog, DISMISSED);
    pthread_join(watchdog->thread, NULL);
}

void sc_watchdog_arm(struct sc_watchdog *watchdog)
{
    if (watchdog->timeout && atomic_load(&watchdog->deadline) == SC_NO_DEADLINE)
        set_deadline(watchdog, sc_deadline_after(watchdog->timeout));
}

#define LOSS "a submission ran for over %g s (SCORIA_TIMEOUT)"

static void report(const struct sc_watchdog *watchdog, const struct sc_cmd_source *last)
{
    const struct sc_stop *stop = &watchdog->stop;
    const struct sc_cmd_source *source = stop->origin ? stop->origin : last;
    double seconds = watchdog->timeout * 1e-9;
    char shader[2 * sizeof(struct sc_description)] = "";

    if (!source) {
        sc_hub_fail(watchdog->hub, LOSS, seconds);
        return;
    }
    if (stop->origin)
        snprintf(shader, sizeof(shader), "a loop of the %s shader of %s, in ",
                 sc_stage_name(stop->stage),
                 source->pipeline ? sc_describe(*source->pipeline).text : "an inherited pipeline");
    else if (source->runs_shaders && source->pipeline)
        snprintf(shader, sizeof(shader), "the shaders of %s, in ",
                 sc_describe(*source->pipeline).text);
    sc_hub_fail(watchdog->hub, LOSS ", and was stopped in %s%s, command %u of %s", seconds, shader,
                source->entry_point, source->number,
                sc_describe(sc_recording_identity(source->recording)).text);
}

void sc_watchdog_disarm(struct sc_watchdog *watchdog, const struct sc_cmd_source *last)
{
    if (!watchdog->timeout || set_deadline(watchdog, SC_NO_DEADLINE) != EXPIRED)
        return;

    /* The thread may not have got that far, and the batch's signals must not come first. */
    report(watchdog, last);
}
