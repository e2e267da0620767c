/*
 * Operations on the 16-lane types, with the same result on every instruction set.
 *
 * The types have C's operators, and a scalar operand is repeated in each lane. A comparison gives
 * an sc_i32x16 of 0 and -1, a "condition", and `condition ? a : b` selects lane by lane. A cast
 * between vector types keeps the bits; SC_CONVERT keeps the values.
 */
#pragma once

#include <immintrin.h>
#include <string.h>

#include "base/macros.h"
#include "scoria/lanes.h"

#define SC_CONVERT(vector, type) __builtin_convertvector(vector, type)
#define SC_LANE_INDEX ((sc_i32x16){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15})

/* For vectors of integers. Floats have sc_min and sc_max. */
#define SC_VECTOR_MIN(a, b) __builtin_elementwise_min(a, b)
#define SC_VECTOR_MAX(a, b) __builtin_elementwise_max(a, b)

/* A vector as the registers of narrower instruction sets. */
union sc_vector_parts {
    sc_f32x16 floats;
    sc_i32x16 integers;
    __m256 halves[2];
    __m128 quarters[4];
};

SC_INLINE sc_lane_mask sc_mask_of(sc_i32x16 condition)
{
#if defined(__AVX512F__)
    return _mm512_movepi32_mask((__m512i)condition);
#elif defined(__AVX2__)
    union sc_vector_parts parts = {.integers = condition};

    return _mm256_movemask_ps(parts.halves[0]) | _mm256_movemask_ps(parts.halves[1]) << 8;
#else
    union sc_vector_parts parts = {.integers = condition};

    return _mm_movemask_ps(parts.quarters[0]) | _mm_movemask_ps(parts.quarters[1]) << 4 |
           _mm_movemask_ps(parts.quarters[2]) << 8 | _mm_movemask_ps(parts.quarters[3]) << 12;
#endif
}

/* Whether a condition holds in some lane, and in all. Both are quicker than testing its mask. */
SC_INLINE bool sc_any(sc_i32x16 condition)
{
#if defined(__AVX2__) && !defined(__AVX512F__)
    union sc_vector_parts parts = {.integers = condition};
    __m256 either = _mm256_or_ps(parts.halves[0], parts.halves[1]);

    /* Or the compiler would pack the comparisons into bytes, and unpack them again. */
    __asm__("" : "+x"(either));
    return _mm256_movemask_ps(either);
#else
    return sc_mask_of(condition);
#endif
}

SC_INLINE bool sc_all(sc_i32x16 condition)
{
#if defined(__AVX2__) && !defined(__AVX512F__)
    union sc_vector_parts parts = {.integers = condition};
    __m256 both = _mm256_and_ps(parts.halves[0], parts.halves[1]);

    __asm__("" : "+x"(both));
    return _mm256_movemask_ps(both) == 0xff;
#else
    return sc_mask_of(condition) == SC_ALL_LANES;
#endif
}

/* Whether every bit is clear. */
SC_INLINE bool sc_is_zero(sc_u32x16 value)
{
#if defined(__AVX2__) && !defined(__AVX512F__)
    __m256i either = (__m256i)(value.lo | value.hi);

    return _mm256_testz_si256(either, either);
#else
    return sc_all(value == 0);
#endif
}

SC_INLINE sc_i32x16 sc_condition_of(sc_lane_mask mask)
{
#ifdef __AVX512F__
    return (sc_i32x16)_mm512_movm_epi32(mask);
#else
    return ((sc_i32x16)(int32_t)mask & ((sc_i32x16)1 << SC_LANE_INDEX)) != 0;
#endif
}

/* Applies the instruction `name` to two vectors of floats, a register at a time. */
#if defined(__AVX512F__)
#define SC_EACH_REGISTER(name, a, b) \
    (a).floats = (sc_f32x16)_mm512_##name((__m512)(a).floats, (__m512)(b).floats)
#elif defined(__AVX2__)
#define SC_EACH_REGISTER(name, a, b) \
    for (int i = 0; i < 2; i++)      \
    (a).halves[i] = _mm256_##name((a).halves[i], (b).halves[i])
#else
#define SC_EACH_REGISTER(name, a, b) \
    for (int i = 0; i < 4; i++)      \
    (a).quarters[i] = _mm_##name((a).quarters[i], (b).quarters[i])
