/* Vertex input, tessellation, geometry shaders, transform feedback and their statistics. */
#include "attributes.vert.h"
#include "canvas.h"
#include "grid.tesc.h"
#include "grid.tese.h"
#include "routes.geom.h"
#include "streams.geom.h"
#include "support/test.h"

static VkQueryPool create_query(VkQueryType type, VkQueryPipelineStatisticFlags statistics)
{
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = type,
                                  .queryCount = 1, .pipelineStatistics = statistics};
    VkQueryPool pool;

    CLIENT_CHECK(vkCreateQueryPool(canvas.client->device, &info, NULL, &pool));
    client_own(canvas.client, VK_OBJECT_TYPE_QUERY_POOL, pool);
    vkResetQueryPool(canvas.client->device, pool, 0, 1);
    return pool;
}

static void check_query(VkQueryPool pool, const uint32_t *expected, size_t size)
{
    uint32_t results[16];

    CLIENT_CHECK(vkGetQueryPoolResults(canvas.client->device, pool, 0, 1, size, results, size,
                                       VK_QUERY_RESULT_WAIT_BIT));
    for (size_t i = 0; i < size / sizeof(results[0]); i++)
        assert_int_equal(results[i], expected[i]);
}

static void draw_captured(VkCommandBuffer commands, const struct client_buffer *buffers,
                          uint32_t buffer_count, const VkDrawIndirectCommand *draw)
{
    for (uint32_t i = 0; i < buffer_count; i++)
        CLIENT_CALL(canvas.client, vkCmdBindTransformFeedbackBuffersEXT)
    (commands, i, 1, &buffers[i].handle, &(VkDeviceSize){0}, NULL);
    CLIENT_CALL(canvas.client, vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, NULL, NULL);
    vkCmdDraw(commands, draw->vertexCount, draw->instanceCount, draw->firstVertex,
              draw->firstInstance);
    CLIENT_CALL(canvas.client, vkCmdEndTransformFeedbackEXT)(commands, 0, 0, NULL, NULL);
}

/* Draws from a buffer whose byte i is i, and checks what the vertex shader saw. */
static void check_attributes(uint32_t vertex_count, uint32_t divisor)
{
    enum { BYTES = 200, INSTANCES = 70, FIRST_VERTEX = 3, FIRST_INSTANCE = 2 };
    const VkVertexInputBindingDescription bindings[] = {{0, 5},
                                                        {1, 4, VK_VERTEX_INPUT_RATE_INSTANCE}};
    const VkVertexInputAttributeDescription attributes[] = {{0, 0, VK_FORMAT_R8G8B8_USCALED, 2},
                                                            {1, 1, VK_FORMAT_R16G16_USCALED, 0}};
    const VkPipelineVertexInputDivisorStateCreateInfo divisors = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO, NULL, 1,
        &(VkVertexInputBindingDivisorDescription){1, divisor}};
    const VkPipelineVertexInputStateCreateInfo input = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        &divisors,
        0,
        2,
        bindings,
        2,
        attributes};
    struct client_buffer source = client_create_buffer(canvas.client, BYTES, NULL);
    struct client_buffer captured =
        client_create_buffer(canvas.client, sizeof(float[8]) * vertex_count * INSTANCES, NULL);
    VkCommandBuffer commands = canvas_begin(
        &(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .rasterizer_discard = true,
                               .vertex = CLIENT_SHADER(attributes_vert), .vertex_input = &input},
        NULL, 0);

    for (int i = 0; i < BYTES; i++)
        ((uint8_t *)source.data)[i] = i;
    vkCmdBindVertexBuffers(commands, 0, 2, (VkBuffer[]){source.handle, source.handle},
                           (VkDeviceSize[]){0, 0});
    draw_captured(commands, &captured, 1,
                  &(VkDrawIndirectCommand){vertex_count, INSTANCES, FIRST_VERTEX, FIRST_INSTANCE});
    canvas_finish(commands);

    for (uint32_t i = 0; i < vertex_count * INSTANCES; i++) {
        uint32_t a = (FIRST_VERTEX + i % vertex_count) * 5 + 2;
        uint32_t b = (FIRST_INSTANCE + (divisor ? i / vertex_count / divisor : 0)) * 4;
        uint32_t has_a = a + 3 <= BYTES, has_b = b + 4 <= BYTES;
        const uint32_t expected[8] = {has_a * a,
                                      has_a * (a + 1),
                                      has_a * (a + 2),
                                      1,
                                      has_b * (b * 257 + 256),
                                      has_b * ((b + 2) * 257 + 256),
                                      0,
                                      1};

        for (int component = 0; component < 8; component++)
            assert_true(((float *)captured.data)[i * 8 + component] == (float)expected[component]);
    }
}

TEST(attributes_follow_their_rates_and_are_zero_past_the_buffer)
{
    check_attributes(1, 1);
    check_attributes(5, 0);
    check_attributes(16, 3);
    check_attributes(45, 1);
    check_attributes(1000, 7);
}

