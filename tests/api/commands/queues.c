/* Queues, and what they and the host wait for. */
#include <time.h>

#include "fixture.h"
#include "support/test.h"

#define TIMELINE VK_SEMAPHORE_TYPE_TIMELINE

static struct client *client;

static uint64_t read_clock(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return now.tv_sec * 1000 * MILLISECOND + now.tv_nsec;
}

/* Copies word `from` of a buffer to the word after it. */
static VkCommandBuffer record_shift(enum family family, VkBuffer buffer, uint32_t from)
{
    VkCommandBuffer commands = allocate(client, create_pool(client, family, 0), PRIMARY);
    VkBufferCopy region = {from * sizeof(from), (from + 1) * sizeof(from), sizeof(from)};

    CLIENT_CHECK(begin(commands, 0));
    vkCmdCopyBuffer(commands, buffer, buffer, 1, &region);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    return commands;
}

TEST(a_chain_submitted_backwards_over_all_queues_runs_forwards)
{
    enum { FAMILIES = 3, LINKS = FAMILIES * 4 };
    struct client_buffer buffer =
        client_create_buffer(client, (LINKS + 1) * sizeof(uint32_t), NULL);
    VkSemaphore timeline = create_semaphore(client, TIMELINE);
    uint32_t *words = buffer.data;

    for (uint32_t i = LINKS; i-- > 0;)
        CLIENT_CHECK(submit(queue_of(client, i % FAMILIES, i / FAMILIES),
                            (struct batch){record_shift(i % FAMILIES, buffer.handle, i), timeline,
                                           timeline, i + 1, i + 2}));
    assert_int_equal(wait_for_value(client, timeline, 2, MILLISECOND), VK_TIMEOUT);
    words[0] = 1234;
    signal_value(client, timeline, 1);
    CLIENT_CHECK(wait_for_value(client, timeline, LINKS + 1, UINT64_MAX));
    assert_int_equal(words[LINKS], 1234);
}

TEST(a_blocked_queue_keeps_its_own_order_and_holds_up_no_other)
{
    VkSemaphore gate = create_semaphore(client, TIMELINE);
    VkFence behind = create_fence(client), beside = create_fence(client);
    struct client_buffer buffer = client_create_buffer(client, 8, (uint32_t[]){5, 0});

    CLIENT_CHECK(submit(client->queue, (struct batch){.wait = gate, .wait_value = 1}));
    CLIENT_CHECK(vkQueueSubmit(client->queue, 0, NULL, behind));
    CLIENT_CHECK(
        submit(queue_of(client, UNIVERSAL_FAMILY, 1),
               (struct batch){record_shift(UNIVERSAL_FAMILY, buffer.handle, 0), .fence = beside}));

    VkFence both[] = {behind, beside};
    CLIENT_CHECK(vkWaitForFences(client->device, 2, both, VK_FALSE, UINT64_MAX));
    assert_int_equal(((uint32_t *)buffer.data)[1], 5);
    assert_int_equal(vkWaitForFences(client->device, 2, both, VK_TRUE, MILLISECOND), VK_TIMEOUT);
    assert_int_equal(vkGetFenceStatus(client->device, behind), VK_NOT_READY);

    signal_value(client, gate, 1);
    CLIENT_CHECK(vkQueueWaitIdle(client->queue));
    assert_int_equal(vkGetFenceStatus(client->device, behind), VK_SUCCESS);
    CLIENT_CHECK(vkResetFences(client->device, 2, both));
    assert_int_equal(vkWaitForFences(client->device, 2, both, VK_FALSE, 0), VK_TIMEOUT);
}

TEST(binary_semaphores_pass_back_and_forth_many_times_ahead_of_execution)
{
    struct adder adder = create_adder(client);
    VkSemaphore gate = create_semaphore(client, TIMELINE);
    VkSemaphore turns[2] = {create_semaphore(client, VK_SEMAPHORE_TYPE_BINARY),
                            create_semaphore(client, VK_SEMAPHORE_TYPE_BINARY)};
    VkCommandBuffer commands[2] = {begin_new(client, PRIMARY, SIMULTANEOUS),
                                   begin_new(client, PRIMARY, SIMULTANEOUS)};

    /* Each side adds to the word that the other copied to, so a turn out of order loses a sum. */
    record_add(commands[0], &adder, 1, 1);
    vkCmdCopyBuffer(commands[0], adder.buffer.handle, adder.buffer.handle, 1,
                    &(VkBufferCopy){4, 0, 4});
    record_add(commands[1], &adder, 0, 100);
    vkCmdCopyBuffer(commands[1], adder.buffer.handle, adder.buffer.handle, 1,
                    &(VkBufferCopy){0, 4, 4});
    CLIENT_CHECK(vkEndCommandBuffer(commands[0]));
    CLIENT_CHECK(vkEndCommandBuffer(commands[1]));

    CLIENT_CHECK(
        submit(client->queue, (struct batch){.wait = gate, .wait_value = 1, .signal = turns[0]}));
    for (uint32_t i = 0; i < 200; i++)
        CLIENT_CHECK(submit(queue_of(client, UNIVERSAL_FAMILY, i % 2),
                            (struct batch){commands[i % 2], turns[i % 2], turns[1 - i % 2]}));
    signal_value(client, gate, 1);
    CLIENT_CHECK(vkDeviceWaitIdle(client->device));
    assert_int_equal(adder.words[1], 100 * 101);
}

