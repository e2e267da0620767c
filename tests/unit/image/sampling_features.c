/* Sampling of images that are painted so that the right result is evident. */
#include <math.h>

#include "fixture.h"

#define FLOATS VK_FORMAT_R32G32B32A32_SFLOAT
#define QUAD_X ((sc_f32x16){0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1})
#define QUAD_Y ((sc_f32x16){0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1})

/* Red is an eighth of the level's number, and green is 1 on odd rows. */
static void create_numbered_levels(struct test_image *image, VkFormat format, VkImageViewType type,
                                   uint32_t slices)
{
    image_create(image, (struct image_shape){format, type, 64, 64, slices, .levels = 7});
    for (uint32_t number = 0; number < 7; number++) {
        struct sc_surface level = image_level(image, number);

        for (uint32_t i = 0; i < level.width * level.height * level.slices; i++) {
            uint32_t y = i / level.width % level.height;

            set_texel(&level, i % level.width, y, i / level.width / level.height,
                      (VkClearColorValue){{(float)number / 8, (float)(y % 2)}});
        }
    }
}

/* Pixels that are `across` texels wide and `down` texels high, from the centre of row 9. */
static struct sc_texel_request pixels(float across, float down)
{
    return (struct sc_texel_request){
        .coordinates = {{.f = (20 + QUAD_X * across) / 64}, {.f = (9.5f + QUAD_Y * down) / 64}},
        .ddx = {{.f = across / 64}},
        .ddy = {[1].f = down / 64},
        .mask = SC_ALL_LANES,
    };
}

static float level_read(const struct sc_view *view, const VkSamplerCreateInfo *info, uint16_t flags,
                        struct sc_texel_request request)
{
    sample(view, info, flags, &request);
    return request.texel[0].f[0] * 8;
}

TEST(derivatives_choose_the_level)
{
    const VkFormat formats[] = {FLOATS, VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R8G8B8A8_UNORM};
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);

    for (size_t i = 0; i < SC_COUNT(formats); i++) {
        struct test_image image;
        struct sc_texel_request biased = pixels(2, 1), limited = pixels(2, 1);

        create_numbered_levels(&image, formats[i], VK_IMAGE_VIEW_TYPE_2D, 1);
        for (int step = 1; step < 100; step++) {
            float size = 0.7f * (float)step, expected = SC_CLAMP(log2f(size), 0, 6);

            assert_float_equal(level_read(&image.view, &info, 0, pixels(size, 0.5f)), expected,
                               0.025);
            assert_float_equal(
                level_read(&image.view, &info, SC_SAMPLE_GRADIENTS, pixels(0.5f, size)), expected,
                0.025);
        }
        biased.lod.f = 1.5f;
        limited.min_lod.f = 3.25f;
        assert_float_equal(level_read(&image.view, &info, SC_SAMPLE_BIAS, biased), 2.5, 0.025);
        assert_float_equal(level_read(&image.view, &info, SC_SAMPLE_MIN_LOD, limited), 3.25, 0.025);
        image_destroy(&image);
    }
}

TEST(a_query_gives_the_level_and_the_unclamped_detail)
{
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct sc_texel_request request = pixels(16, 1);
    struct test_image image;

    create_numbered_levels(&image, VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_VIEW_TYPE_2D, 1);
    info.maxLod = 2.5f;
    sample(&image.view, &info, SC_SAMPLE_QUERY_LOD, &request);
    assert_true(request.texel[0].f[0] == 2.5f && request.texel[1].f[0] == 4.0f);
    image_destroy(&image);
}

TEST(a_view_keeps_sampling_above_its_minimum_level)
{
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    VkImageViewMinLodCreateInfoEXT minimum = {VK_STRUCTURE_TYPE_IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT,
                                              .minLod = 2.5f};
    struct test_image image;

    create_numbered_levels(&image, FLOATS, VK_IMAGE_VIEW_TYPE_2D, 1);

    VkImageViewCreateInfo view = image_view_info(&image);

    view.pNext = &minimum;
    view.subresourceRange.baseMipLevel = 1;
    sc_view_init_image(&image.view, &image.layout, &view, NULL);
    assert_float_equal(level_read(&image.view, &info, 0, pixels(1, 1)), 2.5, 0.01);
    assert_float_equal(level_read(&image.view, &info, 0, pixels(16, 1)), 4, 0.01);
    image_destroy(&image);
}

