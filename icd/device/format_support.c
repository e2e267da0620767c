/* Which formats, images and external memory the device supports. */
#include "format/format.h"
#include "icd/device/offer.h"
#include "icd/device/properties.h"
#include "icd/resource/dma_buf.h"
#include "icd/resource/memory.h"
#include "icd/resource/sparse_image.h"

/* The bits of VkFormatFeatureFlags2 that VkFormatFeatureFlags has too. */
#define OLD_FEATURE_BITS 0x7fffffffu

#define ATTACHMENT_FEATURES \
    (VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT)

#define SPARSE_IMAGE_FLAGS                                                       \
    (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | \
     VK_IMAGE_CREATE_SPARSE_ALIASED_BIT)

#define SUPPORTED_IMAGE_FLAGS                                                                    \
    (VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT |                  \
     VK_IMAGE_CREATE_ALIAS_BIT | VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT |               \
     VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT | VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT | \
     VK_IMAGE_CREATE_EXTENDED_USAGE_BIT | VK_IMAGE_CREATE_DISJOINT_BIT |                         \
     VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT | VK_IMAGE_CREATE_PROTECTED_BIT |                \
     VK_IMAGE_CREATE_DESCRIPTOR_HEAP_CAPTURE_REPLAY_BIT_EXT |                                    \
     VK_IMAGE_CREATE_SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_BIT_EXT |                                 \
     VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT | SPARSE_IMAGE_FLAGS)

