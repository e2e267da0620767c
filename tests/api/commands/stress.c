/* Many threads, each with a pool and a queue, pass work round a ring of timeline semaphores. */
#include <pthread.h>

#include "fixture.h"
#include "support/test.h"

#define THREADS 8
#define ROUNDS 300

struct runner {
    struct client *client;
    const struct adder *adder;
    uint32_t index;
    VkQueue queue;
    VkCommandPool pool;
    VkFence fence;
    VkSemaphore own, neighbours;
    VkCommandBuffer shared; /* A secondary that all threads of the family call. */
    uint32_t expected;
    uint32_t mismatches;
};

static void recycle(const struct runner *runner, VkCommandBuffer buffers[2], uint64_t *seed)
{
    VkDevice device = runner->client->device;
    uint32_t way = random_below(seed, 4);

    if (way == 0) {
        CLIENT_CHECK(vkResetCommandPool(device, runner->pool, random_below(seed, 2)));
    } else if (way == 1) {
        CLIENT_CHECK(vkResetCommandBuffer(buffers[1], 0));
    } else if (way == 2) {
        vkFreeCommandBuffers(device, runner->pool, 2, buffers);
        vkTrimCommandPool(device, runner->pool, 0);
        buffers[0] = allocate(runner->client, runner->pool, PRIMARY);
        buffers[1] = allocate(runner->client, runner->pool, SECONDARY);
    }
}

static void *run(void *argument)
{
    struct runner *runner = argument;
    struct client *client = runner->client;
    VkCommandBuffer buffers[2] = {allocate(client, runner->pool, PRIMARY),
                                  allocate(client, runner->pool, SECONDARY)};
    uint64_t seed = runner->index;

    for (uint32_t round = 0; round < ROUNDS; round++) {
        CLIENT_CHECK(begin(buffers[1], random_below(&seed, 2) ? ONE_TIME : 0));
        for (uint32_t count = random_below(&seed, 6); count > 0; count--) {
            record_add(buffers[1], runner->adder, runner->index, count);
            runner->expected += count;
        }
        CLIENT_CHECK(vkEndCommandBuffer(buffers[1]));

        CLIENT_CHECK(begin(buffers[0], random_below(&seed, 2) ? ONE_TIME : 0));
        vkCmdExecuteCommands(buffers[0], 2, (VkCommandBuffer[]){buffers[1], runner->shared});
        CLIENT_CHECK(vkEndCommandBuffer(buffers[0]));

        /* The neighbour's signal of the round before may not even have been submitted. */
        CLIENT_CHECK(
            submit(runner->queue, (struct batch){buffers[0], runner->neighbours, runner->own, round,
                                                 round + 1, runner->fence}));
        if (random_below(&seed, 2))
            CLIENT_CHECK(wait_for_value(client, runner->own, round + 1, UINT64_MAX));
        else
            CLIENT_CHECK(wait_for_fence(client, runner->fence, UINT64_MAX));
        runner->mismatches += runner->adder->words[runner->index] != runner->expected;
        recycle(runner, buffers, &seed);
        CLIENT_CHECK(wait_for_fence(client, runner->fence, UINT64_MAX));
        CLIENT_CHECK(vkResetFences(client->device, 1, &runner->fence));
    }
    return NULL;
}

TEST(every_thread_sees_its_own_work_done_and_none_is_lost)
{
    struct client *client = open_client(NULL, NULL);
    struct adder adder = create_adder(client);
    struct runner runners[THREADS];
    VkCommandBuffer shared[2];
    pthread_t threads[THREADS];

    for (enum family family = UNIVERSAL_FAMILY; family <= COMPUTE_FAMILY; family++) {
        shared[family] = allocate(client, create_pool(client, family, 0), SECONDARY);
        CLIENT_CHECK(begin(shared[family], SIMULTANEOUS));
        record_add(shared[family], &adder, THREADS, 1);
        CLIENT_CHECK(vkEndCommandBuffer(shared[family]));
    }
    for (uint32_t i = 0; i < THREADS; i++)
        runners[i] = (struct runner){client,
                                     &adder,
                                     i,
                                     queue_of(client, i % 2, i / 2),
                                     create_pool(client, i % 2, RESETTABLE),
                                     create_fence(client),
                                     create_semaphore(client, VK_SEMAPHORE_TYPE_TIMELINE),
                                     .shared = shared[i % 2]};
    for (uint32_t i = 0; i < THREADS; i++) {
        runners[i].neighbours = runners[(i + 1) % THREADS].own;
        assert_int_equal(pthread_create(&threads[i], NULL, run, &runners[i]), 0);
    }
    for (uint32_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);

    for (uint32_t i = 0; i < THREADS; i++)
        assert_int_equal(runners[i].mismatches, 0);
    assert_int_equal(adder.words[THREADS], THREADS * ROUNDS);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_thread_sees_its_own_work_done_and_none_is_lost),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
