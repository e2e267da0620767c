/* Fragments of several pixels: where they are, how many, and which rate wins. */
#include <math.h>

#include "sheet.h"
#include "support/test.h"

#include "coarse.frag.h"
#include "coarse_coverage.frag.h"
#include "rated.vert.h"

#define COMBINER(name) VK_FRAGMENT_SHADING_RATE_COMBINER_OP_##name##_KHR
#define RATE_STATE VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR

/* The shader discards the fragments whose centres are between these columns. */
#define FIRST_DISCARDED 40
#define END_OF_DISCARDED 44

static float code_of(VkExtent2D size)
{
    return 4 * log2f((float)size.width) + log2f((float)size.height);
}

static void check_fragment(int x, int y, VkExtent2D size)
{
    const float expected[4] = {(float)(x - x % size.width) + (float)size.width / 2,
                               (float)(y - y % size.height) + (float)size.height / 2,
                               (float)(size.width * size.height), code_of(size)};
    bool is_discarded = x >= FIRST_DISCARDED && x < END_OF_DISCARDED;

    for (int i = 0; i < 4; i++)
        assert_float_equal(sheet.colors[y][x][i], is_discarded ? 0 : expected[i], 1e-3);
}

TEST(one_invocation_at_its_centre_shades_each_fragment)
{
    /* What is asked for, with how many samples, and what the device makes of it. */
    static const struct {
        VkExtent2D asked;
        uint32_t samples;
        VkExtent2D given;
    } cases[] = {
        {{1, 1}, 1, {1, 1}}, {{1, 2}, 1, {1, 2}}, {{2, 1}, 1, {2, 1}}, {{2, 2}, 1, {2, 2}},
        {{2, 4}, 1, {2, 4}}, {{4, 2}, 1, {4, 2}}, {{4, 4}, 1, {4, 4}}, {{4, 1}, 1, {2, 1}},
        {{4, 4}, 2, {4, 4}}, {{4, 4}, 4, {4, 2}}, {{4, 4}, 8, {2, 2}}, {{2, 2}, 16, {2, 1}},
    };
    struct sheet_vertex vertices[3];

    sheet_cover(vertices, 0);
    for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
        VkPipelineFragmentShadingRateStateCreateInfoKHR rate = {RATE_STATE, NULL, cases[i].asked};
        struct client_buffer counter = client_create_buffer(sheet.client, sizeof(uint32_t), NULL);

        sheet_draw(&(struct sheet_style){.fragment = CLIENT_SHADER(coarse_frag),
                                         .samples = cases[i].samples,
                                         .storage = counter,
                                         .pipeline = &rate},
                   vertices, 3);
        FOR_EACH_PIXEL (x, y)
            check_fragment(x, y, cases[i].given);
        assert_int_equal(*(uint32_t *)counter.data * cases[i].given.width * cases[i].given.height,
                         SHEET_SIZE * SHEET_SIZE);
    }
}

