/* Copies whose regions are read from memory. A region that is wrong ends the whole command. */
#include <string.h>

#include "queue/execution.h"

SC_EXECUTE(copy_indirect)
{
    sc_executor_flush(executor);
    for (uint32_t i = 0; i < command->copies.count; i++) {
        VkCopyMemoryIndirectCommandKHR copy;

        memcpy(&copy, command->copies.first + i * command->copies.stride, sizeof(copy));
        if (!sc_check_indirect_range(executor, copy.srcAddress, copy.size) ||
            !sc_check_indirect_range(executor, copy.dstAddress, copy.size))
            return;

        struct sc_stopwatch stopwatch = sc_stopwatch_start(sc_timer(executor, SC_TIME_TRANSFER));

        sc_copy_memory(executor->pool, (void *)copy.dstAddress, (const void *)copy.srcAddress,
                       copy.size);
        sc_stopwatch_stop(stopwatch);
    }
}

static bool fits(int32_t offset, uint32_t extent, uint32_t size)
{
    return offset >= 0 && (uint64_t)offset + extent <= size;
}

static bool lies_in_image(const struct sc_image_layout *image, const VkBufferImageCopy2 *region)
{
    VkImageSubresourceLayers layers = region->imageSubresource;

    if (layers.mipLevel >= image->levels || layers.baseArrayLayer >= image->layers)
        return false;

    struct sc_surface surface = sc_image_surface(image, layers.aspectMask, layers.mipLevel,
                                                 layers.baseArrayLayer, VK_REMAINING_ARRAY_LAYERS);
    return fits(region->imageOffset.x, region->imageExtent.width, surface.width) &&
           fits(region->imageOffset.y, region->imageExtent.height, surface.height) &&
           fits(region->imageOffset.z, region->imageExtent.depth, surface.slices) &&
           (layers.layerCount <= surface.slices || layers.layerCount == VK_REMAINING_ARRAY_LAYERS);
}

static VkBufferImageCopy2 region_of(const VkCopyMemoryToImageIndirectCommandKHR *copy,
                                    VkImageType type)
{
    VkBufferImageCopy2 region = {
        .bufferRowLength = copy->bufferRowLength,
        .bufferImageHeight = copy->bufferImageHeight,
        .imageSubresource = copy->imageSubresource,
        .imageOffset = copy->imageOffset,
        .imageExtent = copy->imageExtent,
    };

    /* This command gives the slices of a 3D image as layers. */
    if (type == VK_IMAGE_TYPE_3D) {
        region.imageOffset.z = (int32_t)region.imageSubresource.baseArrayLayer;
        region.imageExtent.depth = region.imageSubresource.layerCount;
        region.imageSubresource.baseArrayLayer = 0;
        region.imageSubresource.layerCount = 1;
    }
    return region;
}

static bool upload(struct sc_executor *executor, const struct sc_image_layout *image,
                   const VkCopyMemoryToImageIndirectCommandKHR *command)
{
    VkBufferImageCopy2 region = region_of(command, image->type);

    if (!lies_in_image(image, &region))
        return sc_refuse_indirect_data(executor,
                                       "a region lies outside the image, so the rest are skipped");

    struct sc_surface_copy copy =
        sc_describe_upload((const void *)command->srcAddress, image, &region);
    if (!copy.extent.width || !copy.extent.height || !copy.extent.depth)
        return true;

    const uint8_t *end = sc_surface_texel(&copy.source, copy.extent.width, copy.extent.height - 1,
                                          copy.extent.depth - 1, 0);
    if (!sc_check_indirect_range(executor, command->srcAddress, end - copy.source.base))
        return false;

    struct sc_stopwatch stopwatch = sc_stopwatch_start(sc_timer(executor, SC_TIME_TRANSFER));

    sc_copy_surface(executor->pool, &copy);
    sc_stopwatch_stop(stopwatch);
    return true;
}

SC_EXECUTE(upload_indirect)
{
    sc_executor_flush(executor);
    for (uint32_t i = 0; i < command->copies.count; i++) {
        VkCopyMemoryToImageIndirectCommandKHR copy;

        memcpy(&copy, command->copies.first + i * command->copies.stride, sizeof(copy));
        if (!upload(executor, &command->image, &copy))
            return;
    }
}
