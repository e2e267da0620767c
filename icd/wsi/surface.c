/* VkSurfaceKHR, and what one can do. */
#include <string.h>

#include "icd/device/device.h"
#include "icd/device/offer.h"
#include "icd/wsi/swapchain.h"
#include "icd/wsi/window_system.h"
#include "scoria/limits.h"

/* What a format needs in order to be listed. */
enum format_needs {
    COLOR_SPACES = 1 << 0, /* The instance has VK_EXT_swapchain_colorspace. */
    HEADLESS = 1 << 1,
    TEN_BITS = 1 << 2,   /* The surface is headless, or its window has them. */
    SRGB_CURVE = 1 << 3, /* Its frames have the usual format, which can take linear values. */
};

/*
 * Many programs take the deepest format of the ordinary colour space, and would be slower for it
 * with nothing to show. So that space has deep formats only where they are kept or asked for.
 */
static const struct {
    VkSurfaceFormatKHR format;
    uint32_t needs;
} formats[] = {
    {{VK_FORMAT_B8G8R8A8_UNORM, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}},
    {{VK_FORMAT_B8G8R8A8_SRGB, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}},
    {{VK_FORMAT_R8G8B8A8_UNORM, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}},
    {{VK_FORMAT_R8G8B8A8_SRGB, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}},
    {{VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}, TEN_BITS},
    {{VK_FORMAT_A2R10G10B10_UNORM_PACK32, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}, TEN_BITS},
    {{VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_COLOR_SPACE_PASS_THROUGH_EXT}, COLOR_SPACES},
    {{VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_COLOR_SPACE_HDR10_ST2084_EXT},
     COLOR_SPACES | HEADLESS},
    {{VK_FORMAT_R16G16B16A16_SFLOAT, VK_COLOR_SPACE_EXTENDED_SRGB_NONLINEAR_EXT}, COLOR_SPACES},
    {{VK_FORMAT_R16G16B16A16_SFLOAT, VK_COLOR_SPACE_EXTENDED_SRGB_LINEAR_EXT},
     COLOR_SPACES | SRGB_CURVE},
};

