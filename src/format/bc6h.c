/* BC6H: half floats on a line between two ends, for each of one or two subsets of the texels. */
#include "base/shuffle.h"
#include "format/bptc.h"
#include "format/decode.h"

#define MAX_RUNS 24
#define HALF_ONE 0x3c00
#define HALF_SIGN 0x8000

/* Bits from the start of a block. */
#define PARTITION_START 77
#define ONE_SUBSET_INDICES 65
#define TWO_SUBSET_INDICES 82

/* The channels of the four ends. */
enum { R0, G0, B0, R1, G1, B1, R2, G2, B2, R3, G3, B3, END_VALUES };

/* The next bits of the block are bits `first` and up of a value. */
struct run {
    uint8_t value, first, count;
};

/* By the mode's own bits. The others are reserved. */
static const struct mode {
    uint8_t end_bits;
    uint8_t delta_bits[3]; /* Zero if the other ends are not relative to the first. */
    struct run runs[MAX_RUNS];
} modes[32] = {
    /* clang-format off */
    [0] = {10, {5, 5, 5}, {
        {G2, 4, 1}, {B2, 4, 1}, {B3, 4, 1}, {R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 5},
        {G3, 4, 1}, {G2, 0, 4}, {G1, 0, 5}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 5}, {B3, 1, 1},
        {B2, 0, 4}, {R2, 0, 5}, {B3, 2, 1}, {R3, 0, 5}, {B3, 3, 1}}},
    [1] = {7, {6, 6, 6}, {
        {G2, 5, 1}, {G3, 4, 2}, {R0, 0, 7}, {B3, 0, 2}, {B2, 4, 1}, {G0, 0, 7}, {B2, 5, 1},
        {B3, 2, 1}, {G2, 4, 1}, {B0, 0, 7}, {B3, 3, 1}, {B3, 5, 1}, {B3, 4, 1}, {R1, 0, 6},
        {G2, 0, 4}, {G1, 0, 6}, {G3, 0, 4}, {B1, 0, 6}, {B2, 0, 4}, {R2, 0, 6}, {R3, 0, 6}}},
    [2] = {11, {5, 4, 4}, {
        {R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 5}, {R0, 10, 1}, {G2, 0, 4}, {G1, 0, 4},
        {G0, 10, 1}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 4}, {B0, 10, 1}, {B3, 1, 1}, {B2, 0, 4},
        {R2, 0, 5}, {B3, 2, 1}, {R3, 0, 5}, {B3, 3, 1}}},
    [6] = {11, {4, 5, 4}, {
        {R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 4}, {R0, 10, 1}, {G3, 4, 1}, {G2, 0, 4},
        {G1, 0, 5}, {G0, 10, 1}, {G3, 0, 4}, {B1, 0, 4}, {B0, 10, 1}, {B3, 1, 1}, {B2, 0, 4},
        {R2, 0, 4}, {B3, 0, 1}, {B3, 2, 1}, {R3, 0, 4}, {G2, 4, 1}, {B3, 3, 1}}},
    [10] = {11, {4, 4, 5}, {
        {R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 4}, {R0, 10, 1}, {B2, 4, 1}, {G2, 0, 4},
        {G1, 0, 4}, {G0, 10, 1}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 5}, {B0, 10, 1}, {B2, 0, 4},
        {R2, 0, 4}, {B3, 1, 2}, {R3, 0, 4}, {B3, 4, 1}, {B3, 3, 1}}},
    [14] = {9, {5, 5, 5}, {
        {R0, 0, 9}, {B2, 4, 1}, {G0, 0, 9}, {G2, 4, 1}, {B0, 0, 9}, {B3, 4, 1}, {R1, 0, 5},
        {G3, 4, 1}, {G2, 0, 4}, {G1, 0, 5}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 5}, {B3, 1, 1},
        {B2, 0, 4}, {R2, 0, 5}, {B3, 2, 1}, {R3, 0, 5}, {B3, 3, 1}}},
    [18] = {8, {6, 5, 5}, {
        {R0, 0, 8}, {G3, 4, 1}, {B2, 4, 1}, {G0, 0, 8}, {B3, 2, 1}, {G2, 4, 1}, {B0, 0, 8},
        {B3, 3, 2}, {R1, 0, 6}, {G2, 0, 4}, {G1, 0, 5}, {B3, 0, 1}, {G3, 0, 4}, {B1, 0, 5},
        {B3, 1, 1}, {B2, 0, 4}, {R2, 0, 6}, {R3, 0, 6}}},
    [22] = {8, {5, 6, 5}, {
        {R0, 0, 8}, {B3, 0, 1}, {B2, 4, 1}, {G0, 0, 8}, {G2, 5, 1}, {G2, 4, 1}, {B0, 0, 8},
        {G3, 5, 1}, {B3, 4, 1}, {R1, 0, 5}, {G3, 4, 1}, {G2, 0, 4}, {G1, 0, 6}, {G3, 0, 4},
        {B1, 0, 5}, {B3, 1, 1}, {B2, 0, 4}, {R2, 0, 5}, {B3, 2, 1}, {R3, 0, 5}, {B3, 3, 1}}},
    [26] = {8, {5, 5, 6}, {
        {R0, 0, 8}, {B3, 1, 1}, {B2, 4, 1}, {G0, 0, 8}, {B2, 5, 1}, {G2, 4, 1}, {B0, 0, 8},
        {B3, 5, 1}, {B3, 4, 1}, {R1, 0, 5}, {G3, 4, 1}, {G2, 0, 4}, {G1, 0, 5}, {B3, 0, 1},
        {G3, 0, 4}, {B1, 0, 6}, {B2, 0, 4}, {R2, 0, 5}, {B3, 2, 1}, {R3, 0, 5}, {B3, 3, 1}}},
    [30] = {6, {0, 0, 0}, {
        {R0, 0, 6}, {G3, 4, 1}, {B3, 0, 2}, {B2, 4, 1}, {G0, 0, 6}, {G2, 5, 1}, {B2, 5, 1},
        {B3, 2, 1}, {G2, 4, 1}, {B0, 0, 6}, {G3, 5, 1}, {B3, 3, 1}, {B3, 5, 1}, {B3, 4, 1},
        {R1, 0, 6}, {G2, 0, 4}, {G1, 0, 6}, {G3, 0, 4}, {B1, 0, 6}, {B2, 0, 4}, {R2, 0, 6},
        {R3, 0, 6}}},
    [3] = {10, {0, 0, 0}, {
        {R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 10}, {G1, 0, 10}, {B1, 0, 10}}},
    [7] = {11, {9, 9, 9}, {
        {R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 9}, {R0, 10, 1}, {G1, 0, 9}, {G0, 10, 1},
        {B1, 0, 9}, {B0, 10, 1}}},
    [11] = {12, {8, 8, 8}, {
        {R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 8}, {R0, 11, 1}, {R0, 10, 1}, {G1, 0, 8},
        {G0, 11, 1}, {G0, 10, 1}, {B1, 0, 8}, {B0, 11, 1}, {B0, 10, 1}}},
    [15] = {16, {4, 4, 4}, {
        {R0, 0, 10}, {G0, 0, 10}, {B0, 0, 10}, {R1, 0, 4}, {R0, 15, 1}, {R0, 14, 1}, {R0, 13, 1},
        {R0, 12, 1}, {R0, 11, 1}, {R0, 10, 1}, {G1, 0, 4}, {G0, 15, 1}, {G0, 14, 1}, {G0, 13, 1},
        {G0, 12, 1}, {G0, 11, 1}, {G0, 10, 1}, {B1, 0, 4}, {B0, 15, 1}, {B0, 14, 1}, {B0, 13, 1},
        {B0, 12, 1}, {B0, 11, 1}, {B0, 10, 1}}},
    /* clang-format on */
};

