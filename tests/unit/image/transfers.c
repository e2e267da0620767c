/* Copies, clears, blits and resolves against doing them one texel at a time. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fixture.h"
#include "transfer/transfer.h"

#define COLOR VK_IMAGE_ASPECT_COLOR_BIT

static struct sc_thread_pool *pool;

static const VkFormat each_size[] = {
    VK_FORMAT_R8_UINT,        VK_FORMAT_R16_UINT,          VK_FORMAT_R8G8B8_UINT,
    VK_FORMAT_R32_UINT,       VK_FORMAT_R16G16B16_UINT,    VK_FORMAT_R32G32_UINT,
    VK_FORMAT_R32G32B32_UINT, VK_FORMAT_R32G32B32A32_UINT,
};

/* The first few are large enough to be shared between threads. */
static struct image_shape random_shape(uint64_t *seed, VkFormat format, int round)
{
    uint32_t base = round < 6 ? 200 : 1;
    struct image_shape shape = {format, VK_IMAGE_VIEW_TYPE_2D_ARRAY, .slices = 2};

    shape.width = base + random_below(seed, 40);
    shape.height = base + random_below(seed, 20);
    shape.linear = random_below(seed, 3) == 0;
    return shape;
}

static int32_t random_offset(uint64_t *seed, uint32_t size, uint32_t extent)
{
    return (int32_t)(random_below(seed, size - extent + 1) & (random_below(seed, 2) ? ~3u : ~0u));
}

static void create_twins(struct test_image *image, struct test_image *model,
                         struct image_shape shape, uint64_t *seed)
{
    image_create(image, shape);
    image_create(model, shape);
    image_randomize(image, seed);
    memcpy(model->memory, image->memory, image->layout.size);
}

TEST(a_copy_moves_its_region_and_nothing_else)
{
    uint64_t seed = 1;

    for (int round = 0; round < 300; round++) {
        VkFormat format = PICK(&seed, each_size);
        struct test_image source, destination, model;

        image_create(&source, random_shape(&seed, format, round));
        image_randomize(&source, &seed);
        create_twins(&destination, &model, random_shape(&seed, format, round), &seed);

        struct sc_surface from = image_level(&source, 0), to = image_level(&model, 0);
        VkImageCopy2 region = {
            .srcSubresource = {COLOR, 0, 1, 1},
            .dstSubresource = {COLOR, 0, 0, 1},
            .extent = {SC_MIN(from.width, to.width), SC_MIN(from.height, to.height), 1}};

        region.extent.width -= random_below(&seed, SC_MIN(region.extent.width, 9));
        region.extent.height -= random_below(&seed, SC_MIN(region.extent.height, 9));
        region.srcOffset.x = random_offset(&seed, from.width, region.extent.width);
        region.srcOffset.y = random_offset(&seed, from.height, region.extent.height);
        region.dstOffset.x = random_offset(&seed, to.width, region.extent.width);
        region.dstOffset.y = random_offset(&seed, to.height, region.extent.height);

        struct sc_surface_copy copy =
            sc_describe_image_copy(&source.layout, &destination.layout, &region, COLOR);

        sc_copy_surface(pool, &copy);
        for (uint32_t y = 0; y < region.extent.height; y++) {
            for (uint32_t x = 0; x < region.extent.width; x++)
                memcpy(
                    sc_surface_texel(&to, region.dstOffset.x + x, region.dstOffset.y + y, 0, 0),
                    sc_surface_texel(&from, region.srcOffset.x + x, region.srcOffset.y + y, 1, 0),
                    to.block_bytes);
        }
        assert_memory_equal(destination.memory, model.memory, model.layout.size);
        image_destroy(&source);
        image_destroy(&destination);
        image_destroy(&model);
    }
}

TEST(compressed_blocks_go_up_and_come_back_with_the_buffers_pitch)
{
    VkBufferImageCopy2 region = {.bufferOffset = 8,
                                 .bufferRowLength = 16,
                                 .bufferImageHeight = 12,
                                 .imageSubresource = {COLOR, 1, 1, VK_REMAINING_ARRAY_LAYERS},
                                 .imageOffset = {4, 0, 0},
                                 .imageExtent = {7, 5, 1}};
    uint64_t blocks[1 + 2 * 12], returned[SC_COUNT(blocks)] = {0};
    struct test_image image;

    image_create(&image, (struct image_shape){VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                                              VK_IMAGE_VIEW_TYPE_2D_ARRAY, 22, 10, 3, 2});
    for (size_t i = 0; i < SC_COUNT(blocks); i++)
        blocks[i] = i;

    struct sc_surface_copy upload = sc_describe_upload(blocks, &image.layout, &region);
    struct sc_surface_copy readback = sc_describe_readback(&image.layout, returned, &region);
    struct sc_surface level = image_level(&image, 1);

    sc_copy_surface(NULL, &upload);
    sc_copy_surface(NULL, &readback);
    assert_int_equal(*sc_surface_texel(&level, 2, 1, 2, 0), 1 + 12 + 4 + 1);
    for (size_t i = 0; i < SC_COUNT(blocks) - 1; i++)
        assert_int_equal(returned[1 + i], i % 4 < 2 && i % 12 < 8 ? 1 + i : 0);
    image_destroy(&image);
}

