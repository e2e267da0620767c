/* Properties of sampling, on random views, samplers and requests. */
#include <math.h>
#include <string.h>

#include "reference_sampler.h"

#define SCENES 500
#define REQUESTS 6

struct scene {
    struct test_image image;
    struct sc_sampler sampler;
};

static struct image_shape random_shape(uint64_t *seed, bool cubes)
{
    static const VkFormat formats[] = {
        VK_FORMAT_R8G8B8A8_UNORM,
        VK_FORMAT_R8G8B8A8_UNORM,
        VK_FORMAT_B8G8R8A8_SRGB,
        VK_FORMAT_R8_UNORM,
        VK_FORMAT_R8G8_SRGB,
        VK_FORMAT_R8G8_SNORM,
        VK_FORMAT_R16_SFLOAT,
        VK_FORMAT_R32G32_SFLOAT,
        VK_FORMAT_R32G32B32_SFLOAT,
        VK_FORMAT_E5B9G9R9_UFLOAT_PACK32,
        VK_FORMAT_B8G8R8_UNORM,
        VK_FORMAT_A8_UNORM,
        VK_FORMAT_R5G6B5_UNORM_PACK16,
        VK_FORMAT_R16G16B16_UNORM,
        VK_FORMAT_R16G16B16A16_SFLOAT,
        VK_FORMAT_B10G11R11_UFLOAT_PACK32,
        VK_FORMAT_R32G32B32A32_SFLOAT,
        VK_FORMAT_D16_UNORM,
        VK_FORMAT_X8_D24_UNORM_PACK32,
        VK_FORMAT_D32_SFLOAT,
        VK_FORMAT_BC1_RGB_UNORM_BLOCK,
        VK_FORMAT_BC3_UNORM_BLOCK,
        VK_FORMAT_BC5_UNORM_BLOCK,
        VK_FORMAT_BC7_SRGB_BLOCK,
        VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK,
        VK_FORMAT_ASTC_6x5_UNORM_BLOCK,
    };
    static const VkImageViewType types[] = {
        VK_IMAGE_VIEW_TYPE_2D,       VK_IMAGE_VIEW_TYPE_2D,       VK_IMAGE_VIEW_TYPE_2D,
        VK_IMAGE_VIEW_TYPE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_1D_ARRAY,
        VK_IMAGE_VIEW_TYPE_3D,
    };
    static const uint32_t sizes[] = {1, 2, 4, 8, 16, 32, 32, 3, 13, 21};
    struct image_shape shape = {0};

    shape.format = PICK(seed, formats);
    shape.type = PICK(seed, types);
    shape.width = PICK(seed, sizes);
    shape.height = PICK(seed, sizes);
    shape.slices = shape.type == VK_IMAGE_VIEW_TYPE_2D ? 1 : 1 + random_below(seed, 3);
    shape.levels = 1 + random_below(seed, 32 - __builtin_clz(shape.width));
    shape.linear = random_below(seed, 6) == 0;
    if (cubes && random_below(seed, 5) == 0) {
        shape.type = VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
        shape.height = shape.width;
        shape.slices = 12;
    }
    return shape;
}

static VkSamplerAddressMode random_address_mode(uint64_t *seed)
{
    if (random_below(seed, 3) == 0)
        return random_below(seed, VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE + 1);
    return random_below(seed, 2) ? VK_SAMPLER_ADDRESS_MODE_REPEAT
                                 : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
}

/* `everything` adds what the reference sampler lacks. */
static void create_scene(struct scene *scene, uint64_t *seed, bool everything)
{
    VkSamplerCreateInfo info =
        sampler_info(random_below(seed, 4) ? VK_FILTER_LINEAR : VK_FILTER_NEAREST, 0);
    VkSamplerReductionModeCreateInfo reduction = {
        VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO};

    image_create(&scene->image, random_shape(seed, everything));
    image_randomize(&scene->image, seed);
    info.pNext = &reduction;
    info.addressModeU = random_address_mode(seed);
    info.addressModeV = random_address_mode(seed);
    info.addressModeW = random_address_mode(seed);
    info.mipmapMode = random_below(seed, 2);
    info.borderColor = 2 * random_below(seed, 3);
    info.compareEnable =
        scene->image.layout.format->aspects == VK_IMAGE_ASPECT_DEPTH_BIT && random_below(seed, 3);
    info.compareOp = random_below(seed, VK_COMPARE_OP_ALWAYS + 1);
    info.anisotropyEnable = everything && random_below(seed, 5) == 0;
    info.maxAnisotropy = 8;
    if (random_below(seed, 8) == 0)
        info.minFilter = !info.minFilter;
    if (random_below(seed, 8) == 0 && !info.compareEnable)
        reduction.reductionMode = 1 + random_below(seed, 2);
    if (random_below(seed, 4) == 0) {
        info.mipLodBias = -0.5f;
        info.minLod = 0.25f;
        info.maxLod = 2.25f;
    }
    sc_sampler_init(&scene->sampler, &info);
    scene->sampler.compare_op = info.compareEnable ? info.compareOp : VK_COMPARE_OP_MAX_ENUM;
}

