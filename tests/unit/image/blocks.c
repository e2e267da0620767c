/* Compressed blocks that are put together field by field, so that their texels are known. */
#include "format/decode.h"
#include "format/table.h"
#include "support/test.h"

struct field {
    uint64_t value;
    uint32_t bits;
};

union texels {
    uint32_t rgba8[SC_MAX_DECODED_BYTES / 4];
    uint16_t halves[SC_MAX_DECODED_BYTES / 2];
};

/* Fields from the lowest bit on. */
#define DECODE(format, ...) decode_fields(format, (struct field[]){__VA_ARGS__, {0, 0}})

static union texels decode(VkFormat format, sc_block_bits block)
{
    union texels texels = {0};

    SC_ISA_PICK(sc_decode_block)(sc_format_get(format), &block, &texels);
    return texels;
}

static union texels decode_fields(VkFormat format, const struct field *fields)
{
    sc_block_bits block = 0;

    for (uint32_t position = 0; fields->bits; position += fields++->bits)
        block |= (sc_block_bits)fields->value << position;
    return decode(format, block);
}

static void assert_first_four(union texels texels, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    assert_int_equal(texels.rgba8[0], a);
    assert_int_equal(texels.rgba8[1], b);
    assert_int_equal(texels.rgba8[2], c);
    assert_int_equal(texels.rgba8[3], d);
}

TEST(bc1_has_four_colours_or_three_and_transparency)
{
    const uint32_t red = 0xf800, blue = 0x001f, in_order = 0xe4;

    assert_first_four(DECODE(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, {red, 16}, {blue, 16}, {in_order, 8}),
                      0xff0000ff, 0xffff0000, 0xff5500aa, 0xffaa0055);
    assert_first_four(DECODE(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, {blue, 16}, {red, 16}, {in_order, 8}),
                      0xffff0000, 0xff0000ff, 0xff800080, 0);
    assert_int_equal(DECODE(VK_FORMAT_BC1_RGB_UNORM_BLOCK, {blue, 16}, {red, 16}, {3, 2}).rgba8[0],
                     0xff000000);
}

TEST(bc2_and_bc3_add_alpha)
{
    assert_first_four(DECODE(VK_FORMAT_BC2_UNORM_BLOCK, {0xf810, 64}), 0, 0x11000000, 0x88000000,
                      0xff000000);
    assert_first_four(DECODE(VK_FORMAT_BC3_UNORM_BLOCK, {70, 8}, {0, 8}, {07210, 48}), 70u << 24, 0,
                      60u << 24, 10u << 24);
    assert_first_four(DECODE(VK_FORMAT_BC3_UNORM_BLOCK, {10, 8}, {60, 8}, {07652, 48}), 20u << 24,
                      50u << 24, 0, 255u << 24);
}

TEST(bc5_keeps_signs_and_more_than_eight_bits)
{
    union texels texels = DECODE(VK_FORMAT_BC5_SNORM_BLOCK, {0x80, 8}, {0x7f, 8}, {0210, 48},
                                 {1, 8}, {0, 8}, {0700, 48});

    assert_int_equal((int16_t)texels.halves[0], -32767);
    assert_int_equal((int16_t)texels.halves[2], 32767);
    assert_int_equal((int16_t)texels.halves[4], -32767 * 3 / 5);
    assert_int_equal(texels.halves[5], 37); /* A seventh of 32767 / 127. */
}

TEST(bc7_follows_its_partition_and_its_rotation)
{
    /* Mode 1, partition 0: the left two columns go from black to red, and the others are green. */
    union texels split = DECODE(VK_FORMAT_BC7_UNORM_BLOCK, {2, 2}, {0, 6}, {63 << 6, 24},
                                {0xfff000, 24}, {0, 24}, {0, 1}, {1, 1}, {3, 2}, {7, 3});
    /* Mode 5, with green and alpha changing places. */
    union texels rotated = DECODE(VK_FORMAT_BC7_UNORM_BLOCK, {32, 6}, {2, 2}, {0, 14}, {127, 14},
                                  {0, 14}, {0x4020, 16}, {0, 31}, {0, 1}, {3, 2});

    assert_first_four(split, 0xff000000 | (253 * 27 + 32) / 64, 0xff0000fd, 0xff02ff02, 0xff02ff02);
    assert_first_four(rotated, 0xff002000, 0xff004000, 0xff002000, 0xff002000);
    assert_int_equal(decode(VK_FORMAT_BC7_UNORM_BLOCK, 0x100).rgba8[5], 0);
}