TEST(a_wait_for_any_semaphore_ends_with_the_first)
{
    VkSemaphore semaphores[] = {create_semaphore(client, TIMELINE),
                                create_semaphore(client, TIMELINE)};
    uint64_t values[] = {3, UINT64_C(1) << 40}, value;
    VkSemaphoreWaitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                NULL,
                                VK_SEMAPHORE_WAIT_ANY_BIT,
                                2,
                                semaphores,
                                values};

    signal_value(client, semaphores[0], 2);
    assert_int_equal(vkWaitSemaphores(client->device, &wait, 0), VK_TIMEOUT);
    CLIENT_CHECK(submit(client->queue,
                        (struct batch){.signal = semaphores[1], .signal_value = values[1] + 1}));
    assert_int_equal(vkWaitSemaphores(client->device, &wait, UINT64_MAX), VK_SUCCESS);
    wait.flags = 0;
    assert_int_equal(vkWaitSemaphores(client->device, &wait, 0), VK_TIMEOUT);
    CLIENT_CHECK(vkGetSemaphoreCounterValue(client->device, semaphores[1], &value));
    assert_int_equal(value, values[1] + 1);
}

TEST(a_timeout_never_ends_early)
{
    VkFence fence = create_fence(client);

    for (uint64_t timeout = 1; timeout < 20 * MILLISECOND; timeout *= 7) {
        uint64_t start = read_clock(CLOCK_MONOTONIC);

        assert_int_equal(wait_for_fence(client, fence, timeout), VK_TIMEOUT);
        assert_true(read_clock(CLOCK_MONOTONIC) - start >= timeout);
    }
}

TEST(events_pass_between_the_host_and_a_queue)
{
    VkEvent reached = create_event(client), go_on = create_event(client);
    VkCommandBuffer commands = begin_new(client, PRIMARY, 0);
    VkFence fence = create_fence(client);

    vkCmdSetEvent(commands, reached, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkCmdWaitEvents(commands, 1, &go_on, VK_PIPELINE_STAGE_HOST_BIT,
                    VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, NULL, 0, NULL, 0, NULL);
    vkCmdResetEvent(commands, reached, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    CLIENT_CHECK(submit(client->queue, (struct batch){commands, .fence = fence}));

    while (vkGetEventStatus(client->device, reached) != VK_EVENT_SET)
        assert_int_equal(wait_for_fence(client, fence, MILLISECOND), VK_TIMEOUT);
    CLIENT_CHECK(vkSetEvent(client->device, go_on));
    CLIENT_CHECK(wait_for_fence(client, fence, UINT64_MAX));
    assert_int_equal(vkGetEventStatus(client->device, reached), VK_EVENT_RESET);
    assert_int_equal(vkGetEventStatus(client->device, go_on), VK_EVENT_SET);
}

TEST(nested_secondaries_run_on_several_queues_at_once)
{
    enum { DEPTH = 64, QUEUES = 4, ROUNDS = 10 };
    struct adder adder = create_adder(client);
    VkCommandBuffer callee = VK_NULL_HANDLE;

    for (int level = DEPTH; level >= 0; level--) {
        VkCommandBuffer commands = begin_new(client, level ? SECONDARY : PRIMARY, SIMULTANEOUS);

        if (callee)
            vkCmdExecuteCommands(commands, 1, &callee);
        record_add(commands, &adder, 0, level);
        CLIENT_CHECK(vkEndCommandBuffer(commands));
        callee = commands;
    }
    for (int i = 0; i < QUEUES * ROUNDS; i++)
        CLIENT_CHECK(
            submit(queue_of(client, UNIVERSAL_FAMILY, i % QUEUES), (struct batch){callee}));
    CLIENT_CHECK(vkDeviceWaitIdle(client->device));
    assert_int_equal(adder.words[0], QUEUES * ROUNDS * DEPTH * (DEPTH + 1) / 2);
}

TEST(idle_and_blocked_queues_use_no_processor_time)
{
    VkSemaphore gate = create_semaphore(client, TIMELINE);

    CLIENT_CHECK(submit(client->queue, (struct batch){.wait = gate, .wait_value = 1}));
    assert_int_equal(wait_for_value(client, gate, 1, 20 * MILLISECOND), VK_TIMEOUT);

    uint64_t start = read_clock(CLOCK_PROCESS_CPUTIME_ID);
    assert_int_equal(wait_for_value(client, gate, 1, 200 * MILLISECOND), VK_TIMEOUT);
    assert_true(read_clock(CLOCK_PROCESS_CPUTIME_ID) - start < 20 * MILLISECOND);
    signal_value(client, gate, 1);
    CLIENT_CHECK(vkDeviceWaitIdle(client->device));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chain_submitted_backwards_over_all_queues_runs_forwards),
        cmocka_unit_test(a_blocked_queue_keeps_its_own_order_and_holds_up_no_other),
        cmocka_unit_test(binary_semaphores_pass_back_and_forth_many_times_ahead_of_execution),
        cmocka_unit_test(a_wait_for_any_semaphore_ends_with_the_first),
        cmocka_unit_test(a_timeout_never_ends_early),
        cmocka_unit_test(events_pass_between_the_host_and_a_queue),
        cmocka_unit_test(nested_secondaries_run_on_several_queues_at_once),
        cmocka_unit_test(idle_and_blocked_queues_use_no_processor_time),
    };

    client = open_client(NULL, NULL);

    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    client_close(client);
    return failures;
}
