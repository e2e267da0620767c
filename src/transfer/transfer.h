/*
 * Copies, fills, clears, blits and resolves.
 *
 * An operation on images is described first, as a plain value that a command record can hold, and
 * run later. A description is of one aspect or plane: describe each bit of a region's aspect mask.
 * Running cannot fail, allocates nothing and returns when the work is done. Any thread may call;
 * with a null `pool` it works alone.
 */
#pragma once

#include "base/thread_pool.h"
#include "texture/layout.h"

/* The ranges don't overlap. */
void sc_copy_memory(struct sc_thread_pool *pool, void *destination, const void *source,
                    uint64_t size);

/* `size` is in bytes, and is rounded down to whole words. */
void sc_fill_memory(struct sc_thread_pool *pool, void *destination, uint64_t size, uint32_t word);

/* Offsets and the extent count texel blocks, and z counts slices. Every sample is copied. */
struct sc_surface_copy {
    struct sc_surface source, destination;
    VkOffset3D source_offset, destination_offset;
    VkExtent3D extent;
};

/* `aspect` is a bit of the source's mask. Also describes a resolve, from the same members. */
struct sc_surface_copy sc_describe_image_copy(const struct sc_image_layout *source,
                                              const struct sc_image_layout *destination,
                                              const VkImageCopy2 *region,
                                              VkImageAspectFlags aspect);

/* `memory` is the start of the buffer, or a host pointer with a `bufferOffset` of zero. */
struct sc_surface_copy sc_describe_upload(const void *memory, const struct sc_image_layout *image,
                                          const VkBufferImageCopy2 *region);
struct sc_surface_copy sc_describe_readback(const struct sc_image_layout *image, void *memory,
                                            const VkBufferImageCopy2 *region);

/* Touches no byte outside the two regions, so either may be the application's own memory. */
void sc_copy_surface(struct sc_thread_pool *pool, const struct sc_surface_copy *copy);

/* Sample zero, average, minimum or maximum. The average of integers is sample zero. */
void sc_resolve_surface(struct sc_thread_pool *pool, const struct sc_surface_copy *resolve,
                        VkResolveModeFlagBits mode);

/* Every sample of `area` in every slice. Depth and stencil each take their part of the value. */
struct sc_surface_clear {
    struct sc_surface surface;
    VkRect2D area;
    VkClearValue value;
};

/* One level of `range`; `level` counts from the image's first. */
struct sc_surface_clear sc_describe_clear(const struct sc_image_layout *image,
                                          const VkImageSubresourceRange *range,
                                          VkImageAspectFlags aspect, uint32_t level,
                                          VkClearValue value);

void sc_clear_surface(struct sc_thread_pool *pool, const struct sc_surface_clear *clear);

/* Corners are in texels, in either order, and z counts slices. */
struct sc_surface_blit {
    struct sc_surface source, destination;
    VkOffset3D source_corners[2], destination_corners[2];
    VkFilter filter;
    bool source_is_3d; /* Slices are filtered too. */
};

struct sc_surface_blit sc_describe_blit(const struct sc_image_layout *source,
                                        const struct sc_image_layout *destination,
                                        const VkImageBlit2 *region, VkImageAspectFlags aspect,
                                        VkFilter filter);

void sc_blit_surface(struct sc_thread_pool *pool, const struct sc_surface_blit *blit);
