/*
 * Between texels in memory and rows of their words: `words[i]` holds bytes 4i to 4i + 3 of each
 * lane's texel, as format/pack.h wants them. The size of a texel should be a constant.
 *
 * All of it is plain loads and stores. Hardware gathers take twice as long on AMD's processors, and
 * far longer on Intel's with the microcode against Downfall.
 */
#pragma once

#include "base/gather.h"
#include "base/quarters.h"

/* The sizes for which whole rows of texels move at once. The others are 3, 6 and 12. */
SC_INLINE bool sc_is_plain_size(uint32_t bytes)
{
    return (bytes & (bytes - 1)) == 0;
}

/* Between four rows of four lanes and the order of a 4x4 block, either way. */
SC_INLINE sc_u32x16 sc_reorder_block(sc_u32x16 lanes)
{
    return lanes.s0145236789cdabef;
}

/* The even and the odd words of each pair of quarters, two from `low` and then two from `high`. */
SC_INLINE void sc_unzip_quarters(sc_u32x16 low, sc_u32x16 high, sc_u32x16 *even, sc_u32x16 *odd)
{
    *even = __builtin_shufflevector(low, high, 0, 2, 16, 18, 4, 6, 20, 22, 8, 10, 24, 26, 12, 14,
                                    28, 30);
    *odd = __builtin_shufflevector(low, high, 1, 3, 17, 19, 5, 7, 21, 23, 9, 11, 25, 27, 13, 15, 29,
                                   31);
}

/* Quarter i of the lanes receives the four texels that follow each other from `at[i]`. */
SC_INLINE void sc_load_fours(const uint8_t *const at[4], uint32_t bytes, union sc_row *words)
{
    sc_u32x16 parts[4];

    if (bytes == 1) {
        sc_u32x4 fours = {*(const sc_loose_u32 *)at[0], *(const sc_loose_u32 *)at[1],
                          *(const sc_loose_u32 *)at[2], *(const sc_loose_u32 *)at[3]};

        words[0].u = SC_CONVERT((sc_u8x16)fours, sc_u32x16);
        return;
    }
    if (bytes == 2) {
        sc_u64x4 fours = {*(const sc_loose_u64 *)at[0], *(const sc_loose_u64 *)at[1],
                          *(const sc_loose_u64 *)at[2], *(const sc_loose_u64 *)at[3]};

        words[0].u = SC_CONVERT((sc_u16x16)fours, sc_u32x16);
        return;
    }
#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        size_t skip = i * sizeof(sc_u32x4);

        if (i < bytes / 4)
            parts[i] = sc_load_quarters(at[0] + skip, at[1] + skip, at[2] + skip, at[3] + skip);
    }
    if (bytes == 8)
        sc_unzip_quarters(parts[0], parts[1], &parts[0], &parts[1]);
    else if (bytes == 16)
        sc_transpose_quarters(parts);
    for (uint32_t i = 0; i < bytes / 4; i++)
        words[i].u = parts[i];
}

/* The lanes receive a 4x4 block, whose rows begin at `at`. */
SC_INLINE void sc_load_square(const uint8_t *const at[4], uint32_t bytes, union sc_row *words)
{
    const size_t quarter = sizeof(sc_u32x4);

    if (bytes == 16) {
        const void *addresses[SC_LANES];

#pragma unroll
        for (size_t lane = 0; lane < SC_LANES; lane++)
            addresses[lane] = at[lane / 8 * 2 + lane / 2 % 2] + (lane / 4 % 2 * 2 + lane % 2) * 16;
        sc_load_records(addresses, &words->u);
    } else if (bytes == 8) {
        sc_unzip_quarters(sc_load_quarters(at[0], at[0] + quarter, at[2], at[2] + quarter),
                          sc_load_quarters(at[1], at[1] + quarter, at[3], at[3] + quarter),
                          &words[0].u, &words[1].u);
    } else {
        sc_load_fours(at, bytes, words);
        words[0].u = sc_reorder_block(words[0].u);
    }
}

/* The reverse of sc_load_fours. If it `streams`, texels have four bytes or more and each address is
 * a multiple of 16. */
SC_INLINE void sc_store_fours(uint8_t *const at[4], uint32_t bytes, const union sc_row *words,
                              bool streams)
{
    sc_u32x16 parts[4] = {words[0].u};

    if (bytes < 4) {
        sc_u32x4 of_bytes = (sc_u32x4)SC_CONVERT(words[0].u, sc_u8x16);
        sc_u64x4 of_shorts = (sc_u64x4)SC_CONVERT(words[0].u, sc_u16x16);

#pragma unroll
        for (uint32_t i = 0; i < 4; i++) {
            if (bytes == 1)
                *(sc_loose_u32 *)at[i] = of_bytes[i];
            else
                *(sc_loose_u64 *)at[i] = of_shorts[i];
        }
        return;
    }
    if (bytes == 8) {
        parts[0] = __builtin_shufflevector(words[0].u, words[1].u, 0, 16, 1, 17, 4, 20, 5, 21, 8,
                                           24, 9, 25, 12, 28, 13, 29);
        parts[1] = __builtin_shufflevector(words[0].u, words[1].u, 2, 18, 3, 19, 6, 22, 7, 23, 10,
                                           26, 11, 27, 14, 30, 15, 31);
    } else if (bytes == 16) {
        memcpy(parts, words, sizeof(parts));
        sc_transpose_quarters(parts);
    }
#pragma unroll
    for (uint32_t i = 0; i < SC_LANES; i++) {
        uint32_t row = i / 4, part = i % 4;

        if (part >= bytes / 4)
            continue;

        sc_u32x4 quarter = sc_quarter(parts[part], row);

        if (streams)
            __builtin_nontemporal_store(quarter, (sc_u32x4 *)at[row] + part);
        else
            memcpy(at[row] + part * sizeof(quarter), &quarter, sizeof(quarter));
    }
}