#endif

/* Both give `b` if either is NaN. Written as a select, they would not stay one instruction. */
SC_INLINE sc_f32x16 sc_min(sc_f32x16 a, sc_f32x16 b)
{
    union sc_vector_parts first = {a}, second = {b};

    SC_EACH_REGISTER(min_ps, first, second);
    return first.floats;
}

SC_INLINE sc_f32x16 sc_max(sc_f32x16 a, sc_f32x16 b)
{
    union sc_vector_parts first = {a}, second = {b};

    SC_EACH_REGISTER(max_ps, first, second);
    return first.floats;
}

/* NaN becomes `low`. */
SC_INLINE sc_f32x16 sc_clamp(sc_f32x16 value, sc_f32x16 low, sc_f32x16 high)
{
    return sc_min(sc_max(value, low), high);
}

SC_INLINE sc_f32x16 sc_abs(sc_f32x16 value)
{
    return __builtin_elementwise_abs(value);
}

SC_INLINE sc_f32x16 sc_sqrt(sc_f32x16 value)
{
    return __builtin_elementwise_sqrt(value);
}

SC_INLINE sc_f32x16 sc_floor(sc_f32x16 value)
{
    return __builtin_elementwise_floor(value);
}

SC_INLINE sc_f32x16 sc_to_float(sc_i32x16 value)
{
    return SC_CONVERT(value, sc_f32x16);
}

/* Rounds to nearest, ties to even. NaN and values out of range give INT32_MIN. */
SC_INLINE sc_i32x16 sc_round_to_int(sc_f32x16 value)
{
#ifdef __AVX512F__
    return (sc_i32x16)_mm512_cvtps_epi32((__m512)value);
#else
    union sc_vector_parts parts = {.floats = value};

#ifdef __AVX2__
    for (int i = 0; i < 2; i++)
        parts.halves[i] = (__m256)_mm256_cvtps_epi32(parts.halves[i]);
#else
    for (int i = 0; i < 4; i++)
        parts.quarters[i] = (__m128)_mm_cvtps_epi32(parts.quarters[i]);
#endif
    return parts.integers;
#endif
}

/* The same, towards zero. */
SC_INLINE sc_i32x16 sc_truncate_to_int(sc_f32x16 value)
{
#ifdef __AVX512F__
    return (sc_i32x16)_mm512_cvttps_epi32((__m512)value);
#else
    union sc_vector_parts parts = {.floats = value};

#ifdef __AVX2__
    for (int i = 0; i < 2; i++)
        parts.halves[i] = (__m256)_mm256_cvttps_epi32(parts.halves[i]);
#else
    for (int i = 0; i < 4; i++)
        parts.quarters[i] = (__m128)_mm_cvttps_epi32(parts.quarters[i]);
#endif
    return parts.integers;
#endif
}

/* a * b + c, rounded once. */
SC_INLINE sc_f32x16 sc_fma(sc_f32x16 a, sc_f32x16 b, sc_f32x16 c)
{
#ifdef __FMA__
    return __builtin_elementwise_fma(a, b, c);
#else
    /*
     * The product is exact in double precision. Rounding the sum to odd there makes the second
     * rounding, to single precision, the only one that shows.
     */
    sc_f64x16 product = SC_CONVERT(a, sc_f64x16) * SC_CONVERT(b, sc_f64x16);
    sc_f64x16 addend = SC_CONVERT(c, sc_f64x16);
    sc_f64x16 sum = product + addend;
    sc_f64x16 addend_kept = sum - product;
    sc_f64x16 error = (product - (sum - addend_kept)) + (addend - addend_kept);
    sc_u64x16 inexact = (sc_u64x16)(__builtin_elementwise_abs(error) > 0.0) & 1;
    sc_u64x16 rounded_outward = ((sc_u64x16)sum ^ (sc_u64x16)error) >> 63 & inexact;

    return SC_CONVERT((sc_f64x16)(((sc_u64x16)sum - rounded_outward) | inexact), sc_f32x16);
#endif
}

/* Memory of any alignment. */
SC_INLINE sc_u32x16 sc_load(const void *address)
{
    sc_u32x16 value;

    memcpy(&value, address, sizeof(value));
    return value;
}

SC_INLINE void sc_store(void *address, sc_u32x16 value)
{
    memcpy(address, &value, sizeof(value));
}
