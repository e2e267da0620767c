/* Loads from a different address in each lane. Every lane is loaded, so every address is valid. */
#pragma once

#include "base/shuffle.h"

typedef uint32_t sc_u32x8 __attribute__((ext_vector_type(8)));
typedef uint64_t sc_u64x4 __attribute__((ext_vector_type(4)));

/* Numbers in memory of any alignment. */
typedef uint16_t sc_loose_u16 __attribute__((aligned(1)));
typedef uint32_t sc_loose_u32 __attribute__((aligned(1)));
typedef uint64_t sc_loose_u64 __attribute__((aligned(1)));

/* Reading lanes back from memory is quicker than extracting them, so the compiler must not know. */
SC_INLINE const uint32_t *sc_lanes_in_memory(const union sc_row *row)
{
    const uint32_t *lanes = (const uint32_t *)row;

    __asm__("" : "+r"(lanes));
    return lanes;
}

/* The 32-bit words at `base` plus each byte offset, of any alignment. */
SC_INLINE sc_u32x16 sc_load_words(const void *base, const uint32_t offsets[SC_LANES])
{
    sc_u32x16 words;

#pragma unroll
    for (int lane = 0; lane < SC_LANES; lane++)
        words[lane] = *(const sc_loose_u32 *)((const char *)base + offsets[lane]);
    return words;
}

/* The same, for offsets in registers. None is negative. */
SC_INLINE sc_u32x16 sc_gather(const void *base, sc_i32x16 offsets)
{
    union sc_row row = {.i = offsets};

    return sc_load_words(base, sc_lanes_in_memory(&row));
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
