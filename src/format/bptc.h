/* What BC6H and BC7 share: partitions of a block into subsets, and indices. A texel is a lane. */
#pragma once

#include "base/gather.h"

#define SC_BPTC_PARTITIONS 64

/* All zero is the partition with one subset. */
struct sc_bptc_partition {
    uint32_t subsets; /* Two bits for each texel. */
    /* The index of one texel in each subset lacks its top bit. In the first, that is texel 0. */
    uint8_t anchors[2];
};

/* Into two subsets, and into three: the tables of the Khronos Data Format Specification. */
extern const struct sc_bptc_partition sc_bptc_partitions[2][SC_BPTC_PARTITIONS];

SC_INLINE sc_u32x16 sc_bptc_subsets(struct sc_bptc_partition partition)
{
    return (sc_u32x16)partition.subsets >> (sc_u32x16)SC_LANE_INDEX * 2 & 3;
}

/* Lane i has the bits of the block from bit 16i on, so a short field lies within one lane. */
SC_INLINE sc_u32x16 sc_bptc_words(const void *block)
{
    typedef uint16_t eight_halves __attribute__((ext_vector_type(8)));
    eight_halves halves, zero = 0;

    memcpy(&halves, block, sizeof(halves));
    return (sc_u32x16)__builtin_shufflevector(halves, zero, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6,
                                              7, 7, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8,
                                              8);
}

/* Each lane's own field of the block, of at most 16 bits. */
SC_INLINE sc_u32x16 sc_bptc_fields(sc_u32x16 words, sc_u32x16 start, sc_u32x16 count)
{
    return sc_permute(words, start >> 4) >> (start & 15) & (((sc_u32x16)1 << count) - 1);
}

/* Each texel's share of its second end, from 0 to 64. */
SC_INLINE sc_u32x16 sc_bptc_weights(sc_u32x16 words, struct sc_bptc_partition partition,
                                    uint32_t start, uint32_t bits)
{
    /* 64 over the largest index, with 8 bits of fraction. */
    static const uint16_t steps[] = {[2] = 5461, [3] = 2341, [4] = 1092};
    const uint8_t anchors[3] = {0, partition.anchors[0], partition.anchors[1]};
    sc_i32x16 starts = (int32_t)start + SC_LANE_INDEX * (int32_t)bits, counts = (int32_t)bits;

    for (int i = 0; i < 3; i++) {
        int32_t anchor = i == 0 || anchors[i] ? anchors[i] : SC_LANES;

        /* A true condition is -1. */
        starts += SC_LANE_INDEX > anchor;
        counts += SC_LANE_INDEX == anchor;
    }
    return (sc_bptc_fields(words, (sc_u32x16)starts, (sc_u32x16)counts) * (uint32_t)steps[bits] +
            128) >>
           8;
}
