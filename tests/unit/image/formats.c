/* The format table, and packing and unpacking against arithmetic in double precision. */
#include <math.h>
#include <stdlib.h>

#include "format/pack.h"
#include "support/test.h"

#define FOR_EACH_FORMAT(format)                                \
    for (const struct sc_format *format = &sc_format_table[1]; \
         format < sc_format_table + SC_FORMAT_ROWS; format++)

static bool has_plain_texels(const struct sc_format *format)
{
    return format->plane_count == 1 && format->compression == SC_UNCOMPRESSED &&
           format->channels[0].bits < 64;
}

TEST(every_row_is_found_by_its_format)
{
    FOR_EACH_FORMAT(format)
    {
        assert_non_null(format->name);
        assert_string_equal(sc_format_get(format->format)->name, format->name);
        for (int plane = 0; plane < format->plane_count; plane++)
            assert_int_equal(sc_format_get(format->planes[plane])->plane_count, 1);
    }
    assert_int_equal(sc_format_get(VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG)->block_bytes, 0);
    assert_int_equal(sc_format_features(VK_FORMAT_MAX_ENUM).optimal, 0);
}

/* A name lists channels from the first byte, or from the top bit of each word if it is packed. */
TEST(channels_lie_where_the_name_says)
{
    FOR_EACH_FORMAT(format)
    {
        if (!has_plain_texels(format) || format->aspects != VK_IMAGE_ASPECT_COLOR_BIT)
            continue;

        const char *pack = strstr(format->name, "PACK");
        uint32_t word = pack ? strtoul(pack + 4, NULL, 10) : 0, used = 0;

        for (char *next = (char *)format->name; *next != '_';) {
            const char *letters = "RGBA", *letter = strchr(letters, *next);
            uint32_t bits = strtoul(next + 1, &next, 10);

            if (letter) {
                assert_int_equal(format->channels[letter - letters].bits, bits);
                assert_int_equal(format->channels[letter - letters].shift,
                                 word ? used / word * word + word - used % word - bits : used);
            }
            used += bits;
        }
        assert_int_equal(used, 8 * format->block_bytes);
    }
}

static double small_float(uint32_t code, int mantissa_bits)
{
    uint32_t exponent = code >> mantissa_bits & 31, mantissa = code & ((1u << mantissa_bits) - 1);

    if (exponent == 31)
        return mantissa ? NAN : INFINITY;
    return ldexp(exponent ? mantissa + (1u << mantissa_bits) : mantissa,
                 SC_MAX((int)exponent, 1) - 15 - mantissa_bits);
}

