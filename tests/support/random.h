/* Seeded random numbers, the same on every machine. */
#pragma once

#include <stdint.h>

/* Advances `seed`, and returns 32 well-mixed bits of it. */
static inline uint32_t random_bits(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((*seed ^ *seed >> 29) * 0x9e3779b97f4a7c15u >> 32);
}

static inline uint32_t random_below(uint64_t *seed, uint32_t limit)
{
    return (uint32_t)((uint64_t)random_bits(seed) * limit >> 32);
}

static inline float random_between(uint64_t *seed, float low, float high)
{
    return low + (high - low) * (float)(random_bits(seed) >> 8) * 0x1p-24f;
}
