/* BC7: colours on a line between two ends, for each of up to three subsets of the texels. */
#include "base/pairs.h"
#include "format/bptc.h"
#include "format/decode.h"

/* Counts of bits, in the order in which the fields follow the mode's own. */
static const struct mode {
    uint8_t subsets; /* Not bits. */
    uint8_t partition, rotation, selector;
    uint8_t color, alpha;        /* For each channel of each end. */
    uint8_t end_low, subset_low; /* One more low bit for all channels of an end, or of both. */
    uint8_t index, second_index; /* For each texel. */
} modes[] = {
    [0] = {3, 4, 0, 0, 4, 0, 1, 0, 3, 0}, /* Three subsets, coarse. */
    [1] = {2, 6, 0, 0, 6, 0, 0, 1, 3, 0}, /* Two subsets. */
    [2] = {3, 6, 0, 0, 5, 0, 0, 0, 2, 0}, /* Three subsets, with finer ends. */
    [3] = {2, 6, 0, 0, 7, 0, 1, 0, 2, 0}, /* Two subsets, with finer ends. */
    [4] = {1, 0, 2, 1, 5, 6, 0, 0, 2, 3}, /* Alpha has its own indices. */
    [5] = {1, 0, 2, 0, 7, 8, 0, 0, 2, 2}, /* The same, with finer ends. */
    [6] = {1, 0, 0, 0, 7, 7, 1, 0, 4, 0}, /* One subset, with the finest indices. */
    [7] = {2, 6, 0, 0, 5, 5, 1, 0, 2, 0}, /* Two subsets with alpha. */
};

/* Lane i gets end i, as RGBA bytes. Moves `position` past the ends. */
SC_INLINE sc_u32x16 read_ends(const struct mode *mode, sc_u32x16 words, uint32_t *position)
{
    sc_u32x16 end = (sc_u32x16)SC_LANE_INDEX, colors = 0;
    uint32_t count = 2 * mode->subsets, low_bits = mode->end_low | mode->subset_low;
    uint32_t start = *position, low_start = start + count * (3 * mode->color + mode->alpha);
    sc_u32x16 low =
        sc_bptc_fields(words, low_start + (end >> (uint32_t)mode->subset_low), low_bits);

#pragma unroll
    for (uint32_t channel = 0; channel < 4; channel++) {
        uint32_t bits = channel < 3 ? mode->color : mode->alpha;
        sc_u32x16 value = sc_bptc_fields(words, start + end * bits, bits) << low_bits | low;

        value <<= 8 - bits - low_bits;
        colors |= (bits ? value | value >> (bits + low_bits) : (sc_u32x16)UINT8_MAX) << 8 * channel;
        start += count * bits;
    }
    *position = low_start + count * mode->end_low + mode->subsets * mode->subset_low;
    return colors;
}

SC_INLINE sc_u16x32 mix(sc_u16x32 from, sc_u16x32 to, sc_u16x32 weight)
{
    return ((from << 6) + (to - from) * weight + 32) >> 6;
}

/* Alpha changes places with red, green or blue. */
SC_INLINE sc_u32x16 rotate(sc_u32x16 color, uint32_t rotation)
{
    uint32_t shift = 8 * ((rotation + 3) % 4);
    sc_u32x16 difference = (color >> 24 ^ color >> shift) & 0xff;

    return color ^ difference << 24 ^ difference << shift;
}

void sc_decode_bc7(const struct sc_format *format, const void *block, void *texels)
{
    uint32_t header = (uint32_t)sc_load_block(block);

    (void)format;
    /* The number of the mode is that of its lowest set bit. Without one, the block is nothing. */
    if (!(header & 0xff)) {
        sc_store(texels, 0);
        return;
    }

    const struct mode *mode = &modes[__builtin_ctz(header)];
    uint32_t position = __builtin_ctz(header) + 1;
    uint32_t pattern = sc_block_field(header, position, mode->partition);
    uint32_t rotation = sc_block_field(header, position, mode->rotation);
    bool swap_indices = sc_block_field(header, position + mode->rotation, mode->selector);
    struct sc_bptc_partition partition = {0};
    sc_u32x16 words = sc_bptc_words(block);

    if (mode->subsets > 1)
        partition = sc_bptc_partitions[mode->subsets - 2][pattern];
    position += mode->partition + mode->rotation + mode->selector;

    sc_u32x16 ends = read_ends(mode, words, &position);
    sc_u32x16 subset = sc_bptc_subsets(partition);
    sc_u16x32 from = (sc_u16x32)sc_permute(ends, 2 * subset),
              to = (sc_u16x32)sc_permute(ends, 2 * subset + 1);
    sc_u32x16 color = sc_bptc_weights(words, partition, position, mode->index), alpha = color;

    if (mode->second_index) {
        sc_u32x16 second = sc_bptc_weights(words, partition, position + SC_LANES * mode->index - 1,
                                           mode->second_index);

        color = swap_indices ? second : color;
        alpha = swap_indices ? alpha : second;
    }

    sc_u16x32 red_blue = mix(from & 0xff, to & 0xff, sc_pair(color, color));
    sc_u16x32 green_alpha = mix(from >> 8, to >> 8, sc_pair(color, alpha));

    sc_store(texels, rotate((sc_u32x16)(red_blue | green_alpha << 8), rotation));
}