TEST(a_clear_sets_its_area_and_nothing_else)
{
    uint64_t seed = 2;

    for (int round = 0; round < 100; round++) {
        struct test_image image, model;

        create_twins(&image, &model, random_shape(&seed, PICK(&seed, each_size), round), &seed);

        struct sc_surface before = image_level(&model, 0);
        struct sc_surface_clear clear = {image_level(&image, 0),
                                         .value.color.uint32 = {1, 2, 3, 4}};
        VkRect2D *area = &clear.area;
        uint8_t cleared[SC_MAX_TEXEL_BYTES];

        area->extent.width = before.width - (round % 3 ? random_below(&seed, before.width) : 0);
        area->extent.height = before.height - (round % 2 ? random_below(&seed, before.height) : 0);
        area->offset.x = random_offset(&seed, before.width, area->extent.width);
        area->offset.y = random_offset(&seed, before.height, area->extent.height);
        sc_clear_surface(pool, &clear);
        set_texel(&(struct sc_surface){cleared, before.format}, 0, 0, 0, clear.value.color);
        for (uint32_t i = 0; i < before.width * before.height * 2; i++) {
            uint32_t x = i / 2 % before.width, y = i / 2 / before.width;
            bool inside =
                x - area->offset.x < area->extent.width && y - area->offset.y < area->extent.height;

            assert_memory_equal(sc_surface_texel(&clear.surface, x, y, i % 2, 0),
                                inside ? cleared : sc_surface_texel(&before, x, y, i % 2, 0),
                                before.block_bytes);
        }
        image_destroy(&image);
        image_destroy(&model);
    }
}

TEST(buffers_are_filled_and_copied_to_the_last_word)
{
    const size_t count = 3000001;
    uint32_t *first = calloc(count + 1, sizeof(*first)),
             *second = calloc(count + 1, sizeof(*second));
    size_t wrong = 0;

    sc_fill_memory(pool, first + 1, (count - 1) * sizeof(*first) + 3, 0x01020304);
    first[count / 2] = 5;
    sc_copy_memory(pool, second, first + 1, (count - 1) * sizeof(*first));
    for (size_t i = 0; i < count - 1; i++)
        wrong += second[i] != (i + 1 == count / 2 ? 5 : 0x01020304);
    assert_int_equal(wrong | first[0] | first[count] | second[count - 1], 0);
    free(first);
    free(second);
}

/* The value at a point of the source, in texels. */
static double filtered(const struct sc_surface *source, double x, double y, VkFilter filter,
                       int channel)
{
    double sum = 0;

    if (filter == VK_FILTER_NEAREST)
        return texel_at(source, (uint32_t)x, (uint32_t)y, 0).float32[channel];
    for (int tap = 0; tap < 4; tap++) {
        double column = floor(x - 0.5) + (tap & 1), row = floor(y - 0.5) + (tap >> 1);
        VkClearColorValue texel = texel_at(source, (uint32_t)SC_CLAMP(column, 0, source->width - 1),
                                           (uint32_t)SC_CLAMP(row, 0, source->height - 1), 0);

        sum += texel.float32[channel] * (1 - fabs(x - 0.5 - column)) * (1 - fabs(y - 0.5 - row));
    }
    return sum;
}

static void check_blit(struct image_shape from_shape, struct image_shape to_shape, bool flip,
                       VkFilter filter, uint64_t *seed)
{
    VkImageBlit2 region = {
        .srcSubresource = {COLOR, 0, 0, 1},
        .srcOffsets = {{0, 0, 0}, {(int32_t)from_shape.width, (int32_t)from_shape.height, 1}},
        .dstSubresource = {COLOR, 0, 0, 1},
        .dstOffsets = {{flip ? (int32_t)to_shape.width : 0, 0, 0},
                       {flip ? 0 : (int32_t)to_shape.width, (int32_t)to_shape.height, 1}},
    };
    struct test_image source, destination;

    image_create(&source, from_shape);
    image_create(&destination, to_shape);
    image_randomize(&source, seed);

    struct sc_surface_blit blit =
        sc_describe_blit(&source.layout, &destination.layout, &region, COLOR, filter);

    sc_blit_surface(pool, &blit);
    for (uint32_t i = 0; i < to_shape.width * to_shape.height; i++) {
        uint32_t x = i % to_shape.width, y = i / to_shape.width;
        double across =
            (flip ? to_shape.width - x - 0.5 : x + 0.5) * from_shape.width / to_shape.width;
        double down = (y + 0.5) * from_shape.height / to_shape.height;

        assert_float_equal(texel_at(&blit.destination, x, y, 0).float32[i % 4],
                           filtered(&blit.source, across, down, filter, i % 4), 0.009);
    }
    image_destroy(&source);
    image_destroy(&destination);
}

