/* The state that commands leave for draws and dispatches, within and across command buffers. */
#include "fixture.h"
#include "support/test.h"

#include "copy.comp.h"
#include "cover.vert.h"
#include "stored.frag.h"

#define CONTINUE VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT
#define STORAGE VK_DESCRIPTOR_TYPE_STORAGE_BUFFER

/* Bytes between the words that descriptors point to: no device aligns them further apart. */
#define SLOT 256
#define SLOT_WORDS (SLOT / sizeof(uint32_t))

static struct client *client;

static void expect_columns(const struct picture *picture, const uint32_t expected[PICTURE_SIDE])
{
    for (uint32_t x = 0; x < PICTURE_SIDE; x++)
        assert_int_equal(read_pixel(client, &picture->image, x, 0), expected[x]);
}

static void make_culling_dynamic(VkGraphicsPipelineCreateInfo *info, void *context)
{
    static const VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR,
                                            VK_DYNAMIC_STATE_CULL_MODE};
    static const VkPipelineDynamicStateCreateInfo dynamic = {
        VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, NULL, 0, COUNT(states), states};

    (void)context;
    info->pDynamicState = &dynamic;
}

TEST(a_pipeline_takes_only_its_dynamic_states_from_commands)
{
    struct picture picture = create_picture(client);
    struct client_program dynamic = create_painter(
        client, &(struct client_target){{&picture.image}}, make_culling_dynamic, NULL);
    VkCommandBuffer commands = client_begin(client);

    begin_picture(commands, &picture, 0);
    vkCmdSetCullMode(commands, VK_CULL_MODE_FRONT_AND_BACK);
    client_bind(commands, &picture.program);
    paint_column(commands, &dynamic, 0, 10);
    vkCmdSetCullMode(commands, VK_CULL_MODE_FRONT_AND_BACK);
    client_bind(commands, &dynamic);
    paint_column(commands, &dynamic, 1, 11);
    vkCmdSetCullMode(commands, VK_CULL_MODE_NONE);
    paint_column(commands, &dynamic, 2, 12);
    vkCmdSetCullMode(commands, VK_CULL_MODE_FRONT_AND_BACK);
    client_bind(commands, &dynamic);
    paint_column(commands, &dynamic, 3, 13);
    client_bind(commands, &picture.program);
    paint_column(commands, &dynamic, 4, 14);
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    expect_columns(&picture, (uint32_t[PICTURE_SIDE]){10, 0, 12, 0, 14});
}

TEST(state_is_inherited_into_a_secondary_and_back_out)
{
    struct picture picture = create_picture(client);
    VkCommandBuffer secondary = begin_new(client, SECONDARY, CONTINUE);
    VkCommandBuffer commands = client_begin(client);

    vkCmdDraw(secondary, 3, 1, 0, 0);
    client_push(secondary, &picture.program, &(uint32_t){22}, sizeof(uint32_t));
    CLIENT_CHECK(vkEndCommandBuffer(secondary));

    begin_picture(commands, &picture, VK_RENDERING_CONTENTS_INLINE_BIT_EXT);
    client_bind(commands, &picture.program);
    paint_column(commands, &picture.program, 0, 21);
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{1, 0}, {1, PICTURE_SIDE}});
    vkCmdExecuteCommands(commands, 1, &secondary);
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{2, 0}, {1, PICTURE_SIDE}});
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    expect_columns(&picture, (uint32_t[PICTURE_SIDE]){21, 21, 22});
}

TEST(a_rendering_resumes_in_the_next_buffer_without_clearing)
{
    static const VkRenderingFlags flags[] = {
        VK_RENDERING_SUSPENDING_BIT, VK_RENDERING_SUSPENDING_BIT | VK_RENDERING_RESUMING_BIT,
        VK_RENDERING_RESUMING_BIT};
    struct picture picture = create_picture(client);
    VkCommandBuffer buffers[COUNT(flags)];
    VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = COUNT(buffers),
                          .pCommandBuffers = buffers};

    for (uint32_t i = 0; i < COUNT(buffers); i++) {
        buffers[i] = begin_new(client, PRIMARY, ONE_TIME);
        begin_picture(buffers[i], &picture, flags[i]);
        client_bind(buffers[i], &picture.program);
        paint_column(buffers[i], &picture.program, i, 30 + i);
        vkCmdEndRendering(buffers[i]);
        CLIENT_CHECK(vkEndCommandBuffer(buffers[i]));
    }
    CLIENT_CHECK(vkQueueSubmit(client->queue, 1, &batch, VK_NULL_HANDLE));
    CLIENT_CHECK(vkQueueWaitIdle(client->queue));
    expect_columns(&picture, (uint32_t[PICTURE_SIDE]){30, 31, 32});
}