/* A 4x4 block of pixels as large as texels, which are on their centres half of the time. */
static void draw_upright(const struct sc_view *view, struct sc_texel_request *request,
                         uint64_t *seed)
{
    bool centred = random_below(seed, 2);

    for (int i = 0; i < 2; i++) {
        float size = (float)view->header.size[i], start = random_between(seed, -4, size + 1);

        start = centred ? floorf(start) + 0.5f : start;
        for (int lane = 0; lane < SC_LANES; lane++)
            request->coordinates[i].f[lane] =
                (start + (float)((lane >> i & 1) | (lane >> (i + 1) & 2))) / size;
    }
    request->lod.f = 0.0f;
}

/* Quads are usually a few texels wide, as on a screen, and sometimes scattered. */
static struct sc_texel_request random_request(const struct scene *scene, uint64_t *seed)
{
    const struct sc_view *view = &scene->image.view;
    struct sc_texel_request request = {.mask = SC_ALL_LANES};
    bool scattered = random_below(seed, 4) == 0;
    float spread =
        scattered ? 1.0f : 1.5f / (float)SC_MAX(view->header.size[0], view->header.size[1]);

    for (int lane = 0; lane < SC_LANES; lane++) {
        bool leads = lane % 4 == 0;

        for (int i = 0; i < 4; i++)
            request.coordinates[i].f[lane] =
                leads ? random_between(seed, -1.2f, 2.2f)
                      : request.coordinates[i].f[lane & ~3] + random_between(seed, -spread, spread);
        for (int i = 0; i < 3; i++)
            request.offset[i].i[lane] =
                leads ? (int32_t)random_below(seed, 64) - 32 : request.offset[i].i[lane - 1];
        request.lod.f[lane] =
            leads || scattered ? (float)random_below(seed, 64) / 16 - 1 : request.lod.f[lane - 1];
        request.reference.f[lane] = random_between(seed, 0, 1);
    }
    if (random_below(seed, 4) == 0)
        draw_upright(view, &request, seed);
    return request;
}

static struct sc_image_operation random_operation(const struct scene *scene, uint64_t *seed)
{
    struct sc_image_operation operation = {SC_SAMPLE_LOD};

    if (random_below(seed, 4) == 0)
        operation.flags |= SC_SAMPLE_OFFSET;
    if (scene->sampler.compare_op != VK_COMPARE_OP_MAX_ENUM)
        operation.flags |= SC_SAMPLE_COMPARE;
    else
        operation.component = random_below(seed, 4);
    if (scene->image.view.dimensions == 2 && random_below(seed, 6) == 0)
        operation.flags ^= SC_SAMPLE_GATHER | SC_SAMPLE_LOD;
    if ((operation.flags & (SC_SAMPLE_COMPARE | SC_SAMPLE_GATHER)) == SC_SAMPLE_COMPARE)
        operation.unused_rows = 0xe;
    else if (random_below(seed, 4) == 0)
        operation.unused_rows = random_below(seed, 0xf);
    return operation;
}

static void run(const struct scene *scene, struct sc_image_operation operation,
                struct sc_texel_request *requests, uint32_t vectors)
{
    const struct sc_view *view = &scene->image.view;

    view->header.routines[SC_IMAGE_SAMPLE](view, &scene->sampler, operation, requests, vectors);
}

static uint32_t used_rows(struct sc_image_operation operation)
{
    return ~operation.unused_rows & 0xf;
}

TEST(agrees_with_a_plain_sampler_in_double_precision)
{
    /* Half a step of the weight on each of three axes, and a little for the arithmetic. */
    const double tolerance = 3.2 / 512;
    uint64_t seed = 1;
    uint32_t checked = 0;

    for (int number = 0; number < SCENES; number++) {
        struct scene scene;

        create_scene(&scene, &seed, false);
        for (int i = 0; i < REQUESTS; i++) {
            struct sc_texel_request request = random_request(&scene, &seed);
            struct sc_image_operation operation = random_operation(&scene, &seed);

            run(&scene, operation, &request, 1);
            for (int lane = 0; lane < SC_LANES; lane++) {
                double expected[4];

                if (!reference_sample(&scene.image, &scene.sampler, operation, &request, lane,
                                      expected))
                    continue;
                SC_FOR_EACH_BIT (row, used_rows(operation)) {
                    checked++;
                    if (!(fabs(request.texel[row].f[lane] - expected[row]) <= tolerance))
                        fail_msg("scene %d, %s, flags %#x, lane %d, row %d: %f for %f", number,
                                 scene.image.layout.format->name, operation.flags, lane, (int)row,
                                 request.texel[row].f[lane], expected[row]);
                }
            }
        }
        image_destroy(&scene.image);
    }
    assert_true(checked > SCENES * REQUESTS * SC_LANES * 5 / 2);
}

