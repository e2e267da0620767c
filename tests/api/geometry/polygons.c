#include <sys/resource.h>

#include "canvas.h"
#include "support/test.h"

/* A square of 32 pixels as a strip, whose triangles run counter-clockwise. Values count from 1. */
static void make_square(struct canvas_vertex vertices[4])
{
    for (int i = 0; i < 4; i++)
        vertices[i] = canvas_at(i & 2 ? 80.5f : 48.5f, i & 1 ? 80.5f : 48.5f, (float)i + 1);
}

TEST(flat_values_come_from_the_provoking_vertex)
{
    struct canvas_vertex vertices[4];

    make_square(vertices);
    for (int round = 0; round < 4; round++) {
        bool last = round & 1;

        /* The second time, both triangles go through the clipper. */
        vertices[1].clip_distance = round & 2 ? -0.1f : 1;
        canvas_draw(
            &(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, .provoking_last = last},
            vertices, 4);
        assert_true(canvas_pixel(52, 52)->flat == (last ? 3 : 1));
        assert_true(canvas_pixel(76, 76)->flat == (last ? 4 : 2));
    }
}

TEST(culling_and_facing_hold_in_every_polygon_mode)
{
    static const int pixels[] = {[VK_POLYGON_MODE_FILL] = 32 * 32,
                                 [VK_POLYGON_MODE_LINE] = 6 * 32,
                                 [VK_POLYGON_MODE_POINT] = 6};
    struct canvas_vertex vertices[4];

    for (uint32_t round = 0; round < 3 * 4 * 2; round++) {
        struct canvas_style style = {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, CANVAS_BUILT_INS,
                                     .polygon_mode = round % 3, .cull_mode = round / 3 % 4,
                                     .line_mode = VK_LINE_RASTERIZATION_MODE_BRESENHAM};
        bool is_back = round >= 3 * 4;
        bool is_culled =
            style.cull_mode & (is_back ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT);

        make_square(vertices);
        for (int i = 0; is_back && i < 4; i++)
            vertices[i].x *= -1;
        canvas_draw(&style, vertices, 4);
        assert_int_equal((int)canvas_total(), is_culled ? 0 : pixels[style.polygon_mode]);
        FOR_EACH_PIXEL (x, y)
            assert_true(canvas_pixel(x, y)->front_facing ==
                        (is_back ? 0 : canvas_pixel(x, y)->count));
    }
}

TEST(triangles_that_share_vertices_have_their_own_id_and_depth_bias)
{
    struct canvas_vertex vertices[4];

    /* The second triangle rises by 1/128 for each pixel along either axis. */
    make_square(vertices);
    vertices[3].z = 0.75f;
    canvas_draw(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, CANVAS_BUILT_INS,
                                       .depth_bias_slope = 4},
                vertices, 4);
    assert_true(canvas_pixel(52, 52)->primitive_id == 0 && canvas_pixel(76, 76)->primitive_id == 1);
    assert_float_equal(canvas_pixel(52, 52)->depth, 0.5f, 1e-6f);
    assert_float_equal(canvas_pixel(76, 76)->depth, 0.75f - 8 / 128.0f + 4 / 128.0f, 1e-6f);
}

TEST(each_view_gets_the_draw)
{
    struct canvas_vertex vertices[4];

    make_square(vertices);
    canvas_draw(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, .view_mask = 3},
                vertices, 4);
    assert_true(canvas_total() == 32 * 32);
    assert_memory_equal(canvas.layers[0], canvas.layers[1], sizeof(canvas.layers[0]));
}

TEST(a_mesh_finer_than_the_pixels_covers_each_once)
{
    enum { SIDE = 100, PIXELS = 40 };
    static struct canvas_vertex grid[SIDE + 1][SIDE + 1], vertices[SIDE * SIDE * 6];
    static const int corners[6][2] = {{0, 0}, {1, 0}, {0, 1}, {1, 0}, {0, 1}, {1, 1}};
    uint64_t seed = 2;

    /* Sixteenths of a pixel put many samples exactly on edges and corners. */
    for (int i = 0; i < (SIDE + 1) * (SIDE + 1); i++) {
        int column = i % (SIDE + 1), row = i / (SIDE + 1);
        uint32_t x = column * PIXELS * 16 / SIDE + random_below(&seed, 2);
        uint32_t y = row * PIXELS * 16 / SIDE + random_below(&seed, 2);

        grid[row][column] = canvas_at(50 + (float)x / 16, 50 + (float)y / 16, 0);
    }
    for (int i = 0; i < SIDE * SIDE * 6; i++)
        vertices[i] = grid[i / 6 / SIDE + corners[i % 6][1]][i / 6 % SIDE + corners[i % 6][0]];
    canvas_draw(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST}, vertices,
                SIDE * SIDE * 6);
    FOR_EACH_PIXEL (x, y)
        assert_true(canvas_pixel(x, y)->count ==
                    (x >= 50 && x < 50 + PIXELS && y >= 50 && y < 50 + PIXELS));
}

