/* Reads, writes and addresses by integer coordinates. */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/vector.h"
#include "fixture.h"

/* Either a 4x4 block, or distinct texels of which some lie outside the image. */
static struct sc_texel_request random_places(const struct test_image *image, uint64_t *seed,
                                             bool block)
{
    struct sc_texel_request request = {.mask = block ? SC_ALL_LANES : random_bits(seed)};

    for (int lane = 0; lane < SC_LANES; lane++) {
        request.coordinates[0].i[lane] = block ? 4 + (lane & 1) + (lane >> 1 & 2) : lane - 1;
        request.coordinates[1].i[lane] =
            block ? (lane >> 1 & 1) + (lane >> 2 & 2) : (int)random_below(seed, 9) - 1;
        request.coordinates[2].i[lane] = block ? 1 : random_below(seed, image->shape.slices + 1);
        request.lod.i[lane] = block                   ? 0
                              : random_below(seed, 8) ? random_below(seed, 2)
                                                      : random_bits(seed);
        for (int i = 0; i < 4; i++)
            request.texel[i].f[lane] = (float)random_below(seed, 2);
    }
    return request;
}

/* False if the lane is outside the image. */
static bool find_level(const struct test_image *image, const struct sc_texel_request *request,
                       int lane, struct sc_surface *level)
{
    if (request->lod.u[lane] >= image->layout.levels)
        return false;
    *level = image_level(image, request->lod.u[lane]);
    return request->coordinates[0].u[lane] < level->width &&
           request->coordinates[1].u[lane] < level->height &&
           request->coordinates[2].u[lane] < level->slices;
}

#define PLACE(request, lane)                                            \
    (request).coordinates[0].u[lane], (request).coordinates[1].u[lane], \
        (request).coordinates[2].u[lane]

static const VkFormat formats[] = {
    VK_FORMAT_R8_UNORM,         VK_FORMAT_R16_SFLOAT,
    VK_FORMAT_R8G8B8_SNORM,     VK_FORMAT_R8G8B8A8_UNORM,
    VK_FORMAT_B8G8R8A8_SRGB,    VK_FORMAT_R32_SFLOAT,
    VK_FORMAT_R16G16B16_UNORM,  VK_FORMAT_R16G16B16A16_SFLOAT,
    VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT,
};

static struct image_shape shape_of(size_t number)
{
    return (struct image_shape){formats[number / 4],
                                number & 1 ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                13,
                                7,
                                3,
                                2,
                                .linear = number & 2};
}

TEST(a_read_gives_the_texel_or_zero)
{
    uint64_t seed = 1;

    for (size_t number = 0; number < 4 * SC_COUNT(formats); number++) {
        struct test_image image;

        image_create(&image, shape_of(number));
        image_randomize(&image, &seed);
        for (int round = 0; round < 10; round++) {
            struct sc_texel_request request = random_places(&image, &seed, round < 2);
            uint16_t flags = round % 2 ? SC_SAMPLE_LOD : 0;

            request.lod.i &= -(round % 2);
            access_view(&image.view, SC_IMAGE_READ, flags, &request);
            SC_FOR_EACH_BIT (lane, request.mask) {
                VkClearColorValue expected = {
                    {0, 0, 0, image.layout.format->channels[3].bits ? 0 : 1}};
                struct sc_surface level;

                if (find_level(&image, &request, lane, &level))
                    expected = texel_at(&level, PLACE(request, lane));
                for (int i = 0; i < 4; i++)
                    assert_int_equal(request.texel[i].u[lane], expected.uint32[i]);
            }
        }
        image_destroy(&image);
    }
}

TEST(a_write_changes_only_the_texels_of_active_lanes)
{
    uint64_t seed = 2;

    for (size_t number = 0; number < 4 * SC_COUNT(formats); number++) {
        struct test_image image, model;

        image_create(&image, shape_of(number));
        image_create(&model, shape_of(number));
        for (int round = 0; round < 10; round++) {
            struct sc_texel_request request = random_places(&image, &seed, round < 2);
            uint16_t flags = round % 2 ? SC_SAMPLE_LOD : 0;

            request.lod.i &= -(round % 2);
            access_view(&image.view, SC_IMAGE_WRITE, flags, &request);
            access_view(&model.view, SC_IMAGE_LOCATE, flags, &request);
            SC_FOR_EACH_BIT (lane, request.mask) {
                VkClearColorValue value = {{request.texel[0].f[lane], request.texel[1].f[lane],
                                            request.texel[2].f[lane], request.texel[3].f[lane]}};
                struct sc_surface level;
                bool inside = find_level(&model, &request, lane, &level);

                assert_ptr_equal(request.addresses[lane],
                                 inside ? sc_surface_texel(&level, PLACE(request, lane), 0) : NULL);
                if (inside)
                    set_texel(&level, PLACE(request, lane), value);
            }
            assert_memory_equal(image.memory, model.memory, image.layout.size);
        }
        image_destroy(&image);
        image_destroy(&model);
    }
}

