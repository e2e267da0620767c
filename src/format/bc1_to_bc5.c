/* S3TC and RGTC: each texel picks a point between two ends. A texel is a lane. */
#include "base/pairs.h"
#include "format/decode.h"

#define HALF_BLOCK_BYTES 8

static uint64_t load_half_block(const void *block, size_t index)
{
    uint64_t bits;

    memcpy(&bits, (const uint8_t *)block + index * HALF_BLOCK_BYTES, sizeof(bits));
    return bits;
}

/* Sixteen fields of `width` bits, at most four. */
SC_INLINE sc_u32x16 split_fields(uint64_t bits, uint32_t width)
{
    sc_u32x16 words =
        SC_LANE_INDEX < 8 ? (sc_u32x16)(uint32_t)bits : (sc_u32x16)(uint32_t)(bits >> 8 * width);

    return words >> (sc_u32x16)(SC_LANE_INDEX & 7) * width & ((1u << width) - 1);
}

/* From 5:6:5 to opaque RGBA bytes. */
static uint32_t widen_color(uint32_t color)
{
    uint32_t red_blue = (color >> 11 & 31) | (color & 31) << 16, green = color >> 5 & 63;

    return ((red_blue << 3 | red_blue >> 2) & 0xff00ff) | (green << 2 | green >> 4) << 8 |
           0xff000000;
}

SC_INLINE sc_u16x32 mix_sixths(sc_u16x32 first, sc_u16x32 second, sc_u16x32 sixths)
{
    return sc_multiply_high(first * (6 - sixths) + second * sixths + 3,
                            (uint16_t)sc_divide_up(1 << 16, 6));
}

/* Only BC1 has the mode with three colours and a black that may be transparent. */
SC_INLINE sc_u32x16 decode_color(uint64_t bits, enum sc_compression scheme)
{
    uint16_t first = bits, second = bits >> 16;
    bool three_colors = first <= second && scheme <= SC_BC1_RGBA;
    sc_u32x16 index = split_fields(bits >> 32, 2);
    /* One hexadecimal digit for each index: the share of the second end, in sixths. */
    sc_u32x16 share = (sc_u32x16)(three_colors ? 0x0360u : 0x4260u) >> index * 4 & 15;
    sc_u16x32 sixths = sc_pair(share, share);
    sc_u16x32 ends[2] = {sc_uniform_pair(widen_color(first)), sc_uniform_pair(widen_color(second))};
    sc_u32x16 color = (sc_u32x16)(mix_sixths(ends[0] & 0xff, ends[1] & 0xff, sixths) |
                                  mix_sixths(ends[0] >> 8, ends[1] >> 8, sixths) << 8);
    sc_u32x16 black = scheme == SC_BC1_RGB ? 0xff000000 : 0;

    return index == (three_colors ? 3u : 4u) ? black : color;
}

/* One channel, scaled so that 1.0 is `one`. */
SC_INLINE sc_i32x16 decode_ramp(uint64_t bits, bool is_signed, float one)
{
    int32_t largest = is_signed ? INT8_MAX : UINT8_MAX, smallest = is_signed ? -INT8_MAX : 0;
    int32_t first = is_signed ? (int32_t)(int8_t)bits : (uint8_t)bits;
    int32_t second = is_signed ? (int32_t)(int8_t)(bits >> 8) : (uint8_t)(bits >> 8);
    int32_t steps = first > second ? 7 : 5;
    sc_i32x16 index = (sc_i32x16)split_fields(bits >> 16, 3);
    sc_i32x16 step = index == 1 ? (sc_i32x16)steps : SC_VECTOR_MAX(index - 1, (sc_i32x16)0);
    sc_i32x16 sum = SC_MAX(first, smallest) * (steps - step) + SC_MAX(second, smallest) * step;

    if (steps == 5)
        sum = index == 6   ? (sc_i32x16)(smallest * steps)
              : index == 7 ? (sc_i32x16)(largest * steps)
                           : sum;
    return sc_round_to_int(sc_to_float(sum) * (one / (float)(steps * largest)));
}

static sc_u32x16 decode_red_green(const struct sc_format *format, const void *block)
{
    bool is_signed = format->numeric == SC_SNORM;
    float one = is_signed ? INT16_MAX : UINT16_MAX;
    sc_i32x16 red = decode_ramp(load_half_block(block, 0), is_signed, one), green = 0;

    if (format->compression == SC_BC5)
        green = decode_ramp(load_half_block(block, 1), is_signed, one);
    return (sc_u32x16)sc_pair((sc_u32x16)red, (sc_u32x16)green);
}

static sc_u32x16 decode_with_alpha(enum sc_compression scheme, const void *block)
{
    uint64_t bits = load_half_block(block, 0);
    sc_u32x16 alpha = scheme == SC_BC2 ? split_fields(bits, 4) * 0x11
                                       : (sc_u32x16)decode_ramp(bits, false, UINT8_MAX);

    return (decode_color(load_half_block(block, 1), SC_BC3) & 0xffffff) | alpha << 24;
}

void sc_decode_bc1_to_bc5(const struct sc_format *format, const void *block, void *texels)
{
    if (format->compression <= SC_BC1_RGBA)
        sc_store(texels, decode_color(load_half_block(block, 0), format->compression));
    else if (format->compression <= SC_BC3)
        sc_store(texels, decode_with_alpha(format->compression, block));
    else
        sc_store(texels, decode_red_green(format, block));
}
