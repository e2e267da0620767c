/* Addresses and descriptors that a tool captures, and asks for again in a replay. */
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/client.h"
#include "support/test.h"

#define SPARSE VK_BUFFER_CREATE_SPARSE_BINDING_BIT
#define RESIDENCY VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT
#define OFFSET 256

struct captured_buffer {
    VkDeviceSize size;
    VkBufferCreateFlags flags;
    uint32_t memory_type;
    uint32_t device_mask;
    uint64_t buffer_token, memory_token; /* Zero to capture them. */
    struct client_buffer buffer;
};

static VkResult allocate(const struct client *client, struct captured_buffer *it)
{
    VkMemoryOpaqueCaptureAddressAllocateInfo token = {
        VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO, NULL, it->memory_token};
    VkMemoryAllocateFlagsInfo flags = {
        VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, &token,
        VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
            VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT |
            (it->device_mask ? VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT : 0),
        it->device_mask};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, it->size + OFFSET,
                                 it->memory_type};

    return vkAllocateMemory(client->device, &info, NULL, &it->buffer.memory);
}

static VkDeviceAddress create(const struct client *client, struct captured_buffer *it)
{
    VkBufferOpaqueCaptureAddressCreateInfo token = {
        VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO, NULL, it->buffer_token};
    VkBufferCreateInfo info = {
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &token,
        it->flags | VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, it->size,
        VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    struct client_buffer *buffer = &it->buffer;

    CLIENT_CHECK(vkCreateBuffer(client->device, &info, NULL, &buffer->handle));
    CLIENT_CHECK(allocate(client, it));
    if (!it->flags)
        CLIENT_CHECK(vkBindBufferMemory(client->device, buffer->handle, buffer->memory, OFFSET));
    it->buffer_token = vkGetBufferOpaqueCaptureAddress(
        client->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                                     NULL, buffer->handle});
    it->memory_token = vkGetDeviceMemoryOpaqueCaptureAddress(
        client->device,
        &(VkDeviceMemoryOpaqueCaptureAddressInfo){
            VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO, NULL, buffer->memory});
    return client_address(client, *buffer);
}

static void destroy(const struct client *client, const struct captured_buffer *it)
{
    vkDestroyBuffer(client->device, it->buffer.handle, NULL);
    vkFreeMemory(client->device, it->buffer.memory, NULL);
}

static void assert_can_be_filled(struct client *client, const struct captured_buffer *it)
{
    VkCommandBuffer commands = client_begin(client);
    uint32_t *words;

    vkCmdFillBuffer(commands, it->buffer.handle, 0, VK_WHOLE_SIZE, 7);
    client_finish(client, commands);
    CLIENT_CHECK(
        vkMapMemory(client->device, it->buffer.memory, 0, VK_WHOLE_SIZE, 0, (void **)&words));
    assert_int_equal(words[OFFSET / 4 - 1], 0);
    assert_int_equal(words[(OFFSET + it->size) / 4 - 1], 7);
}

static void check_replay(struct captured_buffer *list, size_t count, bool whole_group)
{
    struct client_options options = {.whole_group = whole_group};
    struct client *client = client_open(&options);
    VkDeviceAddress addresses[8];

    for (size_t i = 0; i < count; i++)
        addresses[i] = create(client, &list[i]);
    for (size_t i = 0; i < count; i++)
        destroy(client, &list[i]);
    client_close(client);

    /* The replay has another order, and other memory in between. */
    client = client_open(&options);
    for (size_t i = count; i-- > 0;) {
        client_create_buffer(client, list[i].size, NULL);
        client_create_buffer(client, 4 << 20, NULL);
        assert_int_equal(create(client, &list[i]), addresses[i]);
    }
    for (size_t i = 0; i < count; i++) {
        if (!list[i].flags && !whole_group)
            assert_can_be_filled(client, &list[i]);
        destroy(client, &list[i]);
    }
    client_close(client);
}

TEST(memory_that_is_freed_and_captured_again_has_the_same_address)
{
    struct client *client = client_open(NULL);
    VkDeviceAddress addresses[2][2];

    for (size_t round = 0; round < 2; round++) {
        struct captured_buffer list[] = {{.size = 4096}, {.size = 3 << 20}};

        for (size_t i = 0; i < 2; i++)
            addresses[round][i] = create(client, &list[i]);
        for (size_t i = 0; i < 2; i++)
            destroy(client, &list[i]);
    }
    assert_memory_equal(addresses[0], addresses[1], sizeof(addresses[0]));
    client_close(client);
}

TEST(replayed_buffers_have_their_captured_addresses)
{
    struct captured_buffer list[] = {
        {16},
        {3 << 20},
        {3 << 20},
        {100000, .memory_type = 1},
        {1 << 20, SPARSE},
        {1 << 20, SPARSE | RESIDENCY},
    };

    check_replay(list, sizeof(list) / sizeof(*list), false);
}

TEST(so_do_those_with_an_instance_on_each_device)
{
    struct captured_buffer list[] = {{5000, .device_mask = 3}, {5000}};

    check_replay(list, sizeof(list) / sizeof(*list), true);
}

