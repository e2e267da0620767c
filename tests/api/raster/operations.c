/* Advanced blends, the units of depth bias, depth ranges and restart indices. */
#include "sheet.h"
#include "support/test.h"

#define OP(name) VK_BLEND_OP_##name##_EXT

/* Premultiplied, these are (0.4, 0.1, 0.25, 0.5) over (0.16, 0.48, 0.72, 0.8). */
static const float source[4] = {0.8f, 0.2f, 0.5f, 0.5f}, destination[4] = {0.2f, 0.6f, 0.9f, 0.8f};

static const struct {
    VkColorBlendAdvancedEXT blend;
    float expected[4];
} blends[] = {
    /* Uncorrelated, both cover 0.4 of the pixel, the source alone 0.1 and the destination 0.4. */
    {{OP(SRC_OVER), 1, 1}, {0.48f, 0.34f, 0.61f, 0.9f}},
    {{OP(SRC_OVER), 0, 0}, {0.48f / 0.9f, 0.34f / 0.9f, 0.61f / 0.9f, 0.9f}},
    {{OP(DST_ATOP), 0, 1}, {0.16f, 0.26f, 0.41f, 0.5f}},
    {{OP(MULTIPLY), 1, 1}, {0.224f, 0.308f, 0.59f, 0.9f}},
    {{OP(OVERLAY), 1, 1}, {0.288f, 0.404f, 0.77f, 0.9f}},
    {{OP(COLORBURN), 1, 1}, {0.16f, 0.26f, 0.73f, 0.9f}},
    /* The luminosities are 0.413 and 0.513, so the function gives the source plus 0.1. */
    {{OP(HSL_COLOR), 1, 1}, {0.52f, 0.38f, 0.65f, 0.9f}},
    {{OP(XOR), 1, 1, VK_BLEND_OVERLAP_CONJOINT_EXT}, {0.06f, 0.18f, 0.27f, 0.3f}},
    {{OP(XOR), 1, 1, VK_BLEND_OVERLAP_DISJOINT_EXT}, {0.26f, 0.34f, 0.55f, 0.7f}},
    {{OP(MINUS), 0, 1}, {-0.24f, 0.38f, 0.47f, 0.3f}},
    {{OP(PLUS), 1, 1, .clampResults = 1}, {0.56f, 0.58f, 0.97f, 1}},
    {{OP(GREEN), 1, 1}, {0.16f, 0.1f, 0.72f, 0.8f}},
};

static void check_blend(size_t index, bool is_dynamic)
{
    const VkColorBlendAdvancedEXT *blend = &blends[index].blend;
    VkPipelineColorBlendAdvancedStateCreateInfoEXT state = {
        VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_ADVANCED_STATE_CREATE_INFO_EXT, NULL,
        blend->srcPremultiplied, blend->dstPremultiplied, blend->blendOverlap};
    struct sheet_style style = {.advanced_op = blend->advancedBlendOp, .blend = &state};
    struct sheet_vertex vertices[3];

    if (is_dynamic)
        style = (struct sheet_style){.adds = true,
                                     .dynamic = VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT};
    sheet_cover(vertices, 0);
    for (int i = 0; i < 4; i++) {
        vertices[0].value[i] = vertices[1].value[i] = vertices[2].value[i] =
            source[i] * (i < 3 && blend->srcPremultiplied ? source[3] : 1);
        style.background.float32[i] =
            destination[i] * (i < 3 && blend->dstPremultiplied ? destination[3] : 1);
    }

    VkCommandBuffer commands = sheet_begin(&style, vertices, 3);

    if (is_dynamic)
        CLIENT_CALL(sheet.client, vkCmdSetColorBlendAdvancedEXT)(commands, 0, 1, blend);
    vkCmdDraw(commands, 3, 1, 0, 0);
    sheet_finish(commands);
    for (int i = 0; i < 4; i++)
        assert_float_equal(sheet.colors[70][5][i], blends[index].expected[i], 1e-5);
}

TEST(advanced_blends_follow_their_formulas)
{
    for (size_t i = 0; i < sizeof(blends) / sizeof(*blends); i++) {
        check_blend(i, true);
        if (!blends[i].blend.clampResults)
            check_blend(i, false);
    }
}

