/* Copies to, from and between images on the calling thread, with the device's helpers. */
#include "icd/device/device.h"
#include "icd/resource/image.h"
#include "transfer/transfer.h"

/* The layers of one level as they lie in memory, for a copy with the memcpy flag. */
struct raw_layers {
    uint8_t *address;
    uint64_t size;
};

/* The levels of a partly resident image are not one run each, so they travel tightly packed. */
static bool is_raw(const struct sc_image_layout *image, VkHostImageCopyFlags flags)
{
    return flags & VK_HOST_IMAGE_COPY_MEMCPY && !image->is_partly_resident;
}

static struct raw_layers raw_layers(const struct sc_image_layout *image,
                                    const VkImageSubresourceLayers *layers)
{
    uint32_t count =
        image->type == VK_IMAGE_TYPE_3D ? VK_REMAINING_ARRAY_LAYERS : layers->layerCount;
    struct sc_surface surface = sc_image_surface(image, layers->aspectMask, layers->mipLevel,
                                                 layers->baseArrayLayer, count);

    return (struct raw_layers){surface.base, surface.slices * surface.slice_pitch};
}

/* Regions of both directions have these members. */
#define AS_BUFFER_COPY(region)                            \
    ((VkBufferImageCopy2){                                \
        .sType = VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,   \
        .bufferRowLength = (region)->memoryRowLength,     \
        .bufferImageHeight = (region)->memoryImageHeight, \
        .imageSubresource = (region)->imageSubresource,   \
        .imageOffset = (region)->imageOffset,             \
        .imageExtent = (region)->imageExtent,             \
    })

VKAPI_ATTR VkResult VKAPI_CALL sc_CopyMemoryToImage(VkDevice device,
                                                    const VkCopyMemoryToImageInfo *info)
{
    struct sc_thread_pool *pool = sc_device_from_handle(device)->thread_pool;
    const struct sc_image_layout *image = &sc_image_from_handle(info->dstImage)->layout;

    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkMemoryToImageCopy *region = &info->pRegions[i];

        if (is_raw(image, info->flags)) {
            struct raw_layers raw = raw_layers(image, &region->imageSubresource);

            sc_copy_memory(pool, raw.address, region->pHostPointer, raw.size);
        } else {
            struct sc_surface_copy copy =
                sc_describe_upload(region->pHostPointer, image, &AS_BUFFER_COPY(region));

            sc_copy_surface(pool, &copy);
        }
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CopyImageToMemory(VkDevice device,
                                                    const VkCopyImageToMemoryInfo *info)
{
    struct sc_thread_pool *pool = sc_device_from_handle(device)->thread_pool;
    const struct sc_image_layout *image = &sc_image_from_handle(info->srcImage)->layout;

    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkImageToMemoryCopy *region = &info->pRegions[i];

        if (is_raw(image, info->flags)) {
            struct raw_layers raw = raw_layers(image, &region->imageSubresource);

            sc_copy_memory(pool, region->pHostPointer, raw.address, raw.size);
        } else {
            struct sc_surface_copy copy =
                sc_describe_readback(image, region->pHostPointer, &AS_BUFFER_COPY(region));

            sc_copy_surface(pool, &copy);
        }
    }
    return VK_SUCCESS;
}

/* The memcpy flag only promises that the two images are alike, so it needs no path of its own. */
VKAPI_ATTR VkResult VKAPI_CALL sc_CopyImageToImage(VkDevice device,
                                                   const VkCopyImageToImageInfo *info)
{
    struct sc_thread_pool *pool = sc_device_from_handle(device)->thread_pool;
    const struct sc_image_layout *source = &sc_image_from_handle(info->srcImage)->layout;
    const struct sc_image_layout *destination = &sc_image_from_handle(info->dstImage)->layout;

    for (uint32_t i = 0; i < info->regionCount; i++) {
        SC_FOR_EACH_BIT (aspect, info->pRegions[i].srcSubresource.aspectMask) {
            struct sc_surface_copy copy =
                sc_describe_image_copy(source, destination, &info->pRegions[i], 1u << aspect);

            sc_copy_surface(pool, &copy);
        }
    }
    return VK_SUCCESS;
}

/* Texels lie the same in every layout. */
VKAPI_ATTR VkResult VKAPI_CALL sc_TransitionImageLayout(
    VkDevice device, uint32_t count, const VkHostImageLayoutTransitionInfo *transitions)
{
    return VK_SUCCESS;
}