/* Each lane's texel is at `base` plus its byte offset. Any size will do, and no more is read. */
SC_INLINE void sc_load_scattered(const uint8_t *base, const uint32_t offsets[SC_LANES],
                                 uint32_t bytes, union sc_row *words)
{
    uint32_t done = bytes & ~7u;
    sc_u16x16 shorts = 0;
    sc_u8x16 singles = 0;

    if (bytes == 16) {
        const void *addresses[SC_LANES];

#pragma unroll
        for (int lane = 0; lane < SC_LANES; lane++)
            addresses[lane] = base + offsets[lane];
        sc_load_records(addresses, &words->u);
        return;
    }
    if (bytes & 8) {
        /* As doubles, each second load also does the merging. */
        typedef double loose_double __attribute__((aligned(1)));
        typedef double eight_doubles __attribute__((ext_vector_type(8)));
        eight_doubles low, high;

#pragma unroll
        for (int i = 0; i < SC_LANES / 2; i++) {
            low[i] = *(const loose_double *)(base + offsets[i / 2 * 4 + i % 2]);
            high[i] = *(const loose_double *)(base + offsets[i / 2 * 4 + i % 2 + 2]);
        }
        sc_unzip_quarters((sc_u32x16)low, (sc_u32x16)high, &words[0].u, &words[1].u);
    }
    if (bytes & 4) {
        words[done / 4].u = sc_load_words(base + done, offsets);
        done += 4;
    }
    if (!(bytes & 3))
        return;
#pragma unroll
    for (int lane = 0; lane < SC_LANES; lane++) {
        if (bytes & 2)
            shorts[lane] = *(const sc_loose_u16 *)(base + done + offsets[lane]);
        if (bytes & 1)
            singles[lane] = base[done + (bytes & 2) + (size_t)offsets[lane]];
    }
    words[done / 4].u = SC_CONVERT(shorts, sc_u32x16) | SC_CONVERT(singles, sc_u32x16)
                                                            << 8 * (bytes & 2);
}

/* The same, and the texel after each. The bits past the end of a short texel may be anything. */
SC_INLINE void sc_load_scattered_pairs(const uint8_t *base, const uint32_t offsets[SC_LANES],
                                       uint32_t bytes, union sc_row *left, union sc_row *right)
{
    union sc_row both[4];

    if (bytes == 16 || !sc_is_plain_size(bytes)) {
        sc_load_scattered(base, offsets, bytes, left);
        sc_load_scattered(base + bytes, offsets, bytes, right);
        return;
    }
    sc_load_scattered(base, offsets, 2 * bytes, both);
    left[0] = both[0];
    right[0].u = bytes < 4 ? both[0].u >> 8 * bytes % 32 : both[bytes / 4].u;
    if (bytes == 8) {
        left[1] = both[1];
        right[1] = both[3];
    }
}

/* One lane's texel, of any size. */
SC_INLINE void sc_load_lane(const uint8_t *texel, uint32_t bytes, size_t lane, union sc_row *words)
{
    uint32_t copy[4] = {0};

    if (bytes == sizeof(uint32_t))
        memcpy(copy, texel, sizeof(uint32_t));
    else if (bytes == sizeof(uint64_t))
        memcpy(copy, texel, sizeof(uint64_t));
    else
        memcpy(copy, texel, bytes);
    for (uint32_t i = 0; i * 4 < bytes; i++)
        ((uint32_t *)&words[i])[lane] = copy[i];
}

SC_INLINE void sc_store_lane(uint8_t *texel, uint32_t bytes, size_t lane, const union sc_row *words)
{
    uint32_t copy[4];

    for (uint32_t i = 0; i * 4 < bytes; i++)
        copy[i] = ((const uint32_t *)&words[i])[lane];
    memcpy(texel, copy, bytes);
}

/* Runs `call(size)` with the size of a texel as a constant, if it is a plain one. */
#define SC_WITH_TEXEL_SIZE(bytes, call) \
    ((bytes) == 4    ? call(4)          \
     : (bytes) == 8  ? call(8)          \
     : (bytes) == 16 ? call(16)         \
     : (bytes) == 2  ? call(2)          \
     : (bytes) == 1  ? call(1)          \
                     : call(bytes))
