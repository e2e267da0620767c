/*
 * A job is handed to helpers one by one, with no lock. Whoever clears a helper's bit in the idle
 * set has it alone, and puts the job in its mailbox. Each thread of a job invites a few more before
 * each item while items are left, so a short job wakes few, and a long one wakes all as a tree.
 */
#include "base/thread_pool.h"

#include "base/allocate.h"
#include "base/futex.h"
#include "base/log.h"
#include "base/settings.h"
#include "base/thread.h"
#include "base/trace.h"

/* Set in a job's helper count while its caller sleeps on it. */
#define CALLER_ASLEEP 0x80000000u

/* Shares lie on the caller's stack. With more threads, some begin with the same share. */
#define MAX_SHARES 64

/* A wake-up is a system call. With this many from each thread, three rounds reach 85 threads. */
#define INVITATIONS_AT_ONCE 4

/* A bit for each helper. */
#define SET_WORDS (SC_MAX_THREADS / 64)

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
    _Atomic int32_t vacancies; /* Helpers that it could still use. */
    _Atomic uint32_t helpers;  /* Those that are invited or at work. */
    _Atomic uint64_t invited[SET_WORDS];
};

struct helper {
    _Alignas(SC_CACHE_LINE) _Atomic(struct job *) mailbox;
    _Atomic uint32_t doorbell; /* Changes with each invitation, and on stopping. */
    _Atomic bool asleep;
    bool started;
    struct sc_thread_pool *pool;
    pthread_t thread;
};

struct sc_thread_pool {
    uint32_t width;
    _Atomic bool stopping, refused;
    _Alignas(SC_CACHE_LINE) _Atomic uint64_t idle[SET_WORDS]; /* Those not yet started too. */
    struct helper helpers[];
};

static void *help(void *argument);

static bool has_items(const struct share *share)
{
    return atomic_load_explicit(&share->next, memory_order_relaxed) < share->end;
}

static bool needs_help(const struct job *job)
{
    for (uint32_t i = 0; i < job->share_count; i++) {
        if (has_items(&job->shares[i]))
            return true;
    }
    return false;
}

static void add_to_set(_Atomic uint64_t set[SET_WORDS], uint32_t index)
{
    atomic_fetch_or(&set[index / 64], UINT64_C(1) << index % 64);
}

/* The lowest goes first, so that small jobs keep to the same threads. Null if none is idle. */
static struct helper *claim_helper(struct sc_thread_pool *pool)
{
    for (uint32_t word = 0; word * 64 < pool->width - 1; word++) {
        for (uint64_t bits = atomic_load(&pool->idle[word]); bits;) {
            if (atomic_compare_exchange_weak(&pool->idle[word], &bits, bits & (bits - 1)))
                return &pool->helpers[word * 64 + __builtin_ctzll(bits)];
        }
    }
    return NULL;
}

/* A helper that cannot start is never idle again. */
static bool start_helper(struct helper *helper)
{
    helper->started = sc_thread_start(&helper->thread, "scoria-helper", help, helper);
    if (!helper->started && !atomic_exchange(&helper->pool->refused, true))
        sc_log("the system refused a thread: working with fewer than %u", helper->pool->width);
    return helper->started;
}

static void ring(struct helper *helper)
{
    atomic_fetch_add(&helper->doorbell, 1);
    if (atomic_load(&helper->asleep))
        sc_futex_wake(&helper->doorbell);
}

static void invite_helpers(struct sc_thread_pool *pool, struct job *job)
{
    for (int i = 0; i < INVITATIONS_AT_ONCE && job->vacancies > 0 && needs_help(job); i++) {
        struct helper *helper = claim_helper(pool);

        if (!helper)
            return;
        if (!helper->started && !start_helper(helper))
            continue;
        job->vacancies--;
        job->helpers++;
        atomic_store(&helper->mailbox, job);
        add_to_set(job->invited, helper - pool->helpers);
        ring(helper);
    }
}

