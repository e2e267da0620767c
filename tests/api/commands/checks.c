/* SCORIA_CHECK: each misuse of command buffers gives one message, and the call is refused. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fixture.h"
#include "support/test.h"

#include "cover.vert.h"
#include "fetch.vert.h"
#include "paint.comp.h"
#include "poke.comp.h"
#include "pushed.frag.h"

#define REFUSED VK_ERROR_VALIDATION_FAILED_EXT

static struct client *client;
static VkDebugUtilsMessengerEXT messenger;
static uint32_t message_count;
static char message[1024];

static VkBool32 VKAPI_CALL keep_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                        VkDebugUtilsMessageTypeFlagsEXT types,
                                        const VkDebugUtilsMessengerCallbackDataEXT *data,
                                        void *user)
{
    (void)severity, (void)types, (void)user;
    message_count++;
    snprintf(message, sizeof(message), "%s %s", data->pMessageIdName ? data->pMessageIdName : "",
             data->pMessage);
    return VK_FALSE;
}

static int open_checked(void **state)
{
    VkDebugUtilsMessengerCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
                       VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
        .pfnUserCallback = keep_message,
    };

    (void)state;
    client = open_client(VK_EXT_SAMPLE_LOCATIONS_EXTENSION_NAME, NULL);
    message_count = 0;
    return ((PFN_vkCreateDebugUtilsMessengerEXT)vkGetInstanceProcAddr(
        client->instance, "vkCreateDebugUtilsMessengerEXT"))(client->instance, &info, NULL,
                                                             &messenger);
}

/* Fails if a message came that the test did not expect. */
static int close_checked(void **state)
{
    (void)state;
    ((PFN_vkDestroyDebugUtilsMessengerEXT)vkGetInstanceProcAddr(
        client->instance, "vkDestroyDebugUtilsMessengerEXT"))(client->instance, messenger, NULL);
    client_close(client);
    return message_count ? -1 : 0;
}

/* Exactly one message has come since the last, under that rule and with those words. */
static void expect_message(const char *rule, const char *words)
{
    assert_int_equal(message_count, 1);
    if (!strstr(message, rule) || !strstr(message, words))
        fail_msg("%s or %s is missing from %s", rule, words, message);
    message_count = 0;
}

static VkCommandBuffer named(VkCommandBuffer commands, const char *name)
{
    set_name(client, VK_OBJECT_TYPE_COMMAND_BUFFER, commands, name);
    return commands;
}

/* An executable buffer that calls `callee`, or has only a barrier if that is null. */
static VkCommandBuffer record(const char *name, VkCommandBufferLevel level,
                              VkCommandBufferUsageFlags usage, VkCommandBuffer callee)
{
    VkCommandBuffer commands = named(allocate(client, client->command_pool, level), name);

    CLIENT_CHECK(begin(commands, usage));
    client_barrier(commands);
    if (callee)
        vkCmdExecuteCommands(commands, 1, &callee);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    return commands;
}

/* Keeps a buffer pending until release. */
static VkSemaphore hold(VkCommandBuffer commands)
{
    VkSemaphore gate = create_semaphore(client, VK_SEMAPHORE_TYPE_TIMELINE);

    CLIENT_CHECK(submit(client->queue, (struct batch){commands, gate, .wait_value = 1}));
    return gate;
}

static void release(VkSemaphore gate)
{
    signal_value(client, gate, 1);
    CLIENT_CHECK(vkQueueWaitIdle(client->queue));
}

static void expect_unsubmittable(VkCommandBuffer commands, const char *rule, const char *words)
{
    assert_int_equal(submit(client->queue, (struct batch){commands}), REFUSED);
    expect_message(rule, words);
}

