#include "icd/resource/image.h"

#include "base/log.h"
#include "icd/descriptor/opaque_data.h"
#include "icd/device/device.h"
#include "icd/resource/dma_buf.h"
#include "icd/resource/memory.h"
#include "icd/resource/sparse.h"
#include "icd/resource/sparse_image.h"

/* An image that is exported has the same size as the one that then states its layout. */
static bool lay_out_for_modifier(struct sc_image_layout *layout, const VkImageCreateInfo *info)
{
    const VkImageDrmFormatModifierExplicitCreateInfoEXT *stated =
        SC_FIND(info->pNext, VkImageDrmFormatModifierExplicitCreateInfoEXT);
    VkSubresourceLayout plane =
        stated
            ? *stated->pPlaneLayouts
            : sc_image_subresource_layout(layout, &(VkImageSubresource){VK_IMAGE_ASPECT_COLOR_BIT});

    if ((!stated || stated->drmFormatModifier == SC_LINEAR_MODIFIER) &&
        sc_image_layout_adopt(layout, plane.offset, plane.rowPitch))
        return true;
    sc_log("an image's stated layout needs the linear modifier, an offset that is a multiple of %d "
           "and rows with room for a multiple of 4 texels",
           SC_IMAGE_ALIGNMENT);
    return false;
}

/* Sets all but the base, so that it also serves queries about an image that does not exist. */
static bool describe_image(struct sc_image *image, const VkImageCreateInfo *info)
{
    sc_image_layout_init(&image->layout, info);
    image->format = info->format;
    image->disjoint = (info->flags & VK_IMAGE_CREATE_DISJOINT_BIT) &&
                      sc_format_is_multiplanar(image->layout.format);
    image->kind = info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT ? SC_SPARSE_RESOURCE
                  : info->flags & VK_IMAGE_CREATE_PROTECTED_BIT    ? SC_PROTECTED_RESOURCE
                                                                   : SC_PLAIN_RESOURCE;
    return info->tiling != VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT ||
           lay_out_for_modifier(&image->layout, info);
}

