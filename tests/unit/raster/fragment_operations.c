/* Coverage, the tests and blending, on seeded scenes, against the model. */
#include <math.h>

#include "model.h"

#include "format/pack.h"
#include "raster/state.h"

/* In pixels: tiny, one cell, several cells, most of the picture, and out to the guard band. */
static const int32_t reaches[] = {1, 2, 6, 20, 100, 30000};

static bool one_in(uint64_t *seed, uint32_t chances)
{
    return random_below(seed, chances) == 0;
}

static void add_triangles(struct scene *scene, uint64_t *seed, int32_t reach)
{
    for (uint32_t count = 1 + random_below(seed, reach < 10 ? 120 : 4); count; count--)
        scene_add_random_triangle(scene, seed, one_in(seed, 20) ? 6 : reach);
}

static void blend_with(struct draw *draw, VkBlendFactor source, VkBlendFactor destination)
{
    draw->fixed.blend_enable[0] = true;
    draw->fixed.blend_equations[0] = (VkColorBlendEquationEXT){
        source, destination, VK_BLEND_OP_ADD, source, destination, VK_BLEND_OP_ADD};
}

TEST(each_covered_sample_is_drawn_once)
{
    uint64_t seed = 1;

    for (uint32_t samples = 1; samples <= SC_MAX_SAMPLES; samples *= 2) {
        struct scene *scene =
            scene_create(VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_D32_SFLOAT, samples, true);

        for (uint32_t i = 0; i < 5 * SC_COUNT(reaches); i++) {
            struct draw *draw = scene_add_draw(scene);

            blend_with(draw, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
            if (one_in(&seed, 3))
                draw->scissor = random_rectangle(&seed);
            add_triangles(scene, &seed, reaches[i % SC_COUNT(reaches)]);
        }
        scene->counted = true;
        scene_render(scene, UNDIVIDED);
        model_check(scene, 1e-5);
        scene_destroy(scene);
    }
}

static void choose_tests(struct sc_fragment_state *fixed, uint64_t *seed)
{
    fixed->depth_test = !one_in(seed, 4);
    fixed->depth_write = !one_in(seed, 4);
    fixed->depth_compare = one_in(seed, 2) ? VK_COMPARE_OP_LESS : random_below(seed, 8);
    fixed->depth_bounds_test = one_in(seed, 8);
    fixed->depth_bounds[0] = 0.25f;
    fixed->depth_bounds[1] = 0.75f;
    fixed->stencil_test = one_in(seed, 3);
    for (int face = 0; face < 2; face++) {
        fixed->stencil_ops[face].fail = random_below(seed, 8);
        fixed->stencil_ops[face].pass = random_below(seed, 8);
        fixed->stencil_ops[face].depth_fail = random_below(seed, 8);
        fixed->stencil_ops[face].compare = random_below(seed, 8);
        fixed->stencil_compare_mask[face] = random_below(seed, 256);
        fixed->stencil_write_mask[face] = one_in(seed, 2) ? 255 : random_below(seed, 256);
        fixed->stencil_reference[face] = random_below(seed, 256);
    }
}

static void choose_blending(struct sc_fragment_state *fixed, uint64_t *seed)
{
    VkColorBlendEquationEXT *equation = &fixed->blend_equations[0];
    VkBlendFactor *factors[] = {&equation->srcColorBlendFactor, &equation->dstColorBlendFactor,
                                &equation->srcAlphaBlendFactor, &equation->dstAlphaBlendFactor};
    bool common = one_in(seed, 2);

    fixed->blend_enable[0] = one_in(seed, 3);
    for (int i = 0; i < 4; i++) {
        *factors[i] = random_below(seed, common ? VK_BLEND_FACTOR_CONSTANT_COLOR
                                                : VK_BLEND_FACTOR_SRC1_COLOR);
        fixed->blend_constants[i] = random_between(seed, 0, 1);
    }
    equation->colorBlendOp = common ? VK_BLEND_OP_ADD : random_below(seed, 5);
    equation->alphaBlendOp = common ? VK_BLEND_OP_ADD : random_below(seed, 5);
    if (one_in(seed, 6))
        fixed->color_write_masks[0] = random_below(seed, 16);
}

static void add_random_draw(struct scene *scene, uint64_t *seed)
{
    static const struct sc_shader *const shaders[] = {
        &plain_shader, &plain_shader, &plain_shader, &discarding_shader, &depth_shader, NULL};
    struct draw *draw = scene_add_draw(scene);

    if (one_in(seed, 4))
        draw->scissor = random_rectangle(seed);
    if (one_in(seed, 12)) {
        draw->clear.aspectMask = 1 << random_below(seed, 3);
        for (int i = 0; i < 4; i++)
            draw->clear.clearValue.color.float32[i] = random_between(seed, 0, 1);
        return;
    }
    draw->shader = shaders[random_below(seed, SC_COUNT(shaders))];
    draw->fixed.sample_mask = one_in(seed, 8) ? random_bits(seed) : UINT32_MAX;
    draw->fixed.sample_shading = one_in(seed, 6);
    draw->fixed.min_sample_shading = 1;
    draw->fixed.alpha_to_coverage = draw->shader && one_in(seed, 8);
    draw->fixed.alpha_to_one = one_in(seed, 8);
    choose_tests(&draw->fixed, seed);
    choose_blending(&draw->fixed, seed);
    add_triangles(scene, seed, reaches[random_below(seed, SC_COUNT(reaches))]);
}

static struct scene *random_scene(uint64_t seed, VkFormat color, uint32_t samples, bool padded)
{
    static const VkFormat depths[] = {VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32,
                                      VK_FORMAT_D32_SFLOAT};
    struct scene *scene = scene_create(color, depths[seed % SC_COUNT(depths)], samples, padded);

    while (scene->draw_count < 32)
        add_random_draw(scene, &seed);
    return scene;
}

TEST(any_mix_of_states_matches_the_model)
{
    static const struct {
        VkFormat format;
        double tolerance;
    } colors[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, 3.1 / 255}, {VK_FORMAT_B8G8R8A8_UNORM, 3.1 / 255},
        {VK_FORMAT_R16G16B16A16_SFLOAT, 0.02}, {VK_FORMAT_R32G32B32A32_SFLOAT, 1e-4},
        {VK_FORMAT_R16G16B16A16_UNORM, 1e-4},
    };
    static const uint32_t sample_counts[] = {1, 4, 1, 8};

    for (uint32_t seed = 0; seed < SC_COUNT(colors) * SC_COUNT(sample_counts); seed++) {
        uint32_t color = seed % SC_COUNT(colors);
        struct scene *scene =
            random_scene(seed, colors[color].format, sample_counts[seed / SC_COUNT(colors)], true);

        scene->counted = seed % 4 == 3;
        scene_render(scene, UNDIVIDED);
        model_check(scene, colors[color].tolerance);
        scene_destroy(scene);
    }
}

