#include "queue/worker.h"

#include "base/allocate.h"
#include "base/host_sanitizer.h"
#include "base/thread.h"

void sc_worker_init(struct sc_worker *worker, struct sc_hub *hub, struct sc_thread_pool *pool,
                    struct sc_instances *instances, const VkAllocationCallbacks *allocator)
{
    *worker = (struct sc_worker){
        .hub = hub, .pool = pool, .instances = instances, .allocator = allocator};
}

/* The steps of a batch that have yet to be searched for stripes. */
struct stripe_search {
    struct sc_hub *hub;
    const struct sc_step *step, *end;
};

static void signal_next_stripe(void *context)
{
    struct stripe_search *search = context;

    while (search->step < search->end && search->step->kind != SC_STEP_STRIPE)
        search->step++;
    if (search->step < search->end)
        sc_signal(search->hub, search->step++->point);
}

/* Returns the step after the batch. With no executor, the recordings are known to be empty. */
static const struct sc_step *run_batch(struct sc_hub *hub, struct sc_executor *executor,
                                       const struct sc_step *first, const struct sc_step *limit)
{
    const struct sc_step *end = first;

    while (end < limit && (end->kind == SC_STEP_EXECUTE || end->kind == SC_STEP_STRIPE))
        end++;

    struct stripe_search stripes = {hub, first, end};

    for (const struct sc_step *step = first; executor && step < end; step++) {
        if (step->kind == SC_STEP_EXECUTE)
            sc_executor_run(executor, (struct sc_execution){step->recording, step->device_mask,
                                                            step->counter_pass, signal_next_stripe,
                                                            &stripes});
    }
    if (executor)
        sc_executor_finish_batch(executor);
    for (const struct sc_step *step = first; step < end; step++) {
        if (step->kind == SC_STEP_EXECUTE)
            sc_recording_complete(step->recording);
    }
    while (stripes.step < end)
        signal_next_stripe(&stripes);
    return end;
}

static void wait_for_point(struct sc_worker *worker, const struct sc_point *point)
{
    if (sc_point_reached(point))
        return;
    atomic_store(&worker->blocked, true);
    sc_hub_notify(worker->hub);
    sc_device_wait(worker->hub, sc_point_reached, point);
    atomic_store(&worker->blocked, false);
}

/* Waiters have yet to be told of the signals at the very end. */
static void run_steps(struct sc_worker *worker, struct sc_executor *executor,
                      const struct sc_submission *submission)
{
    const struct sc_step *step = submission->steps, *end = step + submission->step_count;
    struct sc_hub *hub = worker->hub;

    while (step < end) {
        switch (step->kind) {
        case SC_STEP_WAIT:
            wait_for_point(worker, &step->point);
            step++;
            break;
        case SC_STEP_EXECUTE:
        case SC_STEP_STRIPE:
            step = run_batch(hub, executor, step, end);
            break;
        case SC_STEP_CALL:
            step->function(step->argument);
            step++;
            break;
        case SC_STEP_SIGNAL:
            sc_timeline_set(hub, step->point);
            step++;
            if (step < end && step->kind != SC_STEP_SIGNAL)
                sc_hub_notify(hub);
            break;
        }
    }
}

/* False when the worker is to stop. */
static bool await_submission(struct sc_worker *worker, uint64_t number)
{
    for (;;) {
        uint32_t doorbell = atomic_load(&worker->doorbell);

        if (atomic_load(&worker->submitted) >= number)
            return true;
        if (atomic_load(&worker->stopping))
            return false;
        if (sc_spin_while(&worker->doorbell, doorbell, SC_NO_DEADLINE))
            continue;
        atomic_store(&worker->asleep, true);
        sc_futex_wait(&worker->doorbell, doorbell, SC_NO_DEADLINE);
        atomic_store(&worker->asleep, false);
    }
}

static void ring(struct sc_worker *worker)
{
    atomic_fetch_add(&worker->doorbell, 1);
    if (atomic_load(&worker->asleep))
        sc_futex_wake(&worker->doorbell);
}

