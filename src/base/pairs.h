/* Two 16-bit values in each of the 16 lanes: the low half of a lane, and the high half. */
#pragma once

#include "base/vector.h"

typedef int16_t sc_i16x32 __attribute__((ext_vector_type(2 * SC_LANES)));
typedef uint16_t sc_u16x32 __attribute__((ext_vector_type(2 * SC_LANES)));
typedef uint8_t sc_u8x64 __attribute__((ext_vector_type(4 * SC_LANES)));

/* Takes the low 16 bits of each. */
SC_INLINE sc_u16x32 sc_pair(sc_u32x16 low, sc_u32x16 high)
{
    return (sc_u16x32)((low & 0xffff) | high << 16);
}

/* Takes the high 16 bits of each. */
SC_INLINE sc_u16x32 sc_high_halves(sc_u32x16 low, sc_u32x16 high)
{
    return (sc_u16x32)(low >> 16 | (high & 0xffff0000));
}

/* The same pair in every lane. */
SC_INLINE sc_u16x32 sc_uniform_pair(uint32_t both)
{
    return (sc_u16x32)(sc_u32x16)both;
}

SC_INLINE sc_i32x16 sc_pair_low(sc_u16x32 pair)
{
    return (sc_i32x16)((sc_u32x16)pair & 0xffff);
}

SC_INLINE sc_i32x16 sc_pair_high(sc_u16x32 pair)
{
    return (sc_i32x16)((sc_u32x16)pair >> 16);
}

/* a * b / 65536, rounded down. */
SC_INLINE sc_u16x32 sc_multiply_high(sc_u16x32 a, sc_u16x32 b)
{
#ifdef __AVX512BW__
    return (sc_u16x32)_mm512_mulhi_epu16((__m512i)a, (__m512i)b);
#else
    union sc_vector_parts left = {.integers = (sc_i32x16)a}, right = {.integers = (sc_i32x16)b};

#ifdef __AVX2__
    for (int i = 0; i < 2; i++)
        left.halves[i] =
            (__m256)_mm256_mulhi_epu16((__m256i)left.halves[i], (__m256i)right.halves[i]);
#else
    for (int i = 0; i < 4; i++)
        left.quarters[i] =
            (__m128)_mm_mulhi_epu16((__m128i)left.quarters[i], (__m128i)right.quarters[i]);
#endif
    return (sc_u16x32)left.integers;
#endif
}