TEST(each_sample_is_its_own_texel)
{
    struct sc_texel_request request = {.coordinates = {{.i = 2}, {.i = 1}},
                                       .sample.i = SC_LANE_INDEX,
                                       .texel[0].i = SC_LANE_INDEX + 1,
                                       .mask = SC_ALL_LANES};
    struct test_image image;

    image_create(&image, (struct image_shape){VK_FORMAT_R16_UINT, VK_IMAGE_VIEW_TYPE_2D, 5, 5,
                                              .samples = 4});
    access_view(&image.view, SC_IMAGE_WRITE, 0, &request);
    access_view(&image.view, SC_IMAGE_READ, 0, &request);
    for (int lane = 0; lane < SC_LANES; lane++)
        assert_int_equal(request.texel[0].i[lane], lane < 4 ? lane + 1 : 0);
    image_destroy(&image);
}

TEST(a_64_bit_texel_is_two_rows_and_has_an_alpha_of_one)
{
    struct sc_texel_request request = {.coordinates[0].i = SC_LANE_INDEX, .mask = SC_ALL_LANES};
    const uint32_t expected[2][4] = {{7, 5, 0, 1}, {0, 0, 0, 1}};
    uint64_t texel = 0x500000007;
    struct sc_view view;

    sc_view_init_buffer(&view, VK_FORMAT_R64_UINT, (uint8_t *)&texel, sizeof(texel));
    access_view(&view, SC_IMAGE_READ, 0, &request);
    for (int i = 0; i < 8; i++)
        assert_int_equal(request.texel[i % 4].u[i / 4], expected[i / 4][i % 4]);
}

/* The page after the buffer faults. */
TEST(a_texel_buffer_reads_nothing_past_its_end)
{
    const size_t page = 4096;
    uint8_t *memory =
        mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    assert_int_equal(mprotect(memory + page, page, PROT_NONE), 0);
    for (uint32_t count = 0; count < SC_LANES; count++) {
        struct sc_texel_request request = {.coordinates[0].i = SC_LANE_INDEX, .mask = SC_ALL_LANES};
        uint8_t *start = memory + page - count;
        struct sc_view view;

        for (uint32_t i = 0; i < count; i++)
            start[i] = 100 + i;
        sc_view_init_buffer(&view, VK_FORMAT_R8_UINT, start, count);
        access_view(&view, SC_IMAGE_READ, 0, &request);
        assert_int_equal(view.header.size[0], count);
        for (uint32_t lane = 0; lane < SC_LANES; lane++)
            assert_int_equal(request.texel[0].u[lane], lane < count ? 100 + lane : 0);
    }
    munmap(memory, 2 * page);
}

TEST(an_image_of_four_gibibytes_works_at_its_far_end)
{
    VkImageCreateInfo info = {.imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R32G32_SFLOAT,
                              .extent = {16384, 16384, 1},
                              .mipLevels = 1,
                              .arrayLayers = 2,
                              .samples = 1};
    struct test_image image = {.shape = {info.format, VK_IMAGE_VIEW_TYPE_2D_ARRAY}};
    struct sc_texel_request request = {
        .coordinates = {{.i = 16383}, {.i = 16383}, {.i = 1}}, .texel[1].f = 7, .mask = 1};
    VkSamplerCreateInfo sampler =
        sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);

    sc_image_layout_init(&image.layout, &info);
    image.memory = mmap(NULL, image.layout.size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    assert_ptr_not_equal(image.memory, MAP_FAILED);
    sc_image_layout_bind(&image.layout, image.memory);

    VkImageViewCreateInfo view = image_view_info(&image);
    struct sc_surface level = image_level(&image, 0);

    sc_view_init_image(&image.view, &image.layout, &view, NULL);
    access_view(&image.view, SC_IMAGE_WRITE, 0, &request);
    assert_true(texel_at(&level, 16383, 16383, 1).float32[1] == 7);
    request = (struct sc_texel_request){.coordinates = {{.f = 1}, {.f = 1}, {.f = 1}}, .mask = 1};
    sample(&image.view, &sampler, 0, &request);
    assert_true(request.texel[1].f[0] == 7);
    munmap(image.memory, image.layout.size);
}

