#include "base/thread_pool.h"

#include <sched.h>
#include <stdatomic.h>

#include "base/thread.h"
#include "support/process.h"

#define WIDTH 5
#define JOBS 300

/* Plain counters: only the pool's promises keep their updates apart. */
struct tally {
    struct sc_thread_pool *pool;
    uint64_t sums[WIDTH];
};

static void add_item(void *context, uint32_t item, uint32_t thread)
{
    ((struct tally *)context)->sums[thread] += item + 1;
}

static uint64_t sum_up_to(struct sc_thread_pool *pool, uint32_t count, sc_job_function *function)
{
    struct tally tally = {pool};
    uint64_t total = 0;

    sc_thread_pool_run(pool, function, &tally, count);
    for (int i = 0; i < WIDTH; i++)
        total += tally.sums[i];
    return total;
}

static void add_inner_job(void *context, uint32_t item, uint32_t thread)
{
    struct tally *tally = context;

    tally->sums[thread] += sum_up_to(tally->pool, item, add_item);
}

static void *run_jobs(void *pool)
{
    for (uint32_t count = 0; count < JOBS; count++) {
        if (sum_up_to(pool, count, add_item) != count * (count + 1) / 2)
            return NULL;
    }
    return pool;
}

TEST(several_callers_each_get_every_item_once)
{
    struct sc_thread_pool *pool = sc_thread_pool_create(NULL, WIDTH);
    pthread_t callers[3];

    for (int i = 0; i < 3; i++)
        assert_true(sc_thread_start(&callers[i], "caller", run_jobs, pool));
    for (int i = 0; i < 3; i++) {
        void *result;

        pthread_join(callers[i], &result);
        assert_ptr_equal(result, pool);
    }
    sc_thread_pool_destroy(pool, NULL);
}

TEST(an_item_may_run_a_job)
{
    struct sc_thread_pool *pool = sc_thread_pool_create(NULL, WIDTH);

    assert_int_equal(sum_up_to(pool, 100, add_inner_job), 99 * 100 * 101 / 6);
    sc_thread_pool_destroy(pool, NULL);
}

static void follow_predecessor(void *context, uint32_t item, uint32_t thread)
{
    _Atomic uint32_t *done = context;

    (void)thread;
    while (*done != item)
        sched_yield();
    ++*done;
}

/* As the workgroups of a chained scan do. The wider pool has more threads than shares. */
TEST(an_item_may_wait_for_the_one_before_it)
{
    static const uint32_t widths[] = {WIDTH, 70};

    for (size_t i = 0; i < sizeof(widths) / sizeof(*widths); i++) {
        struct sc_thread_pool *pool = sc_thread_pool_create(NULL, widths[i]);
        _Atomic uint32_t done = 0;

        sc_thread_pool_run(pool, follow_predecessor, &done, JOBS);
        assert_int_equal(done, JOBS);
        sc_thread_pool_destroy(pool, NULL);
    }
}

TEST(a_job_starts_no_more_helpers_than_it_has_items_for)
{
    struct sc_thread_pool *pool = sc_thread_pool_create(NULL, 64);

    assert_int_equal(sum_up_to(pool, 2, add_item), 3); /* A sanitizer starts a thread here too. */

    int threads = count_threads();
    for (int i = 0; i < JOBS; i++)
        assert_int_equal(sum_up_to(pool, 2, add_item), 3);
    assert_true(threads < 8 && count_threads() <= threads);
    sc_thread_pool_destroy(pool, NULL);
}

static void meet_all(void *context, uint32_t item, uint32_t thread)
{
    _Atomic uint32_t *missing = context;

    (void)item, (void)thread;
    for (--*missing; *missing;)
        sched_yield();
}

TEST(a_job_with_an_item_for_each_thread_gets_them_all)
{
    struct sc_thread_pool *pool = sc_thread_pool_create(NULL, 40);

    for (int round = 0; round < 3; round++) {
        _Atomic uint32_t missing = 40;

        sc_thread_pool_run(pool, meet_all, &missing, 40);
        assert_int_equal(missing, 0);
    }
    sc_thread_pool_destroy(pool, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(several_callers_each_get_every_item_once),
        cmocka_unit_test(an_item_may_run_a_job),
        cmocka_unit_test(an_item_may_wait_for_the_one_before_it),
        cmocka_unit_test(a_job_starts_no_more_helpers_than_it_has_items_for),
        cmocka_unit_test(a_job_with_an_item_for_each_thread_gets_them_all),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
