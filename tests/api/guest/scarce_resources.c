/* What the driver takes of a process's addresses, threads, files and mappings. */
#include <sys/mman.h>
#include <sys/resource.h>

#include "support/process.h"
#include "work.h"

#define MEBIBYTE ((size_t)1 << 20)

/* More than the kernel allows a process by default. */
#define MANY_MAPPINGS 70000

static bool allocate_after_wide_work(void)
{
    setenv("SCORIA_THREADS", "256", 1);
    setrlimit(RLIMIT_AS, &(struct rlimit){3072 * MEBIBYTE, 3072 * MEBIBYTE});

    struct client *client = client_open(NULL);
    VkCommandBuffer commands = client_begin(client);

    vkCmdFillBuffer(commands, client_create_buffer(client, 128 * MEBIBYTE, NULL).handle, 0,
                    VK_WHOLE_SIZE, 1);
    client_finish(client, commands);
    return mmap(NULL, 1536 * MEBIBYTE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;
}

TEST(threads_leave_most_of_a_limit_on_addresses_to_the_program)
{
    assert_in_child(allocate_after_wide_work);
}

static bool create_exportable_objects(void)
{
    struct client *client = client_open(NULL);
    VkExportSemaphoreCreateInfo semaphore_export = {
        VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, NULL,
        VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT};
    VkExportFenceCreateInfo fence_export = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, NULL,
                                            VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT};
    VkSemaphoreCreateInfo semaphore = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &semaphore_export};
    VkFenceCreateInfo fence = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &fence_export};
    int threads = count_threads(), files = count_open_files();

    for (int i = 0; i < 100; i++) {
        CLIENT_CHECK(vkCreateSemaphore(client->device, &semaphore, NULL, &(VkSemaphore){0}));
        CLIENT_CHECK(vkCreateFence(client->device, &fence, NULL, &(VkFence){0}));
    }
    return count_threads() == threads && count_open_files() == files;
}

TEST(an_exportable_semaphore_or_fence_takes_no_thread_or_file)
{
    assert_in_child(create_exportable_objects);
}

static bool allocate_many_times(void)
{
    struct client *client = client_open(NULL);

    for (uint32_t i = 0; i < 2 * MANY_MAPPINGS; i++) {
        VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL,
                                     i % 2 ? 65536 : 16, 1};

        CLIENT_CHECK(vkAllocateMemory(client->device, &info, NULL, &(VkDeviceMemory){0}));
    }
    return true;
}

TEST(memory_of_type_1_does_not_take_a_mapping_each)
{
    assert_in_child(allocate_many_times);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_leave_most_of_a_limit_on_addresses_to_the_program),
        cmocka_unit_test(an_exportable_semaphore_or_fence_takes_no_thread_or_file),
        cmocka_unit_test(memory_of_type_1_does_not_take_a_mapping_each),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
