/* Sample locations, conservative rasterization, implicit samples, and what shaders see of them. */
#include <math.h>
#include <string.h>

#include "sheet.h"
#include "support/test.h"

#include "fully_covered.frag.h"
#include "interlocked.frag.h"
#include "post_depth.frag.h"

/* All that lies to the left of `edge`, with a value of 1. */
static void cover_left_of(struct sheet_vertex vertices[3], float edge, float depth)
{
    vertices[0] = sheet_at(edge, -1000);
    vertices[1] = sheet_at(edge, 1000);
    vertices[2] = sheet_at(-1000, 0);
    for (int i = 0; i < 3; i++) {
        vertices[i].position[2] = depth;
        vertices[i].value[0] = 1;
    }
}

TEST(samples_are_where_the_application_puts_them)
{
    /* The last is clamped to fifteen sixteenths. */
    const VkSampleLocationEXT places[] = {{0, 0}, {0.0625f, 0.5f}, {0.125f, 0.9f}, {1, 0.25f}};
    VkPipelineSampleLocationsStateCreateInfoEXT locations = {
        VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT,
        NULL,
        VK_TRUE,
        {VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT, NULL, 4, {1, 1}, 4, places}};
    const float edges[] = {0.03f, 0.1f, 0.9f, 0.97f};
    struct sheet_vertex vertices[3];

    for (int i = 0; i < 4; i++) {
        struct sheet_style style = {.samples = 4,
                                    .multisample = &locations,
                                    .dynamic = i % 2 ? VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT : 0};

        cover_left_of(vertices, 64 + edges[i], 0.5f);

        VkCommandBuffer commands = sheet_begin(&style, vertices, 3);

        if (style.dynamic)
            CLIENT_CALL(sheet.client, vkCmdSetSampleLocationsEXT)(commands,
                                                                  &locations.sampleLocationsInfo);
        vkCmdDraw(commands, 3, 1, 0, 0);
        sheet_finish(commands);
        FOR_EACH_PIXEL (x, y)
            assert_true(sheet.colors[y][x][0] == (x == 64 ? (i + 1) / 4.0f : x < 64));
    }
}

TEST(post_depth_coverage_leaves_out_samples_that_fail)
{
    struct sheet_vertex vertices[6];

    /* Of the four standard samples, 0 and 2 are in the left half of a pixel. */
    cover_left_of(vertices, 20.5f, 0.25f);
    sheet_cover(&vertices[3], 0.5f);
    sheet_draw(&(struct sheet_style){.fragment = CLIENT_SHADER(post_depth_frag),
                                     .samples = 4,
                                     .depth_format = VK_FORMAT_D32_SFLOAT},
               vertices, 6);
    FOR_EACH_PIXEL (x, y)
        assert_true(sheet.colors[y][x][0] == (x == 20 ? (0x5 + 0xa) / 2.0f : 0xf));
}

static void scatter_triangles(struct sheet_vertex *vertices, uint32_t count, uint64_t seed)
{
    for (uint32_t i = 0; i < count; i++) {
        uint32_t triangle = i / 3;
        float x = (float)random_below(&seed, 16 * SHEET_SIZE) / 16,
              y = (float)random_below(&seed, 16 * SHEET_SIZE) / 16;

        vertices[i] = sheet_at(x, y);
        vertices[i].position[2] = (float)random_below(&seed, 1000) / 1000;
        vertices[i].value[0] = (float)triangle;
    }
}

TEST(an_interlock_orders_all_the_samples_of_a_pixel)
{
    struct client_buffer pixels = client_create_buffer(sheet.client, sizeof(sheet.colors), NULL);
    const uint32_t(*counts)[SHEET_SIZE][4] = pixels.data;
    struct sheet_vertex vertices[60];

    scatter_triangles(vertices, 60, 1);
    sheet_draw(&(struct sheet_style){.fragment = CLIENT_SHADER(interlocked_frag),
                                     .samples = 4,
                                     .storage = pixels},
               vertices, 60);
    sheet_draw(&(struct sheet_style){.samples = 4, .adds = true}, vertices, 60);
    FOR_EACH_PIXEL (x, y) {
        assert_true(counts[y][x][0] == 4 * sheet.colors[y][x][3]);
        assert_int_equal(counts[y][x][1], 0);
    }
}