/* A swapchain can change from any of these to any other. */
static const VkPresentModeKHR present_modes[] = {
    VK_PRESENT_MODE_FIFO_KHR,
    VK_PRESENT_MODE_FIFO_RELAXED_KHR,
    VK_PRESENT_MODE_MAILBOX_KHR,
    VK_PRESENT_MODE_IMMEDIATE_KHR,
    VK_PRESENT_MODE_FIFO_LATEST_READY_KHR,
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
    *pSupported = system ? system->frame_format(base) != VK_FORMAT_UNDEFINED
                         : base->platform == VK_ICD_WSI_PLATFORM_HEADLESS;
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

static bool offers_mode(VkPresentModeKHR mode)
{
    return mode != VK_PRESENT_MODE_FIFO_LATEST_READY_KHR ||
           sc_offer()->features.presentModeFifoLatestReady;
}

static void append_mode(struct sc_out_array *array, VkPresentModeKHR mode)
{
    VkPresentModeKHR *element = offers_mode(mode) ? sc_out_array_append(array) : NULL;

    if (element)
        *element = mode;
}

/* The mode that is asked about comes first, so that even an array of one has it. */
static VkResult list_modes(struct sc_out_array array, VkPresentModeKHR first)
{
    append_mode(&array, first);
    for (size_t i = 0; i < SC_COUNT(present_modes); i++) {
        if (present_modes[i] != first)
            append_mode(&array, present_modes[i]);
    }
    return array.result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceSurfacePresentModesKHR(
    VkPhysicalDevice physicalDevice, VkSurfaceKHR surface, uint32_t *count, VkPresentModeKHR *modes)
{
    return list_modes(SC_OUT_ARRAY(modes, count), present_modes[0]);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceSurfaceCapabilities2KHR(
    VkPhysicalDevice physicalDevice, const VkPhysicalDeviceSurfaceInfo2KHR *info,
    VkSurfaceCapabilities2KHR *chain)
{
    const VkSurfacePresentModeKHR *mode = SC_FIND(info->pNext, VkSurfacePresentModeKHR);
    VkSurfaceProtectedCapabilitiesKHR *protection =
        SC_FIND(chain->pNext, VkSurfaceProtectedCapabilitiesKHR);
    VkSurfacePresentScalingCapabilitiesKHR *scaling =
        SC_FIND(chain->pNext, VkSurfacePresentScalingCapabilitiesKHR);
    VkSurfacePresentModeCompatibilityKHR *compatible =
        SC_FIND(chain->pNext, VkSurfacePresentModeCompatibilityKHR);
    VkSurfaceCapabilitiesPresentId2KHR *ids =
        SC_FIND(chain->pNext, VkSurfaceCapabilitiesPresentId2KHR);
    VkSurfaceCapabilitiesPresentWait2KHR *waits =
        SC_FIND(chain->pNext, VkSurfaceCapabilitiesPresentWait2KHR);
    VkResult result = sc_GetPhysicalDeviceSurfaceCapabilitiesKHR(physicalDevice, info->surface,
                                                                 &chain->surfaceCapabilities);

    if (protection)
        protection->supportsProtected = VK_FALSE;
    if (scaling)
        *scaling = (VkSurfacePresentScalingCapabilitiesKHR){
            scaling->sType,
            scaling->pNext,
            .minScaledImageExtent = chain->surfaceCapabilities.minImageExtent,
            .maxScaledImageExtent = chain->surfaceCapabilities.maxImageExtent,
        };
    if (compatible)
        list_modes(SC_OUT_ARRAY(compatible->pPresentModes, &compatible->presentModeCount),
                   mode ? mode->presentMode : present_modes[0]);
    if (ids)
        ids->presentId2Supported = sc_offer()->features.presentId2;
    if (waits)
        waits->presentWait2Supported = sc_offer()->features.presentWait2;
    return result;
}

static uint32_t needs_met_by(VkPhysicalDevice handle, VkSurfaceKHR surface)
{
    const struct sc_instance *instance = sc_physical_device_from_handle(handle)->instance;
    const struct sc_window_system *system = sc_window_system_of(surface);
    uint32_t met = instance->extensions.EXT_swapchain_colorspace ? COLOR_SPACES : 0;

    if (!system)
        return met | HEADLESS | TEN_BITS | SRGB_CURVE;

    VkFormat frame = system->frame_format((const VkIcdSurfaceBase *)surface);
    if (frame == VK_FORMAT_A2R10G10B10_UNORM_PACK32 || frame == VK_FORMAT_A2B10G10R10_UNORM_PACK32)
        return met | TEN_BITS;
    return met | (frame == SC_USUAL_FRAME_FORMAT ? SRGB_CURVE : 0);
}

/* `offset` is that of the VkSurfaceFormatKHR in an element of the array. */
static VkResult list_formats(VkPhysicalDevice handle, VkSurfaceKHR surface,
                             struct sc_out_array array, size_t offset)
{
    uint32_t met = needs_met_by(handle, surface);

    for (size_t i = 0; i < SC_COUNT(formats); i++) {
        char *element = formats[i].needs & ~met ? NULL : sc_out_array_append(&array);

        if (element)
            *(VkSurfaceFormatKHR *)(element + offset) = formats[i].format;
    }
    return array.result;
}

VKAPI_ATTR VkResult VKAPI_CALL
sc_GetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                      uint32_t *count, VkSurfaceFormatKHR *list)
{
    return list_formats(physicalDevice, surface, SC_OUT_ARRAY(list, count), 0);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceSurfaceFormats2KHR(
    VkPhysicalDevice physicalDevice, const VkPhysicalDeviceSurfaceInfo2KHR *info, uint32_t *count,
    VkSurfaceFormat2KHR *list)
{
    return list_formats(physicalDevice, info->surface, SC_OUT_ARRAY(list, count),
                        offsetof(VkSurfaceFormat2KHR, surfaceFormat));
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

/* An image has one instance, so any device of a group can present what any other drew. */
static VkDeviceGroupPresentModeFlagsKHR group_modes(VkDevice device)
{
    return VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR |
           (sc_device_from_handle(device)->instances.device_count > 1
                ? VK_DEVICE_GROUP_PRESENT_MODE_REMOTE_BIT_KHR
                : 0);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetDeviceGroupPresentCapabilitiesKHR(
    VkDevice device, VkDeviceGroupPresentCapabilitiesKHR *pDeviceGroupPresentCapabilities)
{
    uint32_t size = sc_device_from_handle(device)->instances.device_count;

    for (uint32_t i = 0; i < VK_MAX_DEVICE_GROUP_SIZE; i++)
        pDeviceGroupPresentCapabilities->presentMask[i] = i < size ? (1u << size) - 1 : 0;
    pDeviceGroupPresentCapabilities->modes = group_modes(device);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetDeviceGroupSurfacePresentModesKHR(
    VkDevice device, VkSurfaceKHR surface, VkDeviceGroupPresentModeFlagsKHR *pModes)
{
    *pModes = group_modes(device);
    return VK_SUCCESS;
}
