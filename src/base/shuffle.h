/* Moving values between lanes in fixed patterns. A quad is four neighbouring lanes. */
#pragma once

#include "base/vector.h"

/* Where each lane lies in a 4x4 block of a tiled surface, or of the rasterizer. */
#define SC_BLOCK_X ((SC_LANE_INDEX & 1) | (SC_LANE_INDEX >> 1 & 2))
#define SC_BLOCK_Y ((SC_LANE_INDEX >> 1 & 1) | (SC_LANE_INDEX >> 2 & 2))

#define SC_QUAD_PATTERN(first, a, b, c, d) \
    (first) + (a), (first) + (b), (first) + (c), (first) + (d)

/* In every quad, the lanes take the values of its lanes a, b, c and d. */
#define SC_QUAD_SHUFFLE(vector, a, b, c, d)                                                 \
    __builtin_shufflevector(vector, vector, SC_QUAD_PATTERN(0, a, b, c, d),                 \
                            SC_QUAD_PATTERN(4, a, b, c, d), SC_QUAD_PATTERN(8, a, b, c, d), \
                            SC_QUAD_PATTERN(12, a, b, c, d))

#define SC_WHOLE_QUAD(index) SC_QUAD_PATTERN(4 * (index), 0, 1, 2, 3)

/* Quads a, b, c and d, counting the four of `first` and then the four of `second`. */
#define SC_PICK_QUADS(first, second, a, b, c, d)                                                 \
    __builtin_shufflevector(first, second, SC_WHOLE_QUAD(a), SC_WHOLE_QUAD(b), SC_WHOLE_QUAD(c), \
                            SC_WHOLE_QUAD(d))

/* Eight words from each of two addresses, of any alignment. */
SC_INLINE sc_u32x16 sc_load_halves(const void *first, const void *second)
{
    typedef uint32_t eight_words __attribute__((ext_vector_type(SC_LANES / 2), aligned(1)));

    return __builtin_shufflevector(*(const eight_words *)first, *(const eight_words *)second,
                                   SC_WHOLE_QUAD(0), SC_WHOLE_QUAD(1), SC_WHOLE_QUAD(2),
                                   SC_WHOLE_QUAD(3));
}

/* Quad j of row i changes places with quad i of row j. */
SC_INLINE void sc_transpose_quads(sc_u32x16 rows[4])
{
    sc_u32x16 top_left = SC_PICK_QUADS(rows[0], rows[1], 0, 1, 4, 5);
    sc_u32x16 top_right = SC_PICK_QUADS(rows[0], rows[1], 2, 3, 6, 7);
    sc_u32x16 bottom_left = SC_PICK_QUADS(rows[2], rows[3], 0, 1, 4, 5);
    sc_u32x16 bottom_right = SC_PICK_QUADS(rows[2], rows[3], 2, 3, 6, 7);

    rows[0] = SC_PICK_QUADS(top_left, bottom_left, 0, 2, 4, 6);
    rows[1] = SC_PICK_QUADS(top_left, bottom_left, 1, 3, 5, 7);
    rows[2] = SC_PICK_QUADS(top_right, bottom_right, 0, 2, 4, 6);
    rows[3] = SC_PICK_QUADS(top_right, bottom_right, 1, 3, 5, 7);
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
