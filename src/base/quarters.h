/*
 * A vector as four quarters of four lanes. A quarter is a quad of pixels or 16 bytes of a record,
 * and loading four of them is much quicker than a gather.
 */
#pragma once

#include "base/pairs.h"
#include "base/shuffle.h"

typedef uint32_t sc_u32x4 __attribute__((ext_vector_type(4)));
typedef uint16_t sc_u16x8 __attribute__((ext_vector_type(8)));

/* The lanes of quarter 0, as a lane mask. */
#define SC_QUARTER_LANES 0xfu

/* 16 bytes from each address, of any alignment. */
SC_INLINE sc_u32x16 sc_load_quarters(const void *a, const void *b, const void *c, const void *d)
{
    sc_u32x4 quarters[4];

    memcpy(&quarters[0], a, sizeof(sc_u32x4));
    memcpy(&quarters[1], b, sizeof(sc_u32x4));
    memcpy(&quarters[2], c, sizeof(sc_u32x4));
    memcpy(&quarters[3], d, sizeof(sc_u32x4));
    return __builtin_shufflevector(
        __builtin_shufflevector(quarters[0], quarters[1], 0, 1, 2, 3, 4, 5, 6, 7),
        __builtin_shufflevector(quarters[2], quarters[3], 0, 1, 2, 3, 4, 5, 6, 7), 0, 1, 2, 3, 4, 5,
        6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

/* Here and below, an index from 0 to 3 should be a constant. */
SC_INLINE sc_u32x4 sc_quarter(sc_u32x16 vector, uint32_t index)
{
    return index == 0   ? vector.s0123
           : index == 1 ? vector.s4567
           : index == 2 ? vector.s89ab
                        : vector.scdef;
}

/* Fills each quarter with one of its own lanes. */
SC_INLINE sc_u32x16 sc_spread_in_quarters(sc_u32x16 vector, uint32_t index)
{
    return index == 0   ? vector.s000044448888cccc
           : index == 1 ? vector.s111155559999dddd
           : index == 2 ? vector.s22226666aaaaeeee
                        : vector.s33337777bbbbffff;
}

/* Lane i has the largest low half and the largest high half among lane i of each quarter. */
SC_INLINE sc_u32x4 sc_largest_pairs_of_quarters(sc_u16x32 pairs)
{
    sc_u16x16 half = SC_VECTOR_MAX(pairs.lo, pairs.hi);

    return (sc_u32x4)SC_VECTOR_MAX(half.lo, half.hi);
}

/* Fills quarter i with lane i. */
SC_INLINE sc_u32x16 sc_spread_to_quarters(sc_u32x4 lanes)
{
    return lanes.s0000111122223333;
}

/* In each quarter, lane j of row i changes places with lane i of row j. */
SC_INLINE void sc_transpose_quarters(sc_u32x16 rows[4])
{
    sc_u32x16 low[2], high[2];

    for (int i = 0; i < 2; i++) {
        low[i] = __builtin_shufflevector(rows[2 * i], rows[2 * i + 1], 0, 16, 1, 17, 4, 20, 5, 21,
                                         8, 24, 9, 25, 12, 28, 13, 29);
        high[i] = __builtin_shufflevector(rows[2 * i], rows[2 * i + 1], 2, 18, 3, 19, 6, 22, 7, 23,
                                          10, 26, 11, 27, 14, 30, 15, 31);
    }
    for (int i = 0; i < 2; i++) {
        const sc_u32x16 *pair = i ? high : low;

        rows[2 * i] = __builtin_shufflevector(pair[0], pair[1], 0, 1, 16, 17, 4, 5, 20, 21, 8, 9,
                                              24, 25, 12, 13, 28, 29);
        rows[2 * i + 1] = __builtin_shufflevector(pair[0], pair[1], 2, 3, 18, 19, 6, 7, 22, 23, 10,
                                                  11, 26, 27, 14, 15, 30, 31);
    }
}

/* Row i receives word i of the record at each lane's address. */
SC_INLINE void sc_load_records(const void *const addresses[SC_LANES], sc_u32x16 rows[4])
{
#pragma unroll
    for (int i = 0; i < 4; i++)
        rows[i] =
            sc_load_quarters(addresses[i], addresses[4 + i], addresses[8 + i], addresses[12 + i]);
    sc_transpose_quarters(rows);
}

/* The reverse, to records that lie `stride` bytes apart. It leaves `rows` transposed. */
SC_INLINE void sc_store_records(void *first, size_t stride, sc_u32x16 rows[4])
{
    sc_transpose_quarters(rows);
#pragma unroll
    for (uint32_t lane = 0; lane < SC_LANES; lane++) {
        sc_u32x4 record = sc_quarter(rows[lane % 4], lane / 4);

        memcpy((char *)first + lane * stride, &record, sizeof(record));
    }
}

/* Likewise, to records that lie side by side. */
SC_INLINE void sc_store_packed_records(void *first, const sc_u32x16 rows[4])
{
    sc_u32x16 even[2], odd[2], records[2];

    sc_interleave(rows[0], rows[2], &even[0], &even[1]);
    sc_interleave(rows[1], rows[3], &odd[0], &odd[1]);
    for (size_t i = 0; i < 2; i++) {
        sc_interleave(even[i], odd[i], &records[0], &records[1]);
        sc_store((char *)first + i * sizeof(records), records[0]);
        sc_store((char *)first + i * sizeof(records) + sizeof(records[0]), records[1]);
    }
}

/*
 * A condition that is both selected by and turned into a mask. Without AVX-512 the compiler would
 * pack it into bytes and unpack it again, so this hides that it is one.
 */
SC_INLINE sc_i32x16 sc_keep_wide(sc_i32x16 condition)
{
#if defined(__AVX2__) && !defined(__AVX512F__)
    union sc_vector_parts parts = {.integers = condition};

    __asm__("" : "+x"(parts.halves[0]), "+x"(parts.halves[1]));
    return parts.integers;
#else
    return condition;
#endif
}

/* `condition ? a : b`, for such a condition. */
SC_INLINE sc_f32x16 sc_select_wide(sc_i32x16 condition, sc_f32x16 a, sc_f32x16 b)
{
#if defined(__AVX2__) && !defined(__AVX512F__)
    union sc_vector_parts by = {.integers = condition}, taken = {.floats = a},
                          result = {.floats = b};

    for (int i = 0; i < 2; i++)
        result.halves[i] = _mm256_blendv_ps(result.halves[i], taken.halves[i], by.halves[i]);
    return result.floats;
#else
    return condition ? a : b;
#endif
}

/* Changes the lanes in `mask`. It may write the others back, so no other thread may touch them. */
SC_INLINE void sc_merge_row(union sc_row *row, sc_u32x16 value, sc_lane_mask mask)
{
    row->u = sc_condition_of(mask) ? value : row->u;
}

/* Likewise, each quarter to its own address. Quarters may share an address, but not lanes of it. */
SC_INLINE void sc_merge_quarters(sc_u32x4 *const addresses[4], sc_u32x16 value, sc_lane_mask mask)
{
    __attribute__((unused)) sc_u32x16 condition = (sc_u32x16)sc_keep_wide(sc_condition_of(mask));

#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
#ifdef __AVX512F__
        _mm_mask_store_epi32(addresses[i], (__mmask8)(mask >> 4 * i),
                             (__m128i)sc_quarter(value, i));
#else
        sc_u32x4 taken = sc_quarter(condition, i);

        *addresses[i] = (sc_quarter(value, i) & taken) | (*addresses[i] & ~taken);
#endif
    }
}

/* Clamps four rows to the range of a byte. Byte i of each lane of the result is from row i. */
SC_INLINE sc_u32x16 sc_saturate_to_bytes(const sc_i32x16 rows[4])
{
#ifdef __AVX2__
    const __m128i interleave = _mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
#endif
#if defined(__AVX512F__)
    __m512i bytes = _mm512_packus_epi16(_mm512_packs_epi32((__m512i)rows[0], (__m512i)rows[1]),
                                        _mm512_packs_epi32((__m512i)rows[2], (__m512i)rows[3]));

    return (sc_u32x16)_mm512_shuffle_epi8(bytes, _mm512_broadcast_i32x4(interleave));
#elif defined(__AVX2__)
    const __m256i *halves = (const __m256i *)rows;
    union sc_vector_parts result;

    for (int i = 0; i < 2; i++) {
        __m256i bytes = _mm256_packus_epi16(_mm256_packs_epi32(halves[i], halves[2 + i]),
                                            _mm256_packs_epi32(halves[4 + i], halves[6 + i]));

        result.halves[i] =
            (__m256)_mm256_shuffle_epi8(bytes, _mm256_broadcastsi128_si256(interleave));
    }
    return (sc_u32x16)result.integers;
#else
    sc_i32x16 word = 0;

    for (int i = 0; i < 4; i++)
        word |= SC_VECTOR_MIN(SC_VECTOR_MAX(rows[i], (sc_i32x16)0), (sc_i32x16)UINT8_MAX) << 8 * i;
    return (sc_u32x16)word;
#endif
}

/* As sc_pair, but each is first clamped to the range of 16 bits without sign. */
SC_INLINE sc_u16x32 sc_saturate_to_pair(sc_i32x16 low, sc_i32x16 high)
{
#ifdef __AVX2__
    const __m128i interleave = _mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15);
#endif
#if defined(__AVX512F__)
    return (sc_u16x32)_mm512_shuffle_epi8(_mm512_packus_epi32((__m512i)low, (__m512i)high),
                                          _mm512_broadcast_i32x4(interleave));
#elif defined(__AVX2__)
    union sc_vector_parts lows = {.integers = low}, highs = {.integers = high};

    for (int i = 0; i < 2; i++) {
        __m256i packed = _mm256_packus_epi32((__m256i)lows.halves[i], (__m256i)highs.halves[i]);

        lows.halves[i] =
            (__m256)_mm256_shuffle_epi8(packed, _mm256_broadcastsi128_si256(interleave));
    }
    return (sc_u16x32)lows.integers;
#else
    return sc_pair(
        (sc_u32x16)SC_VECTOR_MIN(SC_VECTOR_MAX(low, (sc_i32x16)0), (sc_i32x16)UINT16_MAX),
        (sc_u32x16)SC_VECTOR_MIN(SC_VECTOR_MAX(high, (sc_i32x16)0), (sc_i32x16)UINT16_MAX));
#endif
}

/* The sum of the products of the two halves of each lane, all with sign. */
SC_INLINE sc_i32x16 sc_dot_pairs(sc_u32x16 a, sc_u32x16 b)
{
#ifdef __AVX512F__
    return (sc_i32x16)_mm512_madd_epi16((__m512i)a, (__m512i)b);
#else
    union sc_vector_parts left = {.integers = (sc_i32x16)a}, right = {.integers = (sc_i32x16)b};

#ifdef __AVX2__
    for (int i = 0; i < 2; i++)
        left.halves[i] =
            (__m256)_mm256_madd_epi16((__m256i)left.halves[i], (__m256i)right.halves[i]);
#else
    for (int i = 0; i < 4; i++)
        left.quarters[i] =
            (__m128)_mm_madd_epi16((__m128i)left.quarters[i], (__m128i)right.quarters[i]);
#endif
    return left.integers;
#endif
}