TEST(more_overdraw_than_the_queue_holds_keeps_its_order)
{
    struct scene *scene = scene_create(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT, 1, true);
    uint64_t seed = 2;

    for (int i = 0; i < 2; i++) {
        struct draw *draw = scene_add_draw(scene);

        draw->fixed.depth_test = draw->fixed.depth_write = true;
        draw->fixed.depth_compare = VK_COMPARE_OP_NOT_EQUAL;
        for (int n = 0; n < (i ? 3900 : 150); n++)
            scene_add_random_triangle(scene, &seed, i ? 3 : 300);
    }
    scene_render(scene, UNDIVIDED);
    model_check(scene, 1e-6);
    scene_destroy(scene);
}

static uint32_t shaded_pixels;

static void run_counting(struct sc_shader_call *call)
{
    for (uint32_t vector = 0; vector < call->vector_count; vector++)
        shaded_pixels += __builtin_popcount(call->masks[vector]);
    plain_shader.run(call);
}

TEST(opaque_layers_are_shaded_once_even_from_back_to_front)
{
    struct scene *scene = scene_create(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT, 1, true);
    struct sc_shader counting = plain_shader;
    uint64_t seed = 3;

    counting.run = run_counting;
    for (int layer = 8; layer-- > 0;) {
        struct draw *draw = scene_add_draw(scene);
        struct vertex *vertices = scene_add_random_triangle(scene, &seed, 1);

        draw->shader = &counting;
        draw->fixed.depth_test = draw->fixed.depth_write = true;
        draw->fixed.depth_compare = VK_COMPARE_OP_LESS;
        for (int i = 0; i < 3; i++) {
            vertices[i].x = i % 2 * 2 * SCENE_WIDTH * SUBPIXELS;
            vertices[i].y = i / 2 * 2 * SCENE_HEIGHT * SUBPIXELS;
            vertices[i].z = layer / 8.0f;
        }
    }
    scene_render(scene, UNDIVIDED);
    model_check(scene, 1e-6);
    assert_int_equal(shaded_pixels, SCENE_WIDTH * SCENE_HEIGHT);
    scene_destroy(scene);
}