static int32_t extend_sign(int32_t value, uint32_t bits)
{
    return (int32_t)((uint32_t)value << (32 - bits)) >> (32 - bits);
}

/* From `bits` bits to the range of 16, in which the largest stays the largest. */
static int32_t widen(int32_t value, uint32_t bits, bool is_signed)
{
    int32_t magnitude = value < 0 ? -value : value;
    int32_t largest = (1 << (bits - is_signed)) - 1;

    if (bits == 16 || value == 0)
        return value;
    magnitude = magnitude >= largest ? UINT16_MAX >> is_signed : (2 * magnitude + 1) << 15 >> bits;
    return value < 0 ? -magnitude : magnitude;
}

/* `bits` starts after those of the mode. */
static void read_ends(const struct mode *mode, sc_block_bits bits, bool is_signed,
                      int32_t ends[END_VALUES])
{
    for (const struct run *run = mode->runs; run < mode->runs + MAX_RUNS && run->count; run++) {
        ends[run->value] |= (int32_t)sc_block_field(bits, 0, run->count) << run->first;
        bits >>= run->count;
    }
    /* Backwards, so that the first end is unchanged for as long as the others need it. */
    for (int i = END_VALUES - 1; i >= 0; i--) {
        int32_t value = ends[i];

        if (i >= R1 && mode->delta_bits[0])
            value = (ends[i % 3] + extend_sign(value, mode->delta_bits[i % 3])) &
                    ((1 << mode->end_bits) - 1);
        ends[i] = widen(is_signed ? extend_sign(value, mode->end_bits) : value, mode->end_bits,
                        is_signed);
    }
}