TEST(commands_need_the_recording_state)
{
    struct client_buffer buffer = client_create_buffer(client, 4, NULL);
    VkCommandBuffer commands = named(allocate(client, client->command_pool, PRIMARY), "frame");

    begin_capture();
    vkCmdFillBuffer(commands, buffer.handle, 0, 4, 1);
    assert_string_equal(
        end_capture(),
        "scoria: vkCmdFillBuffer: VkCommandBuffer \"frame\" is in the initial state; "
        "it must be recording [VUID-vkCmdFillBuffer-commandBuffer-recording]\n");
    expect_message("VUID-vkCmdFillBuffer-commandBuffer-recording", "\"frame\" is in the initial");
    assert_int_equal(vkEndCommandBuffer(commands), REFUSED);
    expect_message("00059", "initial");

    CLIENT_CHECK(begin(commands, 0));
    assert_int_equal(begin(commands, 0), REFUSED);
    expect_message("00049", "recording state");
    expect_unsubmittable(commands, "VUID-vkQueueSubmit-pCommandBuffers-00070", "recording state");
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    vkCmdFillBuffer(commands, buffer.handle, 0, 4, 1);
    expect_message("commandBuffer-recording", "executable");
    client_submit(client, commands);
    assert_int_equal(*(uint32_t *)buffer.data, 0);
}

TEST(one_time_buffers_run_once)
{
    VkCommandBuffer once = record("once", PRIMARY, ONE_TIME, NULL);
    VkCommandBuffer caller =
        record("caller", PRIMARY, 0, record("callee", SECONDARY, ONE_TIME, NULL));
    VkCommandBufferSubmitInfo buffer = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL, caller};
    VkSubmitInfo2 batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .commandBufferInfoCount = 1,
                           .pCommandBufferInfos = &buffer};

    client_submit(client, once);
    expect_unsubmittable(once, "00070",
                         "\"once\" is in the invalid state, because it was begun for one");
    client_submit(client, caller);
    assert_int_equal(vkQueueSubmit2(client->queue, 1, &batch, VK_NULL_HANDLE), REFUSED);
    expect_message("VUID-vkQueueSubmit2-commandBuffer-03874", "\"callee\" was begun for one");
}

TEST(a_pending_buffer_and_its_secondary_are_left_alone)
{
    VkCommandBuffer secondary = record("callee", SECONDARY, 0, NULL);
    VkCommandBuffer primary = record("frame", PRIMARY, 0, secondary);
    VkCommandBuffer other = begin_new(client, PRIMARY, 0);
    VkSemaphore gate = hold(primary);

    expect_unsubmittable(primary, "00071", "\"frame\" is in the pending state");
    assert_int_equal(begin(primary, 0), REFUSED);
    expect_message("00049", "pending");
    assert_int_equal(vkResetCommandBuffer(secondary, 0), REFUSED);
    expect_message("00045", "\"callee\"");
    vkFreeCommandBuffers(client->device, client->command_pool, 1, &primary);
    expect_message("00047", "\"frame\"");
    assert_int_equal(vkResetCommandPool(client->device, client->command_pool, 0), REFUSED);
    expect_message("00040", "pending");
    vkDestroyCommandPool(client->device, client->command_pool, NULL);
    expect_message("00041", "pending");
    vkCmdExecuteCommands(other, 1, &secondary);
    expect_message("00091", "\"callee\"");
    release(gate);
    client_submit(client, primary);
}

TEST(simultaneous_use_must_reach_down_to_the_secondaries)
{
    VkCommandBuffer primary =
        record("frame", PRIMARY, SIMULTANEOUS, record("callee", SECONDARY, 0, NULL));
    VkCommandBuffer twice[2] = {record("twice", PRIMARY, 0, NULL)};
    VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 2,
                          .pCommandBuffers = twice};
    VkSemaphore gate = hold(primary);

    expect_unsubmittable(primary, "00073", "\"callee\", which is in the pending state");
    release(gate);
    twice[1] = twice[0];
    assert_int_equal(vkQueueSubmit(client->queue, 1, &batch, VK_NULL_HANDLE), REFUSED);
    expect_message("00071", "given twice");
}