static void work_on(struct sc_thread_pool *pool, struct job *job, uint32_t thread)
{
    for (uint32_t i = 0; i < job->share_count; i++) {
        struct share *share = &job->shares[(thread + i) % job->share_count];

        while (has_items(share)) {
            uint64_t item = atomic_fetch_add_explicit(&share->next, 1, memory_order_relaxed);

            if (item < share->end) {
                invite_helpers(pool, job);
                job->function(job->context, item, thread);
            }
        }
    }
}

static void *help(void *argument)
{
    struct helper *helper = argument;
    struct sc_thread_pool *pool = helper->pool;
    uint32_t index = helper - pool->helpers;

    for (;;) {
        uint32_t doorbell = atomic_load(&helper->doorbell);
        struct job *job = atomic_exchange(&helper->mailbox, NULL);

        if (job) {
            work_on(pool, job, 1 + index);
            add_to_set(pool->idle, index); /* First, so that the caller's next job finds it. */
            if (atomic_fetch_sub(&job->helpers, 1) == (CALLER_ASLEEP | 1))
                sc_futex_wake(&job->helpers);
        } else if (atomic_load(&pool->stopping)) {
            return NULL;
        } else if (!sc_spin_while(&helper->doorbell, doorbell, SC_NO_DEADLINE)) {
            atomic_store(&helper->asleep, true);
            sc_futex_wait(&helper->doorbell, doorbell, SC_NO_DEADLINE);
            atomic_store(&helper->asleep, false);
        }
    }
}

/* The caller need not wait for a helper that has yet to wake up. */
static void withdraw_invitations(struct sc_thread_pool *pool, struct job *job)
{
    for (uint32_t word = 0; word < SET_WORDS; word++) {
        SC_FOR_EACH_BIT (bit, atomic_load(&job->invited[word])) {
            uint32_t index = (uint64_t)word * 64 + bit;
            _Atomic(struct job *) *mailbox = &pool->helpers[index].mailbox;
            struct job *unread = job;

            if (atomic_load(mailbox) == job &&
                atomic_compare_exchange_strong(mailbox, &unread, NULL)) {
                add_to_set(pool->idle, index);
                job->helpers--;
            }
        }
    }
}

static void wait_for_helpers(struct job *job)
{
    uint32_t helpers;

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

    atomic_init(&job.vacancies, (int32_t)job.share_count - 1);
    job.share_count = SC_MIN(job.share_count, MAX_SHARES);
    for (uint64_t i = 0; i < job.share_count; i++) {
        atomic_init(&shares[i].next, i * count / job.share_count);
        shares[i].end = (i + 1) * count / job.share_count;
    }
    work_on(pool, &job, 0);
    withdraw_invitations(pool, &job);
    wait_for_helpers(&job);
    if (span)
        sc_trace_end(span, "parallel", "%u items", count);
}

struct sc_thread_pool *sc_thread_pool_create(const VkAllocationCallbacks *allocator, uint32_t width)
{
    struct sc_thread_pool *pool =
        sc_allocate_zeroed(allocator, sizeof(*pool) + (width - 1) * sizeof(struct helper),
                           SC_CACHE_LINE, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);

    if (!pool)
        return NULL;
    pool->width = width;
    for (uint32_t i = 0; i < width - 1; i++) {
        pool->helpers[i].pool = pool;
        add_to_set(pool->idle, i);
    }
    return pool;
}

void sc_thread_pool_destroy(struct sc_thread_pool *pool, const VkAllocationCallbacks *allocator)
{
    if (!pool)
        return;

    atomic_store(&pool->stopping, true);
    for (uint32_t i = 0; i < pool->width - 1; i++)
        ring(&pool->helpers[i]);
    for (uint32_t i = 0; i < pool->width - 1; i++) {
        if (pool->helpers[i].started)
            pthread_join(pool->helpers[i].thread, NULL);
    }
    sc_free(allocator, pool);
}

uint32_t sc_thread_pool_width(const struct sc_thread_pool *pool)
{
    return pool->width;
}
