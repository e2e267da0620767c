/* The inputs of the fragment shader, against the specification's formulas in double precision. */
#include <math.h>

#include "base/vector.h"
#include "model.h"

#define TOLERANCE 2e-4

/* The weights of the vertices at a point. Their sum is 1/w with perspective, and otherwise 1. */
static void find_weights(const struct vertex vertices[3], struct point point, bool perspective,
                         double weights[3])
{
    for (int i = 0; i < 3; i++) {
        const struct vertex *b = &vertices[(i + 1) % 3], *c = &vertices[(i + 2) % 3];
        struct point from = {b->x, b->y}, to = {c->x, c->y};

        weights[i] = (double)model_area(from, to, point) /
                     model_area(from, to, (struct point){vertices[i].x, vertices[i].y}) *
                     (perspective ? vertices[i].inverse_w : 1);
    }
}

static double color_at(const struct vertex vertices[3], struct point point, bool perspective,
                       int channel)
{
    double weights[3], sum = 0;

    find_weights(vertices, point, perspective, weights);
    for (int i = 0; i < 3; i++)
        sum += weights[i] * vertices[i].color[channel];
    return sum / (weights[0] + weights[1] + weights[2]);
}

/* One covered sample. */
struct probe {
    const struct vertex *vertices;
    uint32_t x, y, samples, sample;
    struct point centre, position;
};

/* Draws triangles one by one, and compares each covered sample with what `expect` gives. */
static void check_shader(const struct sc_shader *shader, uint32_t samples,
                         void (*expect)(const struct probe *probe, double color[4]))
{
    uint64_t seed = samples;

    for (int32_t reach = 5; reach < 100; reach *= 2) {
        struct scene *scene =
            scene_create(VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_D32_SFLOAT, samples, true);

        scene_add_draw(scene)->shader = shader;

        struct vertex *vertices = scene_add_random_triangle(scene, &seed, reach);

        for (int i = 0; i < 12; i++) {
            vertices[i / 4].z = random_between(&seed, 0, 1);
            vertices[i / 4].inverse_w = random_between(&seed, 0.4f, 1);
            vertices[i / 4].color[i % 4] = random_between(&seed, 0, 1);
        }
        scene_render(scene, UNDIVIDED);
        for (uint32_t i = 0; i < SCENE_WIDTH * SCENE_HEIGHT * samples; i++) {
            uint32_t sample = i % samples, x = i / samples % SCENE_WIDTH,
                     y = i / samples / SCENE_WIDTH;
            struct probe probe = {vertices,
                                  x,
                                  y,
                                  samples,
                                  sample,
                                  model_sample_position(x, y, 1, 0),
                                  model_sample_position(x, y, samples, sample)};
            double expected[4];

            if (!model_covers(vertices, probe.position))
                continue;
            expect(&probe, expected);

            VkClearColorValue color =
                surface_read(&scene->rendering.colors[0].surface, x, y, sample);

            for (int channel = 0; channel < 4; channel++)
                assert_float_equal(color.float32[channel], expected[channel], TOLERANCE);
        }
        scene_destroy(scene);
    }
}

static void check_inputs(struct sc_interface inputs, uint32_t flags,
                         void (*expect)(const struct probe *probe, double color[4]))
{
    struct sc_shader shader = plain_shader;

    shader.info.inputs = inputs;
    shader.info.flags = flags;
    for (uint32_t samples = 1; samples <= SC_MAX_SAMPLES; samples *= 2)
        check_shader(&shader, samples, expect);
}

static uint32_t covered_samples(const struct probe *probe)
{
    uint32_t mask = 0;

    for (uint32_t i = 0; i < probe->samples; i++)
        mask |= model_covers(probe->vertices,
                             model_sample_position(probe->x, probe->y, probe->samples, i))
                << i;
    return mask;
}

static struct point centroid(const struct probe *probe)
{
    uint32_t mask = covered_samples(probe);

    if (mask + 1 == 1u << probe->samples)
        return probe->centre;
    return model_sample_position(probe->x, probe->y, probe->samples, __builtin_ctz(mask));
}

