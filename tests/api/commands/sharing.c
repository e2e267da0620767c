/* Semaphores and fences that are shared through file descriptors. */
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fixture.h"
#include "support/test.h"

#define SEMAPHORE_FILE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT
#define SYNC_FILE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT
#define FENCE_FILE VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT
#define SEMAPHORE_EXTENSION VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME

#define ROUNDS 50

static VkSemaphore create_exportable(struct client *client, VkSemaphoreType type,
                                     VkFlags handle_type)
{
    VkExportSemaphoreCreateInfo export = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, NULL,
                                          handle_type};
    VkSemaphoreTypeCreateInfo kind = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &export, type};
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind};
    VkSemaphore semaphore;

    CLIENT_CHECK(vkCreateSemaphore(client->device, &info, NULL, &semaphore));
    client_own(client, VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    return semaphore;
}

static int export_to_file(struct client *client, VkSemaphore semaphore, VkFlags handle_type)
{
    VkSemaphoreGetFdInfoKHR get = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, NULL, semaphore,
                                   handle_type};
    int file;

    CLIENT_CHECK(CLIENT_CALL(client, vkGetSemaphoreFdKHR)(client->device, &get, &file));
    return file;
}

static VkSemaphore create_exported(struct client *client, VkSemaphoreType type, int *file)
{
    VkSemaphore semaphore = create_exportable(client, type, SEMAPHORE_FILE);

    *file = export_to_file(client, semaphore, SEMAPHORE_FILE);
    return semaphore;
}

static VkResult import(struct client *client, VkSemaphore semaphore, VkSemaphoreImportFlags flags,
                       int file)
{
    VkImportSemaphoreFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                       NULL,
                                       semaphore,
                                       flags,
                                       SEMAPHORE_FILE,
                                       file};

    return CLIENT_CALL(client, vkImportSemaphoreFdKHR)(client->device, &info);
}

/* The other process: its queue answers each odd value of its input's timeline with the next. */
static int answer(void)
{
    struct client *client = open_client(SEMAPHORE_EXTENSION, NULL);
    VkSemaphore timeline = create_semaphore(client, VK_SEMAPHORE_TYPE_TIMELINE);

    CLIENT_CHECK(import(client, timeline, 0, dup(STDIN_FILENO)));
    for (uint64_t i = 0; i < ROUNDS; i++)
        CLIENT_CHECK(
            submit(client->queue, (struct batch){NULL, timeline, timeline, 2 * i + 1, 2 * i + 2}));
    CLIENT_CHECK(vkQueueWaitIdle(client->queue));
    client_close(client);
    return EXIT_SUCCESS;
}