TEST(anisotropy_keeps_detail_across_a_long_pixel)
{
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct sc_texel_request along = pixels(8, 1), across = pixels(1, 8);
    struct test_image image;

    create_numbered_levels(&image, VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_VIEW_TYPE_2D, 1);
    info.anisotropyEnable = VK_TRUE;
    info.maxAnisotropy = 8;
    sample(&image.view, &info, 0, &along);
    sample(&image.view, &info, 0, &across);
    assert_true(along.texel[0].f[0] == 0 && along.texel[1].f[0] == 1 && along.texel[1].f[2] == 0);
    assert_true(across.texel[0].f[0] == 0);
    assert_float_equal(across.texel[1].f[0], 0.5, 0.06); /* Six probes, over eight rows. */
    assert_float_equal(level_read(&image.view, &info, 0, pixels(32, 1)), 2, 0.025);
    image_destroy(&image);
}

TEST(an_infinite_texel_with_no_weight_plays_no_part)
{
    static const VkFormat formats[] = {FLOATS, VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32_SFLOAT,
                                       VK_FORMAT_R32G32B32_SFLOAT};
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);

    for (size_t i = 0; i < SC_COUNT(formats); i++) {
        /* The first lane is on the centre of a texel, and the others reach its neighbours. */
        struct sc_texel_request request = {
            .coordinates = {{.f = (1.5f + QUAD_X / 2) / 4}, {.f = (1.5f + QUAD_Y / 2) / 4}},
            .mask = SC_ALL_LANES};
        struct test_image image;

        image_create(&image, (struct image_shape){formats[i], VK_IMAGE_VIEW_TYPE_2D, 4, 4});

        struct sc_surface level = image_level(&image, 0);

        set_texel(&level, 1, 1, 0, (VkClearColorValue){{3}});
        set_texel(&level, 2, 1, 0, (VkClearColorValue){{INFINITY}});
        set_texel(&level, 1, 2, 0, (VkClearColorValue){{5}});
        set_texel(&level, 2, 2, 0, (VkClearColorValue){{NAN}});
        sample(&image.view, &info, SC_SAMPLE_LOD, &request);
        assert_true(request.texel[0].f[0] == 3 && request.texel[0].f[2] == 4);
        assert_true(request.texel[0].f[1] == INFINITY && isnan(request.texel[0].f[3]));
        image_destroy(&image);
    }
}

/* Paints each texel of the last cube with the unit vector that points at it. */
static void paint_directions(const struct sc_surface *faces)
{
    uint32_t size = faces->width;

    for (uint32_t i = 0; i < 6 * size * size; i++) {
        uint32_t x = i % size, y = i / size % size, face = i / size / size;
        float s = (float)(2 * x + 1) / (float)size - 1, t = (float)(2 * y + 1) / (float)size - 1;
        const float vectors[6][3] = {{1, -t, -s}, {-1, -t, s}, {s, 1, t},
                                     {s, -1, -t}, {s, -t, 1},  {-s, -t, -1}};
        float length = sqrtf(1 + s * s + t * t);

        set_texel(faces, x, y, faces->slices - 6 + face,
                  (VkClearColorValue){{vectors[face][0] / length, vectors[face][1] / length,
                                       vectors[face][2] / length}});
    }
}

TEST(a_cube_is_smooth_across_its_edges_and_corners)
{
    const VkFormat formats[] = {FLOATS, VK_FORMAT_R16G16B16A16_SFLOAT};
    VkSamplerCreateInfo info =
        sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
    uint64_t seed = 1;

    for (size_t format = 0; format < SC_COUNT(formats); format++) {
        struct test_image image;

        image_create(&image, (struct image_shape){formats[format], VK_IMAGE_VIEW_TYPE_CUBE_ARRAY,
                                                  16, 16, 12});

        struct sc_surface faces = image_level(&image, 0);

        paint_directions(&faces);
        for (int round = 0; round < 500; round++) {
            struct sc_texel_request request = {.coordinates[3].f = 1, .mask = SC_ALL_LANES};
            sc_f32x16 squared = 0;

            /* The clamp puts many directions exactly on an edge or a corner. */
            for (int i = 0; i < 3 * SC_LANES; i++)
                request.coordinates[i % 3].f[i / 3] =
                    fminf(fmaxf(random_between(&seed, -1.5f, 1.5f), -1), 1);
            for (int i = 0; i < 3; i++)
                squared += request.coordinates[i].f * request.coordinates[i].f;
            sample(&image.view, &info, SC_SAMPLE_LOD, &request);
            for (int i = 0; i < 3 * SC_LANES; i++)
                assert_float_equal(request.texel[i % 3].f[i / 3],
                                   request.coordinates[i % 3].f[i / 3] / sqrtf(squared[i / 3]),
                                   0.016);
        }
        image_destroy(&image);
    }
}

