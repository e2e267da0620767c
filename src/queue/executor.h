/*
 * Runs command streams on the engines. Each queue has an executor, which only its worker uses.
 *
 * An executor only reads a stream and holds all state itself, from one command buffer to the next.
 * So a secondary is a plain call, state is inherited in both directions, and any number of queues
 * may run one recording at once.
 */
#pragma once

#include "base/thread_pool.h"
#include "command/recording.h"
#include "queue/instances.h"
#include "queue/timeline.h"

struct sc_executor;

/* Null when memory runs out. All its memory comes from the C library. */
struct sc_executor *sc_executor_create(struct sc_hub *hub, struct sc_thread_pool *pool,
                                       struct sc_instances *instances);

/* `executor` may be null. */
void sc_executor_destroy(struct sc_executor *executor);

/* A primary, and what its submission says of it. */
struct sc_execution {
    const struct sc_recording *primary;
    uint32_t device_mask;
    uint32_t counter_pass;
    /* For each stripe of the batch, in order, but not in a device group or on a lost device. */
    void (*on_stripe_done)(void *context);
    void *context; /* It lasts until the batch ends. */
};

/*
 * The primary's work is done on return, but for a rendering that it suspends. If memory runs out
 * the device is lost, and on a lost device nothing is run.
 */
void sc_executor_run(struct sc_executor *executor, struct sc_execution execution);

/* Ends a batch. Afterwards the executor reads nothing that the batch's recordings point to. */
void sc_executor_finish_batch(struct sc_executor *executor);