/* A usage needs any one of its features. */
static const struct {
    VkImageUsageFlags usage;
    VkFormatFeatureFlags2 features;
} usage_needs[] = {
    {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
    {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
    {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
    {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
    {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT, ATTACHMENT_FEATURES},
    {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, ATTACHMENT_FEATURES},
    {VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT, ATTACHMENT_FEATURES},
    {VK_IMAGE_USAGE_HOST_TRANSFER_BIT, VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT},
    {VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
     VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR},
};

/* An image with the linear modifier is one picture of uncompressed colours, in one plane. */
static VkFormatFeatureFlags2 modifier_features(VkFormat name)
{
    VkFormatFeatureFlags2 features = sc_format_features(name).linear;
    const struct sc_format *format = sc_format_get(name);

    if (!features || format->aspects != VK_IMAGE_ASPECT_COLOR_BIT || format->block_width > 1 ||
        sc_format_needs_conversion(format))
        return 0;
    return features & ~VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT;
}

static void list_modifiers(VkFormat format, void *chain)
{
    VkDrmFormatModifierPropertiesListEXT *list =
        SC_FIND(chain, VkDrmFormatModifierPropertiesListEXT);
    VkDrmFormatModifierPropertiesList2EXT *wide =
        SC_FIND(chain, VkDrmFormatModifierPropertiesList2EXT);
    VkFormatFeatureFlags2 features = modifier_features(format);

    if (list) {
        list->drmFormatModifierCount =
            features && (!list->pDrmFormatModifierProperties || list->drmFormatModifierCount);
        if (list->drmFormatModifierCount && list->pDrmFormatModifierProperties)
            *list->pDrmFormatModifierProperties = (VkDrmFormatModifierPropertiesEXT){
                SC_LINEAR_MODIFIER, 1, features & OLD_FEATURE_BITS};
    }
    if (wide) {
        wide->drmFormatModifierCount =
            features && (!wide->pDrmFormatModifierProperties || wide->drmFormatModifierCount);
        if (wide->drmFormatModifierCount && wide->pDrmFormatModifierProperties)
            *wide->pDrmFormatModifierProperties =
                (VkDrmFormatModifierProperties2EXT){SC_LINEAR_MODIFIER, 1, features};
    }
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceFormatProperties2(VkPhysicalDevice handle,
                                                                 VkFormat format,
                                                                 VkFormatProperties2 *properties)
{
    struct sc_format_features features = sc_format_features(format);
    VkFormatProperties3 *wide = SC_FIND(properties->pNext, VkFormatProperties3);
    VkSubpassResolvePerformanceQueryEXT *resolve =
        SC_FIND(properties->pNext, VkSubpassResolvePerformanceQueryEXT);

    properties->formatProperties = (VkFormatProperties){
        .linearTilingFeatures = features.linear & OLD_FEATURE_BITS,
        .optimalTilingFeatures = features.optimal & OLD_FEATURE_BITS,
        .bufferFeatures = features.buffer & OLD_FEATURE_BITS,
    };
    if (wide) {
        wide->linearTilingFeatures = features.linear;
        wide->optimalTilingFeatures = features.optimal;
        wide->bufferFeatures = features.buffer;
    }
    if (resolve) /* A tile is resolved while it is in the cache. */
        resolve->optimal = (features.optimal & ATTACHMENT_FEATURES) != 0;
    list_modifiers(format, properties->pNext);
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceFormatProperties(VkPhysicalDevice handle,
                                                                VkFormat format,
                                                                VkFormatProperties *properties)
{
    VkFormatProperties2 chain = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2};

    sc_GetPhysicalDeviceFormatProperties2(handle, format, &chain);
    *properties = chain.formatProperties;
}

static VkFormatFeatureFlags2 tiling_features(const VkPhysicalDeviceImageFormatInfo2 *info)
{
    const VkPhysicalDeviceImageDrmFormatModifierInfoEXT *modifier =
        SC_FIND(info->pNext, VkPhysicalDeviceImageDrmFormatModifierInfoEXT);

    if (info->tiling == VK_IMAGE_TILING_LINEAR)
        return sc_format_features(info->format).linear;
    if (info->tiling == VK_IMAGE_TILING_OPTIMAL)
        return sc_format_features(info->format).optimal;
    if (!modifier || modifier->drmFormatModifier != SC_LINEAR_MODIFIER ||
        info->type != VK_IMAGE_TYPE_2D ||
        (info->flags & (SPARSE_IMAGE_FLAGS | VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT)))
        return 0;
    return modifier_features(info->format);
}

static bool supports_usage(const VkPhysicalDeviceImageFormatInfo2 *info,
                           VkFormatFeatureFlags2 features)
{
    const VkImageStencilUsageCreateInfo *stencil =
        SC_FIND(info->pNext, VkImageStencilUsageCreateInfo);
    VkImageUsageFlags unmet = info->usage | (stencil ? stencil->stencilUsage : 0);

    /* With extended usage, it is the format of each view that must have the features. */
    if (info->flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT)
        features = ~(VkFormatFeatureFlags2)0;
    for (size_t i = 0; i < SC_COUNT(usage_needs); i++) {
        if (features & usage_needs[i].features)
            unmet &= ~usage_needs[i].usage;
    }
    return !unmet;
}

static bool supports_image(const VkPhysicalDeviceImageFormatInfo2 *info,
                           VkFormatFeatureFlags2 features)
{
    const struct sc_format *format = sc_format_get(info->format);

    if (!features || (info->flags & ~SUPPORTED_IMAGE_FLAGS))
        return false;
    if (info->flags & VK_IMAGE_CREATE_PROTECTED_BIT &&
        (!sc_offer()->features.protectedMemory || info->flags & SPARSE_IMAGE_FLAGS))
        return false;
    if ((info->flags & SPARSE_IMAGE_FLAGS) && (info->flags & VK_IMAGE_CREATE_DISJOINT_BIT))
        return false;
    if (info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT &&
        !sc_can_be_partly_resident(format, info->type, info->tiling))
        return false;
    if (sc_format_needs_conversion(format) && info->type != VK_IMAGE_TYPE_2D)
        return false;
    return supports_usage(info, features);
}

static VkImageFormatProperties image_limits(const VkPhysicalDeviceImageFormatInfo2 *info,
                                            VkFormatFeatureFlags2 features)
{
    bool needs_conversion = sc_format_needs_conversion(sc_format_get(info->format));
    bool has_modifier = info->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT;
    bool is_3d = info->type == VK_IMAGE_TYPE_3D;
    uint32_t side = SC_MAX_IMAGE_SIDE, depth = is_3d ? SC_MAX_3D_IMAGE_SIDE : 1;
    bool multisampled = info->type == VK_IMAGE_TYPE_2D && info->tiling == VK_IMAGE_TILING_OPTIMAL &&
                        !(info->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) &&
                        (features & ATTACHMENT_FEATURES) && !needs_conversion;

    return (VkImageFormatProperties){
        .maxExtent = {side, info->type == VK_IMAGE_TYPE_1D ? 1 : side, depth},
        .maxMipLevels = needs_conversion || has_modifier ? 1 : __builtin_ctz(side) + 1,
        .maxArrayLayers = is_3d || has_modifier ? 1 : SC_MAX_LAYERS,
        .sampleCounts = multisampled ? SC_SAMPLE_COUNTS : VK_SAMPLE_COUNT_1_BIT,
        .maxResourceSize = info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT
                               ? SC_MAX_SPARSE_IMAGE_SIZE
                               : SC_MAX_ALLOCATION_SIZE,
    };
}

/* No features if the type is not supported. */
static VkExternalMemoryProperties external_properties(VkExternalMemoryHandleTypeFlagBits type,
                                                      bool sparse)
{
    VkExternalMemoryProperties properties = {.compatibleHandleTypes = type};

    if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT ||
        (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT && !sparse &&
         sc_offer()->extensions.EXT_external_memory_dma_buf)) {
        properties.externalMemoryFeatures =
            VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
        properties.exportFromImportedHandleTypes = type;
    } else if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT && !sparse) {
        properties.externalMemoryFeatures = VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
    }
    return properties;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceImageFormatProperties2(
    VkPhysicalDevice handle, const VkPhysicalDeviceImageFormatInfo2 *info,
    VkImageFormatProperties2 *properties)
{
    const VkPhysicalDeviceExternalImageFormatInfo *external_info =
        SC_FIND(info->pNext, VkPhysicalDeviceExternalImageFormatInfo);
    VkExternalMemoryHandleTypeFlagBits handle_type = external_info ? external_info->handleType : 0;
    VkFormatFeatureFlags2 features = tiling_features(info);
    VkExternalMemoryProperties sharing =
        external_properties(handle_type, info->flags & SPARSE_IMAGE_FLAGS);
    VkExternalImageFormatProperties *external =
        SC_FIND(properties->pNext, VkExternalImageFormatProperties);
    VkSamplerYcbcrConversionImageFormatProperties *conversion =
        SC_FIND(properties->pNext, VkSamplerYcbcrConversionImageFormatProperties);
    VkHostImageCopyDevicePerformanceQuery *host_copy =
        SC_FIND(properties->pNext, VkHostImageCopyDevicePerformanceQuery);

    if (external)
        external->externalMemoryProperties = sharing;
    if (conversion)
        conversion->combinedImageSamplerDescriptorCount = 1;
    if (host_copy)
        host_copy->optimalDeviceAccess = host_copy->identicalMemoryLayout = VK_TRUE;

    if (!supports_image(info, features) || (handle_type && !sharing.externalMemoryFeatures)) {
        properties->imageFormatProperties = (VkImageFormatProperties){0};
        return VK_ERROR_FORMAT_NOT_SUPPORTED;
    }
    properties->imageFormatProperties = image_limits(info, features);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceImageFormatProperties(
    VkPhysicalDevice handle, VkFormat format, VkImageType type, VkImageTiling tiling,
    VkImageUsageFlags usage, VkImageCreateFlags flags, VkImageFormatProperties *properties)
{
    VkPhysicalDeviceImageFormatInfo2 info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                             NULL,
                                             format,
                                             type,
                                             tiling,
                                             usage,
                                             flags};
    VkImageFormatProperties2 chain = {VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2};
    VkResult result = sc_GetPhysicalDeviceImageFormatProperties2(handle, &info, &chain);

    *properties = chain.imageFormatProperties;
    return result;
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceExternalBufferProperties(
    VkPhysicalDevice handle, const VkPhysicalDeviceExternalBufferInfo *info,
    VkExternalBufferProperties *properties)
{
    properties->externalMemoryProperties =
        external_properties(info->handleType, info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
}
