/*
 * How a plane of a partly resident image lies in its addresses. Each level that is at least a
 * sparse block in all dimensions is made of whole blocks: see scoria/surface.h. The smaller levels
 * are the mip tail. They are rows as in any image, and each layer has its own tail.
 */
#pragma once

#include "texture/layout.h"

/* The standard shape, for texels of 1, 2, 4, 8 or 16 bytes. */
struct sc_block_shape sc_standard_block_shape(uint32_t texel_bytes, VkImageType type,
                                              uint32_t samples);

/* The same in texels, for the format of one plane. */
VkExtent3D sc_sparse_granularity(const struct sc_format *format, VkImageType type,
                                 uint32_t samples);

/* Gives a whole level that has been described as rows the pitches of its blocks. */
void sc_arrange_in_blocks(struct sc_surface *surface, VkImageType type);
