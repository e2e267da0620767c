/* Device memory: its far end, its budget, sharing it, and copies by the host. */
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <spawn.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/client.h"
#include "far_end.comp.h"
#include "support/test.h"

#define SHARED_SIZE 8192
#define OPAQUE_FD VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT
#define HOST_ALLOCATION VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT

static struct client *open_client(void)
{
    static const char *const extensions[] = {
        "VK_KHR_external_memory_fd", "VK_EXT_external_memory_host", "VK_EXT_host_image_copy", NULL};
    VkPhysicalDeviceHostImageCopyFeatures host_copy = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES, .hostImageCopy = VK_TRUE};

    return client_open(&(struct client_options){.extensions = extensions, .features = &host_copy});
}

static VkResult try_allocate(struct client *client, VkDeviceSize size, const void *chain,
                             VkDeviceMemory *memory)
{
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, size};

    return vkAllocateMemory(client->device, &info, NULL, memory);
}

/* Unlike client_create_buffer, touches none of its bytes. */
static struct client_buffer create_buffer(struct client *client, VkDeviceSize size,
                                          VkExternalMemoryHandleTypeFlags type, const void *chain)
{
    VkExternalMemoryBufferCreateInfo external = {
        VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, .handleTypes = type};
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, size,
                               VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    struct client_buffer buffer = {.size = size};

    CLIENT_CHECK(try_allocate(client, size, chain, &buffer.memory));
    client_own(client, VK_OBJECT_TYPE_DEVICE_MEMORY, buffer.memory);
    CLIENT_CHECK(vkCreateBuffer(client->device, &info, NULL, &buffer.handle));
    client_own(client, VK_OBJECT_TYPE_BUFFER, buffer.handle);
    CLIENT_CHECK(vkBindBufferMemory(client->device, buffer.handle, buffer.memory, 0));
    CLIENT_CHECK(vkMapMemory(client->device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    return buffer;
}

static void prepare_far_end(uint32_t *words, size_t size)
{
    for (uint32_t i = 0; i < 32; i++)
        words[size / 4 - 1 - i] = 100 + i;
}

static void run_far_end(struct client *client, struct client_buffer buffer)
{
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){CLIENT_SHADER(far_end_comp),
                                              .resources = {CLIENT_STORAGE(buffer)}});
    VkCommandBuffer commands = client_begin(client);

    client_bind(commands, &program);
    vkCmdDispatch(commands, 1, 1, 1);
    client_finish(client, commands);
}

static void assert_far_end_ran(const uint32_t *words, size_t size)
{
    for (uint32_t i = 0; i < 32; i++) {
        assert_int_equal(words[i], 100 + i);
        assert_int_equal(words[size / 4 - 1 - i], size / 4);
    }
}

static VkPhysicalDeviceMemoryBudgetPropertiesEXT budget_of(const struct client *client,
                                                           VkDeviceSize *heap_size)
{
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 chain = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &budget};

    vkGetPhysicalDeviceMemoryProperties2(client->physical_device, &chain);
    *heap_size = chain.memoryProperties.memoryHeaps[0].size;
    return budget;
}

TEST(the_largest_storage_buffer_works_at_its_far_end)
{
    for (int robust = 0; robust < 2; robust++) {
        struct client *client = client_open(&(struct client_options){.robust = robust});
        VkDeviceSize size = client->properties.limits.maxStorageBufferRange & ~3u, heap_size;

        assert_true(size >= 1u << 31);
        budget_of(client, &heap_size);
        size = size < heap_size ? size : heap_size;

        struct client_buffer buffer = create_buffer(client, size, 0, NULL);
        prepare_far_end(buffer.data, size);
        run_far_end(client, buffer);
        assert_far_end_ran(buffer.data, size);
        client_close(client);
    }
}

