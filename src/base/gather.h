/* Loads from a different address in each lane. Every lane is loaded, so every address is valid. */
#pragma once

#include "base/shuffle.h"

/* True where sc_look_up_64 is a few permutes, and so beats a gather from the same memory. */
#ifdef __AVX512F__
#define SC_HAS_WIDE_PERMUTE true
#else
#define SC_HAS_WIDE_PERMUTE false
#endif

/* The same for sc_permute_eight. */
#ifdef __AVX2__
#define SC_HAS_PERMUTE true
#else
#define SC_HAS_PERMUTE false
#endif

typedef uint32_t sc_u32x8 __attribute__((ext_vector_type(SC_LANES / 2)));

/* The 32-bit words at `base` plus each byte offset, of any alignment. */
SC_INLINE sc_u32x16 sc_gather(const void *base, sc_i32x16 offsets)
{
#if defined(__AVX512F__)
    return (sc_u32x16)_mm512_i32gather_epi32((__m512i)offsets, base, 1);
#elif defined(__AVX2__)
    union sc_vector_parts parts = {.integers = offsets};

    for (int i = 0; i < 2; i++)
        parts.halves[i] = _mm256_i32gather_ps(base, (__m256i)parts.halves[i], 1);
    return (sc_u32x16)parts.integers;
#else
    sc_u32x16 words = 0;

#pragma unroll
    for (int lane = 0; lane < SC_LANES; lane++) {
        uint32_t word;

        memcpy(&word, (const char *)base + offsets[lane], sizeof(word));
        words[lane] = word;
    }
    return words;
#endif
}

/* As sc_gather, for two neighbouring words. It costs the same as one gather, not two. */
SC_INLINE void sc_gather_two(const void *base, sc_i32x16 offsets, sc_u32x16 *first,
                             sc_u32x16 *second)
{
    union sc_vector_parts parts = {.integers = offsets}, found[2];

#if defined(__AVX512F__)
    for (int i = 0; i < 2; i++)
        found[i].integers = (sc_i32x16)_mm512_i32gather_epi64((__m256i)parts.halves[i], base, 1);
#elif defined(__AVX2__)
    for (int i = 0; i < 4; i++)
        found[i / 2].halves[i % 2] =
            (__m256)_mm256_i32gather_pd(base, (__m128i)parts.quarters[i], 1);
#else
#pragma unroll
    for (int lane = 0; lane < SC_LANES; lane++)
        memcpy((uint64_t *)found + lane, (const char *)base + parts.integers[lane],
               sizeof(uint64_t));
#endif
    sc_deinterleave((sc_u32x16)found[0].integers, (sc_u32x16)found[1].integers, first, second);
}

/* Lanes of `table`. Reads the low four bits of each index. */
SC_INLINE sc_u32x16 sc_permute(sc_u32x16 table, sc_u32x16 index)
{
#if defined(__AVX512F__)
    return (sc_u32x16)_mm512_permutexvar_epi32((__m512i)index, (__m512i)table);
#elif defined(__AVX2__)
    union sc_vector_parts from = {.integers = (sc_i32x16)table},
                          parts = {.integers = (sc_i32x16)index};

    for (int i = 0; i < 2; i++) {
        __m256i wanted = (__m256i)parts.halves[i];

        parts.halves[i] = _mm256_blendv_ps(_mm256_permutevar8x32_ps(from.halves[0], wanted),
                                           _mm256_permutevar8x32_ps(from.halves[1], wanted),
                                           (__m256)_mm256_slli_epi32(wanted, 28));
    }
    return (sc_u32x16)parts.integers;
#else
    return sc_gather(&table, (sc_i32x16)(index & 15) * 4);
#endif
}

/* Reads the low three bits of each index. */
SC_INLINE sc_u32x16 sc_permute_eight(sc_u32x8 table, sc_u32x16 index)
{
#ifdef __AVX2__
    union sc_vector_parts parts = {.integers = (sc_i32x16)index};

    for (int i = 0; i < 2; i++)
        parts.halves[i] = _mm256_permutevar8x32_ps((__m256)table, (__m256i)parts.halves[i]);
    return (sc_u32x16)parts.integers;
#else
    return sc_gather(&table, (sc_i32x16)(index & 7) * 4);
#endif
}