TEST(a_blit_scales_flips_and_converts)
{
    const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB,
                                VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT};
    uint64_t seed = 3;

    for (int round = 0; round < 60; round++) {
        struct image_shape from = random_shape(&seed, PICK(&seed, formats), round + 5);
        struct image_shape to = random_shape(&seed, PICK(&seed, formats), round + 5);

        /* With odd sizes at the source, no centre falls between two of its texels. */
        from.width |= 1;
        from.height |= 1;
        check_blit(from, to, round & 1, round & 2 ? VK_FILTER_LINEAR : VK_FILTER_NEAREST, &seed);
    }
}

TEST(halving_averages_four_texels)
{
    const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB,
                                VK_FORMAT_R16G16B16A16_SFLOAT};
    uint64_t seed = 4;

    for (int round = 0; round < 40; round++) {
        struct image_shape to = random_shape(&seed, formats[round % SC_COUNT(formats)], round + 5),
                           from = to;

        from.width *= 2;
        from.height *= 2;
        check_blit(from, to, false, VK_FILTER_LINEAR, &seed);
    }
}

static void check_resolve(VkFormat format, uint32_t samples, VkResolveModeFlagBits mode,
                          int32_t inset, uint64_t *seed)
{
    VkImageCopy2 region = {.srcSubresource = {COLOR, 0, 1, 1},
                           .srcOffset = {inset},
                           .dstSubresource = {COLOR, 0, 0, 1},
                           .extent = {13 - inset, 6, 1}};
    struct test_image source, destination;

    image_create(&source, (struct image_shape){format, VK_IMAGE_VIEW_TYPE_2D_ARRAY, 13, 6, 2,
                                               .samples = samples});
    image_create(&destination, (struct image_shape){format, VK_IMAGE_VIEW_TYPE_2D, 13, 6});
    image_randomize(&source, seed);

    struct sc_surface_copy resolve =
        sc_describe_image_copy(&source.layout, &destination.layout, &region, COLOR);

    sc_resolve_surface(pool, &resolve, mode);
    for (uint32_t i = 0; i < region.extent.width * 6; i++) {
        float by_mode[VK_RESOLVE_MODE_MAX_BIT + 1] = {[VK_RESOLVE_MODE_MIN_BIT] = INFINITY};

        for (uint32_t sample = 0; sample < samples; sample++) {
            struct sc_surface picture = resolve.source;

            picture.base += sample * picture.sample_pitch;

            float value = texel_at(&picture, i / 6 + inset, i % 6, 1).float32[1];

            by_mode[VK_RESOLVE_MODE_SAMPLE_ZERO_BIT] += sample ? 0 : value;
            by_mode[VK_RESOLVE_MODE_AVERAGE_BIT] += value / (float)samples;
            by_mode[VK_RESOLVE_MODE_MIN_BIT] = fminf(by_mode[VK_RESOLVE_MODE_MIN_BIT], value);
            by_mode[VK_RESOLVE_MODE_MAX_BIT] = fmaxf(by_mode[VK_RESOLVE_MODE_MAX_BIT], value);
        }
        assert_float_equal(texel_at(&resolve.destination, i / 6, i % 6, 0).float32[1],
                           by_mode[mode], 0.002);
    }
    image_destroy(&source);
    image_destroy(&destination);
}

TEST(a_resolve_combines_the_samples)
{
    uint64_t seed = 5;

    for (uint32_t i = 0; i < 32; i++)
        check_resolve(i & 1 ? VK_FORMAT_R8G8B8A8_UNORM : VK_FORMAT_R32G32_SFLOAT, i & 2 ? 4 : 8,
                      1 << (i >> 2 & 3), i & 16 ? 3 : 0, &seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_copy_moves_its_region_and_nothing_else),
        cmocka_unit_test(compressed_blocks_go_up_and_come_back_with_the_buffers_pitch),
        cmocka_unit_test(a_clear_sets_its_area_and_nothing_else),
        cmocka_unit_test(buffers_are_filled_and_copied_to_the_last_word),
        cmocka_unit_test(a_blit_scales_flips_and_converts),
        cmocka_unit_test(halving_averages_four_texels),
        cmocka_unit_test(a_resolve_combines_the_samples),
    };

    pool = sc_thread_pool_create(NULL, 3);

    int failures = cmocka_run_group_tests(tests, NULL, NULL);

    sc_thread_pool_destroy(pool, NULL);
    return failures;
}