static void *work(void *argument)
{
    struct sc_worker *worker = argument;
    const struct sc_submission *submission = NULL;

    for (uint64_t number = 1; await_submission(worker, number); number++) {
        submission = submission ? submission->next : worker->oldest;
        run_steps(worker, worker->executor, submission);
        atomic_fetch_sub(&worker->hub->submissions, 1);
        sc_signal(worker->hub, (struct sc_point){&worker->finished, number});
    }
    return NULL;
}

/* Frees the submissions before `number`. */
static void reclaim(struct sc_worker *worker, uint64_t number)
{
    while (worker->oldest && worker->oldest->number < number) {
        struct sc_submission *next = worker->oldest->next;

        sc_free(worker->allocator, worker->oldest);
        worker->oldest = next;
    }
}

void sc_worker_finish(struct sc_worker *worker)
{
    if (!worker->executor)
        return;
    atomic_store(&worker->stopping, true);
    ring(worker);
    pthread_join(worker->thread, NULL);
    reclaim(worker, UINT64_MAX);
    sc_executor_destroy(worker->executor);
}

static bool start(struct sc_worker *worker)
{
    worker->executor = sc_executor_create(worker->hub, worker->pool, worker->instances);
    if (worker->executor && sc_thread_start(&worker->thread, "scoria-queue", work, worker))
        return true;
    sc_executor_destroy(worker->executor);
    worker->executor = NULL;
    return false;
}

struct sc_submission *sc_worker_prepare(struct sc_worker *worker, size_t step_count)
{
    if (!worker->executor && !start(worker))
        return NULL;
    reclaim(worker, atomic_load(&worker->finished.value));

    struct sc_submission *submission =
        sc_allocate(worker->allocator, sizeof(*submission) + step_count * sizeof(struct sc_step),
                    _Alignof(struct sc_submission), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (submission)
        *submission = (struct sc_submission){0};
    return submission;
}

struct sc_point sc_worker_idle_point(struct sc_worker *worker)
{
    return (struct sc_point){&worker->finished, atomic_load(&worker->submitted)};
}

bool sc_worker_is_at_rest(const void *context)
{
    const struct sc_worker *worker = context;

    return atomic_load(&worker->blocked) ||
           atomic_load(&worker->finished.value) >= atomic_load(&worker->submitted);
}

/* Whether the submission would neither block nor run anything, with the worker idle. */
static bool only_signals(struct sc_worker *worker, const struct sc_submission *submission)
{
    for (uint32_t i = 0; i < submission->step_count; i++) {
        const struct sc_step *step = &submission->steps[i];

        if (step->kind == SC_STEP_CALL ||
            (step->kind == SC_STEP_WAIT && !sc_point_reached(&step->point)) ||
            (step->kind == SC_STEP_EXECUTE && step->recording->stream.first))
            return false;
    }

    struct sc_point idle = sc_worker_idle_point(worker);
    return sc_point_reached(&idle);
}

void sc_worker_submit(struct sc_worker *worker, struct sc_submission *submission)
{
    sc_host_sanitizer_release(worker->hub);
    for (uint32_t i = 0; i < submission->step_count; i++) {
        if (submission->steps[i].kind == SC_STEP_EXECUTE)
            sc_recording_submit(submission->steps[i].recording);
    }

    /* Applications submit just to signal a fence or pass a semaphore on. That needs no wake-up. */
    if (only_signals(worker, submission)) {
        run_steps(worker, NULL, submission);
        sc_hub_notify(worker->hub);
        sc_free(worker->allocator, submission);
        return;
    }

    submission->number = atomic_load(&worker->submitted) + 1;
    *(worker->newest ? &worker->newest->next : &worker->oldest) = submission;
    worker->newest = submission;
    atomic_fetch_add(&worker->hub->submissions, 1);
    atomic_store_explicit(&worker->submitted, submission->number, memory_order_release);
    ring(worker);
}