TEST(bc6h_reaches_the_largest_half)
{
    /* Mode 3: two ends of ten bits for each channel. */
    union texels unsigned_ends =
        DECODE(VK_FORMAT_BC6H_UFLOAT_BLOCK, {3, 5}, {0, 30}, {1023, 30}, {0, 3}, {15, 4}, {8, 4});
    union texels signed_ends = DECODE(VK_FORMAT_BC6H_SFLOAT_BLOCK, {3, 5}, {513, 10}, {511, 10});

    assert_int_equal(unsigned_ends.halves[0], 0);
    assert_int_equal(unsigned_ends.halves[3], 0x3c00);
    assert_int_equal(unsigned_ends.halves[4], 0x7bff);
    assert_int_equal(unsigned_ends.halves[8], (0xffff * 34 + 32) / 64 * 31 / 64);
    assert_int_equal(signed_ends.rgba8[0], 0x7bfffbff);
}

TEST(etc2_shades_two_halves_or_draws_a_gradient)
{
    /* Grey 0x88 with the first table, beside grey 0x44 with the last. */
    assert_first_four(
        decode(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, __builtin_bswap64(0x8484841c11001010)),
        0xff8a8a8a, 0xff909090, 0xff151515, 0xff000000);
    /* Blue overflows, which asks for a gradient: red rises from 0 to 255 over four texels. */
    assert_first_four(
        decode(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, __builtin_bswap64(0x0000047f00000000)),
        0xff000000, 0xff000040, 0xff000080, 0xff0000bf);
    /* Not opaque: index 2 is transparent, and index 0 is the colour itself. */
    assert_first_four(
        decode(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, __builtin_bswap64(0x8080800000100100)),
        0xff848484, 0, 0xff8c8c8c, 0xff848484);
}

TEST(eac_steps_from_its_base)
{
    /* Base 100, twice the first table; the first texel takes its top step, the next its first. */
    uint64_t block = __builtin_bswap64(0x6420e00000000000);

    assert_int_equal(decode(VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK, block).rgba8[0] >> 24,
                     100 + 2 * 14);
    assert_int_equal(decode(VK_FORMAT_EAC_R11_UNORM_BLOCK, block).rgba8[1] >> 5,
                     8 * (100 - 2 * 3) + 4);
}

TEST(astc_has_constant_weighted_and_illegal_blocks)
{
    union texels constant = DECODE(VK_FORMAT_ASTC_12x12_UNORM_BLOCK, {0xfffffffffffffdfc, 64},
                                   {0xffff800040000000, 64});
    /* A 4x4 grid of two-bit weights between two greys. Weights start at the top bit, reversed. */
    union texels ramp = DECODE(VK_FORMAT_ASTC_4x4_SRGB_BLOCK, {0x42, 11}, {0, 6}, {0, 8}, {192, 8},
                               {0, 63}, {0x27000000, 32});

    assert_memory_equal(&constant.halves[4 * 143], ((uint16_t[]){0, 0x3400, 0x3800, 0x3c00}), 8);
    assert_first_four(ramp, 0xff000000, 0xff3f3f3f, 0xff818181, 0xffc0c0c0);
    assert_int_equal(decode(VK_FORMAT_ASTC_5x4_SRGB_BLOCK, 0).rgba8[19], 0xffff00ff);
}

/*
 * The hash is that of decoders which pass the conformance tests for every scheme, so it pins the
 * modes that the tests above leave out, and on each instruction set.
 */
TEST(any_bits_decode_to_the_same_texels_everywhere)
{
    uint64_t seed = 1, hash = 0;

    for (size_t row = 0; row < SC_FORMAT_ROWS; row++) {
        const struct sc_format *format = &sc_format_table[row];

        for (int round = 0; sc_format_is_compressed(format) && round < 1000; round++) {
            size_t size = format->block_width * format->block_height *
                          sc_format_get(format->decoded)->block_bytes;
            sc_block_bits block = 0;

            for (int i = 0; i < 4; i++)
                block = block << 32 | random_bits(&seed);

            union texels texels = decode(format->format, block);

            for (size_t i = 0; i < size / 4; i++)
                hash = (hash ^ texels.rgba8[i]) * 0x9e3779b97f4a7c15 ^ hash >> 32;
            assert_true(size == sizeof(texels) || texels.rgba8[size / 4] == 0);
        }
    }
    assert_int_equal(hash, 0x57b53e45762dcea9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bc1_has_four_colours_or_three_and_transparency),
        cmocka_unit_test(bc2_and_bc3_add_alpha),
        cmocka_unit_test(bc5_keeps_signs_and_more_than_eight_bits),
        cmocka_unit_test(bc7_follows_its_partition_and_its_rotation),
        cmocka_unit_test(bc6h_reaches_the_largest_half),
        cmocka_unit_test(etc2_shades_two_halves_or_draws_a_gradient),
        cmocka_unit_test(eac_steps_from_its_base),
        cmocka_unit_test(astc_has_constant_weighted_and_illegal_blocks),
        cmocka_unit_test(any_bits_decode_to_the_same_texels_everywhere),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