/* The factor 31/32 keeps the result below the exponent of infinity. */
static sc_u32x16 to_half(sc_i32x16 value, bool is_signed)
{
    if (!is_signed)
        return (sc_u32x16)(value * 31 >> 6);
    return (sc_u32x16)((__builtin_elementwise_abs(value) * 31 >> 5) | ((value < 0) & HALF_SIGN));
}

void sc_decode_bc6h(const struct sc_format *format, const void *block, void *texels)
{
    sc_block_bits bits = sc_load_block(block);
    uint32_t mode_bits = bits & 2 ? 5 : 2;
    uint32_t number = sc_block_field(bits, 0, mode_bits);
    bool is_signed = format->numeric == SC_SFLOAT, split = number % 4 != 3;
    struct sc_bptc_partition partition = {0};
    int32_t ends[END_VALUES] = {0};
    sc_u32x16 halves[3], first, second;

    /* A reserved mode is black. */
    if (modes[number].end_bits)
        read_ends(&modes[number], bits >> mode_bits, is_signed, ends);
    if (split)
        partition = sc_bptc_partitions[0][sc_block_field(bits, PARTITION_START, 5)];

    sc_i32x16 weight =
        (sc_i32x16)sc_bptc_weights(sc_bptc_words(block), partition,
                                   split ? TWO_SUBSET_INDICES : ONE_SUBSET_INDICES, split ? 3 : 4);
    sc_i32x16 in_second = sc_bptc_subsets(partition) != 0;

    for (int i = 0; i < 3; i++) {
        sc_i32x16 from = in_second ? (sc_i32x16)ends[R2 + i] : (sc_i32x16)ends[R0 + i];
        sc_i32x16 to = in_second ? (sc_i32x16)ends[R3 + i] : (sc_i32x16)ends[R1 + i];

        halves[i] = to_half((from * (64 - weight) + to * weight + 32) >> 6, is_signed);
    }
    sc_interleave(halves[0] | halves[1] << 16, halves[2] | HALF_ONE << 16, &first, &second);
    sc_store(texels, first);
    sc_store((uint8_t *)texels + sizeof(first), second);
}
