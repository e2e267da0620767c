/* SCORIA_TIMEOUT. */
#include <stdlib.h>
#include <string.h>

#include "fixture.h"
#include "support/test.h"

#include "cover.vert.h"
#include "endless.comp.h"
#include "endless.frag.h"

/* Ends and submits the buffer, sees every waiter told, cleans up, and looks for the message. */
static void expect_loss(struct client *client, VkCommandBuffer commands, const char *words)
{
    VkSemaphore never = create_semaphore(client, VK_SEMAPHORE_TYPE_TIMELINE);
    VkQueue blocked = queue_of(client, COMPUTE_FAMILY, 0);
    VkFence fence = create_fence(client);

    set_name(client, VK_OBJECT_TYPE_COMMAND_BUFFER, commands, "frame");
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    CLIENT_CHECK(submit(blocked, (struct batch){.wait = never, .wait_value = 1}));
    begin_capture();
    CLIENT_CHECK(submit(client->queue, (struct batch){commands, .fence = fence}));

    VkResult result = wait_for_value(client, never, 1, UINT64_MAX);
    const char *message = end_capture();
    assert_int_equal(result, VK_ERROR_DEVICE_LOST);
    assert_int_equal(wait_for_fence(client, fence, UINT64_MAX), VK_ERROR_DEVICE_LOST);
    assert_int_equal(vkGetFenceStatus(client->device, fence), VK_ERROR_DEVICE_LOST);
    assert_int_equal(vkQueueWaitIdle(blocked), VK_ERROR_DEVICE_LOST);
    assert_int_equal(submit(client->queue, (struct batch){0}), VK_ERROR_DEVICE_LOST);
    if (!strstr(message, words) || !strstr(message, "SCORIA_TIMEOUT"))
        fail_msg("%s is missing from %s", words, message);
    client_close(client);
}

TEST(an_endless_compute_shader_is_named)
{
    struct client *client = open_client(NULL, NULL);
    struct client_buffer zeroes = client_create_buffer(client, 8, NULL);
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){CLIENT_SHADER(endless_comp),
                                              .resources = {CLIENT_STORAGE(zeroes)}});
    VkCommandBuffer commands = begin_new(client, PRIMARY, 0);

    set_name(client, VK_OBJECT_TYPE_PIPELINE, program.pipeline, "spin");
    client_bind(commands, &program);
    vkCmdDispatch(commands, 1000, 1, 1);
    expect_loss(client, commands,
                "compute shader of VkPipeline \"spin\", in vkCmdDispatch, command 3 of "
                "VkCommandBuffer \"frame\"");
}

TEST(an_endless_fragment_shader_is_told_from_the_draws_around_it)
{
    struct client *client = open_client(NULL, NULL);
    struct picture picture = create_picture(client);
    struct client_buffer zeroes = client_create_buffer(client, 8, NULL);
    struct client_program program = client_create_graphics(
        client,
        &(struct client_graphics_info){.vertex = CLIENT_SHADER(cover_vert),
                                       .fragment = CLIENT_SHADER(endless_frag),
                                       .resources = {CLIENT_STORAGE(zeroes)},
                                       .target = &(struct client_target){{&picture.image}}});
    VkCommandBuffer commands = begin_new(client, PRIMARY, 0);

    set_name(client, VK_OBJECT_TYPE_PIPELINE, program.pipeline, "spin");
    begin_picture(commands, &picture, 0);
    for (int32_t x = 0; x < 3; x++) {
        client_bind(commands, x == 1 ? &program : &picture.program);
        paint_column(commands, &picture.program, x, 1);
    }
    vkCmdEndRendering(commands);
    expect_loss(client, commands, "fragment shader of VkPipeline \"spin\", in vkCmdDraw,");
}

TEST(a_dispatch_of_too_many_groups_is_stopped)
{
    struct client *client = open_client(NULL, NULL);
    struct adder adder = create_adder(client);
    VkCommandBuffer commands = begin_new(client, PRIMARY, 0);

    record_add(commands, &adder, 0, 1);
    vkCmdDispatch(commands, ADDER_WORDS, 65535, 65535);
    expect_loss(client, commands, "vkCmdDispatch, command 5");
}

TEST(a_draw_of_too_many_instances_is_stopped)
{
    struct client *client = open_client(NULL, NULL);
    struct picture picture = create_picture(client);
    VkCommandBuffer commands = begin_new(client, PRIMARY, 0);

    begin_picture(commands, &picture, 0);
    client_bind(commands, &picture.program);
    vkCmdDraw(commands, UINT32_MAX, UINT32_MAX, 0, 0);
    vkCmdEndRendering(commands);
    expect_loss(client, commands, "vkCmdDraw, command");
}

TEST(an_event_that_is_never_set_is_named)
{
    struct client *client = open_client(NULL, NULL);
    VkEvent event = create_event(client);
    VkCommandBuffer commands = begin_new(client, PRIMARY, 0);

    vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT,
                    VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, NULL, 0, NULL, 0, NULL);
    expect_loss(client, commands, "in vkCmdWaitEvents, command 1");
}

TEST(a_new_device_works_and_waiting_for_a_semaphore_takes_none_of_its_time)
{
    struct client *client = open_client(NULL, NULL);
    struct adder adder = create_adder(client);
    VkSemaphore gate = create_semaphore(client, VK_SEMAPHORE_TYPE_TIMELINE);
    VkCommandBuffer commands = begin_new(client, PRIMARY, SIMULTANEOUS);
    VkFence fence = create_fence(client);

    record_add(commands, &adder, 0, 1);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    CLIENT_CHECK(submit(client->queue, (struct batch){commands}));
    CLIENT_CHECK(
        submit(client->queue, (struct batch){commands, gate, .wait_value = 1, .fence = fence}));
    assert_int_equal(wait_for_fence(client, fence, 400 * MILLISECOND), VK_TIMEOUT);
    signal_value(client, gate, 1);
    assert_int_equal(wait_for_fence(client, fence, UINT64_MAX), VK_SUCCESS);
    assert_int_equal(adder.words[0], 2);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_endless_compute_shader_is_named),
        cmocka_unit_test(an_endless_fragment_shader_is_told_from_the_draws_around_it),
        cmocka_unit_test(a_dispatch_of_too_many_groups_is_stopped),
        cmocka_unit_test(a_draw_of_too_many_instances_is_stopped),
        cmocka_unit_test(an_event_that_is_never_set_is_named),
        cmocka_unit_test(a_new_device_works_and_waiting_for_a_semaphore_takes_none_of_its_time),
    };

    setenv("SCORIA_TIMEOUT", "0.3", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
