/* Eight floats: half of a vector, or two texels of four channels. */
#pragma once

#include "base/vector.h"

typedef float sc_f32x8 __attribute__((ext_vector_type(8)));

/* Eight floats, or eight half floats, of any alignment. */
SC_INLINE sc_f32x8 sc_load_eight(const void *address, bool halves)
{
    typedef _Float16 eight_halves __attribute__((ext_vector_type(8), aligned(1)));
    typedef sc_f32x8 eight_floats __attribute__((aligned(1)));

    return halves ? SC_CONVERT(*(const eight_halves *)address, sc_f32x8)
                  : *(const eight_floats *)address;
}

/* Fills each four lanes with one of their own. `index` should be a constant. */
SC_INLINE sc_f32x8 sc_spread_in_fours(sc_f32x8 lanes, uint32_t index)
{
    return index == 0   ? lanes.s00004444
           : index == 1 ? lanes.s11115555
           : index == 2 ? lanes.s22226666
                        : lanes.s33337777;
}

SC_INLINE sc_f32x16 sc_join_eights(sc_f32x8 low, sc_f32x8 high)
{
    return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}
