/* The memory of command pools, seen through allocation callbacks. */
#include <stdlib.h>
#include <string.h>

#include "fixture.h"
#include "support/test.h"

struct ledger {
    int64_t live, made;
    int64_t failing; /* The value of `made` at which allocations start to fail, or -1. */
};

static void *VKAPI_CALL allocate_counted(void *user, size_t size, size_t alignment,
                                         VkSystemAllocationScope scope)
{
    struct ledger *ledger = user;
    void *memory = NULL;

    (void)scope;
    if (ledger->made == ledger->failing ||
        posix_memalign(&memory, alignment < sizeof(void *) ? sizeof(void *) : alignment, size))
        return NULL;
    ledger->live++;
    ledger->made++;
    return memory;
}

static void *VKAPI_CALL refuse_to_reallocate(void *user, void *old, size_t size, size_t alignment,
                                             VkSystemAllocationScope scope)
{
    return old ? NULL : allocate_counted(user, size, alignment, scope);
}

static void VKAPI_CALL free_counted(void *user, void *memory)
{
    ((struct ledger *)user)->live -= memory != NULL;
    free(memory);
}

static struct client *client;
static struct client_buffer words;
static struct ledger ledger;
static const VkAllocationCallbacks callbacks = {&ledger, allocate_counted, refuse_to_reallocate,
                                                free_counted};

#define WORD_COUNT 2000

static VkCommandPool open_pool(void)
{
    VkCommandPoolCreateInfo info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL, RESETTABLE};
    VkCommandPool pool;

    ledger = (struct ledger){.failing = -1};
    CLIENT_CHECK(vkCreateCommandPool(client->device, &info, &callbacks, &pool));
    return pool;
}

static void close_pool(VkCommandPool pool)
{
    vkDestroyCommandPool(client->device, pool, &callbacks);
    assert_int_equal(ledger.live, 0);
}

/* One command for each word, which sets it to `base` plus its index. */
static VkResult record_fills(VkCommandBuffer commands, uint32_t count, uint32_t base)
{
    assert_int_equal(begin(commands, 0), VK_SUCCESS);
    for (uint32_t i = 0; i < count; i++)
        vkCmdFillBuffer(commands, words.handle, i * sizeof(i), sizeof(i), base + i);
    return vkEndCommandBuffer(commands);
}

static void expect_fills(VkCommandBuffer commands, uint32_t count, uint32_t base)
{
    client_submit(client, commands);
    for (uint32_t i = 0; i < count; i++)
        assert_int_equal(((uint32_t *)words.data)[i], base + i);
}

TEST(memory_stays_flat_under_each_way_of_recycling)
{
    enum { RESET_POOL, RESET_BUFFER, BEGIN_AGAIN, FREE_AND_ALLOCATE, WAYS };
    VkCommandPool pool = open_pool();
    VkCommandBuffer commands = allocate(client, pool, PRIMARY);

    CLIENT_CHECK(record_fills(commands, WORD_COUNT, 0));

    struct ledger warm = ledger;
    for (uint32_t round = 0; round < WAYS * 100000; round++) {
        if (round % WAYS == RESET_POOL)
            CLIENT_CHECK(vkResetCommandPool(client->device, pool, 0));
        if (round % WAYS == RESET_BUFFER)
            CLIENT_CHECK(vkResetCommandBuffer(commands, 0));
        if (round % WAYS == FREE_AND_ALLOCATE) {
            vkFreeCommandBuffers(client->device, pool, 1, &commands);
            commands = allocate(client, pool, PRIMARY);
        }
        CLIENT_CHECK(record_fills(commands, round % 1001 ? 2 : WORD_COUNT, 7));
    }
    assert_int_equal(ledger.made, warm.made);
    assert_int_equal(ledger.live, warm.live);
    expect_fills(commands, 2, 7);
    close_pool(pool);
}

TEST(releasing_and_trimming_give_memory_back_and_spare_live_buffers)
{
    VkCommandPool pool = open_pool();
    VkCommandBuffer kept = allocate(client, pool, PRIMARY), other = allocate(client, pool, PRIMARY);
    int64_t empty = ledger.live;

    CLIENT_CHECK(record_fills(kept, WORD_COUNT, 1));

    int64_t one_recorded = ledger.live;
    assert_true(one_recorded > empty + 1);
    CLIENT_CHECK(record_fills(other, WORD_COUNT, 2));
    CLIENT_CHECK(vkResetCommandBuffer(other, VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT));
    assert_int_equal(ledger.live, one_recorded);

    CLIENT_CHECK(record_fills(other, WORD_COUNT, 3));
    vkFreeCommandBuffers(client->device, pool, 1, &other);
    vkTrimCommandPool(client->device, pool, 0);
    assert_int_equal(ledger.live, one_recorded - 1);
    expect_fills(kept, WORD_COUNT, 1);

    CLIENT_CHECK(
        vkResetCommandPool(client->device, pool, VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT));
    assert_int_equal(ledger.live, empty - 1);
    CLIENT_CHECK(record_fills(kept, WORD_COUNT, 4));
    expect_fills(kept, WORD_COUNT, 4);
    close_pool(pool);
}

