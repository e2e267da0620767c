/* Fragment shading rates: how many pixels one invocation of a fragment shader stands for. */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

/* As SPIR-V and attachments have it: 4 log2(width) + log2(height). Zero is one pixel. */
typedef uint8_t sc_rate;

#define SC_RATE(width, height) (4 * __builtin_ctz(width) + __builtin_ctz(height))
#define SC_RATE_CODES 16

#define SC_MAX_FRAGMENT_SIDE 4
#define SC_MAX_FRAGMENT_SAMPLES 32 /* Of all its pixels: the bits of SampleMask. */

/* Pixels across the square that a texel of an attachment stands for. The least is a whole quad. */
#define SC_MIN_RATE_TEXEL_SIDE (2 * SC_MAX_FRAGMENT_SIDE)
#define SC_MAX_RATE_TEXEL_SIDE 32

/* X(width, height) of the fragments larger than a pixel, from the widest and then the tallest. */
#define SC_COARSE_RATES(X) X(4, 4) X(4, 2) X(2, 4) X(2, 2) X(2, 1) X(1, 2)

static inline uint32_t sc_rate_width(sc_rate rate)
{
    return 1u << (rate >> 2 & 3);
}

static inline uint32_t sc_rate_height(sc_rate rate)
{
    return 1u << (rate & 3);
}

/* The largest rate that the device has for so many samples, and that is no wider or taller. */
static inline sc_rate sc_supported_rate(uint32_t width, uint32_t height, uint32_t samples)
{
#define X(across, down)                                         \
    if ((across) <= width && (down) <= height &&                \
        samples * (across) * (down) <= SC_MAX_FRAGMENT_SAMPLES) \
        return SC_RATE(across, down);
    SC_COARSE_RATES(X)
#undef X
    return 0;
}