/* Also uses derivatives, with and without a bias. */
static struct sc_image_operation any_operation(const struct scene *scene, uint64_t *seed)
{
    struct sc_image_operation operation = random_operation(scene, seed);

    if (operation.flags & SC_SAMPLE_LOD && random_below(seed, 3))
        operation.flags ^= SC_SAMPLE_LOD | (random_below(seed, 2) ? SC_SAMPLE_BIAS : 0);
    return operation;
}

static uint32_t garbage(uint64_t *seed)
{
    static const uint32_t special[] = {0,          0x80000000, 0x7f800000, 0xff800000, 0x7fc00000,
                                       0x7f7fffff, 0x4f000000, 0xcf000000, 0x7fffffff, 1};

    return random_below(seed, 2) ? PICK(seed, special) : random_bits(seed);
}

TEST(a_quad_ignores_garbage_in_the_others)
{
    uint64_t seed = 2;

    for (int number = 0; number < SCENES; number++) {
        struct scene scene;

        create_scene(&scene, &seed, true);
        for (int i = 0; i < REQUESTS; i++) {
            struct sc_texel_request clean = random_request(&scene, &seed), dirty = clean;
            struct sc_image_operation operation = any_operation(&scene, &seed);
            int kept = (int)random_below(&seed, 4);

            for (size_t word = 0; word < offsetof(struct sc_texel_request, addresses) / 4; word++) {
                if ((int)(word % SC_LANES / 4) != kept)
                    ((uint32_t *)&dirty)[word] = garbage(&seed);
            }
            dirty.mask = 0xf << 4 * kept | (i % 2 ? random_bits(&seed) : 0);
            run(&scene, operation, &clean, 1);
            run(&scene, operation, &dirty, 1);
            SC_FOR_EACH_BIT (row, used_rows(operation))
                assert_memory_equal((float *)&clean.texel[row] + 4 * kept,
                                    (float *)&dirty.texel[row] + 4 * kept, 4 * sizeof(float));
        }
        image_destroy(&scene.image);
    }
}

TEST(a_vector_gives_the_same_alone_and_in_a_batch)
{
    uint64_t seed = 4;

    for (int number = 0; number < SCENES; number++) {
        struct sc_texel_request batch[SC_MAX_REQUESTS], alone[SC_MAX_REQUESTS];
        struct scene scene;

        create_scene(&scene, &seed, true);

        struct sc_image_operation operation = any_operation(&scene, &seed);
        uint32_t vectors = 1 + random_below(&seed, (1 << SC_MAX_REQUESTS) - 1);

        for (int i = 0; i < SC_MAX_REQUESTS; i++)
            batch[i] = alone[i] = random_request(&scene, &seed);
        run(&scene, operation, batch, vectors);
        SC_FOR_EACH_BIT (vector, vectors)
            run(&scene, operation, &alone[vector], 1);
        for (int i = 0; i < SC_MAX_REQUESTS; i++) {
            SC_FOR_EACH_BIT (row, used_rows(operation))
                assert_memory_equal(&batch[i].texel[row], &alone[i].texel[row],
                                    sizeof(union sc_row));
        }
        image_destroy(&scene.image);
    }
}

/* The other tests show that the results are right; this one runs on each instruction set. */
TEST(gives_the_same_bits_everywhere)
{
    uint64_t seed = 3, hash = 0;

    for (int number = 0; number < SCENES; number++) {
        struct scene scene;

        create_scene(&scene, &seed, true);
        for (int i = 0; i < REQUESTS; i++) {
            struct sc_texel_request request = random_request(&scene, &seed);
            struct sc_image_operation operation = any_operation(&scene, &seed);

            run(&scene, operation, &request, 1);
            SC_FOR_EACH_BIT (row, used_rows(operation))
                hash = hash_bytes(hash, &request.texel[row], sizeof(request.texel[row]));
        }
        image_destroy(&scene.image);
    }
    assert_int_equal(hash, 0x77cc2ae103f30699);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_a_plain_sampler_in_double_precision),
        cmocka_unit_test(a_quad_ignores_garbage_in_the_others),
        cmocka_unit_test(a_vector_gives_the_same_alone_and_in_a_batch),
        cmocka_unit_test(gives_the_same_bits_everywhere),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
