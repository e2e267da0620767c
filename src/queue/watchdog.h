/*
 * SCORIA_TIMEOUT: a thread that loses the device, and asks its shaders to stop, when a queue has
 * been executing for too long. Without the setting there is no thread, and nothing expires.
 */
#pragma once

#include "command/commands.h"
#include "queue/timeline.h"

struct sc_watchdog {
    struct sc_stop stop;
    struct sc_hub *hub;
    uint64_t timeout; /* Nanoseconds; zero if there is no thread. */
    pthread_t thread;
    _Atomic uint64_t deadline;
    _Atomic uint32_t changes; /* Of the deadline. */
};

/* `watchdog` is zeroed. False if the system refuses a thread, and then finishing does nothing. */
bool sc_watchdog_init(struct sc_watchdog *watchdog, struct sc_hub *hub);
void sc_watchdog_finish(struct sc_watchdog *watchdog);

/* Starts the clock, unless it is running. */
void sc_watchdog_arm(struct sc_watchdog *watchdog);

/*
 * Stops the clock. If the time ran out, the device is lost and a message says where: in the shader
 * that gave up a loop, or else in `last`, the last command to begin, which may be null.
 */
void sc_watchdog_disarm(struct sc_watchdog *watchdog, const struct sc_cmd_source *last);
