/* Load, clear, store and resolve. */
#include <math.h>

#include "format/pack.h"
#include "model.h"

static bool contains(VkRect2D rectangle, uint32_t x, uint32_t y)
{
    return x - rectangle.offset.x < rectangle.extent.width &&
           y - rectangle.offset.y < rectangle.extent.height;
}

static void fill_with_noise(const struct sc_surface *surface, uint64_t seed)
{
    for (size_t i = 0; i < surface->sample_pitch * surface->samples; i++)
        surface->base[i] = random_bits(&seed);
}

static void check_clear_amid_noise(VkFormat format, uint32_t samples, bool padded, uint64_t *seed)
{
    struct scene *scene = scene_create(format, VK_FORMAT_D16_UNORM, samples, padded);
    struct sc_attachment *color = &scene->rendering.colors[0];
    struct sc_surface before = surface_create(format, samples, padded, 0);
    struct draw *draw = scene_add_draw(scene);
    uint8_t cleared[SC_MAX_TEXEL_BYTES];

    fill_with_noise(&before, *seed);
    fill_with_noise(&color->surface, *seed);
    color->load_op = VK_ATTACHMENT_LOAD_OP_LOAD;
    scene->rendering.area = random_rectangle(seed);
    draw->scissor = random_rectangle(seed);
    draw->clear = (VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color.uint32 = {1, 2, 3, 4}}};
    sc_pack_clear_value(sc_format_get(format), &draw->clear.clearValue, cleared);
    scene_render(scene, UNDIVIDED);

    for (uint32_t i = 0; i < SCENE_WIDTH * SCENE_HEIGHT * samples; i++) {
        uint32_t sample = i % samples, x = i / samples % SCENE_WIDTH, y = i / samples / SCENE_WIDTH;
        bool inside = contains(scene->rendering.area, x, y) && contains(draw->scissor, x, y);

        assert_memory_equal(sc_surface_texel(&color->surface, x, y, 0, sample),
                            inside ? cleared : sc_surface_texel(&before, x, y, 0, sample),
                            before.block_bytes);
    }
    test_free(before.base);
    scene_destroy(scene);
}

TEST(texels_of_every_size_survive_around_a_clear)
{
    static const VkFormat formats[] = {
        VK_FORMAT_R8_UINT,        VK_FORMAT_R8G8_UINT,         VK_FORMAT_R8G8B8_UINT,
        VK_FORMAT_R8G8B8A8_UINT,  VK_FORMAT_R16G16B16_UINT,    VK_FORMAT_R32G32_UINT,
        VK_FORMAT_R32G32B32_UINT, VK_FORMAT_R32G32B32A32_UINT,
    };
    uint64_t seed = 1;

    for (uint32_t i = 0; i < 4 * SC_COUNT(formats); i++)
        check_clear_amid_noise(formats[i / 4], i & 1 ? 4 : 1, i & 2, &seed);
}

static double resolved_value(const struct sc_attachment *attachment, uint32_t x, uint32_t y,
                             int channel)
{
    const struct sc_surface *surface = &attachment->surface;
    double first = 0, sum = 0, least = INFINITY, greatest = -INFINITY;

    for (uint32_t sample = surface->samples; sample-- > 0;) {
        VkClearColorValue texel = surface_read(surface, x, y, sample);

        first = surface->format == VK_FORMAT_S8_UINT ? (double)texel.uint32[channel]
                                                     : texel.float32[channel];
        sum += first;
        least = fmin(least, first);
        greatest = fmax(greatest, first);
    }
    switch (attachment->resolve_mode) {
    case VK_RESOLVE_MODE_AVERAGE_BIT:
        return sum / surface->samples;
    case VK_RESOLVE_MODE_MIN_BIT:
        return least;
    case VK_RESOLVE_MODE_MAX_BIT:
        return greatest;
    default:
        return first;
    }
}