TEST(a_buffer_is_reset_alone_only_if_its_pool_allows)
{
    VkCommandPool pool = create_pool(client, UNIVERSAL_FAMILY, 0);
    VkCommandBuffer commands = allocate(client, pool, PRIMARY);

    set_name(client, VK_OBJECT_TYPE_COMMAND_POOL, pool, "frames");
    CLIENT_CHECK(begin(commands, 0));
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    assert_int_equal(vkResetCommandBuffer(commands, 0), REFUSED);
    expect_message("00046", "\"frames\" lacks");
    assert_int_equal(begin(commands, 0), REFUSED);
    expect_message("00050", "\"frames\" lacks");
    CLIENT_CHECK(vkResetCommandPool(client->device, pool, 0));
    assert_int_equal(begin(commands, 0), VK_SUCCESS);
}

TEST(families_and_levels_must_fit)
{
    VkCommandBuffer copier = allocate(client, create_pool(client, TRANSFER_FAMILY, 0), PRIMARY);
    VkCommandBuffer secondary = record("callee", SECONDARY, 0, NULL);
    VkCommandBuffer primary = record("frame", PRIMARY, 0, NULL);
    VkCommandBuffer recording = begin_new(client, SECONDARY, 0);

    CLIENT_CHECK(begin(copier, 0));
    vkCmdDispatch(copier, 1, 1, 1);
    expect_message("VUID-vkCmdDispatch-commandBuffer-cmdpool", "family 2");
    vkCmdExecuteCommands(copier, 1, &secondary);
    expect_message("00094", "\"callee\"");
    CLIENT_CHECK(vkEndCommandBuffer(copier));
    expect_unsubmittable(copier, "00074", "family 2");
    expect_unsubmittable(secondary, "00075", "\"callee\" is a secondary");

    vkCmdExecuteCommands(recording, 1, &primary);
    expect_message("00088", "\"frame\"");
    vkCmdExecuteCommands(recording, 1, &recording);
    expect_message("00089", "recording state");
    vkCmdExecuteCommands(recording, 2, (VkCommandBuffer[]){secondary, secondary});
    expect_message("00093", "given twice");
    vkCmdEndRenderPass(recording);
    expect_message("VUID-vkCmdEndRenderPass-bufferlevel", "secondary");
    vkCmdDraw(recording, 3, 1, 0, 0);
    expect_message("VUID-vkCmdDraw-renderpass", "outside");
}

TEST(nesting_ends_at_the_limit_that_the_device_states)
{
    VkPhysicalDeviceNestedCommandBufferPropertiesEXT nested = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_NESTED_COMMAND_BUFFER_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              &nested};
    VkCommandBuffer callee = VK_NULL_HANDLE;

    vkGetPhysicalDeviceProperties2(client->physical_device, &properties);
    for (uint32_t level = 0; level <= nested.maxCommandBufferNestingLevel; level++)
        callee = record("deep", SECONDARY, SIMULTANEOUS, callee);
    client_submit(client, record("frame", PRIMARY, 0, callee));
    assert_int_equal(message_count, 0);
    record("deeper", SECONDARY, 0, callee);
    expect_message("09376", "\"deeper\"");
}

TEST(what_happens_to_a_secondary_invalidates_all_above_it)
{
    for (int fate = 0; fate < 3; fate++) {
        VkCommandBuffer leaf = record("leaf", SECONDARY, 0, NULL);
        VkCommandBuffer primary = record("frame", PRIMARY, 0, record("middle", SECONDARY, 0, leaf));

        if (fate == 0)
            CLIENT_CHECK(vkResetCommandBuffer(leaf, 0));
        else if (fate == 1)
            vkFreeCommandBuffers(client->device, client->command_pool, 1, &leaf);
        else
            record("rival", PRIMARY, 0, leaf);
        expect_unsubmittable(primary, "00070",
                             (const char *[]){"\"leaf\" was reset", "\"leaf\" was freed",
                                              "\"leaf\" lacks simultaneous use"}[fate]);
    }
}

/* A buffer and its memory that the test destroys itself. */
static struct client_buffer create_doomed_buffer(void)
{
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256,
                               .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                        VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, 4096};
    struct client_buffer buffer = {0};

    CLIENT_CHECK(vkCreateBuffer(client->device, &info, NULL, &buffer.handle));
    CLIENT_CHECK(vkAllocateMemory(client->device, &allocation, NULL, &buffer.memory));
    CLIENT_CHECK(vkBindBufferMemory(client->device, buffer.handle, buffer.memory, 0));
    set_name(client, VK_OBJECT_TYPE_BUFFER, buffer.handle, "doomed");
    set_name(client, VK_OBJECT_TYPE_DEVICE_MEMORY, buffer.memory, "heap");
    return buffer;
}

