#include "texture/view.h"

#include <string.h>

#include "base/chain.h"
#include "texture/cube.h"
#include "texture/routines.h"
#include "texture/ycbcr.h"

static const VkComponentMapping identity;

static uint8_t swizzle_source(VkComponentSwizzle swizzle, int component,
                              const struct sc_format *format)
{
    if (swizzle == VK_COMPONENT_SWIZZLE_ZERO)
        return SC_SWIZZLE_ZERO;
    if (swizzle == VK_COMPONENT_SWIZZLE_ONE)
        return SC_SWIZZLE_ONE;

    int channel = swizzle == VK_COMPONENT_SWIZZLE_IDENTITY
                      ? component
                      : (int)(swizzle - VK_COMPONENT_SWIZZLE_R) & 3;
    if (format->channels[channel].bits)
        return channel;
    return channel == 3 ? SC_SWIZZLE_ONE : SC_SWIZZLE_ZERO;
}

/* Channels that the format lacks become constants, so nothing else needs to know of them. */
static void resolve_swizzle(uint8_t swizzle[4], const VkComponentMapping *mapping,
                            const struct sc_format *format)
{
    const VkComponentSwizzle wanted[4] = {mapping->r, mapping->g, mapping->b, mapping->a};

    for (int i = 0; i < 4; i++)
        swizzle[i] = swizzle_source(wanted[i], i, format);
}

static void set_swizzle(struct sc_view *view, const VkComponentMapping *mapping)
{
    const struct sc_format *format = view->format;

    /* A conversion swizzles by itself, and a 64-bit channel is two rows that can't be parted. */
    if (view->converted) {
        resolve_swizzle(view->swizzle, &identity, view->texel_format);
    } else if (format->channels[0].bits == 64) {
        resolve_swizzle(view->swizzle, &identity, sc_format_get(VK_FORMAT_R32G32_UINT));
    } else {
        resolve_swizzle(view->swizzle, mapping, format);
    }
    for (uint32_t row = 0; row < 4; row++) {
        uint32_t source = view->swizzle[row];

        view->swizzled_rows |= (source != row) << row;
        view->moves_channels |= source != row && source < 4;
        for (uint32_t rows = 0; source < 4 && rows < SC_COUNT(view->channels_of_rows); rows++)
            view->channels_of_rows[rows] |= (rows >> row & 1) << source;
    }
}

static void find_bytes(struct sc_view *view)
{
    for (uint32_t channel = 0; channel < 4; channel++) {
        struct sc_channel place = view->texel_format->channels[channel];
        uint32_t byte = place.shift / 8;

        if (place.bits != 8)
            continue;
        view->channels_of_bytes[byte] = channel;
        for (uint32_t channels = 0; channels < SC_COUNT(view->bytes_of_channels); channels++)
            view->bytes_of_channels[channels] |= (channels >> channel & 1) << byte;
    }
}

static void fill_tables(struct sc_view *view)
{
    struct sc_level_tables *tables = &view->tables;

    for (uint32_t i = 0; i < view->header.levels; i++) {
        const struct sc_surface *level = &view->levels[i];

        view->block_levels += sc_is_in_blocks(level);
        tables->sizes[0][i] = level->width;
        tables->sizes[1][i] = level->height;
        tables->sizes[2][i] = level->slices;
        tables->offsets[i] = (uintptr_t)level->base - (uintptr_t)view->levels[0].base;
        tables->row_pitches[i] = level->row_pitch;
        tables->slice_pitches[i] = level->slice_pitch;
    }
}

/* The rest of a view whose levels, format and kind of coordinates are set. */
static void finish(struct sc_view *view, const VkComponentMapping *mapping)
{
    const struct sc_surface *first = &view->levels[0];
    bool is_3d = view->dimensions == 3;

    view->header.size[0] = first->width;
    view->header.size[1] = first->height;
    view->header.size[2] = is_3d ? first->slices : 1;
    for (int i = 0; i < 3; i++)
        view->float_size[i] = (float)view->header.size[i];
    view->max_lod = (float)(view->header.levels - 1);
    view->header.layers = is_3d ? 1 : first->slices / (view->cube ? SC_CUBE_FACES : 1);
    view->header.samples = first->samples;
    view->texel_format =
        sc_format_get(view->format->decoded ? view->format->decoded : first->format);
    view->slice_coordinate = is_3d || view->cube ? 2 : view->arrayed ? view->dimensions : 0;
    set_swizzle(view, mapping);
    find_bytes(view);
    fill_tables(view);
    SC_ISA_PICK(sc_view_choose_routines)(view);
}

static void set_view_type(struct sc_view *view, VkImageViewType type)
{
    view->cube = type == VK_IMAGE_VIEW_TYPE_CUBE || type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
    view->arrayed = type == VK_IMAGE_VIEW_TYPE_1D_ARRAY || type == VK_IMAGE_VIEW_TYPE_2D_ARRAY ||
                    type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
    view->dimensions = type == VK_IMAGE_VIEW_TYPE_3D ? 3 : 2;
    if (type == VK_IMAGE_VIEW_TYPE_1D || type == VK_IMAGE_VIEW_TYPE_1D_ARRAY)
        view->dimensions = 1;
}