static VkResult reserve_addresses(struct sc_image *image, const VkImageCreateInfo *info)
{
    struct sc_image_layout *layout = &image->layout;
    struct sc_address_request request = {
        .place = layout->is_partly_resident ? SC_AMONG_IMAGES : SC_OUTSIDE_WINDOW,
        .is_captured = info->flags & VK_IMAGE_CREATE_DESCRIPTOR_HEAP_CAPTURE_REPLAY_BIT_EXT,
        .replayed = sc_read_opaque_data(info->pNext),
    };
    uint8_t *address;

    if (layout->size >
        (layout->is_partly_resident ? SC_MAX_SPARSE_IMAGE_SIZE : SC_MAX_ALLOCATION_SIZE))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    if (image->kind != SC_SPARSE_RESOURCE)
        return VK_SUCCESS;

    VkResult result = sc_sparse_reserve(image->base.device, request, layout->size, &address);

    if (result == VK_SUCCESS)
        sc_image_layout_bind(layout, address);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateImage(VkDevice device, const VkImageCreateInfo *info,
                                              const VkAllocationCallbacks *allocator,
                                              VkImage *handle)
{
    struct sc_image *image = SC_OBJECT_CREATE(image, sc_device_from_handle(device), allocator, 0);

    if (!image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    VkResult result = describe_image(image, info)
                          ? reserve_addresses(image, info)
                          : VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT;
    if (result != VK_SUCCESS) {
        sc_object_destroy(image, allocator);
        return result;
    }
    sc_interned_init(&image->views);
    image->views.is_replayable = image->base.device->interned.is_replayable;
    *handle = sc_image_to_handle(image);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyImage(VkDevice device, VkImage handle,
                                           const VkAllocationCallbacks *allocator)
{
    struct sc_image *image = sc_image_from_handle(handle);

    if (!image)
        return;
    sc_interned_finish(&image->views);
    if (image->kind == SC_SPARSE_RESOURCE)
        sc_sparse_release(image->layout.planes[0].base, image->layout.size);
    else
        sc_memory_unbind(&image->base);
    sc_object_destroy(image, allocator);
}

static void fill_requirements(const struct sc_image *image, VkImageAspectFlags plane_aspect,
                              VkMemoryRequirements2 *requirements)
{
    const struct sc_image_layout *layout = &image->layout;
    uint64_t size = image->disjoint
                        ? layout->planes[sc_format_plane(layout->format, plane_aspect)].size
                        : layout->size;

    sc_memory_fill_requirements(requirements, size, image->kind);
}

VKAPI_ATTR void VKAPI_CALL
sc_GetDeviceImageMemoryRequirements(VkDevice device, const VkDeviceImageMemoryRequirements *info,
                                    VkMemoryRequirements2 *requirements)
{
    struct sc_image image;

    describe_image(&image, info->pCreateInfo);
    fill_requirements(&image, info->planeAspect, requirements);
}

VKAPI_ATTR void VKAPI_CALL
sc_GetImageMemoryRequirements2(VkDevice device, const VkImageMemoryRequirementsInfo2 *info,
                               VkMemoryRequirements2 *requirements)
{
    const VkImagePlaneMemoryRequirementsInfo *plane =
        SC_FIND(info->pNext, VkImagePlaneMemoryRequirementsInfo);

    fill_requirements(sc_image_from_handle(info->image), plane ? plane->planeAspect : 0,
                      requirements);
}

VKAPI_ATTR void VKAPI_CALL sc_GetImageMemoryRequirements(VkDevice device, VkImage image,
                                                         VkMemoryRequirements *requirements)
{
    VkMemoryRequirements2 chain = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};

    fill_requirements(sc_image_from_handle(image), 0, &chain);
    *requirements = chain.memoryRequirements;
}

VKAPI_ATTR void VKAPI_CALL sc_GetDeviceImageSparseMemoryRequirements(
    VkDevice device, const VkDeviceImageMemoryRequirements *info, uint32_t *count,
    VkSparseImageMemoryRequirements2 *requirements)
{
    struct sc_image image;

    describe_image(&image, info->pCreateInfo);
    sc_list_sparse_requirements(&image.layout, count, requirements);
}

static void fill_subresource_layout(const struct sc_image *image,
                                    const VkImageSubresource2 *subresource,
                                    VkSubresourceLayout2 *layout)
{
    VkSubresourceHostMemcpySize *memcpy_size = SC_FIND(layout->pNext, VkSubresourceHostMemcpySize);

    layout->subresourceLayout =
        sc_image_subresource_layout(&image->layout, &subresource->imageSubresource);
    if (memcpy_size)
        memcpy_size->size = layout->subresourceLayout.size;
}

VKAPI_ATTR void VKAPI_CALL sc_GetDeviceImageSubresourceLayout(
    VkDevice device, const VkDeviceImageSubresourceInfo *info, VkSubresourceLayout2 *layout)
{
    struct sc_image image;

    describe_image(&image, info->pCreateInfo);
    fill_subresource_layout(&image, info->pSubresource, layout);
}

VKAPI_ATTR void VKAPI_CALL sc_GetImageSubresourceLayout2(VkDevice device, VkImage image,
                                                         const VkImageSubresource2 *subresource,
                                                         VkSubresourceLayout2 *layout)
{
    fill_subresource_layout(sc_image_from_handle(image), subresource, layout);
}

VKAPI_ATTR void VKAPI_CALL sc_GetImageSubresourceLayout(VkDevice device, VkImage image,
                                                        const VkImageSubresource *subresource,
                                                        VkSubresourceLayout *layout)
{
    *layout = sc_image_subresource_layout(&sc_image_from_handle(image)->layout, subresource);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetImageDrmFormatModifierPropertiesEXT(
    VkDevice device, VkImage image, VkImageDrmFormatModifierPropertiesEXT *properties)
{
    properties->drmFormatModifier = SC_LINEAR_MODIFIER;
    return VK_SUCCESS;
}
