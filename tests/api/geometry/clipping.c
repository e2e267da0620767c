#include <float.h>
#include <math.h>

#include "canvas.h"
#include "support/test.h"

#define FAN_SIDES 24

static const struct canvas_style triangles = {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
static const struct canvas_style fan = {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN};

/* A fan around a place in the view, whose rim lies from just outside it to far past the guard. */
static void make_fan(uint64_t *seed, struct canvas_vertex vertices[FAN_SIDES + 2])
{
    for (int i = 0; i <= FAN_SIDES; i++) {
        float radius = i ? 2 * powf(10, random_between(seed, 0, 6)) : 0.1f;
        float angle = ((float)i + random_between(seed, 0, 0.9f)) * 2 * (float)M_PI / FAN_SIDES;
        float w = random_between(seed, 0.5f, 4);

        vertices[i] = (struct canvas_vertex){cosf(angle) * radius * w, sinf(angle) * radius * w,
                                             w / 2, w, .clip_distance = 1};
    }
    vertices[FAN_SIDES + 1] = vertices[1];
}

TEST(clipped_neighbours_leave_no_crack_and_no_overlap)
{
    struct canvas_vertex vertices[FAN_SIDES + 2];
    uint64_t seed = 1;

    for (int round = 0; round < 8; round++) {
        make_fan(&seed, vertices);
        canvas_draw(&fan, vertices, FAN_SIDES + 2);
        FOR_EACH_PIXEL (x, y)
            assert_true(canvas_pixel(x, y)->count == 1);
    }
}

TEST(negated_clip_distances_draw_the_rest)
{
    struct canvas_vertex vertices[8];
    uint64_t seed = 2;

    for (int round = 0; round < 8; round++) {
        for (int corner = 0; corner < 4; corner++) {
            vertices[corner] =
                canvas_at(corner & 1 ? CANVAS_SIZE : 0, corner & 2 ? CANVAS_SIZE : 0, 1);
            vertices[corner].clip_distance = random_between(&seed, 0.1f, 1) * (corner ? 1 : -1);
            vertices[corner + 4] = vertices[corner];
            vertices[corner + 4].clip_distance *= -1;
            vertices[corner + 4].value = 2;
        }

        VkCommandBuffer commands =
            canvas_begin(&(struct canvas_style){VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP}, vertices, 8);
        vkCmdDraw(commands, 4, 1, 0, 0);
        vkCmdDraw(commands, 4, 1, 4, 0);
        canvas_finish(commands);
        FOR_EACH_PIXEL (x, y)
            assert_true(canvas_pixel(x, y)->count == 1);
        assert_true(canvas_pixel(0, 0)->flat == 2 && canvas_pixel(127, 127)->flat == 1);
    }
}

TEST(a_cull_distance_drops_only_what_is_wholly_outside)
{
    struct canvas_vertex vertices[] = {canvas_at(0, 0, 0), canvas_at(8, 0, 0), canvas_at(0, 16, 0)};

    vertices[0].cull_distance = vertices[1].cull_distance = -1;
    canvas_draw(&triangles, vertices, 3);
    assert_true(canvas_total() == 64);
    vertices[2].cull_distance = -1;
    canvas_draw(&triangles, vertices, 3);
    assert_true(canvas_total() == 0);
}

TEST(a_floor_that_passes_behind_the_eye_keeps_its_values)
{
    /* One unit below the eye, with the distance as its value. The near plane is at 1.6. */
    const struct canvas_vertex vertices[] = {{-500, 1, -10 - 1.6f, -10, -10, .clip_distance = 1},
                                             {500, 1, -10 - 1.6f, -10, -10, .clip_distance = 1},
                                             {0, 1, 100 - 1.6f, 100, 100, .clip_distance = 1}};

    canvas_draw(&triangles, vertices, 3);
    FOR_EACH_PIXEL (x, y) {
        float distance = CANVAS_SIZE / 2.0f / ((float)y + 0.5f - CANVAS_SIZE / 2.0f);
        bool is_covered = distance > 1.6f && distance < 100;

        assert_true(canvas_pixel(x, y)->count == is_covered);
        if (is_covered) {
            assert_float_equal(canvas_pixel(x, y)->perspective, distance, distance * 0.002f);
            assert_true(canvas_pixel(x, y)->flat == -10);
        }
    }
}

TEST(clipping_keeps_linear_values_linear_on_the_screen)
{
    struct canvas_vertex vertices[] = {{-1, -1, 0, 1, 0, .clip_distance = -1},
                                       {12, -4, 0, 4, 2 * CANVAS_SIZE, .clip_distance = 9},
                                       {-2, 6, 0, 2, 0, .clip_distance = 9}};

    canvas_draw(&triangles, vertices, 3);
    assert_true(canvas_pixel(0, 0)->count == 0 && canvas_pixel(100, 100)->count == 1);
    FOR_EACH_PIXEL (x, y) {
        if (canvas_pixel(x, y)->count)
            assert_float_equal(canvas_pixel(x, y)->linear, (float)x + 0.5f, 0.01f);
    }
}

TEST(depth_is_clipped_unless_it_is_clamped)
{
    /* Depth goes from -1 at the left edge to 3 at the right. */
    const struct canvas_vertex vertices[] = {{-1, -1, -1, 1}, {3, -1, 7, 1}, {-1, 3, -1, 1}};
    struct canvas_style style = {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, CANVAS_BUILT_INS};

    canvas_draw(&style, vertices, 3);
    FOR_EACH_PIXEL (x, y)
        assert_true(canvas_pixel(x, y)->count == (x >= 32 && x < 64));
    assert_float_equal(canvas_pixel(40, 9)->depth, 8.5f / 32, 1e-5f);

    style.depth_clamp = true;
    canvas_draw(&style, vertices, 3);
    assert_true(canvas_total() == CANVAS_SIZE * CANVAS_SIZE);
}

TEST(a_triangle_of_the_largest_floats_covers_the_view)
{
    const struct canvas_vertex vertices[] = {
        {-FLT_MAX, -FLT_MAX, 0, 1}, {FLT_MAX, -FLT_MAX, 0, 1}, {0, FLT_MAX, 0, 1}};

    canvas_draw(&triangles, vertices, 3);
    assert_true(canvas_total() == CANVAS_SIZE * CANVAS_SIZE);
}

TEST(wild_coordinates_spoil_only_their_own_primitives)
{
    static const float wild[] = {NAN,   INFINITY, -INFINITY, FLT_MAX, -FLT_MAX, 1e-44f, -1e-44f,
                                 1e20f, -1e9f,    0,         1,       1,        -0.5f,  0.25f};
    const struct canvas_style styles[] = {
        {VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .overwrite = true},
        {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, .overwrite = true, .stipple_factor = 1,
         .stipple_pattern = 5, .line_mode = VK_LINE_RASTERIZATION_MODE_BRESENHAM},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, .overwrite = true, .depth_clamp = true,
         .depth_bias_slope = 1},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, .overwrite = true, .line_width = 5,
         .polygon_mode = VK_POLYGON_MODE_LINE},
    };
    static union {
        struct canvas_vertex vertices[3003];
        float numbers[3003 * 8];
    } input;
    uint64_t seed = 3;

    for (size_t i = 0; i < sizeof(styles) / sizeof(styles[0]); i++) {
        for (int number = 0; number < 3000 * 8; number++)
            input.numbers[number] = wild[random_below(&seed, sizeof(wild) / sizeof(wild[0]))];
        input.vertices[3000] = canvas_at(4.5f, 9.5f, 7);
        input.vertices[3001] = canvas_at(40.5f, 9.5f, 7);
        input.vertices[3002] = canvas_at(4.5f, 40.5f, 7);

        VkCommandBuffer commands = canvas_begin(&styles[i], input.vertices, 3003);
        vkCmdDraw(commands, 3000, 1, 0, 0);
        vkCmdDraw(commands, 3, 1, 3000, 0);
        canvas_finish(commands);
        assert_true(canvas_pixel(4, 9)->flat == 7);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clipped_neighbours_leave_no_crack_and_no_overlap),
        cmocka_unit_test(negated_clip_distances_draw_the_rest),
        cmocka_unit_test(a_cull_distance_drops_only_what_is_wholly_outside),
        cmocka_unit_test(a_floor_that_passes_behind_the_eye_keeps_its_values),
        cmocka_unit_test(clipping_keeps_linear_values_linear_on_the_screen),
        cmocka_unit_test(depth_is_clipped_unless_it_is_clamped),
        cmocka_unit_test(a_triangle_of_the_largest_floats_covers_the_view),
        cmocka_unit_test(wild_coordinates_spoil_only_their_own_primitives),
    };

    return cmocka_run_group_tests(tests, canvas_open, canvas_close);
}