TEST(memory_starts_as_zeros_and_counts_against_the_budget)
{
    /* The last size recurs, so its pages are used again. */
    static const VkDeviceSize sizes[] = {
        1,       5000,    5000,    128 << 10, (2 << 20) - 64, (4 << 20) + 1,
        3 << 20, 3 << 20, 3 << 20, 3 << 20};
    struct client *client = open_client();
    VkDeviceSize heap_size;
    VkDeviceMemory memory;

    for (size_t i = 0; i < sizeof(sizes) / sizeof(*sizes); i++) {
        uint8_t *bytes;

        CLIENT_CHECK(try_allocate(client, sizes[i], NULL, &memory));
        assert_int_equal(budget_of(client, &heap_size).heapUsage[0], sizes[i]);
        CLIENT_CHECK(vkMapMemory(client->device, memory, 0, VK_WHOLE_SIZE, 0, (void **)&bytes));
        assert_int_equal((uintptr_t)bytes % client->properties.limits.minMemoryMapAlignment, 0);
        assert_true(bytes[0] == 0 && memcmp(bytes, bytes + 1, sizes[i] - 1) == 0);
        memset(bytes, 0xff, sizes[i]);
        vkFreeMemory(client->device, memory, NULL);
    }
    assert_int_equal(try_allocate(client, heap_size + 1, NULL, &memory),
                     VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_int_equal(try_allocate(client, UINT64_MAX, NULL, &memory),
                     VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_int_equal(budget_of(client, &heap_size).heapUsage[0], 0);
    client_close(client);
}

static void assert_filled(const uint8_t *bytes, size_t size, uint8_t value)
{
    assert_int_equal(bytes[0], value);
    assert_int_equal(memcmp(bytes, bytes + 1, size - 1), 0);
}

TEST(memory_keeps_its_bytes_while_its_neighbours_come_and_go)
{
    enum { SLOTS = 12, TURNS = 100, LARGEST = 2200 << 10 };
    struct client *client = open_client();
    struct client_buffer slots[SLOTS] = {0};
    uint64_t seed = 1;

    for (uint32_t turn = 0; turn < TURNS + SLOTS; turn++) {
        uint32_t index = turn < TURNS ? random_below(&seed, SLOTS) : turn - TURNS;
        struct client_buffer *slot = &slots[index];

        if (slot->memory) {
            assert_filled(slot->data, slot->size, 1 + index);
            vkFreeMemory(client->device, slot->memory, NULL);
        }
        if (turn >= TURNS)
            continue;
        slot->size = 1 + random_below(&seed, LARGEST);
        CLIENT_CHECK(try_allocate(client, slot->size, NULL, &slot->memory));
        CLIENT_CHECK(vkMapMemory(client->device, slot->memory, 0, VK_WHOLE_SIZE, 0, &slot->data));
        assert_filled(slot->data, slot->size, 0);
        memset(slot->data, (uint8_t)(1 + index), slot->size);
    }
    client_close(client);
}

TEST(a_shader_stays_inside_imported_host_memory)
{
    struct client *client = open_client();
    uint8_t *pages = mmap(NULL, 3 * SHARED_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    VkImportMemoryHostPointerInfoEXT import = {
        VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, NULL, HOST_ALLOCATION,
        pages + SHARED_SIZE};

    assert_int_equal(mprotect(import.pHostPointer, SHARED_SIZE, PROT_READ | PROT_WRITE), 0);
    prepare_far_end(import.pHostPointer, SHARED_SIZE);
    run_far_end(client, create_buffer(client, SHARED_SIZE, HOST_ALLOCATION, &import));
    client_close(client);
    assert_far_end_ran(import.pHostPointer, SHARED_SIZE);
    munmap(pages, 3 * SHARED_SIZE);
}

#define BLOCK_SIZE 65536

static VkResult try_bind(struct client *client, VkBuffer buffer, uint32_t block,
                         VkDeviceMemory memory, uint32_t memory_block)
{
    VkSparseMemoryBind bind = {block * BLOCK_SIZE, BLOCK_SIZE, memory, memory_block * BLOCK_SIZE};
    VkBindSparseInfo batch = {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .bufferBindCount = 1,
                              .pBufferBinds = &(VkSparseBufferMemoryBindInfo){buffer, 1, &bind}};

    CLIENT_CHECK(vkQueueBindSparse(client->queue, 1, &batch, VK_NULL_HANDLE));
    return vkQueueWaitIdle(client->queue);
}

#define BLOCKS 100

/* Its memory is mapped, and not yet bound. */
static struct client_buffer create_sparse_buffer(struct client *client, VkDeviceSize memory_size,
                                                 bool of_required_type)
{
    VkBufferCreateInfo info = {
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, NULL,
        VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT,
        (VkDeviceSize)BLOCKS * BLOCK_SIZE, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    struct client_buffer buffer = {0};
    VkMemoryRequirements needs;

    CLIENT_CHECK(vkCreateBuffer(client->device, &info, NULL, &buffer.handle));
    client_own(client, VK_OBJECT_TYPE_BUFFER, buffer.handle);
    vkGetBufferMemoryRequirements(client->device, buffer.handle, &needs);
    assert_int_equal(needs.alignment, BLOCK_SIZE);

    VkMemoryAllocateInfo allocation = {
        VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, memory_size,
        __builtin_ctz(of_required_type ? needs.memoryTypeBits : ~needs.memoryTypeBits)};
    CLIENT_CHECK(vkAllocateMemory(client->device, &allocation, NULL, &buffer.memory));
    client_own(client, VK_OBJECT_TYPE_DEVICE_MEMORY, buffer.memory);
    CLIENT_CHECK(vkMapMemory(client->device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    return buffer;
}

static void check_sparse_buffer(bool of_required_type)
{
    enum { SIZE = BLOCKS * BLOCK_SIZE, LAST_WORD = BLOCK_SIZE / 4 - 1 };
    struct client *client = open_client();
    struct client_buffer buffer =
        create_sparse_buffer(client, 2 * (VkDeviceSize)BLOCK_SIZE, of_required_type);
    uint32_t *words = buffer.data;

    /* The buffer ends with the memory's first block, and begins with its second. */
    words[LAST_WORD] = 7;
    CLIENT_CHECK(try_bind(client, buffer.handle, BLOCKS - 1, buffer.memory, 0));
    CLIENT_CHECK(try_bind(client, buffer.handle, 0, buffer.memory, 1));
    run_far_end(client, buffer);
    assert_int_equal(words[LAST_WORD + 1], 7);
    assert_int_equal(words[LAST_WORD], SIZE / 4);

    CLIENT_CHECK(try_bind(client, buffer.handle, BLOCKS - 1, VK_NULL_HANDLE, 0));
    words[LAST_WORD] = 8;
    run_far_end(client, buffer);
    assert_int_equal(words[LAST_WORD], 8);
    client_close(client);
}

TEST(a_sparse_buffer_sees_the_blocks_that_are_bound_now)
{
    check_sparse_buffer(true);
}

TEST(a_sparse_buffer_puts_up_with_the_other_memory_type)
{
    check_sparse_buffer(false);
}

#define RACED_PAGES 2048
#define PAGE_WORDS 1024

struct racer {
    volatile uint32_t *words;
    atomic_uint laps;
    atomic_bool stops;
};

static void *count_in_each_page(void *argument)
{
    struct racer *racer = argument;

    for (; !racer->stops; racer->laps++) {
        for (size_t page = 0; page < RACED_PAGES; page++)
            racer->words[page * PAGE_WORDS]++;
    }
    return NULL;
}

TEST(a_first_bind_of_the_other_type_loses_no_racing_write)
{
    struct client *client = open_client();
    struct client_buffer buffer =
        create_sparse_buffer(client, sizeof(uint32_t) * RACED_PAGES * PAGE_WORDS, false);
    struct racer racer = {buffer.data};
    pthread_t thread;

    assert_int_equal(pthread_create(&thread, NULL, count_in_each_page, &racer), 0);
    while (!racer.laps)
        sched_yield();
    CLIENT_CHECK(try_bind(client, buffer.handle, 0, buffer.memory, 0));
    racer.stops = true;
    pthread_join(thread, NULL);
    for (size_t page = 0; page < RACED_PAGES; page++)
        assert_int_equal(racer.words[page * PAGE_WORDS], racer.laps);
    client_close(client);
}

/* As a container does, for the calling process. */
static void forbid_userfaultfd(void)
{
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_userfaultfd, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };

    assert_int_equal(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
    assert_int_equal(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){4, rules}), 0);
}

/* The other process of the next test. */
static int run_in_container(void)
{
    forbid_userfaultfd();

    struct client *client = open_client();
    struct client_buffer in_use = create_buffer(client, BLOCK_SIZE, 0, NULL);
    VkDeviceMemory unused;

    CLIENT_CHECK(try_allocate(client, BLOCK_SIZE, NULL, &unused));
    client_own(client, VK_OBJECT_TYPE_DEVICE_MEMORY, unused);
    memset(in_use.data, 9, BLOCK_SIZE);

    struct client_buffer later = create_sparse_buffer(client, BLOCK_SIZE, false);

    CLIENT_CHECK(try_bind(client, later.handle, 0, unused, 0));
    CLIENT_CHECK(try_bind(client, later.handle, 1, later.memory, 0));
    assert_int_equal(try_bind(client, later.handle, 2, in_use.memory, 0), VK_ERROR_DEVICE_LOST);
    assert_filled(in_use.data, BLOCK_SIZE, 9);
    client_close(client);
    return EXIT_SUCCESS;
}

TEST(without_userfaultfd_only_older_memory_in_use_is_refused)
{
    char *arguments[] = {"/proc/self/exe", "container", NULL};
    int status;
    pid_t child;

    assert_int_equal(posix_spawn(&child, arguments[0], NULL, NULL, arguments, environ), 0);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

TEST(a_bind_past_the_end_of_its_memory_is_refused)
{
    struct client *client = open_client();
    struct client_buffer buffer = create_sparse_buffer(client, BLOCK_SIZE, true);

    assert_int_equal(try_bind(client, buffer.handle, 0, buffer.memory, 1), VK_ERROR_DEVICE_LOST);
    client_close(client);
}

/* The other process of the next test. The memory is its standard input. */
static int run_as_importer(void)
{
    struct client *client = open_client();
    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, OPAQUE_FD,
                                      dup(STDIN_FILENO)};

    run_far_end(client, create_buffer(client, SHARED_SIZE, OPAQUE_FD, &import));
    client_close(client);
    return fcntl(import.fd, F_GETFD) == -1 ? EXIT_SUCCESS : EXIT_FAILURE;
}

TEST(exported_memory_is_shared_with_another_process)
{
    struct client *client = open_client();
    VkExportMemoryAllocateInfo export = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL,
                                         OPAQUE_FD};
    struct client_buffer buffer = create_buffer(client, SHARED_SIZE, OPAQUE_FD, &export);
    VkMemoryGetFdInfoKHR get = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, buffer.memory,
                                OPAQUE_FD};
    char *arguments[] = {"/proc/self/exe", "import", NULL};
    posix_spawn_file_actions_t actions;
    int file, status;
    pid_t child;

    prepare_far_end(buffer.data, SHARED_SIZE);
    CLIENT_CHECK(CLIENT_CALL(client, vkGetMemoryFdKHR)(client->device, &get, &file));
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, file, STDIN_FILENO);
    assert_int_equal(posix_spawn(&child, arguments[0], &actions, NULL, arguments, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    close(file);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    assert_far_end_ran(buffer.data, SHARED_SIZE);
    client_close(client);
}

TEST(a_file_that_is_too_short_is_refused_and_stays_the_callers)
{
    struct client *client = open_client();
    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, OPAQUE_FD,
                                      memfd_create("empty", 0)};
    VkDeviceMemory memory;

    assert_int_equal(try_allocate(client, SHARED_SIZE, &import, &memory),
                     VK_ERROR_INVALID_EXTERNAL_HANDLE);
    assert_int_equal(close(import.fd), 0);
    client_close(client);
}

TEST(host_copies_carry_texels_through_the_opaque_layout)
{
    enum { WIDTH = 7, HEIGHT = 5, LAYERS = 2, TEXELS = WIDTH * HEIGHT * LAYERS };
    struct client *client = open_client();
    struct client_image_info info = {
        .width = WIDTH,
        .height = HEIGHT,
        .layers = LAYERS,
        .usage = VK_IMAGE_USAGE_HOST_TRANSFER_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                 VK_IMAGE_USAGE_SAMPLED_BIT,
    };
    struct client_image first = client_create_image(client, &info);
    struct client_image second = client_create_image(client, &info);
    uint32_t texels[TEXELS], results[TEXELS];
    VkSubresourceHostMemcpySize size = {VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE};

    for (uint32_t i = 0; i < TEXELS; i++)
        texels[i] = i * 0x01020305;
    CLIENT_CALL(client, vkGetImageSubresourceLayout2EXT)
    (client->device, first.handle,
     &(VkImageSubresource2){VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, NULL, {first.aspects}},
     &(VkSubresourceLayout2){VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2, &size});

    VkMemoryToImageCopy in = {VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY, .pHostPointer = texels,
                              .imageSubresource = {first.aspects, 0, 0, LAYERS},
                              .imageExtent = {WIDTH, HEIGHT, 1}};
    VkImageToMemoryCopy out = {
        VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY, .pHostPointer = malloc(LAYERS * size.size),
        .imageSubresource = in.imageSubresource, .imageExtent = in.imageExtent};
    VkCopyMemoryToImageInfo upload = {VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO,
                                      NULL,
                                      0,
                                      first.handle,
                                      VK_IMAGE_LAYOUT_GENERAL,
                                      1,
                                      &in};
    VkCopyImageToMemoryInfo readback = {VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO,
                                        NULL,
                                        VK_HOST_IMAGE_COPY_MEMCPY,
                                        first.handle,
                                        VK_IMAGE_LAYOUT_GENERAL,
                                        1,
                                        &out};

    CLIENT_CHECK(CLIENT_CALL(client, vkCopyMemoryToImageEXT)(client->device, &upload));
    CLIENT_CHECK(CLIENT_CALL(client, vkCopyImageToMemoryEXT)(client->device, &readback));
    in.pHostPointer = out.pHostPointer;
    upload.flags = VK_HOST_IMAGE_COPY_MEMCPY;
    upload.dstImage = second.handle;
    CLIENT_CHECK(CLIENT_CALL(client, vkCopyMemoryToImageEXT)(client->device, &upload));
    free(out.pHostPointer);

    client_read_image(client, &second, 0, 0, results, sizeof(results));
    assert_memory_equal(results, texels, sizeof(texels));
    client_close(client);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_largest_storage_buffer_works_at_its_far_end),
        cmocka_unit_test(memory_starts_as_zeros_and_counts_against_the_budget),
        cmocka_unit_test(memory_keeps_its_bytes_while_its_neighbours_come_and_go),
        cmocka_unit_test(a_shader_stays_inside_imported_host_memory),
        cmocka_unit_test(a_sparse_buffer_sees_the_blocks_that_are_bound_now),
        cmocka_unit_test(a_sparse_buffer_puts_up_with_the_other_memory_type),
        cmocka_unit_test(a_first_bind_of_the_other_type_loses_no_racing_write),
        cmocka_unit_test(without_userfaultfd_only_older_memory_in_use_is_refused),
        cmocka_unit_test(a_bind_past_the_end_of_its_memory_is_refused),
        cmocka_unit_test(exported_memory_is_shared_with_another_process),
        cmocka_unit_test(a_file_that_is_too_short_is_refused_and_stays_the_callers),
        cmocka_unit_test(host_copies_carry_texels_through_the_opaque_layout),
    };

    if (argc == 2 && strcmp(argv[1], "import") == 0)
        return run_as_importer();
    if (argc == 2 && strcmp(argv[1], "container") == 0)
        return run_in_container();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