TEST(memory_behind_a_buffer_stays_while_pending_and_invalidates_afterwards)
{
    struct client_buffer buffer = create_doomed_buffer();
    VkCommandBuffer commands = named(begin_new(client, PRIMARY, 0), "frame");

    vkCmdFillBuffer(commands, buffer.handle, 0, 4, 1);
    CLIENT_CHECK(vkEndCommandBuffer(commands));

    VkSemaphore gate = hold(commands);
    vkFreeMemory(client->device, buffer.memory, NULL);
    expect_message("VUID-vkFreeMemory-memory-00677",
                   "\"heap\" is used by VkCommandBuffer \"frame\"");
    release(gate);
    vkFreeMemory(client->device, buffer.memory, NULL);
    expect_unsubmittable(commands, "00070", "VkDeviceMemory \"heap\" was freed");

    CLIENT_CHECK(begin(commands, 0));
    vkCmdFillBuffer(commands, buffer.handle, 0, 4, 1);
    expect_message("Lifetime", "\"doomed\", which needs VkDeviceMemory \"heap\"");
    vkDestroyBuffer(client->device, buffer.handle, NULL);
}

static void point_adder_at(const struct adder *adder, VkBuffer buffer)
{
    VkWriteDescriptorSet write = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = adder->program.set, .descriptorCount = 1,
        .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
        .pBufferInfo = &(VkDescriptorBufferInfo){buffer, 0, VK_WHOLE_SIZE}};

    vkUpdateDescriptorSets(client->device, 1, &write, 0, NULL);
}

static void record_one_add(VkCommandBuffer commands, const struct adder *adder)
{
    CLIENT_CHECK(begin(commands, 0));
    record_add(commands, adder, 0, 1);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
}

TEST(a_buffer_depends_on_its_sets_and_on_what_its_shaders_find_there)
{
    struct client_buffer buffer = create_doomed_buffer();
    struct adder adder = create_adder(client);
    VkCommandBuffer commands = allocate(client, client->command_pool, PRIMARY);

    set_name(client, VK_OBJECT_TYPE_DESCRIPTOR_SET, adder.program.set, "inputs");
    record_one_add(commands, &adder);
    point_adder_at(&adder, buffer.handle);
    expect_unsubmittable(commands, "00070", "VkDescriptorSet \"inputs\" was updated");

    record_one_add(commands, &adder);
    vkDestroyBuffer(client->device, buffer.handle, NULL);
    expect_unsubmittable(commands, "00070", "VkBuffer \"doomed\" was destroyed");
    record_one_add(commands, &adder);
    expect_message("08114",
                   "binding 0 of VkDescriptorSet \"inputs\", which needs VkBuffer \"doomed\"");
    vkFreeMemory(client->device, buffer.memory, NULL);
}

static void keep_twin(VkGraphicsPipelineCreateInfo *info, void *twin)
{
    CLIENT_CHECK(vkCreateGraphicsPipelines(client->device, VK_NULL_HANDLE, 1, info, NULL, twin));
}

TEST(a_buffer_depends_on_the_image_views_in_its_sets)
{
    struct client_image image = client_create_image(
        client,
        &(struct client_image_info){.width = 1, .height = 1, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){CLIENT_SHADER(paint_comp),
                                              .resources = {CLIENT_STORAGE_IMAGE(image)}});
    VkImageViewCreateInfo view_info = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                       .image = image.handle, .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                       .format = image.info.format,
                                       .subresourceRange = {image.aspects, 0, 1, 0, 1}};
    VkDescriptorImageInfo descriptor = {.imageLayout = VK_IMAGE_LAYOUT_GENERAL};
    VkWriteDescriptorSet write = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = program.set, .descriptorCount = 1,
        .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .pImageInfo = &descriptor};
    VkCommandBuffer commands = begin_new(client, PRIMARY, 0);

    CLIENT_CHECK(vkCreateImageView(client->device, &view_info, NULL, &descriptor.imageView));
    set_name(client, VK_OBJECT_TYPE_IMAGE_VIEW, descriptor.imageView, "doomed");
    vkUpdateDescriptorSets(client->device, 1, &write, 0, NULL);
    client_bind(commands, &program);
    vkCmdDispatch(commands, 1, 1, 1);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    vkDestroyImageView(client->device, descriptor.imageView, NULL);
    expect_unsubmittable(commands, "00070", "VkImageView \"doomed\" was destroyed");
}