TEST(an_uncompressed_view_sees_each_block_as_a_texel)
{
    struct sc_texel_request request = {.coordinates = {{.i = 2}, {.i = 1}}, .mask = 1};
    struct test_image image;
    uint64_t seed = 3;

    image_create(&image, (struct image_shape){VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_VIEW_TYPE_2D,
                                              18, 10, .levels = 2});
    image_randomize(&image, &seed);

    VkImageViewCreateInfo view = image_view_info(&image);
    struct sc_surface level = image_level(&image, 1);

    view.format = VK_FORMAT_R32G32_UINT;
    view.subresourceRange.baseMipLevel = 1;
    sc_view_init_image(&image.view, &image.layout, &view, NULL);
    access_view(&image.view, SC_IMAGE_READ, 0, &request);
    assert_true(image.view.header.size[0] == 3 && image.view.header.size[1] == 2);
    assert_memory_equal(((uint32_t[]){request.texel[0].u[0], request.texel[1].u[0]}),
                        sc_surface_texel(&level, 2, 1, 0, 0), 8);
    image_destroy(&image);
}

TEST(levels_under_the_minimum_of_a_view_read_as_zero)
{
    VkImageViewMinLodCreateInfoEXT minimum = {VK_STRUCTURE_TYPE_IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT,
                                              .minLod = 1.5f};
    struct sc_texel_request implied = {.mask = SC_ALL_LANES};
    struct sc_texel_request chosen = {.mask = SC_ALL_LANES, .lod.i = {0, 1}};
    struct test_image image;

    image_create(
        &image, (struct image_shape){VK_FORMAT_R32_UINT, VK_IMAGE_VIEW_TYPE_2D, 8, 8, .levels = 2});
    for (uint32_t number = 0; number < 2; number++) {
        struct sc_surface level = image_level(&image, number);

        set_texel(&level, 0, 0, 0, (VkClearColorValue){.uint32 = {7 + number}});
    }

    VkImageViewCreateInfo info = image_view_info(&image);

    info.pNext = &minimum;
    sc_view_init_image(&image.view, &image.layout, &info, NULL);
    access_view(&image.view, SC_IMAGE_READ, 0, &implied);
    access_view(&image.view, SC_IMAGE_READ, SC_SAMPLE_LOD, &chosen);
    assert_int_equal(implied.texel[0].u[0], 0);
    assert_int_equal(chosen.texel[0].u[0], 0);
    assert_int_equal(chosen.texel[0].u[1], 8);
    image_destroy(&image);
}

TEST(the_null_view_is_empty)
{
    const struct sc_view *view = sc_view_null();
    VkSamplerCreateInfo info = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct sc_texel_request sampled, read;

    memset(&sampled, 0xff, sizeof(sampled));
    read = sampled;
    access_view(view, SC_IMAGE_WRITE, 0, &read);
    access_view(view, SC_IMAGE_READ, 0, &read);
    access_view(view, SC_IMAGE_LOCATE, 0, &read);
    sample(view, &info, 0, &sampled);
    assert_int_equal(read.texel[3].u[15] | sampled.texel[3].u[15] | view->header.size[0] |
                         view->header.levels,
                     0);
    assert_null(read.addresses[15]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_read_gives_the_texel_or_zero),
        cmocka_unit_test(a_write_changes_only_the_texels_of_active_lanes),
        cmocka_unit_test(each_sample_is_its_own_texel),
        cmocka_unit_test(a_64_bit_texel_is_two_rows_and_has_an_alpha_of_one),
        cmocka_unit_test(a_texel_buffer_reads_nothing_past_its_end),
        cmocka_unit_test(an_image_of_four_gibibytes_works_at_its_far_end),
        cmocka_unit_test(an_uncompressed_view_sees_each_block_as_a_texel),
        cmocka_unit_test(levels_under_the_minimum_of_a_view_read_as_zero),
        cmocka_unit_test(the_null_view_is_empty),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
