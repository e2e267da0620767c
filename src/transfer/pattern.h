/* Filling memory with one texel. */
#pragma once

#include "base/isa.h"
#include "base/macros.h"

/* Three cache lines are a whole number of texels of any size. */
struct sc_pattern {
    _Alignas(SC_CACHE_LINE) uint8_t bytes[3 * SC_CACHE_LINE];
};

static inline void sc_pattern_init(struct sc_pattern *pattern, const void *texel, uint32_t size)
{
    for (uint32_t i = 0, in_texel = 0; i < sizeof(pattern->bytes); i++) {
        pattern->bytes[i] = ((const uint8_t *)texel)[in_texel++];
        in_texel = in_texel == size ? 0 : in_texel;
    }
}

/* `destination` is the start of a texel. */
void sc_fill_pattern(uint8_t *destination, size_t size, const struct sc_pattern *pattern)
    SC_PER_ISA(sc_fill_pattern);