static void set_conversion(struct sc_view *view, const struct sc_image_layout *image,
                           const VkImageSubresourceRange *range,
                           const struct sc_ycbcr_conversion *conversion)
{
    /* Without a conversion such a view can't be sampled, but it must still be harmless. */
    static const struct sc_ycbcr_conversion none;
    const struct sc_ycbcr_conversion *used = conversion ? conversion : &none;

    view->converted = true;
    resolve_swizzle(view->ycbcr.swizzle, &used->components, view->format);
    sc_ycbcr_init(&view->ycbcr, used, view->format);
    for (uint32_t plane = 1; plane < view->format->plane_count; plane++) {
        struct sc_surface chroma =
            sc_image_surface(image, VK_IMAGE_ASPECT_PLANE_0_BIT << plane, range->baseMipLevel,
                             range->baseArrayLayer, range->layerCount);

        view->ycbcr.chroma[plane - 1] = sc_surface_viewed_as(chroma, view->format->planes[plane]);
    }
}

/* The layers of `range` are slices in a 3D image. */
static void init_range(struct sc_view *view, const struct sc_image_layout *image,
                       const VkImageViewCreateInfo *info, const VkImageSubresourceRange *range,
                       const struct sc_ycbcr_conversion *conversion)
{
    const VkImageViewMinLodCreateInfoEXT *min_lod =
        sc_find_in_chain(info->pNext, VK_STRUCTURE_TYPE_IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT);
    const struct sc_format *format = sc_format_get(info->format);
    VkFormat plane_format =
        format->planes[format->plane_count > 1 ? sc_format_plane(format, range->aspectMask) : 0];
    bool all_planes =
        sc_format_is_multiplanar(format) && range->aspectMask == VK_IMAGE_ASPECT_COLOR_BIT;

    *view = (struct sc_view){
        .header.levels = SC_MIN(range->levelCount, image->levels - range->baseMipLevel),
        .format = all_planes ? format : sc_format_get(plane_format),
        .min_lod = min_lod ? SC_MAX(min_lod->minLod - (float)range->baseMipLevel, 0.0f) : 0.0f,
    };
    set_view_type(view, info->viewType);
    for (uint32_t i = 0; i < view->header.levels; i++) {
        struct sc_surface level =
            sc_image_surface(image, range->aspectMask, range->baseMipLevel + i,
                             range->baseArrayLayer, range->layerCount);

        view->levels[i] = sc_surface_viewed_as(level, plane_format);
    }
    if (conversion || sc_format_needs_conversion(view->format))
        set_conversion(view, image, range, conversion);
    finish(view, &info->components);
}

void sc_view_init_image(struct sc_view *view, const struct sc_image_layout *image,
                        const VkImageViewCreateInfo *info,
                        const struct sc_ycbcr_conversion *conversion)
{
    VkImageSubresourceRange range = info->subresourceRange;

    if (info->viewType == VK_IMAGE_VIEW_TYPE_3D)
        range.layerCount = VK_REMAINING_ARRAY_LAYERS;
    init_range(view, image, info, &range, conversion);
}

void sc_view_init_slices(struct sc_view *view, const struct sc_image_layout *image,
                         const VkImageViewCreateInfo *info, uint32_t first, uint32_t count)
{
    VkImageSubresourceRange range = info->subresourceRange;
    uint32_t depth = SC_MAX(image->extent.depth >> range.baseMipLevel, 1);

    range.levelCount = 1;
    range.baseArrayLayer = SC_MIN(first, depth - 1);
    range.layerCount = SC_MAX(count, 1);
    init_range(view, image, info, &range, NULL);
}

void sc_view_init_buffer(struct sc_view *view, VkFormat format, uint8_t *address, uint64_t size)
{
    /* Reads out of bounds load the first texel and discard it, so there must be one. */
    static const uint8_t no_texels[SC_MAX_TEXEL_BYTES];
    const struct sc_format *row = sc_format_get(format);

    /* Such formats are for vertices only, and a view of one must still be harmless. */
    if (row->block_bytes > SC_MAX_TEXEL_BYTES)
        row = sc_format_get(VK_FORMAT_UNDEFINED);

    uint32_t count = row->block_bytes ? SC_MIN(size / row->block_bytes, INT32_MAX) : 0;

    *view = (struct sc_view){.header.levels = 1, .format = row, .dimensions = 1};
    view->levels[0] = (struct sc_surface){
        .base = count ? address : (uint8_t *)no_texels,
        .format = row->format,
        .width = count,
        .height = 1,
        .slices = 1,
        .block_bytes = row->block_bytes,
        .samples = 1,
        .slice_pitch = (uint64_t)count * row->block_bytes,
    };
    finish(view, &identity);
}

void sc_view_init_surface(struct sc_view *view, const struct sc_surface *surface, bool is_3d)
{
    *view = (struct sc_view){
        .header.levels = 1, .format = sc_format_get(surface->format), .levels = {*surface}};
    set_view_type(view, is_3d ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D);
    view->arrayed = !is_3d && surface->slices > 1;
    finish(view, &identity);
}

void sc_view_init_residency(struct sc_view *view, const struct sc_view *sparse)
{
    *view = (struct sc_view){
        .header.levels = sparse->header.levels,
        .format = sc_format_get(VK_FORMAT_R32_SFLOAT),
        .residency_of = sparse->format,
        .dimensions = sparse->dimensions,
        .arrayed = sparse->arrayed,
        .cube = sparse->cube,
        .min_lod = sparse->min_lod,
    };
    for (uint32_t i = 0; i < view->header.levels; i++)
        view->levels[i] = sparse->levels[i];
    view->levels[0].format = VK_FORMAT_R32_SFLOAT;
    finish(view, &identity);
}

void sc_describe_view(const struct sc_view *view, struct sc_view *description)
{
    memcpy(description, view, sizeof(*view));
    memset((void *)description->header.routines, 0, sizeof(description->header.routines));
    description->decode = description->filter = description->compare = description->convert = NULL;
    /* The levels and the chroma planes have formats of their own, which say the rest. */
    description->format = description->texel_format = NULL;
}