/* Lanes of each lane's own quad of `table`. Reads the low two bits of each index. */
SC_INLINE sc_u32x16 sc_permute_quads(sc_u32x16 table, sc_u32x16 index)
{
#if defined(__AVX512F__)
    return (sc_u32x16)_mm512_permutevar_ps((__m512)table, (__m512i)index);
#elif defined(__AVX2__)
    union sc_vector_parts parts = {.integers = (sc_i32x16)table},
                          wanted = {.integers = (sc_i32x16)index};

    for (int i = 0; i < 2; i++)
        parts.halves[i] = _mm256_permutevar_ps(parts.halves[i], (__m256i)wanted.halves[i]);
    return (sc_u32x16)parts.integers;
#else
    sc_u32x16 in_pair =
        (index & 1) == ((sc_u32x16)SC_LANE_INDEX & 1) ? table : SC_QUAD_SHUFFLE(table, 1, 0, 3, 2);
    sc_u32x16 across = (index & 1) == ((sc_u32x16)SC_LANE_INDEX & 1)
                           ? SC_QUAD_SHUFFLE(table, 2, 3, 0, 1)
                           : SC_QUAD_SHUFFLE(table, 3, 2, 1, 0);

    return (index & 2) == ((sc_u32x16)SC_LANE_INDEX & 2) ? in_pair : across;
#endif
}

/* Lanes of four rows. Reads the low six bits of each index. */
SC_INLINE sc_u32x16 sc_look_up_64(const sc_u32x16 table[4], sc_u32x16 index)
{
#ifdef __AVX512F__
    __m512i low = _mm512_permutex2var_epi32((__m512i)table[0], (__m512i)index, (__m512i)table[1]);
    __m512i high = _mm512_permutex2var_epi32((__m512i)table[2], (__m512i)index, (__m512i)table[3]);

    return (index & 32) != 0 ? (sc_u32x16)high : (sc_u32x16)low;
#else
    return sc_gather(table, (sc_i32x16)(index & 63) * 4);
#endif
}

/* Each lane from the row that it names. Reads two bits of `row`. */
SC_INLINE sc_u32x16 sc_choose_of_four(const sc_u32x16 rows[4], sc_u32x16 row)
{
    union sc_vector_parts found[4];

    memcpy(found, rows, sizeof(found));
    for (int step = 1; step < 4; step *= 2) {
        union sc_vector_parts sign = {.integers = (sc_i32x16)(row << (32 - step))};

        for (int i = 0; i < 4; i += 2 * step) {
#ifdef __AVX2__
            for (int half = 0; half < 2; half++)
                found[i].halves[half] = _mm256_blendv_ps(
                    found[i].halves[half], found[i + step].halves[half], sign.halves[half]);
#else
            found[i].integers = sign.integers < 0 ? found[i + step].integers : found[i].integers;
#endif
        }
    }
    return (sc_u32x16)found[0].integers;
}

/* Row `row` of four, at lane `lane` of each lane's own quad. Reads two bits of each. */
SC_INLINE sc_u32x16 sc_look_up_in_quads(const sc_u32x16 table[4], sc_u32x16 row, sc_u32x16 lane)
{
#if defined(__AVX512F__)
    return sc_look_up_64(table, row << 4 | (sc_u32x16)(SC_LANE_INDEX & ~3) | (lane & 3));
#else
    sc_u32x16 found[4];

    for (int i = 0; i < 4; i++)
        found[i] = sc_permute_quads(table[i], lane);
    return sc_choose_of_four(found, row);
#endif
}

/* Entries of a table of 256 words. Each index is below 256. */
SC_INLINE sc_u32x16 sc_look_up_256(const void *table, sc_u32x16 index)
{
#ifdef __AVX512F__
    /* Eight permutes and a tree of selects are quicker than a gather. */
    const char *bytes = table;
    sc_u32x16 found[8];

#pragma unroll
    for (int i = 0; i < 8; i++) {
        found[i] =
            (sc_u32x16)_mm512_permutex2var_epi32((__m512i)sc_load(bytes + 128 * i), (__m512i)index,
                                                 (__m512i)sc_load(bytes + 128 * i + 64));
    }
#pragma unroll
    for (int step = 1; step < 8; step *= 2) {
#pragma unroll
        for (int i = 0; i < 8; i += 2 * step)
            found[i] = (index & 32 * step) != 0 ? found[i + step] : found[i];
    }
    return found[0];
#else
    return sc_gather(table, (sc_i32x16)index * 4);
#endif
}