TEST(a_cube_takes_its_level_from_the_change_on_the_face)
{
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    /* At a distance of 4, the face of 64 texels is 8 wide: a step of 1 is 8 texels. */
    struct sc_texel_request request = {.coordinates = {{.f = QUAD_X}, {.f = -4}, {.f = QUAD_Y}},
                                       .mask = SC_ALL_LANES};
    struct test_image image;

    create_numbered_levels(&image, VK_FORMAT_R16G16B16A16_SFLOAT, VK_IMAGE_VIEW_TYPE_CUBE, 6);
    assert_float_equal(level_read(&image.view, &info, 0, request), 3, 0.01);
    image_destroy(&image);
}

TEST(a_cube_with_seams_wraps_each_face_by_itself)
{
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    /* The top edge of +z, whose first row has no green and whose last has. */
    struct sc_texel_request request = {.coordinates = {{.f = 0}, {.f = 1}, {.f = 1}},
                                       .mask = SC_ALL_LANES};
    struct test_image image;

    create_numbered_levels(&image, VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_VIEW_TYPE_CUBE, 6);
    info.flags = VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT;
    sample(&image.view, &info, SC_SAMPLE_LOD, &request);
    assert_float_equal(request.texel[1].f[0], 0.5, 0.001);
    info.addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    sample(&image.view, &info, SC_SAMPLE_LOD, &request);
    assert_true(request.texel[1].f[0] == 0);
    image_destroy(&image);
}

TEST(the_swizzle_applies_to_texels_borders_and_gathers)
{
    VkSamplerCustomBorderColorCreateInfoEXT border = {
        VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
        .customBorderColor.int32 = {-5, 6, 7, 8}};
    VkSamplerCreateInfo info =
        sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
    struct sc_texel_request request = {.coordinates = {{.f = QUAD_X + 0.25f}, {.f = 0.25f}},
                                       .mask = SC_ALL_LANES};
    struct test_image image;

    image_create(&image, (struct image_shape){VK_FORMAT_R8G8_SINT, VK_IMAGE_VIEW_TYPE_2D, 1, 1});

    VkImageViewCreateInfo view = image_view_info(&image);
    struct sc_surface level = image_level(&image, 0);
    const int32_t expected[4][2] = {{-2, 6}, {1, 1}, {9, -5}, {0, 0}};

    view.components = (VkComponentMapping){VK_COMPONENT_SWIZZLE_G, VK_COMPONENT_SWIZZLE_A,
                                           VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_B};
    sc_view_init_image(&image.view, &image.layout, &view, NULL);
    set_texel(&level, 0, 0, 0, (VkClearColorValue){.int32 = {9, -2}});
    info.pNext = &border;
    info.borderColor = VK_BORDER_COLOR_INT_CUSTOM_EXT;
    sample(&image.view, &info, SC_SAMPLE_LOD, &request);
    for (int i = 0; i < 8; i++)
        assert_int_equal(request.texel[i / 2].i[i % 2], expected[i / 2][i % 2]);

    sample(&image.view, &info, SC_SAMPLE_GATHER, &request);
    for (int i = 0; i < 4; i++)
        assert_int_equal(request.texel[i].i[0], i == 1 ? -2 : 6);
    image_destroy(&image);
}

TEST(rewriting_a_compressed_block_shows_at_once)
{
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct sc_texel_request request = {.mask = SC_ALL_LANES};
    struct test_image image;

    image_create(&image,
                 (struct image_shape){VK_FORMAT_EAC_R11_UNORM_BLOCK, VK_IMAGE_VIEW_TYPE_2D, 4, 4});
    for (int value = 0; value < 256; value += 51) {
        image.memory[0] = value;
        sample(&image.view, &info, SC_SAMPLE_LOD, &request);
        assert_float_equal(request.texel[0].f[0], (8 * value + 1) / 2047.0, 1e-4);
    }
    image_destroy(&image);
}

