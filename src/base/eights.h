/* Eight floats: half of a vector, or two texels of four channels. */
#pragma once

#include "base/vector.h"

typedef float sc_f32x8 __attribute__((ext_vector_type(8)));
typedef int32_t sc_i32x8 __attribute__((ext_vector_type(8)));
typedef float sc_f32x4 __attribute__((ext_vector_type(4)));
typedef int32_t sc_i32x4 __attribute__((ext_vector_type(4)));

/*
 * One lane of a vector in memory. With an index that is not constant, vector[index] is compiled to
 * move the whole vector through the stack, and a store to it stalls the loads that follow.
 */
#define SC_LANE(vector, index) ((__typeof__((vector)[0]) *)&(vector))[index]

/* Both give `b` if either is NaN. */
SC_INLINE sc_f32x8 sc_min_of_eights(sc_f32x8 a, sc_f32x8 b)
{
#ifdef __AVX2__
    return (sc_f32x8)_mm256_min_ps((__m256)a, (__m256)b);
#else
    return a < b ? a : b;
#endif
}

SC_INLINE sc_f32x8 sc_max_of_eights(sc_f32x8 a, sc_f32x8 b)
{
#ifdef __AVX2__
    return (sc_f32x8)_mm256_max_ps((__m256)a, (__m256)b);
#else
    return a > b ? a : b;
#endif
}

SC_INLINE sc_f32x4 sc_min_of_fours(sc_f32x4 a, sc_f32x4 b)
{
    return (sc_f32x4)_mm_min_ps((__m128)a, (__m128)b);
}

SC_INLINE sc_f32x4 sc_max_of_fours(sc_f32x4 a, sc_f32x4 b)
{
    return (sc_f32x4)_mm_max_ps((__m128)a, (__m128)b);
}

/* A bit for each lane of a condition. */
SC_INLINE uint32_t sc_mask_of_four(sc_i32x4 condition)
{
    return _mm_movemask_ps((__m128)condition);
}

SC_INLINE uint32_t sc_mask_of_eight(sc_i32x8 condition)
{
#ifdef __AVX2__
    return _mm256_movemask_ps((__m256)condition);
#else
    return sc_mask_of_four(condition.lo) | sc_mask_of_four(condition.hi) << 4;
#endif
}

/* Eight floats, or eight half floats, of any alignment. */
SC_INLINE sc_f32x8 sc_load_eight(const void *address, bool halves)
{
    typedef _Float16 eight_halves __attribute__((ext_vector_type(8), aligned(1)));
    typedef sc_f32x8 eight_floats __attribute__((aligned(1)));

    return halves ? SC_CONVERT(*(const eight_halves *)address, sc_f32x8)
                  : *(const eight_floats *)address;
}

SC_INLINE void sc_store_eight(void *address, sc_f32x8 values)
{
    memcpy(address, &values, sizeof(values));
}

/* Each lane takes the one that the low three bits of its index name. */
SC_INLINE sc_f32x8 sc_reorder_eight(sc_f32x8 values, sc_i32x8 indices)
{
#ifdef __AVX2__
    return (sc_f32x8)_mm256_permutevar8x32_ps((__m256)values, (__m256i)indices);
#else
    sc_f32x8 result = 0;

    for (int i = 0; i < 8; i++)
        result[i] = values[indices[i] & 7];
    return result;
#endif
}

/* Indices for that, from the eight hexadecimal digits of a word. */
SC_INLINE sc_i32x8 sc_spread_digits(uint32_t digits)
{
    return (sc_i32x8)(int32_t)digits >> (sc_i32x8){0, 4, 8, 12, 16, 20, 24, 28};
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
