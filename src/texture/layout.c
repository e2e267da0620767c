#include "texture/layout.h"

#include "texture/sparse_layout.h"

static uint32_t at_level(uint32_t size, uint32_t level)
{
    return SC_MAX(size >> level, 1u);
}

/* Bytes. Rows that are a multiple of this apart fall into an eighth of the L1 cache's sets. */
#define CLASHING_PITCH (8 * SC_CACHE_LINE)

/* With optimal tiling, a long row is whole cache lines. Any row is whole words. */
static uint32_t row_pitch(const struct sc_image_layout *layout, uint64_t columns, uint32_t bytes)
{
    uint64_t pitch = sc_align_up(columns, 4) * bytes;

    if (layout->stated_row_pitch)
        return layout->stated_row_pitch;
    if (!layout->is_optimal || pitch < CLASHING_PITCH)
        return pitch;
    pitch = sc_align_up(pitch, SC_CACHE_LINE);
    return pitch % CLASHING_PITCH ? pitch : pitch + SC_CACHE_LINE;
}

/* A whole level, without its address. */
static struct sc_surface describe_level(const struct sc_image_layout *layout, uint32_t plane,
                                        uint32_t level)
{
    const struct sc_format *format = sc_format_get(layout->format->planes[plane]);
    uint32_t x_shift = plane ? layout->format->chroma_shift[0] : 0;
    uint32_t y_shift = plane ? layout->format->chroma_shift[1] : 0;
    struct sc_surface surface = {
        .format = format->format,
        .width = at_level(layout->extent.width >> x_shift, level),
        .height = at_level(layout->extent.height >> y_shift, level),
        .slices = at_level(layout->extent.depth, level) * layout->layers,
        .block_bytes = format->block_bytes,
        .samples = layout->samples,
    };
    uint64_t columns = sc_divide_up(surface.width, format->block_width);
    uint64_t rows = sc_divide_up(surface.height, format->block_height);

    surface.row_pitch = row_pitch(layout, columns, format->block_bytes);
    /* Sampling loads the texel after the last too, and gives it no weight. */
    surface.sample_pitch =
        sc_align_up((rows - 1) * surface.row_pitch +
                        SC_MAX(surface.row_pitch, (columns + 1) * format->block_bytes),
                    SC_IMAGE_ALIGNMENT);
    surface.slice_pitch = surface.sample_pitch * layout->samples;
    if (level < layout->planes[plane].block_levels)
        sc_arrange_in_blocks(&surface, layout->type);
    else if (layout->planes[plane].tail_size && layout->type != VK_IMAGE_TYPE_3D)
        surface.slice_pitch = layout->planes[plane].tail_size;
    return surface;
}

static void lay_out_plane(struct sc_image_layout *layout, uint32_t index)
{
    struct sc_plane_layout *plane = &layout->planes[index];

    for (uint32_t level = 0; level < layout->levels; level++) {
        struct sc_surface surface = describe_level(layout, index, level);

        plane->level_offsets[level] = plane->size;
        plane->size += sc_align_up(surface.slice_pitch * surface.slices, SC_IMAGE_ALIGNMENT);
    }
}

static bool holds_block(VkExtent3D extent, uint32_t level, VkExtent3D block)
{
    return at_level(extent.width, level) >= block.width &&
           at_level(extent.height, level) >= block.height &&
           at_level(extent.depth, level) >= block.depth;
}

static void lay_out_sparse_plane(struct sc_image_layout *layout, uint32_t index)
{
    struct sc_plane_layout *plane = &layout->planes[index];
    VkExtent3D block = sc_sparse_granularity(sc_format_get(layout->format->planes[index]),
                                             layout->type, layout->samples);
    uint64_t tail = 0;

    for (uint32_t level = 0; level < layout->levels; level++) {
        plane->block_levels += holds_block(layout->extent, level, block);

        struct sc_surface surface = describe_level(layout, index, level);

        plane->level_offsets[level] = plane->size + tail;
        if (sc_is_in_blocks(&surface))
            plane->size += surface.slice_pitch * sc_align_up(surface.slices, block.depth);
        else
            tail += surface.slice_pitch * (surface.slices / layout->layers);
    }
    plane->tail_size = sc_align_up(tail, SC_SPARSE_BLOCK_SIZE);
    plane->size += plane->tail_size * layout->layers;
}