TEST(implicit_samples_give_what_a_resolve_gives_even_across_flushes)
{
    static float resolved[SHEET_SIZE][SHEET_SIZE][4];
    struct sheet_vertex vertices[60];

    scatter_triangles(vertices, 60, 2);
    for (uint32_t samples = 2; samples <= 16; samples *= 2) {
        struct sheet_style style = {
            .samples = samples, .depth_format = VK_FORMAT_D32_SFLOAT, .background = {{1, 2, 3, 4}}};

        sheet_draw(&style, vertices, 60);
        memcpy(resolved, sheet.colors, sizeof(resolved));
        style.single_sampled = true;
        sheet_draw(&style, vertices, 60);
        assert_memory_equal(sheet.colors, resolved, sizeof(resolved));

        VkCommandBuffer commands = sheet_begin(&style, vertices, 60);

        for (uint32_t first = 0; first < 60; first += 6) {
            vkCmdDraw(commands, 6, 1, first, 0);
            client_barrier(commands);
        }
        sheet_finish(commands);
        assert_memory_equal(sheet.colors, resolved, sizeof(resolved));
    }
}

/* Conservative rasterization */

struct polygon {
    int count;
    double corners[12][2];
};

/* The part where sign * (coordinate - bound) is not negative. */
static struct polygon cut(struct polygon whole, int axis, double sign, double bound)
{
    struct polygon part = {0};

    for (int i = 0; i < whole.count; i++) {
        const double *a = whole.corners[i], *b = whole.corners[(i + 1) % whole.count];
        double from = sign * (a[axis] - bound), to = sign * (b[axis] - bound);

        if (from >= 0)
            memcpy(part.corners[part.count++], a, sizeof(double[2]));
        if (from * to < 0) {
            for (int j = 0; j < 2; j++)
                part.corners[part.count][j] = a[j] + (b[j] - a[j]) * from / (from - to);
            part.count++;
        }
    }
    return part;
}

/* What lies in a pixel that has grown by `margin` on each side. */
static struct polygon in_pixel(struct polygon polygon, int x, int y, double margin)
{
    polygon = cut(cut(polygon, 0, 1, x - margin), 0, -1, x + 1 + margin);
    return cut(cut(polygon, 1, 1, y - margin), 1, -1, y + 1 + margin);
}

static bool fills_pixel(struct polygon polygon, int x, int y, double margin)
{
    struct polygon part = in_pixel(polygon, x, y, margin);
    double area = 0, side = 1 + 2 * margin;

    for (int i = 0; i < part.count; i++) {
        const double *a = part.corners[i], *b = part.corners[(i + 1) % part.count];

        area += ((a[0] - x) * (b[1] - y) - (b[0] - x) * (a[1] - y)) / 2;
    }
    return fabs(area) > side * side - 1e-10;
}

static void draw_conservatively(const struct sheet_vertex *vertices, uint32_t count,
                                VkConservativeRasterizationModeEXT mode, float extra)
{
    VkPipelineRasterizationConservativeStateCreateInfoEXT state = {
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_CONSERVATIVE_STATE_CREATE_INFO_EXT,
        .conservativeRasterizationMode = mode, .extraPrimitiveOverestimationSize = extra};

    sheet_draw(&(struct sheet_style){.fragment = CLIENT_SHADER(fully_covered_frag),
                                     .corner_count = count,
                                     .adds = true,
                                     .rasterization = &state},
               vertices, count);
}