TEST(a_failure_while_recording_comes_back_from_the_end)
{
    VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
    uint32_t allowed = 0;

    for (; result != VK_SUCCESS; allowed++) {
        VkCommandPool pool = open_pool();
        VkCommandBuffer commands = allocate(client, pool, PRIMARY);

        ledger.failing = ledger.made + allowed;
        result = record_fills(commands, WORD_COUNT, allowed);
        if (result != VK_SUCCESS) {
            assert_int_equal(result, VK_ERROR_OUT_OF_HOST_MEMORY);
            ledger.failing = -1;
            CLIENT_CHECK(record_fills(commands, WORD_COUNT, allowed));
        }
        expect_fills(commands, WORD_COUNT, allowed);
        close_pool(pool);
    }
    assert_true(allowed > 3);
}

TEST(a_failed_allocation_frees_what_it_made_and_nulls_every_handle)
{
    VkCommandBuffer handles[5];

    for (size_t allowed = 0; allowed < COUNT(handles); allowed++) {
        VkCommandPool pool = open_pool();
        VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL,
                                            pool, SECONDARY, COUNT(handles)};
        int64_t before = ledger.live;

        memset(handles, 0xff, sizeof(handles));
        ledger.failing = ledger.made + allowed;
        assert_int_equal(vkAllocateCommandBuffers(client->device, &info, handles),
                         VK_ERROR_OUT_OF_HOST_MEMORY);
        for (size_t i = 0; i < COUNT(handles); i++)
            assert_null(handles[i]);
        assert_int_equal(ledger.live, before);
        close_pool(pool);
    }
}

TEST(pools_go_in_either_order_with_live_buffers_that_call_each_other)
{
    for (int caller_first = 0; caller_first < 2; caller_first++) {
        VkCommandPool pool = open_pool();
        VkCommandBuffer secondary = allocate(client, pool, SECONDARY);
        VkCommandBuffer primary = begin_new(client, PRIMARY, 0);

        CLIENT_CHECK(record_fills(secondary, WORD_COUNT, caller_first));
        vkCmdExecuteCommands(primary, 1, &secondary);
        CLIENT_CHECK(vkEndCommandBuffer(primary));
        expect_fills(primary, WORD_COUNT, caller_first);
        if (!caller_first)
            close_pool(pool);
        vkFreeCommandBuffers(client->device, client->command_pool, 1, &primary);
        if (caller_first)
            close_pool(pool);
    }
}

TEST(the_largest_update_is_copied_when_it_is_recorded)
{
    static uint8_t bytes[65536];
    struct client_buffer target = client_create_buffer(client, sizeof(bytes), NULL);
    VkCommandBuffer commands = client_begin(client);

    for (size_t i = 0; i < sizeof(bytes); i++)
        bytes[i] = i % 251;
    vkCmdUpdateBuffer(commands, target.handle, 0, sizeof(bytes), bytes);
    memset(bytes, 0, sizeof(bytes));
    client_finish(client, commands);
    for (size_t i = 0; i < sizeof(bytes); i++)
        assert_int_equal(((uint8_t *)target.data)[i], i % 251);
}

TEST(a_primary_never_reads_its_inheritance_info)
{
    VkCommandBuffer commands = allocate(client, client->command_pool, PRIMARY);
    VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                     VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT,
                                     (const void *)sizeof(void *)};

    assert_int_equal(vkBeginCommandBuffer(commands, &info), VK_SUCCESS);
    assert_int_equal(vkEndCommandBuffer(commands), VK_SUCCESS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_stays_flat_under_each_way_of_recycling),
        cmocka_unit_test(releasing_and_trimming_give_memory_back_and_spare_live_buffers),
        cmocka_unit_test(a_failure_while_recording_comes_back_from_the_end),
        cmocka_unit_test(a_failed_allocation_frees_what_it_made_and_nulls_every_handle),
        cmocka_unit_test(pools_go_in_either_order_with_live_buffers_that_call_each_other),
        cmocka_unit_test(the_largest_update_is_copied_when_it_is_recorded),
        cmocka_unit_test(a_primary_never_reads_its_inheritance_info),
    };

    client = open_client(NULL, NULL);
    words = client_create_buffer(client, WORD_COUNT * sizeof(uint32_t), NULL);

    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    client_close(client);
    return failures;
}
