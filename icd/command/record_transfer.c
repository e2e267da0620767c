/* Copies, fills, clears, blits and resolves: one record for each aspect of each region. */
#include "icd/command/record_transfer.h"

#include <string.h>

#include "icd/resource/buffer.h"
#include "icd/resource/image.h"

/* Bytes of vkCmdUpdateBuffer in one record. Several fit a chunk, so little of one is left over. */
#define UPDATE_PIECE 2000

_Static_assert(sizeof(struct sc_cmd_update_memory) + UPDATE_PIECE <= SC_MAX_PAYLOAD, "It must fit");

static const struct sc_image_layout *layout_of(VkImage image)
{
    return &sc_image_from_handle(image)->layout;
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyBuffer2(VkCommandBuffer handle, const VkCopyBufferInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkBufferCopy2 *region = &info->pRegions[i];

        SC_EMIT(handle, copy_memory, sc_buffer_address(info->dstBuffer, region->dstOffset),
                sc_buffer_address(info->srcBuffer, region->srcOffset), region->size);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyBuffer(VkCommandBuffer handle, VkBuffer source,
                                            VkBuffer destination, uint32_t count,
                                            const VkBufferCopy *regions)
{
    for (const VkBufferCopy *region = regions; region < regions + count; region++)
        SC_EMIT(handle, copy_memory, sc_buffer_address(destination, region->dstOffset),
                sc_buffer_address(source, region->srcOffset), region->size);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdFillBuffer(VkCommandBuffer handle, VkBuffer buffer,
                                            VkDeviceSize offset, VkDeviceSize size, uint32_t word)
{
    SC_EMIT(handle, fill_memory, sc_buffer_range(buffer, offset, size), word);
}

void sc_record_update(VkCommandBuffer handle, uint8_t *destination, VkDeviceSize size,
                      const void *data)
{
    for (VkDeviceSize done = 0; done < size; done += UPDATE_PIECE) {
        size_t piece = SC_MIN(size - done, UPDATE_PIECE);
        struct sc_cmd_update_memory *update = SC_RECORD_ARRAY(handle, update_memory, piece);

        if (!update)
            return;
        *update = (struct sc_cmd_update_memory){destination + done, piece};
        memcpy(update->bytes, (const char *)data + done, piece);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdUpdateBuffer(VkCommandBuffer handle, VkBuffer buffer,
                                              VkDeviceSize offset, VkDeviceSize size,
                                              const void *data)
{
    sc_record_update(handle, sc_buffer_address(buffer, offset), size, data);
}

static void copy_image(VkCommandBuffer handle, VkImage source, VkImage destination,
                       const VkImageCopy2 *region)
{
    SC_FOR_EACH_BIT (bit, region->srcSubresource.aspectMask)
        SC_EMIT(
            handle, copy_surface,
            sc_describe_image_copy(layout_of(source), layout_of(destination), region, 1 << bit));
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyImage2(VkCommandBuffer handle, const VkCopyImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        copy_image(handle, info->srcImage, info->dstImage, &info->pRegions[i]);
}

/* The members of VkImageCopy2, from any structure that has them. */
#define IMAGE_REGION(old)                                                 \
    .srcSubresource = (old).srcSubresource, .srcOffset = (old).srcOffset, \
    .dstSubresource = (old).dstSubresource, .dstOffset = (old).dstOffset, .extent = (old).extent

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyImage(VkCommandBuffer handle, VkImage source,
                                           VkImageLayout source_layout, VkImage destination,
                                           VkImageLayout destination_layout, uint32_t count,
                                           const VkImageCopy *regions)
{
    for (uint32_t i = 0; i < count; i++)
        copy_image(handle, source, destination, &(VkImageCopy2){IMAGE_REGION(regions[i])});
}

/* `modes` may be null. */
static void resolve_image(VkCommandBuffer handle, VkImage source, VkImage destination,
                          const VkImageCopy2 *region, const VkResolveImageModeInfoKHR *modes)
{
    SC_FOR_EACH_BIT (bit, region->srcSubresource.aspectMask) {
        VkImageAspectFlags aspect = 1u << bit;
        VkResolveModeFlagBits mode = VK_RESOLVE_MODE_AVERAGE_BIT;

        if (modes)
            mode = aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? modes->stencilResolveMode
                                                         : modes->resolveMode;
        SC_EMIT(handle, resolve_surface,
                sc_describe_image_copy(layout_of(source), layout_of(destination), region, aspect),
                mode);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdResolveImage2(VkCommandBuffer handle,
                                               const VkResolveImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        resolve_image(handle, info->srcImage, info->dstImage,
                      &(VkImageCopy2){IMAGE_REGION(info->pRegions[i])},
                      SC_FIND(info->pNext, VkResolveImageModeInfoKHR));
}

VKAPI_ATTR void VKAPI_CALL sc_CmdResolveImage(VkCommandBuffer handle, VkImage source,
                                              VkImageLayout source_layout, VkImage destination,
                                              VkImageLayout destination_layout, uint32_t count,
                                              const VkImageResolve *regions)
{
    for (uint32_t i = 0; i < count; i++)
        resolve_image(handle, source, destination, &(VkImageCopy2){IMAGE_REGION(regions[i])}, NULL);
}

static void upload(VkCommandBuffer handle, VkBuffer buffer, VkImage image,
                   VkBufferImageCopy2 region)
{
    SC_EMIT(handle, copy_surface,
            sc_describe_upload(sc_buffer_address(buffer, 0), layout_of(image), &region));
}

static void read_back(VkCommandBuffer handle, VkImage image, VkBuffer buffer,
                      VkBufferImageCopy2 region)
{
    SC_EMIT(handle, copy_surface,
            sc_describe_readback(layout_of(image), sc_buffer_address(buffer, 0), &region));
}

static VkBufferImageCopy2 buffer_image_region(const VkBufferImageCopy *old)
{
    return (VkBufferImageCopy2){
        .bufferOffset = old->bufferOffset,
        .bufferRowLength = old->bufferRowLength,
        .bufferImageHeight = old->bufferImageHeight,
        .imageSubresource = old->imageSubresource,
        .imageOffset = old->imageOffset,
        .imageExtent = old->imageExtent,
    };
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyBufferToImage2(VkCommandBuffer handle,
                                                    const VkCopyBufferToImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        upload(handle, info->srcBuffer, info->dstImage, info->pRegions[i]);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyBufferToImage(VkCommandBuffer handle, VkBuffer buffer,
                                                   VkImage image, VkImageLayout layout,
                                                   uint32_t count, const VkBufferImageCopy *regions)
{
    for (uint32_t i = 0; i < count; i++)
        upload(handle, buffer, image, buffer_image_region(&regions[i]));
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyImageToBuffer2(VkCommandBuffer handle,
                                                    const VkCopyImageToBufferInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        read_back(handle, info->srcImage, info->dstBuffer, info->pRegions[i]);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdCopyImageToBuffer(VkCommandBuffer handle, VkImage image,
                                                   VkImageLayout layout, VkBuffer buffer,
                                                   uint32_t count, const VkBufferImageCopy *regions)
{
    for (uint32_t i = 0; i < count; i++)
        read_back(handle, image, buffer, buffer_image_region(&regions[i]));
}

static void blit(VkCommandBuffer handle, VkImage source, VkImage destination,
                 const VkImageBlit2 *region, VkFilter filter)
{
    SC_FOR_EACH_BIT (bit, region->srcSubresource.aspectMask)
        SC_EMIT(
            handle, blit_surface,
            sc_describe_blit(layout_of(source), layout_of(destination), region, 1 << bit, filter));
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBlitImage2(VkCommandBuffer handle, const VkBlitImageInfo2 *info)
{
    for (uint32_t i = 0; i < info->regionCount; i++)
        blit(handle, info->srcImage, info->dstImage, &info->pRegions[i], info->filter);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBlitImage(VkCommandBuffer handle, VkImage source,
                                           VkImageLayout source_layout, VkImage destination,
                                           VkImageLayout destination_layout, uint32_t count,
                                           const VkImageBlit *regions, VkFilter filter)
{
    for (const VkImageBlit *old = regions; old < regions + count; old++) {
        VkImageBlit2 region = {
            .srcSubresource = old->srcSubresource,
            .srcOffsets = {old->srcOffsets[0], old->srcOffsets[1]},
            .dstSubresource = old->dstSubresource,
            .dstOffsets = {old->dstOffsets[0], old->dstOffsets[1]},
        };

        blit(handle, source, destination, &region, filter);
    }
}

static void clear_image(VkCommandBuffer handle, VkImage image, VkClearValue value, uint32_t count,
                        const VkImageSubresourceRange *ranges)
{
    const struct sc_image_layout *layout = layout_of(image);

    for (const VkImageSubresourceRange *range = ranges; range < ranges + count; range++) {
        uint32_t level_count = SC_MIN(range->levelCount, layout->levels - range->baseMipLevel);

        SC_FOR_EACH_BIT (bit, range->aspectMask) {
            for (uint32_t i = 0; i < level_count; i++)
                SC_EMIT(handle, clear_surface,
                        sc_describe_clear(layout, range, 1 << bit, range->baseMipLevel + i, value));
        }
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdClearColorImage(VkCommandBuffer handle, VkImage image,
                                                 VkImageLayout layout,
                                                 const VkClearColorValue *color, uint32_t count,
                                                 const VkImageSubresourceRange *ranges)
{
    clear_image(handle, image, (VkClearValue){.color = *color}, count, ranges);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdClearDepthStencilImage(VkCommandBuffer handle, VkImage image,
                                                        VkImageLayout layout,
                                                        const VkClearDepthStencilValue *value,
                                                        uint32_t count,
                                                        const VkImageSubresourceRange *ranges)
{
    clear_image(handle, image, (VkClearValue){.depthStencil = *value}, count, ranges);
}
