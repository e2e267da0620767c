/* VkSurfaceKHR, and what one can do. */
#include <string.h>

#include "icd/device/instance.h"
#include "icd/wsi/swapchain.h"
#include "icd/wsi/window_system.h"
#include "scoria/limits.h"

/* Both have the bytes of a frame. */
static const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};

static const VkPresentModeKHR present_modes[] = {
    VK_PRESENT_MODE_FIFO_KHR,
    VK_PRESENT_MODE_FIFO_RELAXED_KHR,
    VK_PRESENT_MODE_MAILBOX_KHR,
    VK_PRESENT_MODE_IMMEDIATE_KHR,
};

static const VkAllocationCallbacks *allocator_of(VkInstance instance,
                                                 const VkAllocationCallbacks *allocator)
{
    return allocator ? allocator : sc_instance_from_handle(instance)->allocator;
}

VkResult sc_surface_create(VkInstance instance, const VkAllocationCallbacks *allocator,
                           const VkIcdSurfaceBase *surface, size_t size, VkSurfaceKHR *created)
{
    void *copy = sc_allocate(allocator_of(instance, allocator), size, _Alignof(max_align_t),
                             VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);

    if (!copy)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *created = memcpy(copy, surface, size);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
sc_CreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT *info,
                            const VkAllocationCallbacks *allocator, VkSurfaceKHR *created)
{
    VkIcdSurfaceHeadless surface = {{VK_ICD_WSI_PLATFORM_HEADLESS}};

    return sc_surface_create(instance, allocator, &surface.base, sizeof(surface), created);
}

VKAPI_ATTR void VKAPI_CALL sc_DestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface,
                                                const VkAllocationCallbacks *allocator)
{
    sc_free(allocator_of(instance, allocator), surface);
}

const struct sc_window_system *sc_window_system_of(VkSurfaceKHR surface)
{
    switch (((const VkIcdSurfaceBase *)surface)->platform) {
    case VK_ICD_WSI_PLATFORM_XCB:
    case VK_ICD_WSI_PLATFORM_XLIB:
        return &sc_x11;
    case VK_ICD_WSI_PLATFORM_WAYLAND:
        return &sc_wayland;
    default:
        return NULL;
    }
}

static VkResult get_extent(VkSurfaceKHR surface, VkExtent2D *extent)
{
    const struct sc_window_system *system = sc_window_system_of(surface);

    *extent = (VkExtent2D){SC_ANY_EXTENT, SC_ANY_EXTENT};
    return system ? system->get_extent((const VkIcdSurfaceBase *)surface, extent) : VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
sc_GetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice physicalDevice, uint32_t queueFamilyIndex,
                                      VkSurfaceKHR surface, VkBool32 *pSupported)
{
    const VkIcdSurfaceBase *base = (const VkIcdSurfaceBase *)surface;
    const struct sc_window_system *system = sc_window_system_of(surface);

    /* With another driver loaded, a surface may be of a kind that we don't offer. */
    *pSupported =
        system ? system->can_present(base) : base->platform == VK_ICD_WSI_PLATFORM_HEADLESS;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
sc_GetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                           VkSurfaceCapabilitiesKHR *pSurfaceCapabilities)
{
    VkExtent2D extent;
    VkResult result = get_extent(surface, &extent);
    bool fixed = extent.width != SC_ANY_EXTENT;

    *pSurfaceCapabilities = (VkSurfaceCapabilitiesKHR){
        .minImageCount = 2,
        .maxImageCount = SC_MAX_SWAPCHAIN_IMAGES,
        .currentExtent = extent,
        .minImageExtent = fixed ? extent : (VkExtent2D){1, 1},
        .maxImageExtent = fixed ? extent : (VkExtent2D){SC_MAX_IMAGE_SIDE, SC_MAX_IMAGE_SIDE},
        .maxImageArrayLayers = 1,
        .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                               VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                               VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    };
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceSurfaceCapabilities2KHR(
    VkPhysicalDevice physicalDevice, const VkPhysicalDeviceSurfaceInfo2KHR *pSurfaceInfo,
    VkSurfaceCapabilities2KHR *pSurfaceCapabilities)
{
    VkSurfaceProtectedCapabilitiesKHR *protection =
        SC_FIND(pSurfaceCapabilities->pNext, VkSurfaceProtectedCapabilitiesKHR);

    if (protection)
        protection->supportsProtected = VK_FALSE;
    return sc_GetPhysicalDeviceSurfaceCapabilitiesKHR(physicalDevice, pSurfaceInfo->surface,
                                                      &pSurfaceCapabilities->surfaceCapabilities);
}

/* `offset` is that of the VkSurfaceFormatKHR in an element of the array. */
static VkResult list_formats(struct sc_out_array array, size_t offset)
{
    for (size_t i = 0; i < SC_COUNT(formats); i++) {
        char *element = sc_out_array_append(&array);

        if (element)
            *(VkSurfaceFormatKHR *)(element + offset) =
                (VkSurfaceFormatKHR){formats[i], VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};
    }
    return array.result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceSurfaceFormatsKHR(
    VkPhysicalDevice physicalDevice, VkSurfaceKHR surface, uint32_t *pSurfaceFormatCount,
    VkSurfaceFormatKHR *pSurfaceFormats)
{
    return list_formats(SC_OUT_ARRAY(pSurfaceFormats, pSurfaceFormatCount), 0);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceSurfaceFormats2KHR(
    VkPhysicalDevice physicalDevice, const VkPhysicalDeviceSurfaceInfo2KHR *pSurfaceInfo,
    uint32_t *pSurfaceFormatCount, VkSurfaceFormat2KHR *pSurfaceFormats)
{
    return list_formats(SC_OUT_ARRAY(pSurfaceFormats, pSurfaceFormatCount),
                        offsetof(VkSurfaceFormat2KHR, surfaceFormat));
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceSurfacePresentModesKHR(
    VkPhysicalDevice physicalDevice, VkSurfaceKHR surface, uint32_t *pPresentModeCount,
    VkPresentModeKHR *pPresentModes)
{
    struct sc_out_array array = SC_OUT_ARRAY(pPresentModes, pPresentModeCount);

    for (size_t i = 0; i < SC_COUNT(present_modes); i++) {
        VkPresentModeKHR *mode = sc_out_array_append(&array);

        if (mode)
            *mode = present_modes[i];
    }
    return array.result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDevicePresentRectanglesKHR(
    VkPhysicalDevice physicalDevice, VkSurfaceKHR surface, uint32_t *pRectCount, VkRect2D *pRects)
{
    struct sc_out_array array = SC_OUT_ARRAY(pRects, pRectCount);
    VkRect2D *rectangle = sc_out_array_append(&array);

    if (rectangle) {
        *rectangle = (VkRect2D){0};
        get_extent(surface, &rectangle->extent);
    }
    return array.result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetDeviceGroupPresentCapabilitiesKHR(
    VkDevice device, VkDeviceGroupPresentCapabilitiesKHR *pDeviceGroupPresentCapabilities)
{
    for (uint32_t i = 0; i < VK_MAX_DEVICE_GROUP_SIZE; i++)
        pDeviceGroupPresentCapabilities->presentMask[i] = i == 0;
    pDeviceGroupPresentCapabilities->modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetDeviceGroupSurfacePresentModesKHR(
    VkDevice device, VkSurfaceKHR surface, VkDeviceGroupPresentModeFlagsKHR *pModes)
{
    *pModes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
    return VK_SUCCESS;
}
