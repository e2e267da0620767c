#include "icd/resource/image_view.h"

#include "icd/device/device.h"
#include "icd/resource/sampler.h"

static VkImageSubresourceRange resolve_range(const struct sc_image_layout *layout,
                                             const VkImageViewCreateInfo *info)
{
    VkImageSubresourceRange range = info->subresourceRange;
    uint32_t layers = layout->layers;

    if (layout->type == VK_IMAGE_TYPE_3D) {
        layers = SC_MAX(layout->extent.depth >> range.baseMipLevel, 1);
        if (info->viewType == VK_IMAGE_VIEW_TYPE_3D)
            range.layerCount = layers;
    }
    if (range.levelCount == VK_REMAINING_MIP_LEVELS)
        range.levelCount = layout->levels - range.baseMipLevel;
    if (range.layerCount == VK_REMAINING_ARRAY_LAYERS)
        range.layerCount = layers - range.baseArrayLayer;
    return range;
}

void sc_init_view_of_image(struct sc_view *view, const VkImageViewCreateInfo *info,
                           VkDescriptorType type)
{
    const struct sc_image_layout *layout = &sc_image_from_handle(info->image)->layout;
    const VkImageViewSlicedCreateInfoEXT *slices =
        SC_FIND(info->pNext, VkImageViewSlicedCreateInfoEXT);
    const VkSamplerYcbcrConversionInfo *ycbcr = SC_FIND(info->pNext, VkSamplerYcbcrConversionInfo);
    const struct sc_conversion_object *conversion =
        ycbcr ? sc_conversion_object_from_handle(ycbcr->conversion) : NULL;

    if (slices && type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE)
        sc_view_init_slices(view, layout, info, slices->sliceOffset, slices->sliceCount);
    else
        sc_view_init_image(view, layout, info, conversion ? &conversion->conversion : NULL);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateImageView(VkDevice device,
                                                  const VkImageViewCreateInfo *info,
                                                  const VkAllocationCallbacks *allocator,
                                                  VkImageView *handle)
{
    bool is_sliced = SC_FIND(info->pNext, VkImageViewSlicedCreateInfoEXT);
    struct sc_image_view *view = SC_OBJECT_CREATE(image_view, sc_device_from_handle(device),
                                                  allocator, is_sliced * sizeof(struct sc_view));

    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    view->image = sc_image_from_handle(info->image);
    view->format = info->format;
    view->range = resolve_range(&view->image->layout, info);
    view->is_sliced = is_sliced;
    sc_init_view_of_image(&view->view, info, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
    if (is_sliced)
        sc_init_view_of_image(view->sliced, info, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
    *handle = sc_image_view_to_handle(view);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyImageView(VkDevice device, VkImageView handle,
                                               const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_image_view_from_handle(handle), allocator);
}

struct sc_surface sc_image_view_surface(const struct sc_image_view *view, VkImageAspectFlags aspect)
{
    if (!view || !(sc_format_get(view->format)->aspects & aspect))
        return (struct sc_surface){0};

    /* A colour view may be of one plane of its image. */
    bool is_color = aspect == VK_IMAGE_ASPECT_COLOR_BIT;
    struct sc_surface surface = sc_image_surface(
        &view->image->layout, is_color ? view->range.aspectMask : aspect, view->range.baseMipLevel,
        view->range.baseArrayLayer, view->range.layerCount);

    return is_color ? sc_surface_viewed_as(surface, view->format) : surface;
}