TEST(a_destroyed_pipeline_invalidates_the_buffers_that_bound_it)
{
    struct picture picture = create_picture(client);
    VkCommandBuffer commands = begin_new(client, PRIMARY, 0);
    VkPipeline pipeline;

    create_painter(client, &(struct client_target){{&picture.image}}, keep_twin, &pipeline);
    set_name(client, VK_OBJECT_TYPE_PIPELINE, pipeline, "sky");
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    vkDestroyPipeline(client->device, pipeline, NULL);
    expect_unsubmittable(commands, "00070", "because VkPipeline \"sky\" was destroyed");
}

TEST(draws_and_dispatches_need_their_state)
{
    struct picture picture = create_picture(client);
    struct adder adder = create_adder(client);
    VkCommandBuffer draws =
        begin_new(client, SECONDARY, VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT);
    VkCommandBuffer dispatches = begin_new(client, PRIMARY, 0);

    set_name(client, VK_OBJECT_TYPE_PIPELINE, picture.program.pipeline, "painter");
    vkCmdDraw(draws, 3, 1, 0, 0);
    expect_message("VUID-vkCmdDraw-None-08606", "no graphics pipeline");
    client_bind(draws, &picture.program);
    vkCmdDraw(draws, 3, 1, 0, 0);
    expect_message("07831", "\"painter\" leaves state to vkCmdSetViewport");
    client_set_viewport(draws, &picture.image);
    vkCmdDrawIndexed(draws, 3, 1, 0, 0, 0);
    expect_message("VUID-vkCmdDrawIndexed-None-07312", "no index buffer");
    vkCmdDraw(draws, 3, 1, 0, 0);

    vkCmdBindPipeline(dispatches, adder.program.bind_point, adder.program.pipeline);
    vkCmdDispatch(dispatches, 1, 1, 1);
    expect_message("VUID-vkCmdDispatch-None-08600", "descriptor set 0");
    record_add(dispatches, &adder, 0, 5);
    client_finish(client, dispatches);
    assert_int_equal(adder.words[0], 5);
}

static void make_bias_dynamic(VkGraphicsPipelineCreateInfo *info, void *context)
{
    static const VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR,
                                            VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE,
                                            VK_DYNAMIC_STATE_DEPTH_BIAS};
    static const VkPipelineDynamicStateCreateInfo dynamic = {
        VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, NULL, 0, COUNT(states), states};

    (void)context;
    info->pDynamicState = &dynamic;
}

TEST(a_draw_needs_only_the_state_that_it_reads)
{
    struct picture picture = create_picture(client);
    struct client_buffer vertices = client_create_buffer(client, 48, NULL);
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(fetch_vert),
                                               .fragment = CLIENT_SHADER(pushed_frag),
                                               .target = &(struct client_target){{&picture.image}},
                                               .attributes = {VK_FORMAT_R32G32B32A32_SFLOAT},
                                               .adjust = make_bias_dynamic});
    VkCommandBuffer commands = client_begin(client);

    begin_picture(commands, &picture, 0);
    client_bind(commands, &program);
    vkCmdSetDepthBiasEnable(commands, VK_FALSE);
    vkCmdDraw(commands, 3, 1, 0, 0);
    expect_message("04007", "vertex binding 0");
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &(VkDeviceSize){0});
    vkCmdDraw(commands, 3, 1, 0, 0);
    assert_int_equal(message_count, 0);
    vkCmdSetDepthBiasEnable(commands, VK_TRUE);
    vkCmdDraw(commands, 3, 1, 0, 0);
    expect_message("07834", "vkCmdSetDepthBias,");
}