static void check_resolve(const struct sc_attachment *attachment, int channel, double tolerance)
{
    for (uint32_t y = 0; y < SCENE_HEIGHT; y++) {
        for (uint32_t x = 0; x < SCENE_WIDTH; x++) {
            VkClearColorValue texel = surface_read(&attachment->resolve, x, y, 0);
            bool integer = attachment->resolve.format == VK_FORMAT_S8_UINT;

            assert_float_equal(integer ? texel.uint32[channel] : texel.float32[channel],
                               resolved_value(attachment, x, y, channel), tolerance);
        }
    }
}

TEST(every_resolve_mode_combines_the_stored_samples)
{
    static const struct {
        VkFormat color, depth;
        VkResolveModeFlagBits depth_mode, stencil_mode;
        double color_tolerance;
    } cases[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D16_UNORM, VK_RESOLVE_MODE_AVERAGE_BIT,
         VK_RESOLVE_MODE_MIN_BIT, 0.51 / 255},
        {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_X8_D24_UNORM_PACK32, VK_RESOLVE_MODE_MIN_BIT,
         VK_RESOLVE_MODE_MAX_BIT, 1.2 / 255},
        {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_D32_SFLOAT, VK_RESOLVE_MODE_MAX_BIT,
         VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, 3e-4},
        {VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_D32_SFLOAT, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT,
         VK_RESOLVE_MODE_MAX_BIT, 0.51 / 31},
    };
    uint64_t seed = 2;

    for (uint32_t i = 0; i < SC_COUNT(cases); i++) {
        struct scene *scene = scene_create(cases[i].color, cases[i].depth, i % 2 ? 8 : 4, true);
        struct sc_rendering *rendering = &scene->rendering;
        struct sc_fragment_state *fixed = &scene_add_draw(scene)->fixed;

        rendering->depth.resolve = surface_create(cases[i].depth, 1, false, 0);
        rendering->depth.resolve_mode = cases[i].depth_mode;
        rendering->stencil.resolve = surface_create(VK_FORMAT_S8_UINT, 1, true, 0);
        rendering->stencil.resolve_mode = cases[i].stencil_mode;
        rendering->stencil.load_op = VK_ATTACHMENT_LOAD_OP_LOAD;
        fill_with_noise(&rendering->stencil.surface, seed);
        fixed->depth_test = fixed->depth_write = true;
        fixed->depth_compare = VK_COMPARE_OP_LESS;
        while (scene->triangle_count < 100)
            scene_add_random_triangle(scene, &seed, 20);
        scene_render(scene, UNDIVIDED);

        check_resolve(&rendering->colors[0], i % 3, cases[i].color_tolerance);
        check_resolve(&rendering->depth, 0, 1e-5);
        check_resolve(&rendering->stencil, 0, 0);
        scene_destroy(scene);
    }
}

TEST(an_attachment_that_is_not_stored_never_reaches_memory)
{
    struct scene *scene = scene_create(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT, 4, true);
    struct sc_attachment *color = &scene->rendering.colors[0];

    color->store_op = VK_ATTACHMENT_STORE_OP_DONT_CARE;
    color->clear_value.color.float32[0] = 1;
    scene_render(scene, UNDIVIDED);
    assert_int_equal(color->surface.base[0], 0);
    assert_int_equal(color->resolve.base[0], 255);
    scene_destroy(scene);
}

TEST(tiles_that_early_flushes_miss_are_still_cleared_once)
{
    struct scene *scene = scene_create(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT, 4, true);
    uint64_t seed = 3;

    fill_with_noise(&scene->rendering.colors[0].surface, seed);
    fill_with_noise(&scene->rendering.stencil.surface, seed);
    scene_add_draw(scene);
    for (int i = 0; i < 4; i++)
        scene_add_random_triangle(scene, &seed, 8);
    scene_render(scene, (struct division){2, 1, 1});
    model_check(scene, 1e-6);
    scene_destroy(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(texels_of_every_size_survive_around_a_clear),
        cmocka_unit_test(tiles_that_early_flushes_miss_are_still_cleared_once),
        cmocka_unit_test(every_resolve_mode_combines_the_stored_samples),
        cmocka_unit_test(an_attachment_that_is_not_stored_never_reaches_memory),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
