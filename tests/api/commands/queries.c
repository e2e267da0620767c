/* Queries: what they count, and the forms in which results come back. */
#include <string.h>
#include <time.h>

#include "fixture.h"
#include "support/test.h"

#define WIDE (VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT)
#define PRECISE VK_QUERY_CONTROL_PRECISE_BIT

static struct client *client;

static void read_results(VkQueryPool pool, uint32_t count, uint32_t value_count, uint64_t *results)
{
    size_t stride = value_count * sizeof(*results);

    CLIENT_CHECK(vkGetQueryPoolResults(client->device, pool, 0, count, count * stride, results,
                                       stride, WIDE));
}

TEST(many_occlusion_queries_in_one_rendering_each_count_their_own_draws)
{
    enum { QUERIES = 40 };
    struct picture picture = create_picture(client);
    VkQueryPool pool = create_queries(client, VK_QUERY_TYPE_OCCLUSION, QUERIES, 0);
    VkCommandBuffer commands = client_begin(client);
    uint64_t results[QUERIES];

    begin_picture(commands, &picture, 0);
    client_bind(commands, &picture.program);
    for (uint32_t query = 0; query < QUERIES; query++) {
        paint_column(commands, &picture.program, 0, 1);
        vkCmdBeginQuery(commands, pool, query, PRECISE);
        for (uint32_t draw = 0; draw < query % 5; draw++)
            paint_column(commands, &picture.program, 0, 1);
        vkCmdEndQuery(commands, pool, query);
    }
    vkCmdEndRendering(commands);
    client_finish(client, commands);

    read_results(pool, QUERIES, 1, results);
    for (uint32_t query = 0; query < QUERIES; query++)
        assert_int_equal(results[query], query % 5 * PICTURE_SIDE);
}

