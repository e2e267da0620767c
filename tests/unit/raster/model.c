#include "model.h"

#include <math.h>

#include "format/format.h"

struct sample {
    double color[4];
    double depth;
    uint8_t stencil;
};

struct point model_sample_position(uint32_t x, uint32_t y, uint32_t samples, uint32_t sample)
{
    /* In sixteenths. Those of n samples begin at entry n - 1. */
    static const uint8_t positions[][2] = {
        {8, 8},  {12, 12}, {4, 4},  {6, 2},  {14, 6},  {2, 10},  {10, 14}, {9, 5},
        {7, 11}, {13, 9},  {5, 3},  {3, 13}, {1, 7},   {11, 15}, {15, 1},  {9, 9},
        {7, 5},  {5, 10},  {12, 7}, {3, 6},  {10, 13}, {13, 11}, {11, 3},  {6, 14},
        {8, 1},  {4, 2},   {2, 12}, {0, 8},  {15, 4},  {14, 15}, {1, 0}};
    const uint8_t *position = positions[samples - 1 + sample];

    return (struct point){(16 * x + position[0]) * (SUBPIXELS / 16),
                          (16 * y + position[1]) * (SUBPIXELS / 16)};
}

int64_t model_area(struct point a, struct point b, struct point c)
{
    return (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
}

static struct point point_of(const struct vertex *vertex)
{
    return (struct point){vertex->x, vertex->y};
}

static int64_t triangle_area(const struct vertex vertices[3])
{
    return model_area(point_of(&vertices[0]), point_of(&vertices[1]), point_of(&vertices[2]));
}

/* A point on an edge belongs to the side that a tiny step right, and a tinier one down, reaches. */
bool model_covers(const struct vertex vertices[3], struct point point)
{
    int64_t area = triangle_area(vertices);

    for (int i = 0; i < 3; i++) {
        struct point from = point_of(&vertices[i]), to = point_of(&vertices[(i + 1) % 3]);
        int64_t side = model_area(from, to, point);

        if (side == 0)
            side = model_area(from, to, (struct point){point.x + 1, point.y});
        if (side == 0)
            side = model_area(from, to, (struct point){point.x, point.y + 1});
        if (area == 0 || (side > 0) != (area > 0))
            return false;
    }
    return true;
}

static bool passes(VkCompareOp op, double incoming, double stored)
{
    return op & (incoming < stored   ? VK_COMPARE_OP_LESS
                 : incoming > stored ? VK_COMPARE_OP_GREATER
                                     : VK_COMPARE_OP_EQUAL);
}

/* What a format keeps of a value. Formats of floats keep enough for any tolerance here. */
static double stored_as(VkFormat id, double value)
{
    const struct sc_format *format = sc_format_get(id);
    float largest = ldexp(1, format->channels[0].bits) - 1;

    return format->numeric == SC_UNORM ? rintf(SC_CLAMP((float)value, 0, 1) * largest) / largest
                                       : value;
}

static void update_stencil(const struct sc_fragment_state *fixed, int face, VkStencilOp op,
                           uint8_t *stencil)
{
    const uint32_t old = *stencil, mask = fixed->stencil_write_mask[face];
    const uint32_t results[] = {
        old,     0,      fixed->stencil_reference[face], old + (old < 255), old - (old > 0), ~old,
        old + 1, old - 1};

    *stencil = (results[op] & mask) | (old & ~mask);
}

static bool test_sample(const struct sc_fragment_state *fixed, VkFormat depth_format, int face,
                        double depth, struct sample *sample)
{
    struct sc_stencil_ops ops = fixed->stencil_ops[face];
    uint32_t mask = fixed->stencil_compare_mask[face];

    if (fixed->depth_bounds_test &&
        (sample->depth < stored_as(depth_format, fixed->depth_bounds[0]) ||
         sample->depth > stored_as(depth_format, fixed->depth_bounds[1])))
        return false;
    depth = stored_as(depth_format, depth);

    bool stencil_passes =
        !fixed->stencil_test ||
        passes(ops.compare, fixed->stencil_reference[face] & mask, sample->stencil & mask);
    bool depth_passes = !fixed->depth_test || passes(fixed->depth_compare, depth, sample->depth);

    if (fixed->stencil_test)
        update_stencil(fixed, face,
                       !stencil_passes ? ops.fail
                       : depth_passes  ? ops.pass
                                       : ops.depth_fail,
                       &sample->stencil);
    if (stencil_passes && depth_passes && fixed->depth_test && fixed->depth_write)
        sample->depth = depth;
    return stencil_passes && depth_passes;
}

static double blend_factor(const struct sc_fragment_state *fixed, VkBlendFactor factor,
                           const double source[4], const double destination[4], int channel)
{
    /* From VK_BLEND_FACTOR_ZERO, each factor is followed by one minus itself. */
    const double values[] = {0,
                             source[channel],
                             destination[channel],
                             source[3],
                             destination[3],
                             fixed->blend_constants[channel],
                             fixed->blend_constants[3],
                             channel == 3 ? 1 : fmin(source[3], 1 - destination[3])};

    return factor % 2 ? 1 - values[factor / 2] : values[factor / 2];
}

static double blend(const struct sc_fragment_state *fixed, const double source[4],
                    const double destination[4], int channel)
{
    VkColorBlendEquationEXT equation = fixed->blend_equations[0];
    bool alpha = channel == 3;
    double s = source[channel], d = destination[channel];
    double from_source =
        s * blend_factor(fixed, alpha ? equation.srcAlphaBlendFactor : equation.srcColorBlendFactor,
                         source, destination, channel);
    double kept =
        d * blend_factor(fixed, alpha ? equation.dstAlphaBlendFactor : equation.dstColorBlendFactor,
                         source, destination, channel);
    const double results[] = {from_source + kept, from_source - kept, kept - from_source,
                              fmin(s, d), fmax(s, d)};

    return results[alpha ? equation.alphaBlendOp : equation.colorBlendOp];
}

/* True if the sample passes. */
static bool draw_sample(const struct scene *scene, const struct draw *draw,
                        const struct vertex vertices[3], uint32_t index, struct sample *sample)
{
    const struct sc_fragment_state *fixed = &draw->fixed;
    const float *color = vertices->color;
    const double source[4] = {color[0], color[1], color[2], fixed->alpha_to_one ? 1 : color[3]};
    const struct sample before = *sample;

    if (!(fixed->sample_mask >> index & 1) ||
        (draw->shader == &discarding_shader && color[3] < DISCARD_BELOW) ||
        (fixed->alpha_to_coverage && index >= lround((double)color[3] * fixed->samples)) ||
        !test_sample(fixed, scene->rendering.depth.surface.format, triangle_area(vertices) < 0,
                     draw->shader == &depth_shader ? color[0] : vertices->z, sample))
        return false;
    for (int i = 0; i < 4 && draw->shader; i++) {
        double value = fixed->blend_enable[0] ? blend(fixed, source, before.color, i) : source[i];

        if (fixed->color_write_masks[0] >> i & 1)
            sample->color[i] = stored_as(scene->rendering.colors[0].surface.format, value);
    }
    return true;
}

static void clear_sample(const struct sc_rendering *rendering, VkClearAttachment clear,
                         struct sample *sample)
{
    for (int i = 0; i < 4 && clear.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT; i++)
        sample->color[i] =
            stored_as(rendering->colors[0].surface.format, clear.clearValue.color.float32[i]);
    if (clear.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT)
        sample->depth =
            stored_as(rendering->depth.surface.format, clear.clearValue.depthStencil.depth);
    if (clear.aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT)
        sample->stencil = clear.clearValue.depthStencil.stencil;
}

/* The pixels of a rectangle, the ends excluded. */
struct span {
    int32_t left, top, right, bottom;
};

static struct span span_of(VkRect2D area)
{
    return (struct span){area.offset.x, area.offset.y, area.offset.x + area.extent.width,
                         area.offset.y + area.extent.height};
}

static struct span near_triangle(struct span limit, const struct vertex vertices[3])
{
    struct span near = {INT32_MAX, INT32_MAX, 0, 0};

    for (int i = 0; i < 3; i++) {
        near.left = SC_MIN(near.left, vertices[i].x / SUBPIXELS);
        near.top = SC_MIN(near.top, vertices[i].y / SUBPIXELS);
        near.right = SC_MAX(near.right, vertices[i].x / SUBPIXELS + 1);
        near.bottom = SC_MAX(near.bottom, vertices[i].y / SUBPIXELS + 1);
    }
    return (struct span){SC_MAX(near.left, limit.left), SC_MAX(near.top, limit.top),
                         SC_MIN(near.right, limit.right), SC_MIN(near.bottom, limit.bottom)};
}

/* Returns how many samples pass. `picture` has the samples numbered `index`. */
static uint64_t model_draw(const struct scene *scene, const struct draw *draw, uint32_t index,
                           struct sample picture[SCENE_HEIGHT][SCENE_WIDTH])
{
    struct span scissor = span_of(draw->scissor);
    uint64_t passed = 0;

    for (int32_t y = scissor.top; draw->clear.aspectMask && y < scissor.bottom; y++) {
        for (int32_t x = scissor.left; x < scissor.right; x++)
            clear_sample(&scene->rendering, draw->clear, &picture[y][x]);
    }
    for (uint32_t i = draw->first_triangle; i < draw->end_triangle; i++) {
        const struct vertex *vertices = scene->triangles[i];
        struct span near = near_triangle(scissor, vertices);

        for (int32_t y = near.top; y < near.bottom; y++) {
            for (int32_t x = near.left; x < near.right; x++) {
                if (model_covers(vertices, model_sample_position(x, y, draw->fixed.samples, index)))
                    passed += draw_sample(scene, draw, vertices, index, &picture[y][x]);
            }
        }
    }
    return passed;
}

static void check_sample(const struct sc_rendering *rendering, uint32_t x, uint32_t y,
                         uint32_t index, const struct sample *expected, double tolerance)
{
    VkClearColorValue color = surface_read(&rendering->colors[0].surface, x, y, index);
    float depth = surface_read(&rendering->depth.surface, x, y, index).float32[0];
    uint8_t stencil = *sc_surface_texel(&rendering->stencil.surface, x, y, 0, index);

    if (fabs(depth - expected->depth) > 1e-6 || stencil != expected->stencil)
        fail_msg("(%u, %u) sample %u has depth %g and stencil %u, not %g and %u", x, y, index,
                 depth, stencil, expected->depth, expected->stencil);
    for (int i = 0; i < 4; i++) {
        if (!(fabs(color.float32[i] - expected->color[i]) <=
              tolerance * fmax(1, fabs(expected->color[i]))))
            fail_msg("(%u, %u) sample %u has %g in channel %d, not %g", x, y, index,
                     color.float32[i], i, expected->color[i]);
    }
}

void model_check(const struct scene *scene, double tolerance)
{
    static struct sample picture[SCENE_HEIGHT][SCENE_WIDTH];
    uint64_t passed = 0;

    for (uint32_t index = 0; index < scene->rendering.depth.surface.samples; index++) {
        for (uint32_t i = 0; i < SCENE_WIDTH * SCENE_HEIGHT; i++)
            picture[i / SCENE_WIDTH][i % SCENE_WIDTH] = (struct sample){.depth = 1};
        for (uint32_t i = 0; i < scene->draw_count; i++)
            passed += model_draw(scene, &scene->draws[i], index, picture);
        for (uint32_t y = 0; y < SCENE_HEIGHT; y++) {
            for (uint32_t x = 0; x < SCENE_WIDTH; x++)
                check_sample(&scene->rendering, x, y, index, &picture[y][x], tolerance);
        }
    }
    if (scene->counted)
        assert_int_equal(scene->counters.totals[SC_COUNT_SAMPLES_PASSED], passed);
}