TEST(streams_are_captured_in_order_until_a_buffer_is_full)
{
    enum { POINTS = 3000, ROOM = 1234 };
    static const struct canvas_vertex vertices[POINTS];
    const struct client_buffer buffers[] = {
        client_create_buffer(canvas.client, ROOM * sizeof(int) + 3, NULL),
        client_create_buffer(canvas.client, POINTS * sizeof(int), NULL)};
    VkQueryPool query = create_query(VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, 0);
    VkCommandBuffer commands = canvas_begin(
        &(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .rasterizer_discard = true,
                               .geometry = CLIENT_SHADER(streams_geom)},
        vertices, POINTS);
    uint32_t counts[2] = {0};

    vkCmdBeginQuery(commands, query, 0, 0);
    draw_captured(commands, buffers, 2, &(VkDrawIndirectCommand){POINTS, 1});
    vkCmdEndQuery(commands, query, 0);
    canvas_finish(commands);

    for (int call = 0; call < POINTS * 2; call++) {
        for (int i = 0; i < call / 2 % 4; i++) {
            uint32_t place = counts[i % 2]++;

            if (i % 2 || place < ROOM)
                assert_int_equal(((int *)buffers[i % 2].data)[place],
                                 call / 2 * 100 + call % 2 * 10 + i);
        }
    }
    assert_int_equal(((uint8_t *)buffers[0].data)[ROOM * sizeof(int)], 0);
    check_query(query, (uint32_t[]){ROOM, counts[0]}, sizeof(uint32_t[2]));
}

static void draw_routes(bool one_layer)
{
    const VkViewport viewports[] = {{0, 0, 40, 128, 0, 1}, {80, 0, 48, 128, 0, 1}};
    const VkRect2D scissors[] = {{{0, 0}, {128, 128}}, {{0, 0}, {128, 100}}};
    VkCommandBuffer commands = canvas_begin(
        &(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .viewport_count = 2,
                               .one_layer = one_layer, .cull_mode = VK_CULL_MODE_BACK_BIT,
                               .geometry = CLIENT_SHADER(routes_geom)},
        &(struct canvas_vertex){0}, 1);

    vkCmdSetViewport(commands, 0, 2, viewports);
    vkCmdSetScissor(commands, 0, 2, scissors);
    vkCmdDraw(commands, 1, 1, 0, 0);
    canvas_finish(commands);
}

TEST(with_one_layer_a_primitive_is_drawn_whatever_layer_it_names)
{
    draw_routes(true);
    assert_true(canvas_pixel(0, 0)->flat == 1 + 3);
    assert_true(canvas_pixel(100, 0)->flat == 2 + 4);
}

TEST(a_geometry_shader_picks_viewports_and_layers)
{
    draw_routes(false);
    for (int layer = 0; layer < 2; layer++) {
        FOR_EACH_PIXEL (x, y) {
            int expected = x < 40 ? 2 * layer + 1 : x >= 80 && y < 100 ? 2 * layer + 2 : 0;

            assert_true(canvas.layers[layer][y][x].flat == (float)expected);
        }
    }
}

TEST(tessellated_patches_fill_their_places_and_are_counted)
{
    enum { CELL = 16, CELLS = CANVAS_SIZE / CELL, PATCHES = CELLS * CELLS };
    struct canvas_vertex vertices[PATCHES][2];
    VkQueryPool query = create_query(
        VK_QUERY_TYPE_PIPELINE_STATISTICS,
        VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT |
            VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_PRIMITIVES_BIT |
            VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT |
            VK_QUERY_PIPELINE_STATISTIC_TESSELLATION_CONTROL_SHADER_PATCHES_BIT |
            VK_QUERY_PIPELINE_STATISTIC_TESSELLATION_EVALUATION_SHADER_INVOCATIONS_BIT);
    uint32_t triangles = 0, points = 0;

    /* Patch i has level i, so the first is discarded. */
    for (uint32_t i = 0; i < PATCHES; i++) {
        uint32_t x = i % CELLS * CELL, y = i / CELLS * CELL;

        vertices[i][0] = canvas_at((float)x, (float)y, (float)i);
        vertices[i][1] = canvas_at((float)(x + CELL), (float)(y + CELL), 0);
        triangles += 2 * i * i;
        points += i ? (i + 1) * (i + 1) : 0;
    }

    VkCommandBuffer commands =
        canvas_begin(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_PATCH_LIST, .patch_size = 2,
                                            .cull_mode = VK_CULL_MODE_BACK_BIT,
                                            .control = CLIENT_SHADER(grid_tesc),
                                            .evaluation = CLIENT_SHADER(grid_tese)},
                     vertices[0], PATCHES * 2);
    vkCmdBeginQuery(commands, query, 0, 0);
    vkCmdDraw(commands, PATCHES * 2, 1, 0, 0);
    vkCmdEndQuery(commands, query, 0);
    canvas_finish(commands);

    FOR_EACH_PIXEL (x, y) {
        int patch = y / CELL * CELLS + x / CELL;

        assert_true(canvas_pixel(x, y)->count == (patch > 0));
        assert_true(canvas_pixel(x, y)->flat == (float)patch);
        if (patch)
            assert_float_equal(canvas_pixel(x, y)->perspective, (x % CELL + 0.5f) / CELL, 1e-3f);
    }
    check_query(query, (uint32_t[]){PATCHES * 2, PATCHES, triangles, PATCHES, points},
                sizeof(uint32_t[5]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(attributes_follow_their_rates_and_are_zero_past_the_buffer),
        cmocka_unit_test(streams_are_captured_in_order_until_a_buffer_is_full),
        cmocka_unit_test(with_one_layer_a_primitive_is_drawn_whatever_layer_it_names),
        cmocka_unit_test(a_geometry_shader_picks_viewports_and_layers),
        cmocka_unit_test(tessellated_patches_fill_their_places_and_are_counted),
    };

    return cmocka_run_group_tests(tests, canvas_open, canvas_close);
}