/* The first pixel, after one draw with `fixed`'s blending, logic op and write mask. */
static VkClearColorValue draw_pixel(VkFormat format, const struct sc_fragment_state *fixed,
                                    const float source[4], const float destination[4])
{
    struct scene *scene = scene_create(format, VK_FORMAT_D16_UNORM, 1, false);
    struct draw *draw = scene_add_draw(scene);
    struct vertex *vertices = scene_add_random_triangle(scene, &(uint64_t){0}, 1);

    draw->fixed = *fixed;
    draw->fixed.samples = draw->fixed.sample_mask = draw->fixed.color_write_enable[0] = 1;
    for (int i = 0; i < 3; i++) {
        vertices[i] = (struct vertex){i % 2 * 2 * SUBPIXELS, i / 2 * 2 * SUBPIXELS, 0, 1};
        memcpy(vertices[i].color, source, sizeof(vertices[i].color));
    }
    memcpy(&scene->rendering.colors[0].clear_value, destination, sizeof(float[4]));
    scene_render(scene, UNDIVIDED);

    VkClearColorValue color = surface_read(&scene->rendering.colors[0].surface, 0, 0, 0);

    scene_destroy(scene);
    return color;
}

TEST(logic_ops_follow_their_definitions)
{
    const int s = 0xcc, d = 0xaa;
    const int results[] = {0,        s & d,    s & ~d, s,      ~s & d, d,      s ^ d,    s | d,
                           ~(s | d), ~(s ^ d), ~d,     s | ~d, ~s,     ~s | d, ~(s & d), 0xff};

    for (VkLogicOp op = 0; op < SC_COUNT(results); op++) {
        struct sc_fragment_state fixed = {
            .logic_op_enable = true, .logic_op = op, .color_write_masks = {0xf}};
        VkClearColorValue color =
            draw_pixel(VK_FORMAT_R8_UNORM, &fixed, (float[4]){s / 255.0f}, (float[4]){d / 255.0f});

        assert_float_equal(color.float32[0] * 255, (uint8_t)results[op], 0.01);
    }
}

TEST(a_signed_format_clamps_the_source_but_not_one_minus_it)
{
    struct sc_fragment_state fixed = {
        .blend_enable = {true},
        .blend_equations = {{.dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR}},
        .color_write_masks = {0xf},
    };
    VkClearColorValue color =
        draw_pixel(VK_FORMAT_R16_SNORM, &fixed, (float[4]){-3}, (float[4]){0.25f});

    assert_float_equal(color.float32[0], 0.5f, 1e-4);
}

TEST(a_masked_channel_keeps_its_value_when_a_shared_exponent_changes)
{
    struct sc_fragment_state fixed = {.color_write_masks = {VK_COLOR_COMPONENT_G_BIT}};
    VkClearColorValue color = draw_pixel(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, &fixed,
                                         (float[4]){8, 8, 8}, (float[4]){0.5f, 0.5f, 0.25f});

    assert_memory_equal(color.float32, ((float[]){0.5f, 8, 0.25f}), sizeof(float[3]));
}

/* A constant that equals the source's alpha takes the same equation through the general loop. */
TEST(each_format_with_a_loop_of_its_own_blends_as_the_general_loop_does)
{
#define FORMAT(name) VK_FORMAT_##name,
    static const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_SRGB, SC_COLOR_CODECS(FORMAT)};
    uint64_t seed = 9;

    for (size_t i = 0; i < 8 * SC_COUNT(formats); i++) {
        const struct sc_format *format = sc_format_get(formats[i % SC_COUNT(formats)]);
        struct sc_fragment_state fixed = {.blend_enable = {true}, .color_write_masks = {0xf}};
        VkColorBlendEquationEXT *equation = &fixed.blend_equations[0];
        float source[4], destination[4];

        for (int j = 0; j < 4; j++) {
            source[j] = random_between(&seed, -0.1f, 1.1f);
            destination[j] = random_between(&seed, 0, 1);
        }
        /* The factor for it is zero. */
        destination[3] = INFINITY;
        fixed.blend_constants[3] = source[3];
        *equation = (VkColorBlendEquationEXT){VK_BLEND_FACTOR_SRC_ALPHA,
                                              VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                              .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE};

        VkClearColorValue own = draw_pixel(format->format, &fixed, source, destination);

        equation->srcColorBlendFactor = VK_BLEND_FACTOR_CONSTANT_ALPHA;

        VkClearColorValue general = draw_pixel(format->format, &fixed, source, destination);

        /* Four bytes are blended in fixed point, which may round to the next code. */
        float slack = format->channels[3].bits != 8 ? 0
                      : format->numeric == SC_SRGB  ? 0.009f
                                                    : 0.004f;

        for (int j = 0; j < 4; j++)
            assert_true(fabsf(own.float32[j] - general.float32[j]) <= slack);
    }
}

