/* Floats with five bits of exponent. The plain code gives the same bits as F16C. */
#pragma once

#include "base/vector.h"

#define SC_FLOAT_INFINITY_BITS 0x7f800000u
#define SC_FLOAT_QUIET_BIT 0x00400000u

/*
 * Rounds a magnitude, given as the bits of a float, to five bits of exponent and `mantissa_bits`:
 * to nearest, ties to even. Too large is infinity, and NaN becomes quiet.
 */
SC_INLINE sc_u32x16 sc_narrow_magnitude(sc_u32x16 magnitude, uint32_t mantissa_bits)
{
    const uint32_t rebias = (127 - 15) << 23, dropped = 23 - mantissa_bits;
    const uint32_t infinity = 31u << mantissa_bits;
    /* Adding a float whose last place is the smallest denormal makes the processor round. */
    sc_u32x16 carrier = (127 - 14 + dropped) << 23;
    sc_u32x16 denormal = (sc_u32x16)((sc_f32x16)magnitude + (sc_f32x16)carrier) - carrier;
    sc_u32x16 normal =
        (magnitude - rebias + ((1u << (dropped - 1)) - 1) + (magnitude >> dropped & 1)) >> dropped;
    sc_u32x16 nan = ((magnitude | SC_FLOAT_QUIET_BIT) & 0x7fffff) >> dropped | infinity;
    sc_u32x16 number = (sc_i32x16)magnitude < (int32_t)(rebias + (1 << 23))
                           ? denormal
                           : SC_VECTOR_MIN(normal, (sc_u32x16)infinity);

    return (sc_i32x16)magnitude > (int32_t)SC_FLOAT_INFINITY_BITS ? nan : number;
}

/* The result is in the low 16 bits, and the rest are zero. */
SC_INLINE sc_u32x16 sc_float_to_half(sc_f32x16 value)
{
#if defined(__AVX512F__)
    return SC_CONVERT((sc_u16x16)_mm512_cvtps_ph((__m512)value, _MM_FROUND_TO_NEAREST_INT),
                      sc_u32x16);
#elif defined(__F16C__)
    union sc_vector_parts parts = {.floats = value};

    for (int i = 0; i < 2; i++) {
        parts.halves[i] = (__m256)_mm256_cvtepu16_epi32(
            _mm256_cvtps_ph(parts.halves[i], _MM_FROUND_TO_NEAREST_INT));
    }
    return (sc_u32x16)parts.integers;
#else
    sc_u32x16 bits = (sc_u32x16)value;

    return sc_narrow_magnitude(bits & INT32_MAX, 10) | (bits >> 16 & 0x8000);
#endif
}

/* Reads the low 16 bits of each lane. */
SC_INLINE sc_f32x16 sc_half_to_float(sc_u32x16 half)
{
#if defined(__AVX512F__)
    return (sc_f32x16)_mm512_cvtph_ps((__m256i)SC_CONVERT(half, sc_u16x16));
#elif defined(__F16C__)
    __m256i packed = (__m256i)SC_CONVERT(half, sc_u16x16);
    union sc_vector_parts parts = {
        .halves = {_mm256_cvtph_ps(_mm256_castsi256_si128(packed)),
                   _mm256_cvtph_ps(_mm256_extracti128_si256(packed, 1))}};

    return parts.floats;
#else
    sc_i32x16 magnitude = (sc_i32x16)half & 0x7fff;
    sc_u32x16 shifted = (sc_u32x16)magnitude << 13;
    sc_u32x16 denormal = (sc_u32x16)(sc_to_float(magnitude) * 0x1p-24f);
    sc_u32x16 finite = magnitude < 0x400 ? denormal : shifted + ((127 - 15) << 23);
    sc_u32x16 special =
        shifted | SC_FLOAT_INFINITY_BITS | ((sc_u32x16)(magnitude > 0x7c00) & SC_FLOAT_QUIET_BIT);

    return (sc_f32x16)((magnitude < 0x7c00 ? finite : special) | (half & 0x8000) << 16);
#endif
}

/* Reads the low or the high 16 bits of each lane. Both together cost one shuffle. */
SC_INLINE sc_f32x16 sc_half_of_pair_to_float(sc_u32x16 pair, bool high)
{
#if defined(__AVX512F__)
    const sc_u32x16 order =
        (sc_u32x16)(SC_LANE_INDEX % 8 * 4 + SC_LANE_INDEX / 8) * 0x10001 + 0x20000;
    union sc_vector_parts parts = {
        .integers = (sc_i32x16)_mm512_permutexvar_epi16((__m512i)order, (__m512i)pair)};

    /* Or the compiler would make a shuffle for each again. */
    __asm__("" : "+v"(parts.integers));
    return (sc_f32x16)_mm512_cvtph_ps((__m256i)(high ? parts.halves[1] : parts.halves[0]));
#elif defined(__F16C__)
    const __m256i in_quarters = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15));
    union sc_vector_parts parts = {.integers = (sc_i32x16)pair};

    for (int i = 0; i < 2; i++) {
        __m256i sorted = _mm256_permute4x64_epi64(
            _mm256_shuffle_epi8((__m256i)parts.halves[i], in_quarters), _MM_SHUFFLE(3, 1, 2, 0));

        __asm__("" : "+x"(sorted));
        parts.halves[i] = _mm256_cvtph_ps(high ? _mm256_extracti128_si256(sorted, 1)
                                               : _mm256_castsi256_si128(sorted));
    }
    return parts.floats;
#else
    return sc_half_to_float(high ? pair >> 16 : pair);
#endif
}
