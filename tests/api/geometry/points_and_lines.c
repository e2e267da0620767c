#include <math.h>
#include <string.h>

#include "canvas.h"
#include "support/test.h"

TEST(a_point_is_a_square_with_its_own_coordinates)
{
    struct canvas_vertex point = canvas_at(62, 20, 0);

    point.point_size = 8;
    canvas_draw(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_POINT_LIST, CANVAS_POINT_COORD},
                &point, 1);
    assert_true(canvas_total() == 64);
    for (int y = 16; y < 24; y++) {
        for (int x = 58; x < 66; x++) {
            assert_float_equal(canvas_pixel(x, y)->point_coord[0], (x - 57.5f) / 8, 1e-5f);
            assert_float_equal(canvas_pixel(x, y)->point_coord[1], (y - 15.5f) / 8, 1e-5f);
        }
    }
}

TEST(a_point_reaches_past_the_viewport_if_its_centre_is_inside)
{
    const struct canvas_vertex points[] = {{0.96875f, 0, 0, 1, .point_size = 10},
                                           {0, 1.03125f, 0, 1, .point_size = 10}};
    VkCommandBuffer commands = canvas_begin(
        &(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_POINT_LIST, CANVAS_BUILT_INS}, points, 2);

    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, 64, 64, 0, 1});
    vkCmdDraw(commands, 2, 1, 0, 0);
    canvas_finish(commands);
    assert_true(canvas_total() == 100);
    assert_true(canvas_pixel(67, 32)->front_facing == 1);
}

TEST(a_wide_line_ends_at_the_viewport)
{
    const struct canvas_vertex ends[] = {{-0.5f, 1, 0, 1}, {0.5f, 1, 0, 1}};
    VkCommandBuffer commands = canvas_begin(
        &(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .line_width = 20}, ends, 2);

    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, 64, 64, 0, 1});
    vkCmdDraw(commands, 2, 1, 0, 0);
    canvas_finish(commands);
    assert_true(canvas_total() == 32 * 10);
}

/* Whether a segment passes through the diamond of a pixel, and ends outside it. */
static bool exits_diamond(const double from[2], const double to[2], int x, int y)
{
    double enter = 0, leave = 1;

    /* Turned by 45 degrees, the diamond is a square. */
    for (int sign = -1; sign <= 1; sign += 2) {
        double start = from[0] - 1e-6 - (x + 0.5) + sign * (from[1] - 1e-9 - (y + 0.5));
        double delta = to[0] - from[0] + sign * (to[1] - from[1]);
        double low = (-0.5 - start) / delta, high = (0.5 - start) / delta;

        enter = fmax(enter, fmin(low, high));
        leave = fmin(leave, fmax(low, high));
    }
    return enter < leave && leave < 1;
}

/* Each line has a square of this many pixels to itself. */
enum { CELL = 16, CELLS = CANVAS_SIZE / CELL };

static void check_bresenham(const double from[2], const double to[2], int left, int top)
{
    double dx = to[0] - from[0], dy = to[1] - from[1], major = fmax(fabs(dx), fabs(dy));
    int surplus = 0;

    for (int i = 0; i < CELL * CELL; i++) {
        int x = left + i % CELL, y = top + i / CELL;
        int found = (int)canvas_pixel(x, y)->count, expected = exits_diamond(from, to, x, y);
        double miss = fabs(dx * (y + 0.5 - from[1]) - dy * (x + 0.5 - from[0])) / major;

        /* Within a subpixel of midway between two pixels, either will do. */
        if (found != expected)
            assert_true(fabs(miss - 0.5) < 1 / 256.0);
        surplus += found - expected;
    }
    assert_int_equal(surplus, 0);
}