TEST(two_processes_take_turns_on_a_timeline)
{
    struct client *client = open_client(SEMAPHORE_EXTENSION, NULL);
    int file, status;
    VkSemaphore timeline = create_exported(client, VK_SEMAPHORE_TYPE_TIMELINE, &file);
    pid_t child = fork();

    if (child == 0) {
        dup2(file, STDIN_FILENO);
        execl("/proc/self/exe", "sharing", "answer", (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    close(file);
    for (uint64_t i = 0; i < ROUNDS; i++) {
        assert_int_equal(wait_for_value(client, timeline, 2 * i + 1, 0), VK_TIMEOUT);
        signal_value(client, timeline, 2 * i + 1);
        assert_int_equal(wait_for_value(client, timeline, 2 * i + 2, 60000 * MILLISECOND),
                         VK_SUCCESS);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    client_close(client);
}

TEST(a_temporary_payload_serves_one_wait)
{
    struct client *giver = open_client(SEMAPHORE_EXTENSION, NULL);
    struct client *taker = open_client(SEMAPHORE_EXTENSION, NULL);
    VkSemaphore gate = create_semaphore(giver, VK_SEMAPHORE_TYPE_TIMELINE);
    VkSemaphore taken = create_semaphore(taker, VK_SEMAPHORE_TYPE_BINARY);
    VkFence first = create_fence(taker), second = create_fence(taker);
    VkQueue other_queue = queue_of(taker, UNIVERSAL_FAMILY, 1);
    int file;
    VkSemaphore given = create_exported(giver, VK_SEMAPHORE_TYPE_BINARY, &file);

    CLIENT_CHECK(submit(other_queue, (struct batch){.signal = taken}));
    CLIENT_CHECK(vkQueueWaitIdle(other_queue));
    CLIENT_CHECK(
        submit(giver->queue, (struct batch){.wait = gate, .wait_value = 1, .signal = given}));
    CLIENT_CHECK(import(taker, taken, VK_SEMAPHORE_IMPORT_TEMPORARY_BIT, file));
    CLIENT_CHECK(submit(taker->queue, (struct batch){.wait = taken, .fence = first}));
    CLIENT_CHECK(submit(other_queue, (struct batch){.wait = taken, .fence = second}));

    assert_int_equal(wait_for_fence(taker, second, UINT64_MAX), VK_SUCCESS);
    assert_int_equal(wait_for_fence(taker, first, MILLISECOND), VK_TIMEOUT);
    signal_value(giver, gate, 1);
    assert_int_equal(wait_for_fence(taker, first, UINT64_MAX), VK_SUCCESS);
    client_close(taker);
    client_close(giver);
}

TEST(a_fence_is_one_on_two_devices_until_a_reset_ends_the_temporary_import)
{
    struct client *giver = open_client(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME, NULL);
    struct client *taker = open_client(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME, NULL);
    VkExportFenceCreateInfo export = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, NULL, FENCE_FILE};
    VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &export};
    VkFenceGetFdInfoKHR get = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, .handleType = FENCE_FILE};
    VkImportFenceFdInfoKHR put = {VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, NULL,
                                  create_fence(taker), VK_FENCE_IMPORT_TEMPORARY_BIT, FENCE_FILE};

    CLIENT_CHECK(vkCreateFence(giver->device, &info, NULL, &get.fence));
    client_own(giver, VK_OBJECT_TYPE_FENCE, get.fence);
    CLIENT_CHECK(CLIENT_CALL(giver, vkGetFenceFdKHR)(giver->device, &get, &put.fd));
    CLIENT_CHECK(CLIENT_CALL(taker, vkImportFenceFdKHR)(taker->device, &put));

    assert_int_equal(vkGetFenceStatus(taker->device, put.fence), VK_NOT_READY);
    CLIENT_CHECK(submit(giver->queue, (struct batch){.fence = get.fence}));
    assert_int_equal(wait_for_fence(taker, put.fence, UINT64_MAX), VK_SUCCESS);
    CLIENT_CHECK(vkResetFences(taker->device, 1, &put.fence));
    assert_int_equal(vkGetFenceStatus(taker->device, put.fence), VK_NOT_READY);
    assert_int_equal(vkGetFenceStatus(giver->device, get.fence), VK_SUCCESS);
    client_close(taker);
    client_close(giver);
}

TEST(a_file_that_is_no_semaphore_is_refused_and_stays_the_callers)
{
    struct client *client = open_client(SEMAPHORE_EXTENSION, NULL);
    VkSemaphore semaphore = create_semaphore(client, VK_SEMAPHORE_TYPE_BINARY);
    int file = memfd_create("empty", 0);

    assert_int_equal(import(client, semaphore, 0, file), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    assert_int_equal(import(client, semaphore, 0, -1), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    assert_int_equal(close(file), 0);
    client_close(client);
}

TEST(work_that_was_queued_before_the_first_export_meets_the_importer)
{
    struct client *giver = open_client(SEMAPHORE_EXTENSION, NULL);
    struct client *taker = open_client(SEMAPHORE_EXTENSION, NULL);
    VkSemaphore given = create_exportable(giver, VK_SEMAPHORE_TYPE_TIMELINE, SEMAPHORE_FILE);
    VkSemaphore taken = create_semaphore(taker, VK_SEMAPHORE_TYPE_TIMELINE);

    signal_value(giver, given, 3);
    CLIENT_CHECK(submit(giver->queue, (struct batch){NULL, given, given, 4, 5}));
    CLIENT_CHECK(import(taker, taken, 0, export_to_file(giver, given, SEMAPHORE_FILE)));
    assert_int_equal(wait_for_value(taker, taken, 3, 0), VK_SUCCESS);
    assert_int_equal(wait_for_value(taker, taken, 4, 0), VK_TIMEOUT);
    signal_value(taker, taken, 4);
    assert_int_equal(wait_for_value(taker, taken, 5, UINT64_MAX), VK_SUCCESS);
    client_close(taker);
    client_close(giver);
}

/* An eventfd becomes readable as a sync file does, and needs no GPU to make it. */
TEST(an_imported_sync_file_holds_work_back_until_it_is_readable)
{
    struct client *client = open_client(SEMAPHORE_EXTENSION, NULL);
    VkSemaphore done = create_exportable(client, VK_SEMAPHORE_TYPE_BINARY, SYNC_FILE);
    int event = eventfd(0, 0);
    VkImportSemaphoreFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                       NULL,
                                       create_semaphore(client, VK_SEMAPHORE_TYPE_BINARY),
                                       VK_SEMAPHORE_IMPORT_TEMPORARY_BIT,
                                       SYNC_FILE,
                                       dup(event)};
    VkFence first = create_fence(client), second = create_fence(client);

    CLIENT_CHECK(CLIENT_CALL(client, vkImportSemaphoreFdKHR)(client->device, &info));
    CLIENT_CHECK(submit(client->queue,
                        (struct batch){.wait = info.semaphore, .signal = done, .fence = first}));
    assert_int_equal(wait_for_fence(client, first, MILLISECOND), VK_TIMEOUT);
    assert_int_equal(eventfd_write(event, 1), 0);

    info.fd = export_to_file(client, done, SYNC_FILE);
    assert_int_equal(wait_for_fence(client, first, UINT64_MAX), VK_SUCCESS);
    CLIENT_CHECK(CLIENT_CALL(client, vkImportSemaphoreFdKHR)(client->device, &info));
    CLIENT_CHECK(submit(client->queue, (struct batch){.wait = info.semaphore, .fence = second}));
    assert_int_equal(wait_for_fence(client, second, UINT64_MAX), VK_SUCCESS);
    close(event);
    client_close(client);
}

int main(int argument_count, char **arguments __attribute__((unused)))
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_processes_take_turns_on_a_timeline),
        cmocka_unit_test(a_temporary_payload_serves_one_wait),
        cmocka_unit_test(a_fence_is_one_on_two_devices_until_a_reset_ends_the_temporary_import),
        cmocka_unit_test(a_file_that_is_no_semaphore_is_refused_and_stays_the_callers),
        cmocka_unit_test(work_that_was_queued_before_the_first_export_meets_the_importer),
        cmocka_unit_test(an_imported_sync_file_holds_work_back_until_it_is_readable),
    };

    return argument_count > 1 ? answer() : cmocka_run_group_tests(tests, NULL, NULL);
}
