/* S3TC and RGTC, in which each texel picks a point between two ends. A lane is a texel. */
#include "base/eights.h"
#include "base/gather.h"
#include "base/quarters.h"
#include "format/decode.h"

typedef uint16_t eight_shorts __attribute__((ext_vector_type(8)));

/* `scheme` is BC1, BC2 or BC3. The last two leave alpha zero. */
SC_INLINE sc_u32x16 decode_colors(uint64_t bits, enum sc_compression scheme)
{
    /* Only BC1 has the mode with three colours and a black that may be transparent. */
    bool is_bc1 = scheme <= SC_BC1_RGBA;
    uint16_t first = bits, second = bits >> 16;
    eight_shorts packed = {first, first, first, 0, second, second, second, 0};
    /* Each channel goes to the top, where its bits are repeated to fill 8. */
    eight_shorts top = packed * (eight_shorts){1, 32, 2048, 0, 1, 32, 2048, 0} &
                       (eight_shorts){0xf800, 0xfc00, 0xf800, 0, 0xf800, 0xfc00, 0xf800, 0};
    eight_shorts ends = top >> 8 | top >> (eight_shorts){13, 14, 13, 0, 13, 14, 13, 0};
    eight_shorts sum = ends + ends.s45670123 + 1, between = (sum + ends) / 3;
    uint32_t alpha = is_bc1 ? 0xff000000 : 0, last_alpha = alpha;

    if (is_bc1 && first <= second) {
        between = sum / 2 & (eight_shorts){0xff, 0xff, 0xff};
        last_alpha = scheme == SC_BC1_RGBA ? 0 : alpha;
    }

    sc_u8x16 bytes = SC_CONVERT(__builtin_shufflevector(ends, between, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9,
                                                        10, 11, 12, 13, 14, 15),
                                sc_u8x16);
    sc_u32x4 palette = (sc_u32x4)bytes | (sc_u32x4){alpha, alpha, alpha, last_alpha};

    return sc_permute_eight(palette.s01230123,
                            (sc_u32x16)(uint32_t)(bits >> 32) >> (sc_u32x16)SC_LANE_INDEX * 2);
}

/* One channel, scaled so that 1.0 is `one`. */
SC_INLINE sc_u32x16 decode_ramp(uint64_t bits, bool is_signed, float one)
{
    /* A falling ramp has seven steps. A rising one has five, and then the two extremes. */
    static const struct ramp {
        sc_f32x8 of_first, of_second, of_smallest, of_largest;
    } ramps[2] = {
        {{5, 0, 4, 3, 2, 1}, {0, 5, 1, 2, 3, 4}, {0, 0, 0, 0, 0, 0, 5}, {0, 0, 0, 0, 0, 0, 0, 5}},
        {{7, 0, 6, 5, 4, 3, 2, 1}, {0, 7, 1, 2, 3, 4, 5, 6}}};
    int32_t largest = is_signed ? INT8_MAX : UINT8_MAX, smallest = is_signed ? -INT8_MAX : 0;
    int32_t first = is_signed ? (int8_t)bits : (uint8_t)bits,
            second = is_signed ? (int8_t)(bits >> 8) : (uint8_t)(bits >> 8);
    const float scales[2] = {one / (float)(5 * largest), one / (float)(7 * largest)};
    const struct ramp *ramp = &ramps[first > second];
    sc_f32x8 sums = ramp->of_first * (float)SC_MAX(first, smallest) +
                    ramp->of_second * (float)SC_MAX(second, smallest) +
                    ramp->of_smallest * (float)smallest + ramp->of_largest * (float)largest;
    sc_i32x16 palette = sc_round_to_int(sums.s0123456701234567 * scales[first > second]);
    sc_u32x16 indices =
        SC_LANE_INDEX < 8 ? (sc_u32x16)(uint32_t)(bits >> 16) : (sc_u32x16)(uint32_t)(bits >> 40);

    return sc_permute_eight((sc_u32x8)palette.lo, indices >> (sc_u32x16)(SC_LANE_INDEX & 7) * 3);
}

SC_INLINE sc_u32x16 decode_red_and_green(const uint64_t halves[2], bool has_green, bool is_signed)
{
    float one = is_signed ? INT16_MAX : UINT16_MAX;

    return (decode_ramp(halves[0], is_signed, one) & 0xffff) |
           (has_green ? decode_ramp(halves[1], is_signed, one) << 16 : 0);
}

SC_INLINE sc_u32x16 decode_nibbles(uint64_t bits)
{
    sc_u32x16 words =
        SC_LANE_INDEX < 8 ? (sc_u32x16)(uint32_t)bits : (sc_u32x16)(uint32_t)(bits >> 32);

    return (words >> (sc_u32x16)(SC_LANE_INDEX & 7) * 4 & 15) * 0x11;
}

void sc_decode_bc1_to_bc5(const struct sc_format *format, const void *block, void *texels)
{
    enum sc_compression scheme = format->compression;
    const uint64_t halves[2] = {
        *(const sc_loose_u64 *)block,
        *(const sc_loose_u64 *)((const char *)block + format->block_bytes - sizeof(uint64_t))};

    if (scheme <= SC_BC1_RGBA)
        sc_store(texels, decode_colors(halves[0], scheme));
    else if (scheme == SC_BC2)
        sc_store(texels, decode_colors(halves[1], scheme) | decode_nibbles(halves[0]) << 24);
    else if (scheme == SC_BC3)
        sc_store(texels, decode_colors(halves[1], scheme) | decode_ramp(halves[0], false, UINT8_MAX)
                                                                << 24);
    else if (format->numeric == SC_SNORM)
        sc_store(texels, decode_red_and_green(halves, scheme == SC_BC5, true));
    else
        sc_store(texels, decode_red_and_green(halves, scheme == SC_BC5, false));
}