TEST(bresenham_lines_follow_the_diamond_exit_rule)
{
    double ends[CELLS * CELLS * 2][2];
    struct canvas_vertex vertices[CELLS * CELLS * 2];
    uint64_t seed = 1;

    for (int round = 0; round < 10; round++) {
        /* A grid of quarter pixels makes every kind of tie at the ends. */
        for (int i = 0; i < CELLS * CELLS * 2; i++) {
            int column = i / 2 % CELLS, row = i / 2 / CELLS;

            ends[i][0] = column * CELL + 2 + random_below(&seed, 48) / 4.0;
            ends[i][1] = row * CELL + 2 + random_below(&seed, 48) / 4.0;
            vertices[i] = canvas_at((float)ends[i][0], (float)ends[i][1], 0);
        }
        canvas_draw(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
                                           .line_mode = VK_LINE_RASTERIZATION_MODE_BRESENHAM},
                    vertices, CELLS * CELLS * 2);
        for (int i = 0; i < CELLS * CELLS; i++)
            check_bresenham(ends[2 * i], ends[2 * i + 1], i % CELLS * CELL, i / CELLS * CELL);
    }
}

TEST(a_wide_bresenham_line_is_a_column_at_each_step)
{
    const struct canvas_vertex ends[] = {canvas_at(10.5f, 20.5f, 0), canvas_at(90.5f, 50.5f, 80)};

    canvas_draw(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .line_width = 4.7f,
                                       .line_mode = VK_LINE_RASTERIZATION_MODE_BRESENHAM},
                ends, 2);
    assert_true(canvas_total() == 80 * 5);
    for (int y = 33; y < 38; y++)
        assert_float_equal(canvas_pixel(50, y)->perspective, 40, 1e-2f);
}

TEST(an_even_width_moves_the_diamonds_by_half_a_pixel)
{
    /* It ends just past the centre of a pixel, at its edge: outside its diamond, until it moves. */
    const struct canvas_vertex ends[] = {canvas_at(10.5f, 20, 0), canvas_at(30.75f, 20, 0)};

    for (int width = 1; width <= 2; width++) {
        canvas_draw(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
                                           .line_width = (float)width,
                                           .line_mode = VK_LINE_RASTERIZATION_MODE_BRESENHAM},
                    ends, 2);
        assert_true(canvas_total() == (width == 1 ? 21 : 2 * 20));
    }
}

TEST(a_rectangular_line_covers_its_rectangle)
{
    /* 100 long, in the direction (0.8, 0.6). */
    const struct canvas_vertex ends[] = {canvas_at(20, 30, 0), canvas_at(100, 90, 100)};

    canvas_draw(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .line_width = 10}, ends, 2);
    FOR_EACH_PIXEL (x, y) {
        float dx = (float)x + 0.5f - 20, dy = (float)y + 0.5f - 30;
        float along = dx * 0.8f + dy * 0.6f, across = dy * 0.8f - dx * 0.6f;
        bool is_inside = along > 0 && along < 100 && fabsf(across) < 5;

        assert_true(canvas_pixel(x, y)->count == is_inside);
        if (is_inside)
            assert_float_equal(canvas_pixel(x, y)->perspective, along, 1e-2f);
    }
}

TEST(a_smooth_line_weights_pixels_by_their_share)
{
    const struct canvas_vertex ends[] = {canvas_at(10.75f, 20.25f, 0), canvas_at(50.5f, 20.25f, 0)};
    const float shares[] = {0, 0.75f, 1, 0.25f, 0};

    canvas_draw(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .line_width = 2,
                                       .line_mode = VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH},
                ends, 2);
    for (int i = 0; i < 5; i++)
        assert_float_equal(canvas_pixel(30, 18 + i)->count, shares[i], 1e-3f);
    assert_float_equal(canvas_pixel(10, 20)->count, 0.25f, 1e-3f);
    assert_float_equal(canvas_pixel(50, 20)->count, 0.5f, 1e-3f);
}

