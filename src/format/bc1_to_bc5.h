/*
 * S3TC and RGTC, in which each texel picks a point between two ends. They are simple enough that
 * each lane can decode a texel of a block of its own, which is quicker than a cache of blocks.
 */
#pragma once

#include "base/gather.h"
#include "base/isa.h"
#include "base/pairs.h"
#include "format/format.h"

/* A block in each lane. */
struct sc_simple_blocks {
    enum sc_compression scheme;
    bool is_signed;
    union sc_row words[4];
    sc_u32x16 palette[4]; /* RGBA bytes, for BC1 to BC3. */
};

SC_INLINE bool sc_has_simple_blocks(const struct sc_format *format)
{
    return format->compression >= SC_BC1_RGB && format->compression <= SC_BC5;
}

/* From one channel of both ends to that of the two colours between them. */
SC_INLINE sc_u16x32 sc_between_ends(sc_u16x32 ends, sc_i32x16 three_colors)
{
    sc_u16x32 swapped = (sc_u16x32)((sc_u32x16)ends << 16 | (sc_u32x16)ends >> 16);
    sc_u16x32 sum = ends + swapped + 1;
    sc_u32x16 thirds = (sc_u32x16)sc_multiply_high(sum + ends, (uint16_t)sc_divide_up(1 << 16, 3));

    return (sc_u16x32)(three_colors ? (sc_u32x16)sum >> 17 : thirds);
}

/* From pairs of channels to two colours. `alpha` is in the high byte of each half. */
SC_INLINE void sc_join_channels(const sc_u16x32 channels[3], sc_u32x16 alpha, sc_u32x16 colors[2])
{
    sc_u32x16 red_green = (sc_u32x16)(channels[0] | channels[1] << 8),
              blue_alpha = (sc_u32x16)channels[2] | alpha;

    colors[0] = (sc_u32x16)sc_pair(red_green, blue_alpha);
    colors[1] = red_green >> 16 | (blue_alpha & 0xffff0000);
}

/* Call once the words are set. */
SC_INLINE void sc_mix_palettes(struct sc_simple_blocks *blocks)
{
    if (blocks->scheme > SC_BC3)
        return;

    /* Only BC1 has the mode with three colours and a black that may be transparent. */
    bool is_bc1 = blocks->scheme <= SC_BC1_RGBA;
    sc_u16x32 packed = (sc_u16x32)blocks->words[is_bc1 ? 0 : 2].u;
    sc_i32x16 three_colors = is_bc1 ? sc_pair_low(packed) <= sc_pair_high(packed) : 0;
    sc_u32x16 opaque = is_bc1 ? 0xff00ff00 : 0;
    /* Multiplying repeats the 5 or 6 bits of a channel to fill 8. */
    sc_u16x32 ends[3] = {sc_multiply_high(packed & 0xf800, 0x108),
                         sc_multiply_high(packed & 0x07e0, 0x2080),
                         sc_multiply_high(packed << 11, 0x108)};
    sc_u16x32 between[3];

    for (int i = 0; i < 3; i++)
        between[i] = sc_between_ends(ends[i], three_colors);
    sc_join_channels(ends, opaque, &blocks->palette[0]);
    if (blocks->scheme == SC_BC1_RGBA)
        opaque = three_colors ? opaque & 0xffff : opaque;
    sc_join_channels(between, opaque, &blocks->palette[2]);
}

/* Half `half` of the block is one channel. It comes out scaled so that 1.0 is `one`. */
SC_INLINE sc_u32x16 sc_decode_ramp(const struct sc_simple_blocks *blocks, int half, sc_u32x16 which,
                                   sc_u32x16 texel, float one)
{
    sc_u32x16 low = sc_permute_quads(blocks->words[2 * half].u, which),
              high = sc_permute_quads(blocks->words[2 * half + 1].u, which);
    int32_t largest = blocks->is_signed ? INT8_MAX : UINT8_MAX,
            smallest = blocks->is_signed ? -INT8_MAX : 0;
    sc_i32x16 first = blocks->is_signed ? (sc_i32x16)(low << 24) >> 24 : (sc_i32x16)low & 0xff;
    sc_i32x16 second =
        blocks->is_signed ? (sc_i32x16)(low << 16) >> 24 : (sc_i32x16)low >> 8 & 0xff;
    sc_u32x16 eight_indices = (texel & 8) == 0 ? low >> 16 | high << 16 : high >> 8;
    sc_i32x16 index = (sc_i32x16)(eight_indices >> (texel & 7) * 3) & 7;
    /* A falling ramp has seven steps. A rising one has five, and the two extremes. */
    sc_i32x16 falls = first > second;
    sc_i32x16 steps = falls ? (sc_i32x16)7 : (sc_i32x16)5;
    sc_i32x16 step = index == 1 ? steps : SC_VECTOR_MAX(index - 1, (sc_i32x16)0);
    sc_f32x16 scale =
        falls ? (sc_f32x16)(one / (float)(7 * largest)) : (sc_f32x16)(one / (float)(5 * largest));
    sc_i32x16 sum = SC_VECTOR_MAX(first, (sc_i32x16)smallest) * (steps - step) +
                    SC_VECTOR_MAX(second, (sc_i32x16)smallest) * step;

    sum = index > steps ? (index == 6 ? (sc_i32x16)(5 * smallest) : (sc_i32x16)(5 * largest)) : sum;
    return (sc_u32x16)sc_round_to_int(sc_to_float(sum) * scale);
}

/*
 * One texel for each lane, in the format's `decoded` format: texel number `texel`, counting by
 * rows, of the block in lane `which` of its own quad. Reads four bits of the one and two of the
 * other.
 */
SC_INLINE sc_u32x16 sc_decode_simple_texels(const struct sc_simple_blocks *blocks, sc_u32x16 which,
                                            sc_u32x16 texel)
{
    if (blocks->scheme > SC_BC3) {
        float one = blocks->is_signed ? INT16_MAX : UINT16_MAX;
        sc_u32x16 green =
            blocks->scheme == SC_BC5 ? sc_decode_ramp(blocks, 1, which, texel, one) : 0;

        return (sc_u32x16)sc_pair(sc_decode_ramp(blocks, 0, which, texel, one), green);
    }

    sc_u32x16 index =
        sc_permute_quads(blocks->words[blocks->scheme <= SC_BC1_RGBA ? 1 : 3].u, which) >>
        (texel * 2 & 31);
    sc_u32x16 color = sc_look_up_in_quads(blocks->palette, index, which);

    if (blocks->scheme == SC_BC3)
        return color | sc_decode_ramp(blocks, 0, which, texel, UINT8_MAX) << 24;
    if (blocks->scheme != SC_BC2)
        return color;

    sc_u32x16 nibbles = (texel & 8) == 0 ? sc_permute_quads(blocks->words[0].u, which)
                                         : sc_permute_quads(blocks->words[1].u, which);
    return color | (nibbles >> (texel * 4 & 31) & 15) * 0x11000000;
}

/* Texel `texel` of each lane's own block. */
sc_u32x16 sc_decode_own_texels(const struct sc_format *format, const union sc_row words[4],
                               sc_u32x16 texel) SC_PER_ISA(sc_decode_own_texels);