static float drawn_depth(struct sheet_style style, float depth)
{
    static float depths[SHEET_SIZE * SHEET_SIZE];
    struct sheet_vertex vertices[3];

    style.depth_format = VK_FORMAT_D32_SFLOAT;
    sheet_cover(vertices, depth);
    sheet_draw(&style, vertices, 3);
    client_read_image(sheet.client, &sheet.depth, 0, 0, depths, sizeof(depths));
    return depths[0];
}

static float biased_depth(float depth, float bias, VkDepthBiasRepresentationEXT representation)
{
    VkDepthBiasRepresentationInfoEXT unit = {VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT,
                                             NULL, representation, VK_TRUE};

    return drawn_depth((struct sheet_style){.depth_bias = bias, .rasterization = &unit}, depth);
}

TEST(depth_bias_counts_in_the_unit_that_is_asked_for)
{
    assert_true(biased_depth(0x1p-4f, 8,
                             VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT) ==
                0x1p-4f + 8 * 0x1p-27f);
    assert_true(
        biased_depth(0x1p-4f, 8,
                     VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT) ==
        0x1p-4f + 8 * 0x1p-24f);
    assert_true(biased_depth(0x1p-4f, 0.25f, VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT) == 0.3125f);
}

TEST(depth_in_floats_is_clamped_to_zero_and_one)
{
    assert_true(biased_depth(0.25f, -0.5f, VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT) == 0);
}

TEST(a_clamp_range_takes_the_place_of_the_viewports)
{
    VkPipelineViewportDepthClampControlCreateInfoEXT range = {
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_DEPTH_CLAMP_CONTROL_CREATE_INFO_EXT, NULL,
        VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT, &(VkDepthClampRangeEXT){0.25f, 0.5f}};

    assert_true(drawn_depth((struct sheet_style){.depth_clamp = true, .viewport = &range},
                            0.125f) == 0.25f);
    assert_true(drawn_depth((struct sheet_style){.depth_clamp = true, .viewport = &range}, 0.75f) ==
                0.5f);
    assert_true(drawn_depth((struct sheet_style){.viewport = &range}, 0.75f) == 0.75f);
}

/* Vertex 2i is at the top of column i, and the next at its bottom. Columns are 16 pixels wide. */
TEST(a_restart_index_lasts_until_the_next_index_buffer)
{
    static const uint16_t indices[] = {0, 1, 2,  3,  77,     4,  5,  6,  7,
                                       8, 9, 10, 11, 0xffff, 12, 13, 14, 15};
    struct client_buffer buffer = client_create_buffer(sheet.client, sizeof(indices), indices);
    struct sheet_vertex vertices[16];

    for (int i = 0; i < 16; i++)
        vertices[i] = sheet_at((float)(i & ~1) * 8, (float)(i & 1) * SHEET_SIZE);

    VkCommandBuffer commands =
        sheet_begin(&(struct sheet_style){.corner_count = 4, .adds = true}, vertices, 16);

    vkCmdBindIndexBuffer(commands, buffer.handle, 0, VK_INDEX_TYPE_UINT16);
    CLIENT_CALL(sheet.client, vkCmdSetPrimitiveRestartIndexEXT)(commands, 77);
    vkCmdDrawIndexed(commands, 9, 1, 0, 0, 0);
    vkCmdBindIndexBuffer(commands, buffer.handle, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(commands, 9, 1, 9, 0, 0);
    sheet_finish(commands);
    FOR_EACH_PIXEL (x, y)
        assert_true(sheet.colors[y][x][3] == (x / 16 % 2 == 0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(advanced_blends_follow_their_formulas),
        cmocka_unit_test(depth_bias_counts_in_the_unit_that_is_asked_for),
        cmocka_unit_test(depth_in_floats_is_clamped_to_zero_and_one),
        cmocka_unit_test(a_clamp_range_takes_the_place_of_the_viewports),
        cmocka_unit_test(a_restart_index_lasts_until_the_next_index_buffer),
    };

    return cmocka_run_group_tests(tests, sheet_open, sheet_close);
}