TEST(the_stipple_runs_on_through_a_long_strip_and_restarts_with_each_line_of_a_list)
{
    enum { SEGMENTS = 1000, FACTOR = 3, PATTERN = 0x3a6d };
    static struct canvas_vertex vertices[SEGMENTS + 1];
    struct canvas_style style = {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, .stipple_factor = FACTOR,
                                 .stipple_pattern = PATTERN,
                                 .line_mode = VK_LINE_RASTERIZATION_MODE_BRESENHAM};

    /* Back and forth along one row, seven pixels each time. */
    for (int i = 0; i <= SEGMENTS; i++)
        vertices[i] = canvas_at(i % 2 ? 7.5f : 0.5f, 3.5f, 0);

    for (int is_list = 0; is_list < 2; is_list++) {
        float expected[8] = {0};

        for (int step = 0; step < SEGMENTS * 7; step++) {
            bool is_return = step / 7 % 2;

            if (!is_list || !is_return)
                expected[is_return ? 7 - step % 7 : step % 7] +=
                    PATTERN >> (is_list ? step % 7 : step) / FACTOR % 16 & 1;
        }
        style.topology = is_list ? VK_PRIMITIVE_TOPOLOGY_LINE_LIST : style.topology;
        canvas_draw(&style, vertices, SEGMENTS + 1);
        for (int x = 0; x < 8; x++)
            assert_int_equal((int)canvas_pixel(x, 3)->count, (int)expected[x]);
    }
}

/* Reading PrimitiveId keeps both off it, and a flat input keeps lines off it. */
TEST(points_and_lines_are_the_same_on_the_short_path)
{
    enum { COUNT = 500 };
    static union canvas_pixel quick[CANVAS_SIZE][CANVAS_SIZE];
    struct canvas_vertex vertices[COUNT];
    uint64_t seed = 5;

    /* Some lie outside, some on pixels' centres, and some lines have no length. */
    for (int i = 0; i < COUNT; i++) {
        float steps = i % 3 ? 64 : 2, place[2];

        for (int axis = 0; axis < 2; axis++)
            place[axis] = (float)(random_bits(&seed) % (140 * (int)steps)) / steps - 6;
        vertices[i] = i % 50 == 49 ? vertices[i - 1] : canvas_at(place[0], place[1], (float)i);
        vertices[i].point_size = i % 2 ? 1 : (float)(random_bits(&seed) % 100) / 16;
    }
    for (int width = 0; width < 3; width++) {
        struct canvas_style style = {width ? VK_PRIMITIVE_TOPOLOGY_LINE_STRIP
                                           : VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                                     CANVAS_POINT_COORD, .line_width = width == 2 ? 2.75f : 1};

        canvas_draw(&style, vertices, COUNT);
        assert_true(canvas_total() > COUNT);
        memcpy(quick, canvas.layers[0], sizeof(quick));
        style.output = CANVAS_BUILT_INS;
        canvas_draw(&style, vertices, COUNT);
        FOR_EACH_PIXEL (x, y)
            assert_true(quick[y][x].count == canvas_pixel(x, y)->count);
        style.output = CANVAS_VALUES;
        canvas_draw(&style, vertices, COUNT);
        FOR_EACH_PIXEL (x, y)
            assert_true(quick[y][x].value == canvas_pixel(x, y)->perspective);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_is_a_square_with_its_own_coordinates),
        cmocka_unit_test(a_point_reaches_past_the_viewport_if_its_centre_is_inside),
        cmocka_unit_test(a_wide_line_ends_at_the_viewport),
        cmocka_unit_test(bresenham_lines_follow_the_diamond_exit_rule),
        cmocka_unit_test(a_wide_bresenham_line_is_a_column_at_each_step),
        cmocka_unit_test(an_even_width_moves_the_diamonds_by_half_a_pixel),
        cmocka_unit_test(a_rectangular_line_covers_its_rectangle),
        cmocka_unit_test(a_smooth_line_weights_pixels_by_their_share),
        cmocka_unit_test(
            the_stipple_runs_on_through_a_long_strip_and_restarts_with_each_line_of_a_list),
        cmocka_unit_test(points_and_lines_are_the_same_on_the_short_path),
    };

    return cmocka_run_group_tests(tests, canvas_open, canvas_close);
}