TEST(a_query_spans_renderings_secondaries_and_dispatches)
{
    struct picture picture = create_picture(client);
    struct adder adder = create_adder(client);
    VkQueryPool samples = create_queries(client, VK_QUERY_TYPE_OCCLUSION, 1, 0);
    VkQueryPool statistics =
        create_queries(client, VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                       VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT |
                           VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT);
    VkCommandBuffer secondary =
        begin_new(client, SECONDARY, VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT);
    VkCommandBuffer commands = client_begin(client);
    uint64_t results[2];

    client_bind(secondary, &picture.program);
    client_set_viewport(secondary, &picture.image);
    vkCmdDraw(secondary, 6, 1, 0, 0);
    CLIENT_CHECK(vkEndCommandBuffer(secondary));

    record_add(commands, &adder, 0, 1);
    vkCmdBeginQuery(commands, samples, 0, PRECISE);
    vkCmdBeginQuery(commands, statistics, 0, 0);
    vkCmdDispatch(commands, 5, 2, 3);
    begin_picture(commands, &picture, 0);
    client_bind(commands, &picture.program);
    paint_column(commands, &picture.program, 3, 1);
    vkCmdEndRendering(commands);
    vkCmdEndQuery(commands, statistics, 0);
    begin_picture(commands, &picture, VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
    vkCmdExecuteCommands(commands, 1, &secondary);
    vkCmdEndRendering(commands);
    vkCmdEndQuery(commands, samples, 0);
    client_finish(client, commands);

    read_results(samples, 1, 1, results);
    assert_int_equal(results[0], PICTURE_SIDE + 2 * PICTURE_SIDE * PICTURE_SIDE);
    read_results(statistics, 1, 2, results);
    assert_int_equal(results[0], 3);
    assert_int_equal(results[1], 5 * 2 * 3);
}

TEST(under_multiview_a_query_takes_one_for_each_view)
{
    struct client_image image = client_create_image(
        client,
        &(struct client_image_info){.width = PICTURE_SIDE, .height = PICTURE_SIDE, .layers = 4});
    struct client_target target = {{&image}, .view_mask = 0xd};
    struct client_program painter = create_painter(client, &target, NULL, NULL);
    VkQueryPool pool = create_queries(client, VK_QUERY_TYPE_OCCLUSION, 4, 0);
    VkCommandBuffer commands = client_begin(client);
    uint64_t results[4];

    client_begin_rendering(commands, &target);
    client_bind(commands, &painter);
    vkCmdBeginQuery(commands, pool, 0, PRECISE);
    paint_column(commands, &painter, 1, 1);
    vkCmdEndQuery(commands, pool, 0);
    vkCmdEndRendering(commands);
    client_finish(client, commands);

    read_results(pool, 3, 1, results);
    assert_int_equal(results[0] + results[1] + results[2], 3 * PICTURE_SIDE);
    assert_int_equal(
        vkGetQueryPoolResults(client->device, pool, 3, 1, sizeof(results), results, 8, 0),
        VK_NOT_READY);
}

TEST(an_unavailable_query_writes_only_what_the_flags_ask_for)
{
    const uint32_t untouched = 0x55555555;
    VkQueryPool pool = create_queries(client, VK_QUERY_TYPE_OCCLUSION, 2, 0);
    struct client_buffer copy = client_create_buffer(client, 6 * sizeof(uint32_t), NULL);
    VkCommandBuffer commands = client_begin(client);
    VkQueryResultFlags flags = VK_QUERY_RESULT_WITH_AVAILABILITY_BIT;
    uint32_t results[6];

    memset(results, 0x55, sizeof(results));
    memset(copy.data, 0x55, sizeof(results));
    vkCmdBeginQuery(commands, pool, 0, 0);
    vkCmdEndQuery(commands, pool, 0);
    vkCmdCopyQueryPoolResults(commands, pool, 0, 2, copy.handle, 0, 12, flags);
    client_finish(client, commands);

    assert_int_equal(vkGetQueryPoolResults(client->device, pool, 0, 2, 24, results, 12, flags),
                     VK_NOT_READY);
    assert_memory_equal(results, ((uint32_t[]){0, 1, untouched, untouched, 0, untouched}), 24);
    assert_memory_equal(results, copy.data, sizeof(results));

    vkResetQueryPool(client->device, pool, 0, 1);
    assert_int_equal(vkGetQueryPoolResults(client->device, pool, 0, 2, 24, results, 12,
                                           flags | VK_QUERY_RESULT_PARTIAL_BIT),
                     VK_NOT_READY);
    assert_memory_equal(results, ((uint32_t[]){0, 0, untouched, 0, 0, untouched}), 24);
}

static uint64_t host_time(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 * MILLISECOND + now.tv_nsec;
}

TEST(timestamps_rise_on_the_clock_that_calibration_names)
{
    struct picture picture = create_picture(client);
    VkQueryPool pool = create_queries(client, VK_QUERY_TYPE_TIMESTAMP, 3, 0);
    VkCalibratedTimestampInfoKHR device_clock = {VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_KHR,
                                                 NULL, VK_TIME_DOMAIN_DEVICE_KHR};
    VkCommandBuffer commands = client_begin(client);
    uint64_t times[6] = {host_time()}, deviation;

    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    begin_picture(commands, &picture, 0);
    vkCmdWriteTimestamp2(commands, VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT, pool, 1);
    vkCmdEndRendering(commands);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 2);
    client_finish(client, commands);

    read_results(pool, 3, 1, &times[1]);
    CLIENT_CHECK(CLIENT_CALL(client, vkGetCalibratedTimestampsKHR)(client->device, 1, &device_clock,
                                                                   &times[4], &deviation));
    times[5] = host_time();
    for (size_t i = 1; i < COUNT(times); i++)
        assert_true(times[i - 1] <= times[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(many_occlusion_queries_in_one_rendering_each_count_their_own_draws),
        cmocka_unit_test(a_query_spans_renderings_secondaries_and_dispatches),
        cmocka_unit_test(under_multiview_a_query_takes_one_for_each_view),
        cmocka_unit_test(an_unavailable_query_writes_only_what_the_flags_ask_for),
        cmocka_unit_test(timestamps_rise_on_the_clock_that_calibration_names),
    };

    client = open_client(VK_KHR_CALIBRATED_TIMESTAMPS_EXTENSION_NAME, NULL);

    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    client_close(client);
    return failures;
}