/* Pixels that are within the snapping of vertices of going the other way may go either way. */
static void check_outline(const struct sheet_vertex *vertices, uint32_t count, struct polygon shape,
                          float extra)
{
    static float is_full[SHEET_SIZE][SHEET_SIZE];
    const double slack = 3.0 / 256;

    draw_conservatively(vertices, count, VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT,
                        extra);
    FOR_EACH_PIXEL (x, y) {
        const float *color = sheet.colors[y][x];

        assert_in_range(color[3], in_pixel(shape, x, y, extra).count > 0,
                        in_pixel(shape, x, y, extra + slack).count > 0);
        assert_in_range(color[1], fills_pixel(shape, x, y, slack),
                        fills_pixel(shape, x, y, -slack));
        if (color[3] && count == 3)
            assert_float_equal(color[0], x + 0.5f, 0.05);
        is_full[y][x] = color[1];
    }
    draw_conservatively(vertices, count, VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT, 0);
    FOR_EACH_PIXEL (x, y)
        assert_true(sheet.colors[y][x][3] == is_full[y][x]);
}

static struct polygon polygon_of(const struct sheet_vertex vertices[3])
{
    struct polygon polygon = {3};

    for (int i = 0; i < 6; i++)
        polygon.corners[i / 2][i % 2] = vertices[i / 2].value[i % 2];
    return polygon;
}

TEST(conservative_triangles_cover_the_pixels_that_they_touch_or_fill)
{
    const struct sheet_vertex triangles[][3] = {
        {sheet_at(3.25f, 7.5f), sheet_at(121.75f, 40.125f), sheet_at(50.5f, 119.25f)},
        {sheet_at(-300, 70.25f), sheet_at(100.25f, 63.75f), sheet_at(100.5f, 63.5f)},
        {sheet_at(63.625f, 10.625f), sheet_at(63.875f, 10.625f), sheet_at(63.625f, 10.875f)},
    };

    for (int i = 0; i < 6; i++)
        check_outline(triangles[i / 2], 3, polygon_of(triangles[i / 2]), i % 2 ? 0.75f : 0);
}

TEST(a_clipped_triangle_has_no_seams)
{
    struct sheet_vertex triangle[] = {sheet_at(3.25f, 7.5f), sheet_at(121.75f, 40.125f),
                                      sheet_at(50.5f, 119.25f)};

    /* The near plane is at x = 20.3, and the far plane at x = 100.3. */
    for (int i = 0; i < 3; i++)
        triangle[i].position[2] = (triangle[i].value[0] - 20.3f) / 80;
    check_outline(triangle, 3, cut(cut(polygon_of(triangle), 0, 1, 20.3), 0, -1, 100.3), 0);
}

TEST(conservative_points_and_lines_are_their_rectangles)
{
    const struct sheet_vertex ends[] = {sheet_at(30.25f, 61.25f), sheet_at(90.25f, 106.25f)};

    check_outline(
        ends, 1,
        (struct polygon){4, {{27.75, 58.75}, {32.75, 58.75}, {32.75, 63.75}, {27.75, 63.75}}}, 0);
    check_outline(
        ends, 2,
        (struct polygon){4, {{30.55, 60.85}, {90.55, 105.85}, {89.95, 106.65}, {29.95, 61.65}}}, 0);
}

TEST(a_triangle_without_area_faces_back_and_has_its_provoking_values)
{
    const struct sheet_vertex triangle[] = {sheet_at(20.5f, 9.5f), sheet_at(10.5f, 9.5f),
                                            sheet_at(70.5f, 9.5f)};

    draw_conservatively(triangle, 3, VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT, 0);
    FOR_EACH_PIXEL (x, y) {
        float covered = y == 9 && x >= 10 && x <= 70;
        const float expected[4] = {20.5f * covered, 0, 0, covered};

        assert_memory_equal(sheet.colors[y][x], expected, sizeof(expected));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(samples_are_where_the_application_puts_them),
        cmocka_unit_test(post_depth_coverage_leaves_out_samples_that_fail),
        cmocka_unit_test(an_interlock_orders_all_the_samples_of_a_pixel),
        cmocka_unit_test(implicit_samples_give_what_a_resolve_gives_even_across_flushes),
        cmocka_unit_test(conservative_triangles_cover_the_pixels_that_they_touch_or_fill),
        cmocka_unit_test(a_clipped_triangle_has_no_seams),
        cmocka_unit_test(conservative_points_and_lines_are_their_rectangles),
        cmocka_unit_test(a_triangle_without_area_faces_back_and_has_its_provoking_values),
    };

    return cmocka_run_group_tests(tests, sheet_open, sheet_close);
}