TEST(an_address_that_is_taken_or_foreign_is_refused)
{
    struct client *client = client_open(NULL);
    struct captured_buffer first = {4096};
    struct client_buffer plain = client_create_buffer(client, 1 << 20, NULL);

    create(client, &first);

    const uint64_t tokens[] = {first.memory_token, first.memory_token + 4096,
                               client_address(client, plain), 0x10000, UINT64_MAX << 16};

    for (size_t i = 0; i < sizeof(tokens) / sizeof(*tokens); i++)
        assert_int_equal(allocate(client, &(struct captured_buffer){16, .memory_token = tokens[i]}),
                         VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
    assert_can_be_filled(client, &first);
    destroy(client, &first);
    client_close(client);
}

/* All that a tool would keep of a texture in a descriptor buffer, and of a texel buffer. */
struct trace {
    uint64_t memory_token, image_token;
    uint8_t descriptors[2][16];
};

static VkImageView create_sparse_view(struct client *client, uint64_t *token)
{
    VkOpaqueCaptureDescriptorDataCreateInfoEXT replay = {
        VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT, NULL, token};
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              *token ? &replay : NULL,
                              VK_IMAGE_CREATE_SPARSE_BINDING_BIT |
                                  VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT |
                                  VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
                              VK_IMAGE_TYPE_2D,
                              VK_FORMAT_R8_UNORM,
                              {300, 300, 1},
                              1,
                              1,
                              VK_SAMPLE_COUNT_1_BIT,
                              .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
    VkImageViewCreateInfo view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                  NULL,
                                  VK_IMAGE_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                  .format = info.format,
                                  .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    VkImageView handle;

    CLIENT_CHECK(vkCreateImage(client->device, &info, NULL, &view.image));
    client_own(client, VK_OBJECT_TYPE_IMAGE, view.image);
    CLIENT_CHECK(CLIENT_CALL(client, vkGetImageOpaqueCaptureDescriptorDataEXT)(
        client->device,
        &(VkImageCaptureDescriptorDataInfoEXT){
            VK_STRUCTURE_TYPE_IMAGE_CAPTURE_DESCRIPTOR_DATA_INFO_EXT, NULL, view.image},
        token));
    CLIENT_CHECK(vkCreateImageView(client->device, &view, NULL, &handle));
    client_own(client, VK_OBJECT_TYPE_IMAGE_VIEW, handle);
    return handle;
}

/* Captures if the trace's tokens are zero, and otherwise replays. */
static struct trace write_descriptors(struct trace trace)
{
    VkPhysicalDeviceDescriptorBufferFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, NULL, VK_TRUE, VK_TRUE};
    struct client *client = client_open(&(struct client_options){
        .extensions = (const char *[]){"VK_EXT_descriptor_buffer", NULL}, .features = &feature});
    struct captured_buffer buffer = {4096, .memory_token = trace.memory_token};
    VkDescriptorAddressInfoEXT texels = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL,
                                         create(client, &buffer), 4096, VK_FORMAT_R32_UINT};
    VkDescriptorImageInfo texture = {
        client_create_sampler(client, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT),
        create_sparse_view(client, &trace.image_token), VK_IMAGE_LAYOUT_GENERAL};
    VkDescriptorGetInfoEXT infos[] = {
        {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
         NULL,
         VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
         {.pUniformTexelBuffer = &texels}},
        {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
         NULL,
         VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
         {.pCombinedImageSampler = &texture}},
    };
    PFN_vkGetDescriptorEXT get = CLIENT_CALL(client, vkGetDescriptorEXT);

    for (size_t i = 0; i < 2; i++)
        get(client->device, &infos[i], sizeof(trace.descriptors[i]), trace.descriptors[i]);
    trace.memory_token = buffer.memory_token;
    destroy(client, &buffer);
    client_close(client);
    return trace;
}

/* The other process of the next test. The trace is its standard input. */
static int run_as_replayer(void)
{
    struct trace trace;

    if (read(STDIN_FILENO, &trace, sizeof(trace)) != sizeof(trace))
        return EXIT_FAILURE;

    struct trace replayed =
        write_descriptors((struct trace){trace.memory_token, trace.image_token});

    return memcmp(&replayed, &trace, sizeof(trace)) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

TEST(another_process_replays_the_same_descriptors)
{
    struct trace earlier = write_descriptors((struct trace){0});
    struct client *client = client_open(NULL);
    struct captured_buffer in_the_way = {.size = 4096};

    /* The other process would not choose the addresses that follow this one by itself. */
    create(client, &in_the_way);

    struct trace trace = write_descriptors((struct trace){0});
    char *arguments[] = {"/proc/self/exe", "replay", NULL};
    posix_spawn_file_actions_t actions;
    int ends[2], status;
    pid_t child;

    for (size_t i = 0; i < 2; i++)
        assert_memory_not_equal(earlier.descriptors[i], trace.descriptors[i], 16);
    destroy(client, &in_the_way);
    client_close(client);
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], &trace, sizeof(trace)), sizeof(trace));
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[0], STDIN_FILENO);
    assert_int_equal(posix_spawn(&child, arguments[0], &actions, NULL, arguments, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[0]);
    close(ends[1]);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_that_is_freed_and_captured_again_has_the_same_address),
        cmocka_unit_test(replayed_buffers_have_their_captured_addresses),
        cmocka_unit_test(so_do_those_with_an_instance_on_each_device),
        cmocka_unit_test(an_address_that_is_taken_or_foreign_is_refused),
        cmocka_unit_test(another_process_replays_the_same_descriptors),
    };

    if (argc == 2 && strcmp(argv[1], "replay") == 0)
        return run_as_replayer();
    setenv("SCORIA_DEVICES", "2", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
