/* A group of three devices. */
#include <stdlib.h>

#include "fixture.h"
#include "support/test.h"

#include "count_by_device.comp.h"

static void add(VkCommandBuffer commands, const struct client_program *program, uint32_t amount)
{
    client_bind(commands, program);
    client_push(commands, program, &amount, sizeof(amount));
    vkCmdDispatch(commands, 1, 1, 1);
}

TEST(masks_at_begin_in_commands_and_at_submit_choose_the_devices)
{
    struct client *client = client_open(&(struct client_options){.whole_group = true});
    struct client_buffer counts = client_create_buffer(client, 3 * sizeof(uint32_t), NULL);
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){CLIENT_SHADER(count_by_device_comp),
                                              .resources = {CLIENT_STORAGE(counts)}});
    VkDeviceGroupCommandBufferBeginInfo initial = {
        VK_STRUCTURE_TYPE_DEVICE_GROUP_COMMAND_BUFFER_BEGIN_INFO, NULL, 6};
    VkCommandBuffer inner = allocate(client, client->command_pool, SECONDARY),
                    outer = client_begin(client);
    VkCommandBufferBeginInfo begin_info = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, &initial, 0,
        &(VkCommandBufferInheritanceInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO}};

    CLIENT_CHECK(vkBeginCommandBuffer(inner, &begin_info));
    add(inner, &program, 100);
    CLIENT_CHECK(vkEndCommandBuffer(inner));

    add(outer, &program, 1);
    vkCmdSetDeviceMask(outer, 3);
    vkCmdExecuteCommands(outer, 1, &inner);
    add(outer, &program, 10);
    CLIENT_CHECK(vkEndCommandBuffer(outer));
    client_submit(client, outer);
    assert_memory_equal(counts.data, ((uint32_t[]){11, 111, 1}), counts.size);

    VkCommandBufferSubmitInfo masked = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL, outer,
                                        5};
    VkSubmitInfo2 batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .commandBufferInfoCount = 1,
                           .pCommandBufferInfos = &masked};
    CLIENT_CHECK(vkQueueSubmit2(client->queue, 1, &batch, VK_NULL_HANDLE));
    CLIENT_CHECK(vkQueueWaitIdle(client->queue));
    assert_memory_equal(counts.data, ((uint32_t[]){22, 111, 2}), counts.size);
    client_close(client);
}

TEST(each_device_has_its_own_render_area_scissor_and_constants)
{
    static const VkRect2D areas[] = {
        {{0, 0}, {3, PICTURE_SIDE}}, {{3, 0}, {3, PICTURE_SIDE}}, {{6, 0}, {2, PICTURE_SIDE}}};
    static const uint32_t expected[PICTURE_SIDE] = {1, 1, 1, 0, 2, 2, 9, 9};
    struct client *client = client_open(&(struct client_options){.whole_group = true});
    struct picture picture = create_picture(client);
    VkDeviceGroupRenderPassBeginInfo devices = {
        VK_STRUCTURE_TYPE_DEVICE_GROUP_RENDER_PASS_BEGIN_INFO, NULL, 3, 3, areas};
    VkRenderingAttachmentInfo color = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL,
                                       picture.image.view, VK_IMAGE_LAYOUT_GENERAL,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    VkRenderingInfo rendering = {VK_STRUCTURE_TYPE_RENDERING_INFO, &devices, .layerCount = 1,
                                 .colorAttachmentCount = 1, .pColorAttachments = &color};
    uint32_t before[PICTURE_SIDE * PICTURE_SIDE];

    for (size_t i = 0; i < COUNT(before); i++)
        before[i] = 9;
    client_write_image(client, &picture.image, 0, 0, before, sizeof(before));

    VkCommandBuffer commands = client_begin(client);
    vkCmdBeginRendering(commands, &rendering);
    client_bind(commands, &picture.program);
    client_set_viewport(commands, &picture.image);
    client_push(commands, &picture.program, &(uint32_t){1}, sizeof(uint32_t));
    vkCmdSetDeviceMask(commands, 2);
    client_push(commands, &picture.program, &(uint32_t){2}, sizeof(uint32_t));
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{4, 0}, {4, PICTURE_SIDE}});
    vkCmdSetDeviceMask(commands, 3);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    for (uint32_t x = 0; x < PICTURE_SIDE; x++)
        assert_int_equal(read_pixel(client, &picture.image, x, 0), expected[x]);
    client_close(client);
}

/* One word of `memory`. Each device sees the instance that `indices` gives it. */
static VkBuffer bind_word(struct client *client, VkDeviceMemory memory, const uint32_t indices[3])
{
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = sizeof(uint32_t),
                               .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                                        VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBindBufferMemoryDeviceGroupInfo group = {
        VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO, NULL, 3, indices};
    VkBindBufferMemoryInfo bind = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, &group,
                                   .memory = memory, .memoryOffset = 4160};

    CLIENT_CHECK(vkCreateBuffer(client->device, &info, NULL, &bind.buffer));
    client_own(client, VK_OBJECT_TYPE_BUFFER, bind.buffer);
    CLIENT_CHECK(vkBindBufferMemory2(client->device, 1, &bind));
    return bind.buffer;
}

TEST(each_device_has_an_instance_of_masked_memory_and_can_read_a_peers)
{
    struct client *client = client_open(&(struct client_options){.whole_group = true});
    struct client_buffer seen = client_create_buffer(client, 6 * sizeof(uint32_t), NULL);
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, NULL,
                                       VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT, 7};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, 8192};
    VkDeviceMemory memory;

    CLIENT_CHECK(vkAllocateMemory(client->device, &info, NULL, &memory));
    client_own(client, VK_OBJECT_TYPE_DEVICE_MEMORY, memory);

    VkBuffer own = bind_word(client, memory, (uint32_t[]){0, 1, 2});
    VkBuffer next = bind_word(client, memory, (uint32_t[]){1, 2, 0});
    VkCommandBuffer commands = client_begin(client);

    for (uint32_t device = 0; device < 3; device++) {
        vkCmdSetDeviceMask(commands, 1u << device);
        vkCmdFillBuffer(commands, own, 0, sizeof(uint32_t), 10 + device);
    }
    vkCmdSetDeviceMask(commands, 7);
    client_barrier(commands);
    for (size_t device = 0; device < 3; device++) {
        vkCmdSetDeviceMask(commands, 1u << device);
        vkCmdCopyBuffer(commands, own, seen.handle, 1, &(VkBufferCopy){0, 4 * device, 4});
        vkCmdCopyBuffer(commands, next, seen.handle, 1, &(VkBufferCopy){0, 12 + 4 * device, 4});
    }
    client_finish(client, commands);
    assert_memory_equal(seen.data, ((uint32_t[]){10, 11, 12, 11, 12, 10}), seen.size);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(masks_at_begin_in_commands_and_at_submit_choose_the_devices),
        cmocka_unit_test(each_device_has_its_own_render_area_scissor_and_constants),
        cmocka_unit_test(each_device_has_an_instance_of_masked_memory_and_can_read_a_peers),
    };

    setenv("SCORIA_DEVICES", "3", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
