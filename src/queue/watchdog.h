/*
 * SCORIA_TIMEOUT: a thread that loses the device, and asks its shaders to stop, when a queue has
 * been executing for too long. Without the setting there is no thread, and nothing expires.
 */
#pragma once

#include "queue/timeline.h"
#include "scoria/descriptor.h"

struct sc_watchdog {
    struct sc_stop stop;
    struct sc_hub *hub;
    uint64_t timeout; /* Nanoseconds; zero if there is no thread. */
    pthread_t thread;
    _Atomic uint64_t deadline;
    _Atomic uint32_t changes; /* Of the deadline. */
};

/* `watchdog` is zeroed. False if the system refuses a thread, and then finishing it does nothing.
 */
bool sc_watchdog_init(struct sc_watchdog *watchdog, struct sc_hub *hub);
void sc_watchdog_finish(struct sc_watchdog *watchdog);

/* Starts the clock, unless it is running. */
void sc_watchdog_arm(struct sc_watchdog *watchdog);

/* Stops the clock. True if the time ran out, and then the device is lost. */
bool sc_watchdog_disarm(struct sc_watchdog *watchdog);
