/*
 * Between sixteen records in memory and rows that have a lane for each. Loads of 16 bytes and
 * shuffles are several times faster than gathers and scatters.
 */
#pragma once

#include "base/vector.h"

/* The 32-bit words that are moved for each record. */
#define SC_TRANSPOSED_WORDS 4

typedef uint32_t sc_u32x4 __attribute__((ext_vector_type(4)));
typedef uint32_t sc_u32x8 __attribute__((ext_vector_type(8)));

/* Takes elements i, j, k and l from each group of four, where `b` has elements 16 to 19. */
#define SC_SHUFFLE_FOURS(a, b, i, j, k, l)                                                     \
    __builtin_shufflevector(a, b, i, j, k, l, i + 4, j + 4, k + 4, l + 4, i + 8, j + 8, k + 8, \
                            l + 8, i + 12, j + 12, k + 12, l + 12)

/* Transposes the 4x4 matrix that each group of four lanes makes across the four rows. */
SC_INLINE void sc_transpose_fours(const union sc_row from[4], union sc_row to[4])
{
    sc_u32x16 low01 = SC_SHUFFLE_FOURS(from[0].u, from[1].u, 0, 16, 1, 17);
    sc_u32x16 high01 = SC_SHUFFLE_FOURS(from[0].u, from[1].u, 2, 18, 3, 19);
    sc_u32x16 low23 = SC_SHUFFLE_FOURS(from[2].u, from[3].u, 0, 16, 1, 17);
    sc_u32x16 high23 = SC_SHUFFLE_FOURS(from[2].u, from[3].u, 2, 18, 3, 19);

    to[0].u = SC_SHUFFLE_FOURS(low01, low23, 0, 1, 16, 17);
    to[1].u = SC_SHUFFLE_FOURS(low01, low23, 2, 3, 18, 19);
    to[2].u = SC_SHUFFLE_FOURS(high01, high23, 0, 1, 16, 17);
    to[3].u = SC_SHUFFLE_FOURS(high01, high23, 2, 3, 18, 19);
}

SC_INLINE sc_u32x8 sc_load_two_fours(const void *low, const void *high)
{
    sc_u32x4 a, b;

    memcpy(&a, low, sizeof(a));
    memcpy(&b, high, sizeof(b));
    return __builtin_shufflevector(a, b, 0, 1, 2, 3, 4, 5, 6, 7);
}

/* Lane l of rows[i] becomes word i at records[l]. */
SC_INLINE void sc_load_transposed(const void *const records[SC_LANES], union sc_row rows[4])
{
    union sc_row fours[4];

#pragma unroll
    for (int i = 0; i < 4; i++)
        fours[i].u = __builtin_shufflevector(sc_load_two_fours(records[i], records[i + 4]),
                                             sc_load_two_fours(records[i + 8], records[i + 12]), 0,
                                             1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    sc_transpose_fours(fours, rows);
}

/* Word i at first + l * stride becomes lane l of rows[i], for rising l. */
SC_INLINE void sc_store_transposed(void *first, size_t stride, const union sc_row rows[4])
{
    union sc_row fours[4];

    sc_transpose_fours(rows, fours);
#pragma unroll
    for (int lane = 0; lane < SC_LANES; lane++) {
        sc_u32x16 four = fours[lane % 4].u;
        int at = lane & ~3;
        sc_u32x4 words = {four[at], four[at + 1], four[at + 2], four[at + 3]};

        memcpy((char *)first + lane * stride, &words, sizeof(words));
    }
}