/* A triangle around the centre of one pixel. */
static void make_speck(struct canvas_vertex vertices[3], uint32_t x, uint32_t y, float value)
{
    vertices[0] = canvas_at((float)x + 0.25f, (float)y + 0.25f, value);
    vertices[1] = canvas_at((float)x + 1, (float)y + 0.25f, value);
    vertices[2] = canvas_at((float)x + 0.25f, (float)y + 1, value);
}

TEST(draws_and_clears_keep_their_order_through_many_flushes)
{
    enum { SPECKS = 30000, DRAWS = 25000 };
    static struct canvas_vertex vertices[SPECKS][3];
    static float expected[CANVAS_SIZE * CANVAS_SIZE];
    static uint32_t places[SPECKS];
    uint64_t seed = 1;

    for (uint32_t i = 0; i < SPECKS; i++) {
        places[i] = random_below(&seed, CANVAS_SIZE * CANVAS_SIZE);
        make_speck(vertices[i], places[i] % CANVAS_SIZE, places[i] / CANVAS_SIZE, (float)i);
    }

    VkCommandBuffer commands =
        canvas_begin(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, .overwrite = true},
                     vertices[0], SPECKS * 3);
    for (uint32_t draw = 0; draw < DRAWS; draw++) {
        uint32_t count = 1 + random_below(&seed, draw % 1000 ? 6 : 4000);
        uint32_t first = random_below(&seed, SPECKS - count), instances = 1 + draw % 3;
        VkClearRect row = {{{0, (int32_t)(draw % CANVAS_SIZE)}, {CANVAS_SIZE, 1}}, 0, 1};

        vkCmdSetScissor(commands, 0, 1, &(VkRect2D){.extent = {CANVAS_SIZE + draw, CANVAS_SIZE}});
        vkCmdDraw(commands, count * 3, instances, first * 3, draw);
        for (uint32_t i = first; i < first + count; i++)
            expected[places[i]] = (float)(i + draw + instances - 1);
        if (draw % 499)
            continue;
        vkCmdClearAttachments(commands, 1, &(VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT}, 1,
                              &row);
        for (uint32_t x = 0; x < CANVAS_SIZE; x++)
            expected[row.rect.offset.y * CANVAS_SIZE + x] = 0;
    }
    canvas_finish(commands);
    FOR_EACH_PIXEL (x, y)
        assert_true(canvas_pixel(x, y)->flat == expected[y * CANVAS_SIZE + x]);
}

static long peak_kibibytes(void)
{
    struct rusage usage;

    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

TEST(memory_does_not_grow_with_the_size_of_a_draw)
{
    enum { SPECKS = 1000 };
    static struct canvas_vertex vertices[SPECKS][3];
    struct canvas_style style = {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, .instance_count = 250};

    for (uint32_t i = 0; i < SPECKS; i++)
        make_speck(vertices[i], i % CANVAS_SIZE, i / CANVAS_SIZE * 16, 0);
    canvas_draw(&style, vertices[0], SPECKS * 3);

    /* Held at once, the triangles that this adds would take some 60 MiB. */
    long before = peak_kibibytes();
    style.instance_count = 750;
    canvas_draw(&style, vertices[0], SPECKS * 3);
    assert_true(canvas_total() == SPECKS * 750);
    assert_in_range(peak_kibibytes() - before, 0, 24 * 1024);
}

TEST(clipping_at_the_sides_adds_no_points_or_edges)
{
    struct canvas_vertex vertices[] = {canvas_at(-10, -10, 1), canvas_at(400, -10, 1),
                                       canvas_at(-10, 400, 1)};
    struct canvas_style style = {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
                                 .polygon_mode = VK_POLYGON_MODE_LINE, .line_width = 3};

    canvas_draw(&style, vertices, 3);
    assert_int_equal((int)canvas_total(), 0);

    style.polygon_mode = VK_POLYGON_MODE_POINT;
    vertices[0] = canvas_at(20.5f, 20.5f, 1);
    for (int i = 0; i < 3; i++)
        vertices[i].point_size = 3;
    canvas_draw(&style, vertices, 3);
    assert_int_equal((int)canvas_total(), 9);
    assert_true(canvas_pixel(20, 20)->count == 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_does_not_grow_with_the_size_of_a_draw),
        cmocka_unit_test(flat_values_come_from_the_provoking_vertex),
        cmocka_unit_test(culling_and_facing_hold_in_every_polygon_mode),
        cmocka_unit_test(triangles_that_share_vertices_have_their_own_id_and_depth_bias),
        cmocka_unit_test(a_mesh_finer_than_the_pixels_covers_each_once),
        cmocka_unit_test(each_view_gets_the_draw),
        cmocka_unit_test(draws_and_clears_keep_their_order_through_many_flushes),
        cmocka_unit_test(clipping_at_the_sides_adds_no_points_or_edges),
    };

    return cmocka_run_group_tests(tests, canvas_open, canvas_close);
}
