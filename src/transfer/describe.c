/* From the regions of Vulkan's commands to operations on surfaces. */
#include "transfer/transfer.h"

static struct sc_surface whole_level(const struct sc_image_layout *image, VkImageAspectFlags aspect,
                                     uint32_t level)
{
    return sc_image_surface(image, aspect, level, 0, VK_REMAINING_ARRAY_LAYERS);
}

static uint32_t layer_count(const struct sc_image_layout *image,
                            const VkImageSubresourceLayers *layers)
{
    return SC_MIN(layers->layerCount, image->layers - layers->baseArrayLayer);
}

/* An image has depth or layers, never both, so z can count either. */
static VkOffset3D offset_in_blocks(const struct sc_surface *surface, VkOffset3D offset,
                                   const VkImageSubresourceLayers *layers)
{
    const struct sc_format *format = sc_format_get(surface->format);

    return (VkOffset3D){offset.x / format->block_width, offset.y / format->block_height,
                        offset.z + (int32_t)layers->baseArrayLayer};
}

static VkExtent3D extent_in_blocks(const struct sc_image_layout *image,
                                   const struct sc_surface *surface, VkExtent3D extent,
                                   const VkImageSubresourceLayers *layers)
{
    const struct sc_format *format = sc_format_get(surface->format);

    return (VkExtent3D){
        sc_divide_up(extent.width, format->block_width),
        sc_divide_up(extent.height, format->block_height),
        image->type == VK_IMAGE_TYPE_3D ? extent.depth : layer_count(image, layers),
    };
}

struct sc_surface_copy sc_describe_image_copy(const struct sc_image_layout *source,
                                              const struct sc_image_layout *destination,
                                              const VkImageCopy2 *region, VkImageAspectFlags aspect)
{
    const VkImageSubresourceLayers *from = &region->srcSubresource, *to = &region->dstSubresource;
    struct sc_surface_copy copy = {
        .source = whole_level(source, aspect, from->mipLevel),
        .destination =
            whole_level(destination, to->aspectMask == from->aspectMask ? aspect : to->aspectMask,
                        to->mipLevel),
    };

    copy.source_offset = offset_in_blocks(&copy.source, region->srcOffset, from);
    copy.destination_offset = offset_in_blocks(&copy.destination, region->dstOffset, to);
    copy.extent = extent_in_blocks(source, &copy.source, region->extent, from);
    return copy;
}

struct sc_surface_copy sc_describe_readback(const struct sc_image_layout *image, void *memory,
                                            const VkBufferImageCopy2 *region)
{
    const VkImageSubresourceLayers *layers = &region->imageSubresource;
    struct sc_surface source = whole_level(image, layers->aspectMask, layers->mipLevel);
    const struct sc_format *format = sc_format_get(source.format);
    VkExtent3D extent = extent_in_blocks(image, &source, region->imageExtent, layers);
    uint32_t width = region->bufferRowLength ? region->bufferRowLength : region->imageExtent.width;
    uint32_t height =
        region->bufferImageHeight ? region->bufferImageHeight : region->imageExtent.height;
    uint64_t row_pitch = sc_divide_up(width, format->block_width) * format->block_bytes;

    return (struct sc_surface_copy){
        .source = source,
        .destination =
            {
                .base = (uint8_t *)memory + region->bufferOffset,
                .format = source.format,
                .width = width,
                .height = height,
                .slices = extent.depth,
                .row_pitch = row_pitch,
                .block_bytes = source.block_bytes,
                .samples = 1,
                .slice_pitch = row_pitch * sc_divide_up(height, format->block_height),
            },
        .source_offset = offset_in_blocks(&source, region->imageOffset, layers),
        .extent = extent,
    };
}

struct sc_surface_copy sc_describe_upload(const void *memory, const struct sc_image_layout *image,
                                          const VkBufferImageCopy2 *region)
{
    struct sc_surface_copy reverse = sc_describe_readback(image, (void *)memory, region);

    return (struct sc_surface_copy){
        .source = reverse.destination,
        .destination = reverse.source,
        .destination_offset = reverse.source_offset,
        .extent = reverse.extent,
    };
}

struct sc_surface_clear sc_describe_clear(const struct sc_image_layout *image,
                                          const VkImageSubresourceRange *range,
                                          VkImageAspectFlags aspect, uint32_t level,
                                          VkClearValue value)
{
    uint32_t slices =
        image->type == VK_IMAGE_TYPE_3D ? VK_REMAINING_ARRAY_LAYERS : range->layerCount;
    struct sc_surface surface =
        sc_image_surface(image, aspect, level, range->baseArrayLayer, slices);

    return (struct sc_surface_clear){
        .surface = surface, .area.extent = {surface.width, surface.height}, .value = value};
}

static void set_corners(VkOffset3D corners[2], const struct sc_image_layout *image,
                        const VkOffset3D offsets[2], const VkImageSubresourceLayers *layers)
{
    corners[0] = offsets[0];
    corners[1] = offsets[1];
    if (image->type != VK_IMAGE_TYPE_3D) {
        corners[0].z = (int32_t)layers->baseArrayLayer;
        corners[1].z = (int32_t)(layers->baseArrayLayer + layer_count(image, layers));
    }
}

struct sc_surface_blit sc_describe_blit(const struct sc_image_layout *source,
                                        const struct sc_image_layout *destination,
                                        const VkImageBlit2 *region, VkImageAspectFlags aspect,
                                        VkFilter filter)
{
    struct sc_surface_blit blit = {
        .source = whole_level(source, aspect, region->srcSubresource.mipLevel),
        .destination = whole_level(destination, aspect, region->dstSubresource.mipLevel),
        .filter = filter,
        .source_is_3d = source->type == VK_IMAGE_TYPE_3D,
    };

    set_corners(blit.source_corners, source, region->srcOffsets, &region->srcSubresource);
    set_corners(blit.destination_corners, destination, region->dstOffsets, &region->dstSubresource);
    return blit;
}
