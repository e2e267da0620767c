/*
 * How texels lie in memory. A surface is one mip level of one plane of an image: depth and stencil
 * are separate planes, and each sample of a multisampled image is a whole picture of its own.
 *
 * A linear surface is rows of texel blocks. A tiled one is rows of 4x4 blocks of texels, padded to
 * whole blocks, and a block is four 2x2 quads, so a quad is contiguous and a block of 32-bit texels
 * is a cache line:
 *
 *      0  1  4  5
 *      2  3  6  7
 *      8  9 12 13
 *     10 11 14 15
 *
 * Compressed images and 1D images are always linear.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

struct sc_surface {
    uint8_t *base;       /* Null stands for no surface. */
    VkFormat format;     /* Of this plane alone, as the user of the surface reads it. */
    uint32_t width;      /* Texels. */
    uint32_t height;     /* Texels. */
    uint32_t slices;     /* Array layers, or the depth of a 3D level. */
    uint32_t row_pitch;  /* Bytes between rows of texel blocks, or of 4x4 blocks if tiled. */
    uint8_t block_bytes; /* Of a texel, or of a compressed block. */
    uint8_t samples;
    bool tiled;
    uint64_t slice_pitch;  /* Bytes. */
    uint64_t sample_pitch; /* Bytes. */
};

/* `x` and `y` count texel blocks. */
static inline uint8_t *sc_surface_texel(const struct sc_surface *surface, uint32_t x, uint32_t y,
                                        uint32_t slice, uint32_t sample)
{
    uint8_t *picture =
        surface->base + slice * surface->slice_pitch + sample * surface->sample_pitch;

    if (!surface->tiled)
        return picture + (size_t)y * surface->row_pitch + (size_t)x * surface->block_bytes;

    size_t in_row = (x & ~3u) << 2 | (y & 2) << 2 | (x & 2) << 1 | (y & 1) << 1 | (x & 1);
    return picture + (size_t)(y >> 2) * surface->row_pitch + in_row * surface->block_bytes;
}
