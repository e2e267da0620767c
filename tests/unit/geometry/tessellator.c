#include "geometry/tessellator.h"

#include <math.h>

#include "support/test.h"

static const SpvExecutionMode spacings[] = {SpvExecutionModeSpacingEqual,
                                            SpvExecutionModeSpacingFractionalEven,
                                            SpvExecutionModeSpacingFractionalOdd};

static struct sc_domain_mesh mesh;

static struct sc_tessellation_levels random_levels(uint64_t *seed)
{
    static const float awkward[] = {0.25f, 1, 1.0000001f, 2, 3, 63, 64, 1e30f, INFINITY};
    float levels[6];

    for (int i = 0; i < 6; i++)
        levels[i] =
            random_below(seed, 3) ? random_between(seed, 0.5f, 12) : awkward[random_below(seed, 9)];
    return (struct sc_tessellation_levels){{levels[0], levels[1], levels[2], levels[3]},
                                           {levels[4], levels[5]}};
}

static uint32_t segments_of(SpvExecutionMode spacing, float level)
{
    uint32_t count = spacing == SpvExecutionModeSpacingFractionalEven ? 2 : 1;
    uint32_t step = spacing == SpvExecutionModeSpacingEqual ? 1 : 2;

    while ((float)count < level && count + step <= SC_MAX_TESSELLATION_LEVEL)
        count += step;
    return count;
}

static double area_of(const uint16_t corners[3])
{
    const float *u = mesh.coordinates[0], *v = mesh.coordinates[1];
    uint16_t a = corners[0], b = corners[1], c = corners[2];

    return ((double)(u[b] - u[a]) * (v[c] - v[a]) - (double)(u[c] - u[a]) * (v[b] - v[a])) / 2;
}

TEST(triangles_tile_the_domain_with_one_winding)
{
    uint64_t seed = 1;

    for (uint32_t round = 0; round < 1200; round++) {
        bool is_quad = round & 1, negative = round & 2;
        struct sc_tessellation_mode mode = {is_quad ? SpvExecutionModeQuads
                                                    : SpvExecutionModeTriangles,
                                            spacings[round % 3], .negative_area = negative};
        struct sc_tessellation_levels levels = random_levels(&seed);
        bool interior_meets_edge = mode.spacing == SpvExecutionModeSpacingFractionalOdd &&
                                   (levels.inner[0] <= 1 || (is_quad && levels.inner[1] <= 1));
        uint32_t boundary = 0;
        double total = 0;

        sc_tessellate(&mode, &levels, &mesh);
        for (uint32_t i = 0; i < mesh.corner_count; i += 3) {
            double area = negative ? -area_of(&mesh.corners[i]) : area_of(&mesh.corners[i]);

            assert_true(area > 0 || (area == 0 && interior_meets_edge));
            total += area;
        }
        assert_true(total == (is_quad ? 1 : 0.5));

        /* Euler's formula for a triangulated disc. */
        for (uint32_t edge = 0; edge < 3u + is_quad; edge++)
            boundary += segments_of(mode.spacing, levels.outer[edge]);
        assert_int_equal(mesh.corner_count / 3, 2 * mesh.point_count - boundary - 2);
    }
}

/* Whether the mesh has a point with coordinate `axis` at zero and the next one at `position`. */
static bool has_edge_point(uint32_t axis, float position)
{
    for (uint32_t i = 0; i < mesh.point_count; i++) {
        if (mesh.coordinates[axis][i] == 0 && mesh.coordinates[(axis + 1) % 3][i] == position)
            return true;
    }
    return false;
}

TEST(edges_of_one_level_meet_from_either_end)
{
    uint64_t seed = 2;

    for (uint32_t round = 0; round < 90; round++) {
        struct sc_tessellation_mode mode = {SpvExecutionModeTriangles, spacings[round % 3]};
        float level = random_between(&seed, 1, 64);
        uint32_t found = 0;

        sc_tessellate(&mode, &(struct sc_tessellation_levels){{level, level, level}, {3}}, &mesh);
        for (uint32_t i = 0; i < mesh.point_count; i++) {
            float v = mesh.coordinates[1][i];

            assert_true(mesh.coordinates[0][i] + v + mesh.coordinates[2][i] == 1);
            if (mesh.coordinates[0][i] != 0)
                continue;
            found++;
            for (uint32_t axis = 0; axis < 3; axis++)
                assert_true(has_edge_point(axis, v) && has_edge_point(axis, 1 - v));
        }
        assert_int_equal(found, segments_of(mode.spacing, level) + 1);
    }
}