TEST(a_clear_source_leaves_every_srgb_code_as_it_is)
{
    const struct sc_fragment_state fixed = {
        .blend_enable = {true},
        .blend_equations = {{VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA}},
        .color_write_masks = {0xf},
    };

    for (int code = 0; code < 256; code += 3) {
        const float *linear = &sc_srgb_to_linear_table[SC_MIN(code, 253)];
        VkClearColorValue color = draw_pixel(VK_FORMAT_R8G8B8A8_SRGB, &fixed, (float[4]){1, 1, 1},
                                             (float[4]){linear[0], linear[1], linear[2]});

        assert_memory_equal(color.float32, linear, sizeof(float[3]));
    }
}

static uint64_t hash_surface(uint64_t hash, const struct sc_surface *surface)
{
    for (uint32_t i = 0; surface->base && i < SCENE_WIDTH * SCENE_HEIGHT * surface->samples; i++) {
        const uint8_t *texel =
            sc_surface_texel(surface, i % SCENE_WIDTH, i / SCENE_WIDTH % SCENE_HEIGHT, 0,
                             i / SCENE_WIDTH / SCENE_HEIGHT);

        for (uint32_t byte = 0; byte < surface->block_bytes; byte++)
            hash = (hash ^ texel[byte]) * 0x100000001b3;
    }
    return hash;
}

/* With gradients and perspective, so that the last bit of every interpolated value counts. */
static uint64_t hash_of_rendering(uint64_t seed, struct division division, bool padded)
{
    static const VkFormat formats[] = {VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_B8G8R8A8_SRGB,
                                       VK_FORMAT_R8G8B8A8_UNORM};
    struct scene *scene = random_scene(seed, formats[seed / 2], seed % 2 ? 4 : 1, padded);
    const struct sc_rendering *rendering = &scene->rendering;

    for (uint32_t i = 0; i < 3 * scene->triangle_count; i++) {
        struct vertex *vertex = &scene->triangles[i / 3][i % 3];

        vertex->z = random_between(&seed, 0, 1);
        vertex->inverse_w = i / 3 % 2 ? random_between(&seed, 0.5f, 1) : 1;
        vertex->color[i % 4] = random_between(&seed, 0, 1);
    }
    scene_render(scene, division);

    uint64_t hash =
        hash_surface(hash_surface(0, &rendering->depth.surface), &rendering->stencil.surface);

    hash = hash_surface(hash_surface(hash, &rendering->colors[0].surface),
                        &rendering->colors[0].resolve);
    scene_destroy(scene);
    return hash;
}

TEST(threads_chunks_flushes_and_pitches_change_no_byte)
{
    for (uint64_t seed = 0; seed < 6; seed++) {
        uint64_t hash = hash_of_rendering(seed, UNDIVIDED, true);

        assert_int_equal(hash_of_rendering(seed, (struct division){3, 7, 1000}, false), hash);
        assert_int_equal(hash_of_rendering(seed, (struct division){1, 40, 3}, true), hash);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_covered_sample_is_drawn_once),
        cmocka_unit_test(any_mix_of_states_matches_the_model),
        cmocka_unit_test(more_overdraw_than_the_queue_holds_keeps_its_order),
        cmocka_unit_test(opaque_layers_are_shaded_once_even_from_back_to_front),
        cmocka_unit_test(logic_ops_follow_their_definitions),
        cmocka_unit_test(a_signed_format_clamps_the_source_but_not_one_minus_it),
        cmocka_unit_test(a_masked_channel_keeps_its_value_when_a_shared_exponent_changes),
        cmocka_unit_test(each_format_with_a_loop_of_its_own_blends_as_the_general_loop_does),
        cmocka_unit_test(a_clear_source_leaves_every_srgb_code_as_it_is),
        cmocka_unit_test(threads_chunks_flushes_and_pitches_change_no_byte),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
