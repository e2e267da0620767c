/*
 * How texels lie in memory. A surface is one mip level of one plane of an image: depth and stencil
 * are separate planes, and each sample of a multisampled image is a whole picture of its own.
 *
 * A picture is rows of texels, or of compressed blocks, whatever the tiling of its image. A texel's
 * right neighbour follows it, so the four texels of a bilinear sample are two loads.
 *
 * Only a partly resident image differs. Its larger levels are sparse blocks, from left to right and
 * row by row, and each block holds its own small pictures: one for each sample or slice. The row
 * and slice pitches are then those of the blocks, divided by a block's height and depth.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

#include "scoria/sparse.h"

/* The logarithms of a sparse block's sides, in texel blocks. All zero in a surface of rows. */
struct sc_block_shape {
    uint16_t x_bits : 4, y_bits : 4, z_bits : 3;
    uint16_t first_z : 5; /* How deep in its block the surface's first slice lies. */
};

/* Has no padding, since views are compared as bytes. */
struct sc_surface {
    uint8_t *base;       /* Null stands for no surface. */
    VkFormat format;     /* Of this plane alone, as the user of the surface reads it. */
    uint32_t width;      /* Texels. */
    uint32_t height;     /* Texels. */
    uint32_t slices;     /* Array layers, or the depth of a 3D level. */
    uint32_t row_pitch;  /* Bytes between rows of texel blocks. */
    uint8_t block_bytes; /* Of a texel, or of a compressed block. */
    uint8_t samples;
    struct sc_block_shape shape;
    uint64_t slice_pitch;  /* Bytes. */
    uint64_t sample_pitch; /* Bytes. */
};

static inline bool sc_is_in_blocks(const struct sc_surface *surface)
{
    return surface->shape.x_bits;
}

/* Makes slice `count` the surface's first. */
static inline void sc_skip_slices(struct sc_surface *surface, uint32_t count)
{
    uint32_t z = count + surface->shape.first_z;

    surface->shape.first_z = z % (1u << surface->shape.z_bits);
    surface->slices -= count;
    if (surface->base)
        surface->base += (z - surface->shape.first_z) * surface->slice_pitch;
}

static inline uint8_t *sc_texel_in_blocks(const struct sc_surface *surface, uint32_t x, uint32_t y,
                                          uint32_t slice, uint32_t sample)
{
    struct sc_block_shape shape = surface->shape;
    uint32_t z = slice + shape.first_z;
    uint32_t inner_x = x % (1u << shape.x_bits), inner_y = y % (1u << shape.y_bits),
             inner_z = z % (1u << shape.z_bits);

    return surface->base + (z - inner_z) * surface->slice_pitch +
           (size_t)(y - inner_y) * surface->row_pitch +
           (size_t)(x >> shape.x_bits) * SC_SPARSE_BLOCK_SIZE +
           (inner_z + sample) * surface->sample_pitch +
           (size_t)(inner_y << shape.x_bits | inner_x) * surface->block_bytes;
}

/* `x` and `y` count texel blocks. */
static inline uint8_t *sc_surface_texel(const struct sc_surface *surface, uint32_t x, uint32_t y,
                                        uint32_t slice, uint32_t sample)
{
    if (__builtin_expect(sc_is_in_blocks(surface), 0))
        return sc_texel_in_blocks(surface, x, y, slice, sample);
    return surface->base + slice * surface->slice_pitch + sample * surface->sample_pitch +
           (size_t)y * surface->row_pitch + (size_t)x * surface->block_bytes;
}
