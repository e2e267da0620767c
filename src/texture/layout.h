/*
 * Where the planes, levels, layers and samples of an image lie in its memory.
 *
 * A plane is its levels in order, a level is its slices, and a slice is its samples. The layout
 * depends on the size of a texel and not on its meaning, so aliases and mutable formats agree, and
 * a plane lies as an image of that one plane would. Partly resident images are in sparse_layout.h.
 */
#pragma once

#include "format/format.h"
#include "scoria/surface.h"

/* Of an image's memory, and of every plane, level and picture in it. */
#define SC_IMAGE_ALIGNMENT SC_CACHE_LINE

struct sc_plane_layout {
    uint8_t *base;   /* Null until memory is bound. */
    uint64_t offset; /* From the start of the image's memory; zero if the image is disjoint. */
    uint64_t size;
    uint64_t level_offsets[SC_MAX_MIP_LEVELS];
    uint32_t block_levels; /* Those made of sparse blocks. */
    uint64_t tail_size;    /* Of one layer's mip tail. Zero if there is none. */
};

struct sc_image_layout {
    const struct sc_format *format;
    VkImageType type;
    VkExtent3D extent;
    uint32_t levels;
    uint32_t layers;
    uint32_t samples;
    bool is_optimal; /* Its tiling. */
    bool is_partly_resident;
    uint32_t stated_row_pitch; /* Bytes, or zero to leave it to us. */
    uint64_t size; /* Of all planes together. A disjoint image binds `planes[i].size` for each. */
    struct sc_plane_layout planes[SC_MAX_PLANES];
};

/* Nothing is allocated, so there is nothing to undo. */
void sc_image_layout_init(struct sc_image_layout *layout, const VkImageCreateInfo *info);

/*
 * Has an image of one picture begin and space its rows as another program does, and end with its
 * last row. False, and nothing changes, if the engines can't work with that.
 */
bool sc_image_layout_adopt(struct sc_image_layout *layout, uint64_t offset, uint64_t row_pitch);

/* Gives all planes their memory. For one plane of a disjoint image, set `planes[i].base`. */
void sc_image_layout_bind(struct sc_image_layout *layout, uint8_t *memory);

/*
 * The layers of one level of the plane that holds `aspect`, from `first_layer` on. Of a 3D image,
 * the slices from that depth on. `layer_count` may be VK_REMAINING_ARRAY_LAYERS.
 */
struct sc_surface sc_image_surface(const struct sc_image_layout *layout, VkImageAspectFlags aspect,
                                   uint32_t level, uint32_t first_layer, uint32_t layer_count);

/*
 * The surface as a view of `view_format` sees it. A format with several planes changes nothing; an
 * uncompressed one makes each compressed block a texel.
 */
struct sc_surface sc_surface_viewed_as(struct sc_surface surface, VkFormat view_format);

/* For vkGetImageSubresourceLayout. `size` is also that of a host copy with the memcpy flag. */
VkSubresourceLayout sc_image_subresource_layout(const struct sc_image_layout *layout,
                                                const VkImageSubresource *subresource);
