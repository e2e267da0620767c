/* Moving values between lanes in fixed patterns. A quad is four neighbouring lanes. */
#pragma once

#include "base/vector.h"

/* Where each lane lies in a 4x4 block of the rasterizer. */
#define SC_BLOCK_X ((SC_LANE_INDEX & 1) | (SC_LANE_INDEX >> 1 & 2))
#define SC_BLOCK_Y ((SC_LANE_INDEX >> 1 & 1) | (SC_LANE_INDEX >> 2 & 2))

#define SC_QUAD_PATTERN(first, a, b, c, d) \
    (first) + (a), (first) + (b), (first) + (c), (first) + (d)

/* In every quad, the lanes take the values of its lanes a, b, c and d. */
#define SC_QUAD_SHUFFLE(vector, a, b, c, d)                                                 \
    __builtin_shufflevector(vector, vector, SC_QUAD_PATTERN(0, a, b, c, d),                 \
                            SC_QUAD_PATTERN(4, a, b, c, d), SC_QUAD_PATTERN(8, a, b, c, d), \
                            SC_QUAD_PATTERN(12, a, b, c, d))

/* Each lane takes that lane of its own quad which the low two bits of its index name. */
SC_INLINE sc_u32x16 sc_permute_quads(sc_u32x16 vector, sc_u32x16 index)
{
#if defined(__AVX512F__)
    return (sc_u32x16)_mm512_permutevar_ps((__m512)vector, (__m512i)index);
#elif defined(__AVX2__)
    union sc_vector_parts parts = {.integers = (sc_i32x16)vector},
                          by = {.integers = (sc_i32x16)index};

    for (int i = 0; i < 2; i++)
        parts.halves[i] = _mm256_permutevar_ps(parts.halves[i], (__m256i)by.halves[i]);
    return (sc_u32x16)parts.integers;
#else
    sc_u32x16 even = (index & 2) != 0 ? SC_QUAD_SHUFFLE(vector, 2, 2, 2, 2)
                                      : SC_QUAD_SHUFFLE(vector, 0, 0, 0, 0);
    sc_u32x16 odd = (index & 2) != 0 ? SC_QUAD_SHUFFLE(vector, 3, 3, 3, 3)
                                     : SC_QUAD_SHUFFLE(vector, 1, 1, 1, 1);

    return (index & 1) != 0 ? odd : even;
#endif
}

/* Of 32 words in order, those at even places go to `even` and the rest to `odd`. */
SC_INLINE void sc_deinterleave(sc_u32x16 first, sc_u32x16 second, sc_u32x16 *even, sc_u32x16 *odd)
{
    *even = __builtin_shufflevector(first, second, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24,
                                    26, 28, 30);
    *odd = __builtin_shufflevector(first, second, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27,
                                   29, 31);
}

/* The reverse of sc_deinterleave. */
SC_INLINE void sc_interleave(sc_u32x16 even, sc_u32x16 odd, sc_u32x16 *first, sc_u32x16 *second)
{
    *first =
        __builtin_shufflevector(even, odd, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    *second = __builtin_shufflevector(even, odd, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14,
                                      30, 15, 31);
}

/* Every lane of each quad that has a lane in `mask`. */
SC_INLINE sc_lane_mask sc_whole_quads(sc_lane_mask mask)
{
    uint32_t any = mask | mask >> 1;

    return ((any | any >> 2) & 0x1111) * 0xf;
}