void sc_image_layout_init(struct sc_image_layout *layout, const VkImageCreateInfo *info)
{
    const struct sc_format *format = sc_format_get(info->format);

    *layout = (struct sc_image_layout){
        .format = format,
        .type = info->imageType,
        .extent = info->extent,
        .levels = SC_MIN(info->mipLevels, SC_MAX_MIP_LEVELS),
        .layers = info->arrayLayers,
        .samples = info->samples,
        .is_optimal = info->tiling == VK_IMAGE_TILING_OPTIMAL,
        .is_partly_resident = info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
    };
    for (uint32_t i = 0; i < format->plane_count; i++) {
        struct sc_plane_layout *plane = &layout->planes[i];

        (layout->is_partly_resident ? lay_out_sparse_plane : lay_out_plane)(layout, i);
        plane->offset =
            info->flags & VK_IMAGE_CREATE_DISJOINT_BIT && sc_format_is_multiplanar(format)
                ? 0
                : layout->size;
        layout->size += plane->size;
    }
}

bool sc_image_layout_adopt(struct sc_image_layout *layout, uint64_t offset, uint64_t row_pitch)
{
    struct sc_surface own = describe_level(layout, 0, 0);

    if (offset % SC_IMAGE_ALIGNMENT || offset > UINT32_MAX || row_pitch < own.row_pitch ||
        row_pitch % sizeof(uint32_t) || row_pitch % own.block_bytes ||
        row_pitch > (uint64_t)2 * SC_MAX_IMAGE_SIDE * SC_MAX_TEXEL_BYTES)
        return false;
    layout->stated_row_pitch = row_pitch;
    layout->planes[0].offset = offset;
    layout->planes[0].size = row_pitch * own.height;
    layout->size = offset + layout->planes[0].size;
    return true;
}

void sc_image_layout_bind(struct sc_image_layout *layout, uint8_t *memory)
{
    for (uint32_t i = 0; i < layout->format->plane_count; i++)
        layout->planes[i].base = memory + layout->planes[i].offset;
}

struct sc_surface sc_image_surface(const struct sc_image_layout *layout, VkImageAspectFlags aspect,
                                   uint32_t level, uint32_t first_layer, uint32_t layer_count)
{
    uint32_t index = sc_format_plane(layout->format, aspect);
    const struct sc_plane_layout *plane = &layout->planes[index];
    struct sc_surface surface = describe_level(layout, index, level);

    if (plane->base)
        surface.base = plane->base + plane->level_offsets[level];
    sc_skip_slices(&surface, first_layer);
    surface.slices = SC_MIN(layer_count, surface.slices);
    return surface;
}

struct sc_surface sc_surface_viewed_as(struct sc_surface surface, VkFormat view_format)
{
    const struct sc_format *stored = sc_format_get(surface.format);
    const struct sc_format *viewed = sc_format_get(view_format);

    if (viewed->plane_count > 1 || !viewed->block_bytes)
        return surface;
    if (stored->block_width != viewed->block_width) {
        surface.width = sc_divide_up(surface.width, stored->block_width) * viewed->block_width;
        surface.height = sc_divide_up(surface.height, stored->block_height) * viewed->block_height;
    }
    surface.format = view_format;
    return surface;
}

VkSubresourceLayout sc_image_subresource_layout(const struct sc_image_layout *layout,
                                                const VkImageSubresource *subresource)
{
    uint32_t index = sc_format_plane(layout->format, subresource->aspectMask);
    const struct sc_plane_layout *plane = &layout->planes[index];
    struct sc_surface surface = describe_level(layout, index, subresource->mipLevel);

    return (VkSubresourceLayout){
        .offset = plane->offset + plane->level_offsets[subresource->mipLevel] +
                  subresource->arrayLayer * surface.slice_pitch,
        .size = SC_MIN(surface.slice_pitch * (surface.slices / layout->layers), plane->size),
        .rowPitch = surface.row_pitch,
        .arrayPitch = surface.slice_pitch,
        .depthPitch = surface.slice_pitch,
    };
}