TEST(a_condition_is_read_on_the_queue_and_governs_dispatches_but_not_copies)
{
    struct adder adder = create_adder(client);
    VkCommandBuffer secondary = begin_new(client, SECONDARY, SIMULTANEOUS);
    VkCommandBuffer commands = client_begin(client);
    VkConditionalRenderingBeginInfoEXT condition = {
        VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, NULL, adder.buffer.handle};

    record_add(secondary, &adder, 9, 1);
    CLIENT_CHECK(vkEndCommandBuffer(secondary));
    for (uint32_t i = 0; i < 4; i++) {
        condition.flags = i & 2 ? VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT : 0;
        vkCmdFillBuffer(commands, adder.buffer.handle, 0, sizeof(i), (i & 1) << 31);
        client_barrier(commands);
        CLIENT_CALL(client, vkCmdBeginConditionalRenderingEXT)(commands, &condition);
        record_add(commands, &adder, 1 + i, 1);
        vkCmdFillBuffer(commands, adder.buffer.handle, (5 + i) * sizeof(i), sizeof(i), 7);
        vkCmdExecuteCommands(commands, 1, &secondary);
        CLIENT_CALL(client, vkCmdEndConditionalRenderingEXT)(commands);
    }
    record_add(commands, &adder, 10, 1);
    client_finish(client, commands);
    assert_memory_equal(adder.words + 1, ((uint32_t[]){0, 1, 1, 0, 7, 7, 7, 7, 2, 1}), 40);
}

TEST(an_indirect_count_is_capped_by_the_maximum)
{
    static const uint32_t arguments[] = {3, 1, 0, 0, 99, 6, 1, 0, 0, 99, 3, 4, 0, 0, 99, 2};
    struct picture picture = create_picture(client);
    struct client_buffer buffer = client_create_buffer(client, sizeof(arguments), arguments);
    VkQueryPool pool = create_queries(client, VK_QUERY_TYPE_OCCLUSION, 3, 0);
    VkCommandBuffer commands = client_begin(client);
    uint32_t samples[3];

    begin_picture(commands, &picture, 0);
    client_bind(commands, &picture.program);
    for (uint32_t max_count = 1; max_count <= 3; max_count++) {
        vkCmdBeginQuery(commands, pool, max_count - 1, VK_QUERY_CONTROL_PRECISE_BIT);
        vkCmdDrawIndirectCount(commands, buffer.handle, 0, buffer.handle, 60, max_count, 20);
        vkCmdEndQuery(commands, pool, max_count - 1);
    }
    vkCmdEndRendering(commands);
    client_finish(client, commands);

    CLIENT_CHECK(vkGetQueryPoolResults(client->device, pool, 0, 3, sizeof(samples), samples, 4, 0));
    for (uint32_t i = 0; i < 3; i++)
        assert_int_equal(samples[i], (i ? 3 : 1) * PICTURE_SIDE * PICTURE_SIDE);
}

/* Slot i holds 100 + i. */
static struct client_buffer create_slots(void)
{
    struct client_buffer slots = client_create_buffer(client, PICTURE_SIDE * SLOT, NULL);

    for (uint32_t i = 0; i < PICTURE_SIDE; i++)
        ((uint32_t *)slots.data)[i * SLOT_WORDS] = 100 + i;
    return slots;
}

static VkPipelineLayout create_push_layout(void)
{
    VkDescriptorSetLayoutBinding bindings[] = {{0, STORAGE, 1, VK_SHADER_STAGE_ALL},
                                               {1, STORAGE, 1, VK_SHADER_STAGE_ALL}};
    VkDescriptorSetLayoutCreateInfo set_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL,
        VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, COUNT(bindings), bindings};
    VkDescriptorSetLayout set;
    VkPipelineLayoutCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                       .setLayoutCount = 1, .pSetLayouts = &set};
    VkPipelineLayout layout;

    CLIENT_CHECK(vkCreateDescriptorSetLayout(client->device, &set_info, NULL, &set));
    client_own(client, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, set);
    CLIENT_CHECK(vkCreatePipelineLayout(client->device, &info, NULL, &layout));
    client_own(client, VK_OBJECT_TYPE_PIPELINE_LAYOUT, layout);
    return layout;
}

static void push_buffers(VkCommandBuffer commands, VkPipelineBindPoint bind_point,
                         VkPipelineLayout layout, uint32_t binding, uint32_t count,
                         const VkDescriptorBufferInfo *buffers)
{
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstBinding = binding,
                                  .descriptorCount = count, .descriptorType = STORAGE,
                                  .pBufferInfo = buffers};

    CLIENT_CALL(client, vkCmdPushDescriptorSetKHR)(commands, bind_point, layout, 0, 1, &write);
}