TEST(a_quad_is_cut_along_both_its_diagonals)
{
    struct sc_tessellation_mode mode = {SpvExecutionModeQuads, SpvExecutionModeSpacingEqual};

    sc_tessellate(&mode, &(struct sc_tessellation_levels){{8, 8, 8, 8}, {8, 8}}, &mesh);
    for (uint32_t i = 0; i < mesh.corner_count; i += 3) {
        bool nearer_in_u = false, nearer_in_v = false;

        for (uint32_t corner = i; corner < i + 3; corner++) {
            float u = fabsf(mesh.coordinates[0][mesh.corners[corner]] - 0.5f);
            float v = fabsf(mesh.coordinates[1][mesh.corners[corner]] - 0.5f);

            nearer_in_u |= u < v;
            nearer_in_v |= v < u;
        }
        assert_false(nearer_in_u && nearer_in_v);
    }
}

TEST(isolines_leave_out_the_last_line)
{
    struct sc_tessellation_mode mode = {SpvExecutionModeIsolines, SpvExecutionModeSpacingEqual};

    sc_tessellate(&mode, &(struct sc_tessellation_levels){{3.5f, 2}}, &mesh);
    assert_int_equal(mesh.point_count, 4 * 3);
    assert_int_equal(mesh.corner_count, 4 * 2 * 2);
    assert_true(mesh.coordinates[0][11] == 1 && mesh.coordinates[1][11] == 0.75f);
}

TEST(an_outer_level_that_is_not_positive_discards_the_patch)
{
    struct sc_tessellation_mode mode = {SpvExecutionModeTriangles, .point_mode = true};

    sc_tessellate(&mode, &(struct sc_tessellation_levels){{1, 0, 1, 1}, {4}}, &mesh);
    assert_int_equal(mesh.corner_count, 0);
    sc_tessellate(&mode, &(struct sc_tessellation_levels){{1, 1, NAN, 1}, {4}}, &mesh);
    assert_int_equal(mesh.corner_count, 0);
    sc_tessellate(&mode, &(struct sc_tessellation_levels){{1, 1, 1, NAN}, {NAN, -1}}, &mesh);
    assert_int_equal(mesh.corner_count, 3);
}

/* Half way from six segments to eight, the new ones are the fourth from each end. */
TEST(fractional_spacing_puts_the_short_segments_where_gpus_do)
{
    struct sc_tessellation_mode mode = {SpvExecutionModeIsolines,
                                        SpvExecutionModeSpacingFractionalEven};
    const float whole = (1 / 6.0f + 1 / 8.0f) / 2;

    sc_tessellate(&mode, &(struct sc_tessellation_levels){{1, 7}}, &mesh);
    assert_int_equal(mesh.point_count, 9);
    assert_float_equal(mesh.coordinates[0][3], 3 * whole, 1e-5);

    /* From eight to ten, they are the second. */
    sc_tessellate(&mode, &(struct sc_tessellation_levels){{1, 9}}, &mesh);
    assert_float_equal(mesh.coordinates[0][2] - mesh.coordinates[0][1], 1 / 20.0f, 1e-5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triangles_tile_the_domain_with_one_winding),
        cmocka_unit_test(edges_of_one_level_meet_from_either_end),
        cmocka_unit_test(a_quad_is_cut_along_both_its_diagonals),
        cmocka_unit_test(isolines_leave_out_the_last_line),
        cmocka_unit_test(an_outer_level_that_is_not_positive_discards_the_patch),
        cmocka_unit_test(fractional_spacing_puts_the_short_segments_where_gpus_do),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
