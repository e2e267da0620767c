/* A BC1 block in each lane. Decoding one that way costs less than finding it in a cache. */
#pragma once

#include "base/quarters.h"

struct sc_bc1_blocks {
    sc_u32x16 palette[4]; /* RGBA bytes. */
    sc_u32x16 indices;
};

/* From one channel of both ends to that of the two colours between them. */
SC_INLINE sc_u16x32 sc_between_ends(sc_u16x32 ends, sc_i32x16 three_colors)
{
    sc_u16x32 swapped = (sc_u16x32)((sc_u32x16)ends << 16 | (sc_u32x16)ends >> 16);
    sc_u16x32 sum = ends + swapped + 1;
    sc_u32x16 thirds = (sc_u32x16)sc_multiply_high(sum + ends, (uint16_t)sc_divide_up(1 << 16, 3));

    return (sc_u16x32)sc_select_wide(three_colors, (sc_f32x16)((sc_u32x16)sum >> 17),
                                     (sc_f32x16)thirds);
}

/* From pairs of channels to two colours. `alpha` is in the high byte of each half. */
SC_INLINE void sc_join_channels(const sc_u16x32 channels[3], sc_u32x16 alpha, sc_u32x16 colors[2])
{
    sc_u32x16 red_green = (sc_u32x16)(channels[0] | channels[1] << 8),
              blue_alpha = (sc_u32x16)channels[2] | alpha;

    colors[0] = (sc_u32x16)sc_pair(red_green, blue_alpha);
    colors[1] = (sc_u32x16)sc_high_halves(red_green, blue_alpha);
}

SC_INLINE struct sc_bc1_blocks sc_open_bc1_blocks(const union sc_row words[2], bool has_alpha)
{
    const uint32_t opaque = 0xff00ff00, last_alpha = has_alpha ? 0xff000000 : 0;
    struct sc_bc1_blocks blocks = {.indices = words[1].u};
    sc_u16x32 packed = (sc_u16x32)words[0].u;
    sc_i32x16 three_colors = sc_keep_wide(sc_pair_low(packed) <= sc_pair_high(packed));
    /* Multiplying repeats the 5 or 6 bits of a channel to fill 8. */
    sc_u16x32 ends[3] = {sc_multiply_high(packed & 0xf800, 0x108),
                         sc_multiply_high(packed & 0x07e0, 0x2080),
                         sc_multiply_high(packed << 11, 0x108)};
    sc_u16x32 between[3];

    for (int i = 0; i < 3; i++)
        between[i] = sc_between_ends(ends[i], three_colors);
    sc_join_channels(ends, opaque, &blocks.palette[0]);
    sc_join_channels(between, opaque ^ ((sc_u32x16)three_colors & last_alpha), &blocks.palette[2]);
    return blocks;
}

/* Each lane reads the block of lane `which` of its quad. `texel` is a pair: a column and a row. */
SC_INLINE sc_u32x16 sc_decode_bc1_texels(const struct sc_bc1_blocks *blocks, sc_u32x16 which,
                                         sc_u32x16 texel)
{
    /* The texel's two bits go to the top, where selects look. */
    sc_i32x16 high = (sc_i32x16)(sc_permute_quads(blocks->indices, which)
                                 << (sc_u32x16)sc_dot_pairs(~texel & 0x30003, 2 | 8 << 16));
    sc_i32x16 low = (sc_i32x16)((sc_u32x16)high << 1);
    sc_u32x16 colors[4];

    for (int i = 0; i < 4; i++)
        colors[i] = sc_permute_quads(blocks->palette[i], which);
    return high < 0 ? (low < 0 ? colors[3] : colors[2]) : low < 0 ? colors[1] : colors[0];
}
