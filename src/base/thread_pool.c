#include "base/thread_pool.h"

#include "base/allocate.h"
#include "base/futex.h"
#include "base/log.h"
#include "base/thread.h"
#include "base/trace.h"

/* Set in a job's helper count while its caller sleeps on it. */
#define CALLER_ASLEEP 0x80000000u

/* Shares lie on the caller's stack. With more threads, some begin with the same share. */
#define MAX_SHARES 64

/* A run of items. One thread begins with it, and others help when their own are done. */
struct share {
    _Alignas(SC_CACHE_LINE) _Atomic uint64_t next; /* It may pass the end. */
    uint32_t end;
};

/* Lives on its caller's stack, until the last helper has left it. */
struct job {
    sc_job_function *function;
    void *context;
    struct share *shares;
    uint32_t share_count;
    struct job *next;
    _Atomic uint32_t helpers;
};

struct helper {
    struct sc_thread_pool *pool;
    pthread_t thread;
};

struct sc_thread_pool {
    uint32_t width;
    _Atomic uint32_t news; /* Changes with each new job, and on stopping. */
    _Atomic uint32_t sleepers;

    pthread_mutex_t lock; /* Guards what follows. */
    struct job *jobs;
    bool started, stopping;
    uint32_t helper_count;
    struct helper helpers[];
};

static bool has_items(const struct share *share)
{
    return atomic_load_explicit(&share->next, memory_order_relaxed) < share->end;
}

static void work_on(const struct job *job, uint32_t thread)
{
    for (uint32_t i = 0; i < job->share_count; i++) {
        struct share *share = &job->shares[(thread + i) % job->share_count];

        while (has_items(share)) {
            uint64_t item = atomic_fetch_add_explicit(&share->next, 1, memory_order_relaxed);

            if (item < share->end)
                job->function(job->context, item, thread);
        }
    }
}

static bool needs_help(const struct job *job)
{
    for (uint32_t i = 0; i < job->share_count; i++) {
        if (has_items(&job->shares[i]))
            return true;
    }
    return false;
}

/* Called with the lock held. */
static struct job *join_job(struct sc_thread_pool *pool)
{
    for (struct job *job = pool->jobs; job; job = job->next) {
        if (needs_help(job)) {
            atomic_fetch_add(&job->helpers, 1);
            return job;
        }
    }
    return NULL;
}

static void *help(void *argument)
{
    struct helper *helper = argument;
    struct sc_thread_pool *pool = helper->pool;

    for (;;) {
        uint32_t news = atomic_load(&pool->news);

        pthread_mutex_lock(&pool->lock);
        struct job *job = join_job(pool);
        bool stopping = pool->stopping;
        pthread_mutex_unlock(&pool->lock);

        if (job) {
            work_on(job, 1 + (helper - pool->helpers));
            if (atomic_fetch_sub(&job->helpers, 1) == (CALLER_ASLEEP | 1))
                sc_futex_wake(&job->helpers);
        } else if (stopping) {
            return NULL;
        } else if (!sc_spin_while(&pool->news, news, SC_NO_DEADLINE)) {
            atomic_fetch_add(&pool->sleepers, 1);
            sc_futex_wait(&pool->news, news, SC_NO_DEADLINE);
            atomic_fetch_sub(&pool->sleepers, 1);
        }
    }
}

/* Called with the lock held. */
static void start_helpers(struct sc_thread_pool *pool)
{
    pool->started = true;
    while (pool->helper_count < pool->width - 1) {
        struct helper *helper = &pool->helpers[pool->helper_count];

        helper->pool = pool;
        if (!sc_thread_start(&helper->thread, "scoria-helper", help, helper)) {
            sc_log("the system refused a thread: working with %u of %u", pool->helper_count + 1,
                   pool->width);
            return;
        }
        pool->helper_count++;
    }
}

static void announce(struct sc_thread_pool *pool)
{
    atomic_fetch_add(&pool->news, 1);
    if (atomic_load(&pool->sleepers))
        sc_futex_wake(&pool->news);
}

static void open_job(struct sc_thread_pool *pool, struct job *job)
{
    pthread_mutex_lock(&pool->lock);
    if (!pool->started)
        start_helpers(pool);
    job->next = pool->jobs;
    pool->jobs = job;
    pthread_mutex_unlock(&pool->lock);
    announce(pool);
}

static void close_job(struct sc_thread_pool *pool, struct job *job)
{
    struct job **link = &pool->jobs;
    uint32_t helpers;

    pthread_mutex_lock(&pool->lock);
    while (*link != job)
        link = &(*link)->next;
    *link = job->next;
    pthread_mutex_unlock(&pool->lock);

    while ((helpers = atomic_load(&job->helpers)) & ~CALLER_ASLEEP) {
        if (!sc_spin_while(&job->helpers, helpers, SC_NO_DEADLINE) &&
            atomic_compare_exchange_strong(&job->helpers, &helpers, helpers | CALLER_ASLEEP))
            sc_futex_wait(&job->helpers, helpers | CALLER_ASLEEP, SC_NO_DEADLINE);
    }
}

void sc_thread_pool_run(struct sc_thread_pool *pool, sc_job_function *function, void *context,
                        uint32_t count)
{
    if (count <= 1 || pool->width == 1) {
        for (uint32_t item = 0; item < count; item++)
            function(context, item, 0);
        return;
    }

    struct share shares[MAX_SHARES];
    struct job job = {function, context, shares, SC_MIN(pool->width, count)};
    uint64_t span = sc_trace_begin();

    job.share_count = SC_MIN(job.share_count, MAX_SHARES);
    for (uint64_t i = 0; i < job.share_count; i++) {
        atomic_init(&shares[i].next, i * count / job.share_count);
        shares[i].end = (i + 1) * count / job.share_count;
    }
    open_job(pool, &job);
    work_on(&job, 0);
    close_job(pool, &job);
    if (span)
        sc_trace_end(span, "parallel", "%u items", count);
}

struct sc_thread_pool *sc_thread_pool_create(const VkAllocationCallbacks *allocator, uint32_t width)
{
    struct sc_thread_pool *pool =
        sc_allocate_zeroed(allocator, sizeof(*pool) + (width - 1) * sizeof(struct helper),
                           SC_CACHE_LINE, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);

    if (pool) {
        pool->width = width;
        pthread_mutex_init(&pool->lock, NULL);
    }
    return pool;
}

void sc_thread_pool_destroy(struct sc_thread_pool *pool, const VkAllocationCallbacks *allocator)
{
    if (!pool)
        return;

    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_mutex_unlock(&pool->lock);
    announce(pool);
    for (uint32_t i = 0; i < pool->helper_count; i++)
        pthread_join(pool->helpers[i].thread, NULL);
    pthread_mutex_destroy(&pool->lock);
    sc_free(allocator, pool);
}

uint32_t sc_thread_pool_width(const struct sc_thread_pool *pool)
{
    return pool->width;
}
