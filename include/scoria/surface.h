/*
 * How texels lie in memory. A surface is one mip level of one plane of an image: depth and stencil
 * are separate planes, and each sample of a multisampled image is a whole picture of its own.
 *
 * A picture is rows of texels, or of compressed blocks, whatever the tiling of its image. A texel's
 * right neighbour follows it, so the four texels of a bilinear sample are two loads.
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
    uint32_t row_pitch;  /* Bytes between rows of texel blocks. */
    uint8_t block_bytes; /* Of a texel, or of a compressed block. */
    uint8_t samples;
    uint16_t unused;       /* Not padding, since views are compared as bytes. */
    uint64_t slice_pitch;  /* Bytes. */
    uint64_t sample_pitch; /* Bytes. */
};

/* `x` and `y` count texel blocks. */
static inline uint8_t *sc_surface_texel(const struct sc_surface *surface, uint32_t x, uint32_t y,
                                        uint32_t slice, uint32_t sample)
{
    return surface->base + slice * surface->slice_pitch + sample * surface->sample_pitch +
           (size_t)y * surface->row_pitch + (size_t)x * surface->block_bytes;
}