static void make_locations_dynamic(VkGraphicsPipelineCreateInfo *info, void *context)
{
    static const VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR,
                                            VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT};
    static const VkPipelineDynamicStateCreateInfo dynamic = {
        VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, NULL, 0, COUNT(states), states};

    info->pDynamicState = &dynamic;
    ((VkPipelineMultisampleStateCreateInfo *)info->pMultisampleState)->pNext = context;
}

TEST(a_draw_needs_sample_locations_only_if_they_are_enabled)
{
    const VkSampleLocationsInfoEXT places = {
        VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT,  NULL, 2, {1, 1}, 2,
        (VkSampleLocationEXT[]){{0, 0}, {0.5f, 0.5f}}};
    struct client_image image = client_create_image(
        client, &(struct client_image_info){.width = 8, .height = 8, .samples = 2});
    struct client_target target = {{&image}};
    VkCommandBuffer commands = client_begin(client);

    client_begin_rendering(commands, &target);
    for (VkBool32 enable = 0; enable < 2; enable++) {
        VkPipelineSampleLocationsStateCreateInfoEXT state = {
            VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT, NULL, enable,
            places};
        struct client_program program = client_create_graphics(
            client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(cover_vert),
                                                   .target = &target,
                                                   .adjust = make_locations_dynamic,
                                                   .context = &state});

        client_bind(commands, &program);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    expect_message("06666", "vkCmdSetSampleLocationsEXT");
    CLIENT_CALL(client, vkCmdSetSampleLocationsEXT)(commands, &places);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static void poke(const struct client_program *program, VkDeviceAddress address)
{
    VkCommandBuffer commands = named(client_begin(client), "frame");

    client_bind(commands, program);
    client_push(commands, program, &address, sizeof(address));
    vkCmdDispatch(commands, 1, 1, 1);
    client_finish(client, commands);
}

TEST(a_device_address_is_good_only_inside_its_buffer)
{
    struct client_buffer buffers[] = {client_create_buffer(client, 64, NULL),
                                      client_create_buffer(client, 8, NULL)};
    struct client_program program =
        client_create_compute(client, &(struct client_compute_info){CLIENT_SHADER(poke_comp)});
    VkDeviceAddress ends[COUNT(buffers)];

    set_name(client, VK_OBJECT_TYPE_PIPELINE, program.pipeline, "poke");
    for (size_t i = 0; i < COUNT(buffers); i++) {
        VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL,
                                          buffers[i].handle};

        ends[i] = vkGetBufferDeviceAddress(client->device, &info) + buffers[i].size;
    }
    for (size_t i = 0; i < COUNT(buffers); i++) {
        poke(&program, ends[i] - sizeof(uint32_t));
        assert_int_equal(((uint32_t *)buffers[i].data)[buffers[i].size / sizeof(uint32_t) - 1], 1);
    }
    assert_int_equal(message_count, 0);
    poke(&program, ends[1]);
    expect_message("vkCmdDispatch, command", "\"frame\", with VkPipeline \"poke\"");
}

TEST(a_binary_semaphore_needs_a_signal_for_each_wait)
{
    VkSemaphore semaphore = create_semaphore(client, VK_SEMAPHORE_TYPE_BINARY);

    set_name(client, VK_OBJECT_TYPE_SEMAPHORE, semaphore, "ready");
    CLIENT_CHECK(submit(client->queue, (struct batch){.signal = semaphore}));
    CLIENT_CHECK(submit(client->queue, (struct batch){.wait = semaphore}));
    assert_int_equal(submit(client->queue, (struct batch){.wait = semaphore}), REFUSED);
    expect_message("03238", "\"ready\"");
}

static void *signal_late(void *semaphore)
{
    if (wait_for_value(client, semaphore, 1, 500 * MILLISECOND) == VK_TIMEOUT)
        signal_value(client, semaphore, 1);
    return NULL;
}

