/*
 * The thread behind a queue, and the submissions that it works through in order.
 *
 * One thread at a time submits, as Vulkan demands, and it does all allocating and freeing. Between
 * it and the worker there is no lock.
 */
#pragma once

#include "queue/executor.h"

struct sc_step {
    enum sc_step_kind {
        SC_STEP_WAIT,    /* For `point`. */
        SC_STEP_EXECUTE, /* `recording`. Neighbours are one batch, and stop being pending together.
                          */
        SC_STEP_CALL,    /* `function`, even on a lost device. */
        SC_STEP_SIGNAL,  /* `point`. */
        SC_STEP_STRIPE,  /* Inside a batch: signals `point` when the batch's next stripe is done. */
    } kind;
    union {
        struct sc_point point;
        struct {
            struct sc_recording *recording;
            uint32_t device_mask, counter_pass;
        };
        struct {
            void (*function)(void *argument);
            void *argument;
        };
    };
};

struct sc_submission {
    struct sc_submission *next;
    uint64_t number; /* From 1, in each worker. */
    uint32_t step_count;
    struct sc_step steps[];
};

struct sc_worker {
    struct sc_hub *hub;
    struct sc_thread_pool *pool;
    struct sc_instances *instances;
    const VkAllocationCallbacks *allocator;
    struct sc_executor *executor; /* Null until the thread has started. */
    pthread_t thread;

    /* The list of submissions. The last finished one stays, since it leads to the next. */
    struct sc_submission *oldest, *newest;
    _Atomic uint64_t submitted;

    _Alignas(SC_CACHE_LINE) _Atomic uint32_t doorbell; /* Changes when there is news. */
    _Atomic bool asleep, stopping;
    _Atomic bool blocked; /* On a semaphore that has yet to be signalled. */

    _Alignas(SC_CACHE_LINE) struct sc_timeline finished; /* The number of a submission. */
};

void sc_worker_init(struct sc_worker *worker, struct sc_hub *hub, struct sc_thread_pool *pool,
                    struct sc_instances *instances, const VkAllocationCallbacks *allocator);

/* Waits for what was submitted, which must be able to end, and joins the thread. */
void sc_worker_finish(struct sc_worker *worker);

/*
 * An empty submission with room for `step_count` steps, which must then be submitted. Null if there
 * is no memory or no thread to be had, and then nothing has changed.
 */
struct sc_submission *sc_worker_prepare(struct sc_worker *worker, size_t step_count);

/* Makes the recordings pending and takes the submission over. Cannot fail. */
void sc_worker_submit(struct sc_worker *worker, struct sc_submission *submission);

/* Reached when all that has been submitted so far is finished. */
struct sc_point sc_worker_idle_point(struct sc_worker *worker);

/* The condition of a worker that has done all that it can without a further signal. */
bool sc_worker_is_at_rest(const void *worker);