TEST(a_push_changes_only_the_descriptors_that_it_writes)
{
    const VkPipelineBindPoint compute = VK_PIPELINE_BIND_POINT_COMPUTE;
    struct client_buffer slots = create_slots(), list = client_create_buffer(client, SLOT, NULL);
    VkShaderModuleCreateInfo source = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                       .codeSize = sizeof(copy_comp), .pCode = copy_comp};
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"},
        .layout = create_push_layout(),
    };
    VkCommandBuffer commands = client_begin(client);
    VkPipeline pipeline;

    CLIENT_CHECK(vkCreateShaderModule(client->device, &source, NULL, &info.stage.module));
    client_own(client, VK_OBJECT_TYPE_SHADER_MODULE, info.stage.module);
    CLIENT_CHECK(vkCreateComputePipelines(client->device, NULL, 1, &info, NULL, &pipeline));
    client_own(client, VK_OBJECT_TYPE_PIPELINE, pipeline);

    /* The first write runs over from binding 0 into binding 1. */
    vkCmdBindPipeline(commands, compute, pipeline);
    push_buffers(commands, compute, info.layout, 0, 2,
                 (VkDescriptorBufferInfo[]){{list.handle, 0, SLOT}, {slots.handle, 0, SLOT}});
    for (uint32_t i = 1; i <= 3; i++) {
        VkDescriptorBufferInfo next = {slots.handle, 2 * i * SLOT, SLOT};

        vkCmdDispatch(commands, 1, 1, 1);
        client_barrier(commands);
        push_buffers(commands, compute, info.layout, 1, 1, &next);
        push_buffers(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, info.layout, 0, 1, &next);
    }
    client_finish(client, commands);
    assert_memory_equal(list.data, ((uint32_t[]){3, 100, 102, 104}), 16);
}

static void use_layout(VkGraphicsPipelineCreateInfo *info, void *layout)
{
    info->layout = layout;
}

TEST(each_queued_draw_keeps_the_descriptors_that_were_pushed_for_it)
{
    struct picture picture = create_picture(client);
    struct client_buffer slots = create_slots();
    VkPipelineLayout layout = create_push_layout();
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(cover_vert),
                                               .fragment = CLIENT_SHADER(stored_frag),
                                               .target = &(struct client_target){{&picture.image}},
                                               .adjust = use_layout,
                                               .context = layout});
    VkCommandBuffer commands = client_begin(client);

    /* The draw at column 5 is the first of a new rendering, with the push from the one before. */
    vkCmdBindPipeline(commands, program.bind_point, program.pipeline);
    begin_picture(commands, &picture, 0);
    for (int32_t x = 0; x < PICTURE_SIDE; x++) {
        if (x == 5) {
            vkCmdEndRendering(commands);
            client_barrier(commands);
            client_begin_rendering(commands,
                                   &(struct client_target){{&picture.image}, .load = true});
        } else {
            push_buffers(commands, program.bind_point, layout, 0, 1,
                         &(VkDescriptorBufferInfo){slots.handle, x * SLOT, SLOT});
        }
        vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{x, 0}, {1, PICTURE_SIDE}});
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    expect_columns(&picture, (uint32_t[]){100, 101, 102, 103, 104, 104, 106, 107});
}

TEST(each_queued_draw_keeps_its_dynamic_offset)
{
    struct picture picture = create_picture(client);
    struct client_buffer slots = create_slots();
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){
                    .vertex = CLIENT_SHADER(cover_vert),
                    .fragment = CLIENT_SHADER(stored_frag),
                    .resources = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, slots.handle}},
                    .target = &(struct client_target){{&picture.image}}});
    VkWriteDescriptorSet one_slot = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = program.set, .descriptorCount = 1,
        .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC,
        .pBufferInfo = &(VkDescriptorBufferInfo){slots.handle, 0, SLOT}};
    VkCommandBuffer commands = client_begin(client);

    vkUpdateDescriptorSets(client->device, 1, &one_slot, 0, NULL);
    vkCmdBindPipeline(commands, program.bind_point, program.pipeline);
    begin_picture(commands, &picture, 0);
    for (int32_t x = 0; x < PICTURE_SIDE; x++) {
        vkCmdBindDescriptorSets(commands, program.bind_point, program.layout, 0, 1, &program.set, 1,
                                &(uint32_t){x / 2 * SLOT});
        vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{x, 0}, {1, PICTURE_SIDE}});
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    expect_columns(&picture, (uint32_t[]){100, 100, 101, 101, 102, 102, 103, 103});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pipeline_takes_only_its_dynamic_states_from_commands),
        cmocka_unit_test(a_rendering_resumes_in_the_next_buffer_without_clearing),
        cmocka_unit_test(a_condition_is_read_on_the_queue_and_governs_dispatches_but_not_copies),
        cmocka_unit_test(an_indirect_count_is_capped_by_the_maximum),
        cmocka_unit_test(a_push_changes_only_the_descriptors_that_it_writes),
        cmocka_unit_test(each_queued_draw_keeps_the_descriptors_that_were_pushed_for_it),
        cmocka_unit_test(each_queued_draw_keeps_its_dynamic_offset),
    };
    const struct CMUnitTest inheriting[] = {
        cmocka_unit_test(state_is_inherited_into_a_secondary_and_back_out),
    };
    VkPhysicalDeviceCommandBufferInheritanceFeaturesNV inheritance = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COMMAND_BUFFER_INHERITANCE_FEATURES_NV, NULL, VK_TRUE};

    client = open_client(VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME, NULL);

    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    client_close(client);
    client = open_client(VK_NV_COMMAND_BUFFER_INHERITANCE_EXTENSION_NAME, &inheritance);
    failures += cmocka_run_group_tests(inheriting, NULL, NULL);
    client_close(client);
    return failures;
}