TEST(the_rates_of_pipeline_primitive_and_attachment_combine)
{
    /* The larger of the pipeline's 2x1 and the primitive's 1x2, times each of these. */
    static const uint8_t texels[2][2] = {{0, 1}, {4, 10}};
    static const VkExtent2D expected[2][2] = {{{2, 2}, {2, 4}}, {{4, 2}, {4, 4}}};
    uint8_t picture[14][16]; /* The last two rows of texels are missing, and read as zero. */
    struct client_image rates = client_create_image(
        sheet.client, &(struct client_image_info){
                          VK_FORMAT_R8_UINT, 16, 14,
                          .usage = VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR |
                                   VK_IMAGE_USAGE_TRANSFER_DST_BIT});
    VkRenderingFragmentShadingRateAttachmentInfoKHR attachment = {
        VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR,
        NULL,
        rates.view,
        VK_IMAGE_LAYOUT_GENERAL,
        {8, 8}};
    struct sheet_style style = {
        .vertex = CLIENT_SHADER(rated_vert),
        .fragment = CLIENT_SHADER(coarse_frag),
        .storage = client_create_buffer(sheet.client, sizeof(uint32_t), NULL),
        .dynamic = VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR,
        .rendering = &attachment,
    };
    struct sheet_vertex vertices[3];

    for (int i = 0; i < 14 * 16; i++)
        picture[i / 16][i % 16] = texels[i / 16 % 2][i % 2];
    client_write_image(sheet.client, &rates, 0, 0, picture, sizeof(picture));
    sheet_cover(vertices, 0);
    vertices[0].value[3] = code_of((VkExtent2D){1, 2});
    vertices[1].value[3] = vertices[2].value[3] = 0;

    VkCommandBuffer commands = sheet_begin(&style, vertices, 3);

    CLIENT_CALL(sheet.client, vkCmdSetFragmentShadingRateKHR)(
        commands, &(VkExtent2D){2, 1},
        (VkFragmentShadingRateCombinerOpKHR[]){COMBINER(MAX), COMBINER(MUL)});
    vkCmdDraw(commands, 3, 1, 0, 0);
    sheet_finish(commands);
    FOR_EACH_PIXEL (x, y)
        check_fragment(x, y, y / 8 < 14 ? expected[y / 8 % 2][x / 8 % 2] : expected[0][0]);
}

TEST(coverage_and_blending_stay_with_the_pixels)
{
    static float counts[SHEET_SIZE][SHEET_SIZE];
    struct sheet_vertex vertices[90];
    uint64_t seed = 1;

    for (int i = 0; i < 90; i++) {
        float x = (float)random_below(&seed, 1280) / 10, y = (float)random_below(&seed, 1280) / 10;

        vertices[i] = sheet_at(x, y);
        vertices[i].position[2] = (float)random_below(&seed, 1000) / 1000;
    }
    for (uint32_t side = 1; side <= 4; side *= 2) {
        VkPipelineFragmentShadingRateStateCreateInfoKHR rate = {RATE_STATE, NULL, {side, side}};

        sheet_draw(&(struct sheet_style){.samples = 2,
                                         .adds = true,
                                         .depth_format = VK_FORMAT_D32_SFLOAT,
                                         .pipeline = &rate},
                   vertices, 90);
        FOR_EACH_PIXEL (x, y) {
            if (side == 1)
                counts[y][x] = sheet.colors[y][x][3];
            assert_true(sheet.colors[y][x][3] == counts[y][x]);
        }
    }
}

/* The last pixel of a fragment has the first bit of the mask, which the shader clears. */
TEST(sample_masks_and_centroids_tell_the_pixels_of_a_fragment_apart)
{
    VkPipelineFragmentShadingRateStateCreateInfoKHR rate = {RATE_STATE, NULL, {2, 2}};
    const struct sheet_vertex vertices[] = {sheet_at(21, -1000), sheet_at(21, 1000),
                                            sheet_at(-1000, 0)};

    sheet_draw(
        &(struct sheet_style){.fragment = CLIENT_SHADER(coarse_coverage_frag), .pipeline = &rate},
        vertices, 3);
    FOR_EACH_PIXEL (x, y) {
        const float whole[4] = {0xf, (float)(x | 1), (float)(y | 1), 1};
        const float half[4] = {0xa, 20.5f, (float)(y | 1) + 0.5f, 1};
        bool is_drawn = x <= 20 && !(x & y & 1);

        for (int i = 0; i < 4; i++)
            assert_float_equal(sheet.colors[y][x][i], is_drawn ? (x == 20 ? half : whole)[i] : 0,
                               1e-3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_invocation_at_its_centre_shades_each_fragment),
        cmocka_unit_test(the_rates_of_pipeline_primitive_and_attachment_combine),
        cmocka_unit_test(coverage_and_blending_stay_with_the_pixels),
        cmocka_unit_test(sample_masks_and_centroids_tell_the_pixels_of_a_fragment_apart),
    };

    return cmocka_run_group_tests(tests, sheet_open, sheet_close);
}