static double srgb_to_linear(double value)
{
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

static double value_of(const struct sc_format *format, int channel, const union sc_row *words,
                       int lane)
{
    int bits = format->channels[channel].bits, shift = format->channels[channel].shift;
    union {
        uint32_t code;
        float number;
    } raw = {words[shift / 32].u[lane] >> shift % 32 & sc_low_bits(SC_MAX(bits, 1))};
    double range = ldexp(1, bits), negative = raw.code >= range / 2 ? raw.code - range : raw.code;

    if (!bits)
        return channel == 3;
    switch (sc_channel_numeric(format, channel)) {
    case SC_UNORM:
        return raw.code / (range - 1);
    case SC_SNORM:
        return fmax(negative / (range / 2 - 1), -1);
    case SC_SRGB:
        return srgb_to_linear(raw.code / 255.0);
    case SC_SSCALED:
    case SC_SINT:
        return negative;
    case SC_SFLOAT:
        return bits == 32 ? raw.number : copysign(small_float(raw.code, 10), negative);
    case SC_UFLOAT:
        return small_float(raw.code, bits - 5);
    case SC_SHARED_EXPONENT:
        return ldexp(raw.code, (int)(words[0].u[lane] >> 27) - 24);
    default:
        return raw.code;
    }
}

static double number_in(const struct sc_format *format, const union sc_row *row, int lane)
{
    return format->numeric == SC_UINT   ? (double)row->u[lane]
           : format->numeric == SC_SINT ? (double)row->i[lane]
                                        : row->f[lane];
}

static bool same(double a, double b, double relative_error)
{
    return a == b || (isnan(a) && isnan(b)) || fabs(a - b) <= fabs(b) * relative_error;
}

TEST(unpacking_gives_the_value_and_packing_it_loses_nothing)
{
    uint64_t seed = 1;

    FOR_EACH_FORMAT(format)
    {
        for (int round = 0; has_plain_texels(format) && round < 100; round++) {
            union sc_row words[4], texel[4], again[4] = {0};

            for (int i = 0; i < 4 * SC_LANES; i++)
                words[i % 4].u[i / 4] = i < 4 ? UINT32_MAX : random_bits(&seed);
            SC_ISA_PICK(sc_unpack)(format, words, texel);
            SC_ISA_PICK(sc_pack)(format, texel, again);
            for (int i = 0; i < 4 * SC_LANES; i++) {
                double value = value_of(format, i % 4, words, i / 4);

                if (!same(number_in(format, &texel[i % 4], i / 4), value,
                          value == 1 ? 0 : 0x1p-22) ||
                    !same(value_of(format, i % 4, again, i / 4), value, 0))
                    fail_msg("%s, channel %d, value %g", format->name, i % 4, value);
            }
        }
    }
}

static uint32_t pack_red(VkFormat format, float red)
{
    uint32_t texel = 0;

    sc_pack_one(sc_format_get(format), &(VkClearColorValue){{red}}, &texel);
    return texel;
}

TEST(halves_round_to_nearest_with_ties_to_even)
{
    for (uint32_t code = 0; code < 0x7bff; code++) {
        float between = (float)((small_float(code, 10) + small_float(code + 1, 10)) / 2);

        assert_int_equal(pack_red(VK_FORMAT_R16_SFLOAT, nextafterf(between, 0)), code);
        assert_int_equal(pack_red(VK_FORMAT_R16_SFLOAT, -between), 0x8000 + code + code % 2);
        assert_int_equal(pack_red(VK_FORMAT_R16_SFLOAT, nextafterf(between, INFINITY)), code + 1);
    }
    assert_int_equal(pack_red(VK_FORMAT_R16_SFLOAT, 65520), 0x7c00);
    assert_int_equal(pack_red(VK_FORMAT_R16_SFLOAT, NAN), 0x7e00);
}

TEST(packing_clamps_to_what_the_format_holds)
{
    static const struct {
        VkFormat format;
        float value;
        uint32_t code;
    } cases[] = {
        {VK_FORMAT_R8_UNORM, 2, 255},
        {VK_FORMAT_R8_UNORM, NAN, 0},
        {VK_FORMAT_R8_SNORM, -2, 0x81},
        {VK_FORMAT_R8_SNORM, NAN, 0},
        {VK_FORMAT_R8_SRGB, INFINITY, 255},
        {VK_FORMAT_X8_D24_UNORM_PACK32, 1, 0xffffff},
        {VK_FORMAT_B10G11R11_UFLOAT_PACK32, -1, 0},
        {VK_FORMAT_B10G11R11_UFLOAT_PACK32, 1e9f, 0x7bf},
        {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 1e9f, 0xf80001ff},
        {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 0.9995f, 16u << 27 | 256},
    };

    for (size_t i = 0; i < SC_COUNT(cases); i++)
        assert_int_equal(pack_red(cases[i].format, cases[i].value), cases[i].code);
}

TEST(unsigned_clear_values_keep_their_low_bits_and_can_have_64)
{
    const VkClearValue value = {.color.uint32 = {0x1234, 0x5678}};
    uint64_t texel = 0;

    sc_pack_clear_value(sc_format_get(VK_FORMAT_S8_UINT), &value, &texel);
    assert_int_equal(texel, 0x78);
    sc_pack_clear_value(sc_format_get(VK_FORMAT_R8G8_UINT), &value, &texel);
    assert_int_equal(texel, 0x7834);
    sc_pack_clear_value(sc_format_get(VK_FORMAT_R64_UINT), &value, &texel);
    assert_int_equal(texel, 0x567800001234);
}

TEST(srgb_is_within_its_stated_errors)
{
    for (int code = 0; code < 256; code++) {
        double step = srgb_to_linear((code + 0.5) / 255) - srgb_to_linear((code - 0.5) / 255);
        double fixed = sc_srgb_to_fixed((sc_u16x32)(uint16_t)code)[0] / (255.0 * 256);

        assert_true(fabs(fixed - srgb_to_linear(code / 255.0)) <= (code % 255 ? step / 20 : 1e-9));
        assert_int_equal(pack_red(VK_FORMAT_R8_SRGB, (float)srgb_to_linear((code - 0.48) / 255)),
                         code);
        assert_int_equal(pack_red(VK_FORMAT_R8_SRGB, (float)srgb_to_linear((code + 0.48) / 255)),
                         code);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_row_is_found_by_its_format),
        cmocka_unit_test(channels_lie_where_the_name_says),
        cmocka_unit_test(unpacking_gives_the_value_and_packing_it_loses_nothing),
        cmocka_unit_test(halves_round_to_nearest_with_ties_to_even),
        cmocka_unit_test(packing_clamps_to_what_the_format_holds),
        cmocka_unit_test(unsigned_clear_values_keep_their_low_bits_and_can_have_64),
        cmocka_unit_test(srgb_is_within_its_stated_errors),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
