/* Loads from a different address in each lane. Every lane is loaded, so every address is valid. */
#pragma once

#include "base/vector.h"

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
