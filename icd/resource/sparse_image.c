#include "icd/resource/sparse_image.h"

#include "icd/resource/image.h"
#include "texture/sparse_layout.h"

/* Depth and stencil. */
#define MAX_ASPECTS 2

bool sc_can_be_partly_resident(const struct sc_format *format, VkImageType type,
                               VkImageTiling tiling)
{
    return type != VK_IMAGE_TYPE_1D && tiling == VK_IMAGE_TILING_OPTIMAL &&
           !sc_format_needs_conversion(format) &&
           __builtin_popcount(sc_format_get(format->planes[0])->block_bytes) == 1;
}

static VkSparseImageFormatProperties describe_plane(const struct sc_format *format, uint32_t plane,
                                                    VkImageType type, uint32_t samples)
{
    const struct sc_format *own = sc_format_get(format->planes[plane]);

    return (VkSparseImageFormatProperties){own->aspects, sc_sparse_granularity(own, type, samples)};
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceSparseImageFormatProperties2(
    VkPhysicalDevice handle, const VkPhysicalDeviceSparseImageFormatInfo2 *info, uint32_t *count,
    VkSparseImageFormatProperties2 *list)
{
    const struct sc_format *format = sc_format_get(info->format);
    struct sc_out_array array = SC_OUT_ARRAY(list, count);
    VkImageFormatProperties limits;

    sc_GetPhysicalDeviceImageFormatProperties(
        handle, info->format, info->type, info->tiling, info->usage,
        VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT, &limits);
    for (uint32_t i = 0; limits.sampleCounts & info->samples && i < format->plane_count; i++) {
        VkSparseImageFormatProperties2 *element = sc_out_array_append(&array);

        if (element)
            element->properties = describe_plane(format, i, info->type, info->samples);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceSparseImageFormatProperties(
    VkPhysicalDevice handle, VkFormat format, VkImageType type, VkSampleCountFlagBits samples,
    VkImageUsageFlags usage, VkImageTiling tiling, uint32_t *count,
    VkSparseImageFormatProperties *list)
{
    VkPhysicalDeviceSparseImageFormatInfo2 info = {
        .format = format, .type = type, .samples = samples, .usage = usage, .tiling = tiling};
    VkSparseImageFormatProperties2 chains[MAX_ASPECTS] = {0};

    sc_GetPhysicalDeviceSparseImageFormatProperties2(handle, &info, count, list ? chains : NULL);
    for (uint32_t i = 0; list && i < *count; i++)
        list[i] = chains[i].properties;
}

void sc_list_sparse_requirements(const struct sc_image_layout *layout, uint32_t *count,
                                 VkSparseImageMemoryRequirements2 *list)
{
    struct sc_out_array array = SC_OUT_ARRAY(list, count);

    for (uint32_t i = 0; layout->is_partly_resident && i < layout->format->plane_count; i++) {
        VkSparseImageMemoryRequirements2 *element = sc_out_array_append(&array);
        const struct sc_plane_layout *plane = &layout->planes[i];

        if (element)
            element->memoryRequirements = (VkSparseImageMemoryRequirements){
                .formatProperties =
                    describe_plane(layout->format, i, layout->type, layout->samples),
                .imageMipTailFirstLod = plane->block_levels,
                .imageMipTailSize = plane->tail_size,
                .imageMipTailOffset =
                    plane->offset + plane->size - plane->tail_size * layout->layers,
                .imageMipTailStride = plane->tail_size,
            };
    }
}

VKAPI_ATTR void VKAPI_CALL sc_GetImageSparseMemoryRequirements2(
    VkDevice device, const VkImageSparseMemoryRequirementsInfo2 *info, uint32_t *count,
    VkSparseImageMemoryRequirements2 *list)
{
    sc_list_sparse_requirements(&sc_image_from_handle(info->image)->layout, count, list);
}

VKAPI_ATTR void VKAPI_CALL sc_GetImageSparseMemoryRequirements(
    VkDevice device, VkImage image, uint32_t *count, VkSparseImageMemoryRequirements *list)
{
    VkSparseImageMemoryRequirements2 chains[MAX_ASPECTS] = {0};

    sc_list_sparse_requirements(&sc_image_from_handle(image)->layout, count, list ? chains : NULL);
    for (uint32_t i = 0; list && i < *count; i++)
        list[i] = chains[i].memoryRequirements;
}