static void expect_qualified(const struct probe *probe, double color[4])
{
    color[0] = color_at(probe->vertices, probe->centre, true, 0);
    color[1] = color_at(probe->vertices, probe->centre, false, 1);
    color[2] = probe->vertices[0].color[2];
    color[3] = color_at(probe->vertices, centroid(probe), true, 3);
}

TEST(each_input_follows_its_qualifier)
{
    check_inputs((struct sc_interface){4,
                                       {{0},
                                        {1, SC_INTERPOLATE_NO_PERSPECTIVE},
                                        {2, SC_INTERPOLATE_FLAT},
                                        {3, SC_INTERPOLATE_CENTROID}}},
                 0, expect_qualified);
}

static void expect_position(const struct probe *probe, double color[4])
{
    double screen[3], perspective[3];

    find_weights(probe->vertices, probe->position, false, screen);
    find_weights(probe->vertices, probe->position, true, perspective);
    color[0] = (double)probe->position.x / SUBPIXELS;
    color[1] = (double)probe->position.y / SUBPIXELS;
    color[2] = color[3] = 0;
    for (int i = 0; i < 3; i++) {
        color[2] += screen[i] * probe->vertices[i].z;
        color[3] += perspective[i];
    }
}

TEST(frag_coord_is_at_the_shaded_sample)
{
    check_inputs((struct sc_interface){4,
                                       {{SC_SLOT_POSITION},
                                        {SC_SLOT_POSITION + 1},
                                        {SC_SLOT_POSITION + 2},
                                        {SC_SLOT_POSITION + 3}}},
                 SC_SHADER_PER_SAMPLE, expect_position);
}

static void expect_sample(const struct probe *probe, double color[4])
{
    color[0] = color_at(probe->vertices, probe->position, true, 0);
    color[1] = color_at(probe->vertices, probe->position, false, 1);
    color[2] = (double)probe->position.x / SUBPIXELS - probe->x;
    color[3] = (double)probe->position.y / SUBPIXELS - probe->y;
}

TEST(sample_inputs_are_at_the_shaded_sample)
{
    check_inputs((struct sc_interface){4,
                                       {{0, SC_INTERPOLATE_SAMPLE},
                                        {1, SC_INTERPOLATE_SAMPLE | SC_INTERPOLATE_NO_PERSPECTIVE},
                                        {SC_SLOT_SAMPLE_POSITION},
                                        {SC_SLOT_SAMPLE_POSITION + 1}}},
                 SC_SHADER_PER_SAMPLE, expect_sample);
}

static void run_interpolating(struct sc_shader_call *call)
{
    const union sc_row sample = {.u = 3}, offset[2] = {{.f = 0.25f}, {.f = -0.125f}};

    for (uint32_t vector = 0; vector < call->vector_count; vector++) {
        union sc_row *color = &call->outputs[4 * vector];

        call->interpolate(call, vector, 0, SC_AT_CENTROID, NULL, &color[0]);
        call->interpolate(call, vector, 1, SC_AT_SAMPLE, &sample, &color[1]);
        call->interpolate(call, vector, 2, SC_AT_OFFSET, offset, &color[2]);
        color[3].f = sc_to_float(call->inputs[4 * vector + 3].i);
    }
}

static void expect_interpolated(const struct probe *probe, double color[4])
{
    struct point moved = {probe->centre.x + SUBPIXELS / 4, probe->centre.y - SUBPIXELS / 8};

    color[0] = color_at(probe->vertices, centroid(probe), true, 0);
    color[1] = color_at(probe->vertices,
                        model_sample_position(probe->x, probe->y, probe->samples, 3), true, 1);
    color[2] = color_at(probe->vertices, moved, true, 2);
    color[3] = covered_samples(probe);
}

TEST(shaders_interpolate_where_they_ask_and_see_their_coverage)
{
    struct sc_shader shader = plain_shader;

    shader.run = run_interpolating;
    shader.info.flags = SC_SHADER_INTERPOLATES;
    shader.info.inputs.rows[3].slot = SC_SLOT_SAMPLE_MASK;
    check_shader(&shader, 4, expect_interpolated);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_input_follows_its_qualifier),
        cmocka_unit_test(frag_coord_is_at_the_shaded_sample),
        cmocka_unit_test(sample_inputs_are_at_the_shaded_sample),
        cmocka_unit_test(shaders_interpolate_where_they_ask_and_see_their_coverage),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