/* Samples the first row of an image that is four texels wide, in lanes 0 to 3. */
static struct sc_texel_request convert_row(struct test_image *image,
                                           struct sc_ycbcr_conversion conversion)
{
    VkSamplerCreateInfo info =
        sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    VkImageViewCreateInfo view = image_view_info(image);
    struct sc_texel_request request = {.coordinates[0].f = (QUAD_X + 2 * QUAD_Y + 0.5f) / 4,
                                       .mask = SC_ALL_LANES};

    sc_view_init_image(&image->view, &image->layout, &view, &conversion);
    sample(&image->view, &info, 0, &request);
    return request;
}

TEST(narrow_range_video_becomes_its_colours)
{
    /* Pure red and then pure blue in BT.601, as pairs of texels: Y', Cb, Y', Cr. */
    const uint8_t texels[] = {81, 90, 81, 240, 41, 240, 41, 110};
    struct test_image image;

    image_create(&image,
                 (struct image_shape){VK_FORMAT_G8B8G8R8_422_UNORM, VK_IMAGE_VIEW_TYPE_2D, 4, 1});
    for (size_t i = 0; i < sizeof(texels); i++)
        image.memory[i] = texels[i];

    struct sc_texel_request result = convert_row(
        &image, (struct sc_ycbcr_conversion){VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601,
                                             VK_SAMPLER_YCBCR_RANGE_ITU_NARROW});

    for (int x = 0; x < 4; x++) {
        for (int i = 0; i < 4; i++)
            assert_float_equal(result.texel[i].f[x], i == 3 || i == (x < 2 ? 0 : 2), 0.006);
    }
    image_destroy(&image);
}

TEST(chroma_is_rebuilt_from_where_it_was_sampled)
{
    const float cosited[4] = {0, 0.5f, 1, 1}, midpoint[4] = {0, 0.25f, 0.75f, 1};
    const VkFormat formats[] = {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM,
                                VK_FORMAT_G10X6_B10X6_R10X6_3PLANE_422_UNORM_3PACK16};

    for (size_t i = 0; i < 2 * SC_COUNT(formats); i++) {
        struct test_image image;

        image_create(&image, (struct image_shape){formats[i / 2], VK_IMAGE_VIEW_TYPE_2D, 4, 2});

        struct sc_surface blue =
            sc_image_surface(&image.layout, VK_IMAGE_ASPECT_PLANE_1_BIT, 0, 0, 1);

        set_texel(&blue, 1, 0, 0, (VkClearColorValue){{1}});

        struct sc_texel_request result =
            convert_row(&image, (struct sc_ycbcr_conversion){.chroma_offsets = {i % 2, i % 2},
                                                             .chroma_filter = VK_FILTER_LINEAR});

        for (int x = 0; x < 4; x++) {
            assert_float_equal(result.texel[2].f[x], (i % 2 ? midpoint : cosited)[x], 1e-6);
            assert_true(result.texel[0].f[x] == 0 && result.texel[1].f[x] == 0);
        }
        image_destroy(&image);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(derivatives_choose_the_level),
        cmocka_unit_test(a_query_gives_the_level_and_the_unclamped_detail),
        cmocka_unit_test(a_view_keeps_sampling_above_its_minimum_level),
        cmocka_unit_test(anisotropy_keeps_detail_across_a_long_pixel),
        cmocka_unit_test(an_infinite_texel_with_no_weight_plays_no_part),
        cmocka_unit_test(a_cube_is_smooth_across_its_edges_and_corners),
        cmocka_unit_test(a_cube_takes_its_level_from_the_change_on_the_face),
        cmocka_unit_test(a_cube_with_seams_wraps_each_face_by_itself),
        cmocka_unit_test(the_swizzle_applies_to_texels_borders_and_gathers),
        cmocka_unit_test(rewriting_a_compressed_block_shows_at_once),
        cmocka_unit_test(narrow_range_video_becomes_its_colours),
        cmocka_unit_test(chroma_is_rebuilt_from_where_it_was_sampled),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