TEST(a_wait_ends_once_no_thread_is_left_to_signal)
{
    VkSemaphore late = create_semaphore(client, VK_SEMAPHORE_TYPE_TIMELINE);
    VkFence fence = create_fence(client);
    pthread_t thread;

    assert_int_equal(pthread_create(&thread, NULL, signal_late, late), 0);
    assert_int_equal(wait_for_value(client, late, 1, UINT64_MAX), VK_SUCCESS);
    pthread_join(thread, NULL);

#if __has_feature(thread_sanitizer)
    skip(); /* Its own thread never sleeps for good. */
#endif
    set_name(client, VK_OBJECT_TYPE_FENCE, fence, "lonely");
    assert_int_equal(wait_for_fence(client, fence, UINT64_MAX), REFUSED);
    expect_message("NothingCanSignal", "VkFence \"lonely\": all submitted work has finished");

    VkSemaphore gate = hold(record("frame", PRIMARY, 0, NULL));
    assert_int_equal(vkDeviceWaitIdle(client->device), REFUSED);
    expect_message("NothingCanSignal", "is itself waiting");
    release(gate);
}

static VkCommandPool contested;
static VkResult intruders_result;

static void *reset_contested(void *argument)
{
    intruders_result = vkResetCommandPool(client->device, contested, 0);
    return argument;
}

/* While the pool is allocating for one thread, a second one calls it. */
static void *VKAPI_CALL allocate_with_intruder(void *user, size_t size, size_t alignment,
                                               VkSystemAllocationScope scope)
{
    pthread_t thread;

    (void)user, (void)scope;
    if (contested && pthread_create(&thread, NULL, reset_contested, NULL) == 0)
        pthread_join(thread, NULL);
    return aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
}

static void VKAPI_CALL free_plainly(void *user, void *memory)
{
    (void)user;
    free(memory);
}

TEST(a_second_thread_in_a_pool_is_turned_away)
{
    VkAllocationCallbacks callbacks = {.pfnAllocation = allocate_with_intruder,
                                       .pfnFree = free_plainly};
    VkCommandPoolCreateInfo info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    VkCommandPool pool;

    CLIENT_CHECK(vkCreateCommandPool(client->device, &info, &callbacks, &pool));

    VkCommandBuffer commands = allocate(client, pool, PRIMARY);
    CLIENT_CHECK(begin(commands, 0));
    contested = pool;
    vkCmdSetLineWidth(commands, 1);
    assert_int_equal(intruders_result, REFUSED);
    expect_message("Threading", "vkResetCommandPool: another thread is in vkCmdSetLineWidth");
    assert_int_equal(vkEndCommandBuffer(commands), VK_SUCCESS);
    vkDestroyCommandPool(client->device, pool, &callbacks);
}

#define CHECKED(test) cmocka_unit_test_setup_teardown(test, open_checked, close_checked)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CHECKED(commands_need_the_recording_state),
        CHECKED(one_time_buffers_run_once),
        CHECKED(a_pending_buffer_and_its_secondary_are_left_alone),
        CHECKED(simultaneous_use_must_reach_down_to_the_secondaries),
        CHECKED(a_buffer_is_reset_alone_only_if_its_pool_allows),
        CHECKED(families_and_levels_must_fit),
        CHECKED(nesting_ends_at_the_limit_that_the_device_states),
        CHECKED(what_happens_to_a_secondary_invalidates_all_above_it),
        CHECKED(memory_behind_a_buffer_stays_while_pending_and_invalidates_afterwards),
        CHECKED(a_buffer_depends_on_its_sets_and_on_what_its_shaders_find_there),
        CHECKED(a_buffer_depends_on_the_image_views_in_its_sets),
        CHECKED(a_destroyed_pipeline_invalidates_the_buffers_that_bound_it),
        CHECKED(draws_and_dispatches_need_their_state),
        CHECKED(a_draw_needs_only_the_state_that_it_reads),
        CHECKED(a_draw_needs_sample_locations_only_if_they_are_enabled),
        CHECKED(a_device_address_is_good_only_inside_its_buffer),
        CHECKED(a_binary_semaphore_needs_a_signal_for_each_wait),
        CHECKED(a_wait_ends_once_no_thread_is_left_to_signal),
        CHECKED(a_second_thread_in_a_pool_is_turned_away),
    };

    setenv("SCORIA_CHECK", "1", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
