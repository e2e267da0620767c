/* Descriptors that are written from a description. They are the same bytes as those of a set. */
#include <stdlib.h>
#include <string.h>

#include "icd/device/device.h"
#include "icd/device/properties.h"
#include "icd/resource/image_view.h"

VKAPI_ATTR VkDeviceSize VKAPI_CALL sc_GetPhysicalDeviceDescriptorSizeEXT(VkPhysicalDevice device,
                                                                         VkDescriptorType type)
{
    return SC_DESCRIPTOR_SIZE;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_WriteSamplerDescriptorsEXT(VkDevice device, uint32_t count,
                                                             const VkSamplerCreateInfo *infos,
                                                             const VkHostAddressRangeEXT *places)
{
    struct sc_interned *interned = &sc_device_from_handle(device)->interned;

    for (uint32_t i = 0; i < count; i++) {
        struct sc_sampler sampler;

        sc_sampler_init(&sampler, &infos[i]);

        struct sc_image_descriptor descriptor = {sc_intern_null_view(interned),
                                                 sc_intern_sampler(interned, &sampler)};

        if (!descriptor.view || !descriptor.sampler)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        memcpy(places[i].address, &descriptor, sizeof(descriptor));
    }
    return VK_SUCCESS;
}

/* These two give null when memory runs out. */

static const struct sc_view *view_of_image(struct sc_interned *interned,
                                           const VkResourceDescriptorInfoEXT *info)
{
    const VkImageDescriptorInfoEXT *image = info->data.pImage;
    struct sc_view view;

    if (!image)
        return sc_intern_null_view(interned);
    memset(&view, 0, sizeof(view));
    sc_init_view_of_image(&view, image->pView, info->type);
    return sc_intern_view(&sc_image_from_handle(image->pView->image)->views, &view);
}

static const struct sc_view *view_of_texels(struct sc_interned *interned,
                                            const VkTexelBufferDescriptorInfoEXT *info)
{
    if (!info || !info->addressRange.address)
        return sc_intern_null_view(interned);
    return sc_intern_buffer_view(interned, info->format, (uint8_t *)info->addressRange.address,
                                 info->addressRange.size);
}

static bool write_resource(VkDevice device, const VkResourceDescriptorInfoEXT *info, void *place)
{
    struct sc_interned *interned = &sc_device_from_handle(device)->interned;
    struct sc_image_descriptor image = {0};
    struct sc_buffer_descriptor buffer = {0};

    switch (info->type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        if (info->data.pAddressRange && info->data.pAddressRange->address)
            buffer = (struct sc_buffer_descriptor){(uint8_t *)info->data.pAddressRange->address,
                                                   info->data.pAddressRange->size};
        memcpy(place, &buffer, sizeof(buffer));
        return true;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        image.view = view_of_texels(interned, info->data.pTexelBuffer);
        break;
    default:
        image.view = view_of_image(interned, info);
    }
    if (image.view)
        memcpy(place, &image, sizeof(image));
    return image.view;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_WriteResourceDescriptorsEXT(
    VkDevice device, uint32_t count, const VkResourceDescriptorInfoEXT *infos,
    const VkHostAddressRangeEXT *places)
{
    for (uint32_t i = 0; i < count; i++) {
        if (!write_resource(device, &infos[i], places[i].address))
            return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    return VK_SUCCESS;
}

/* Border colours. A sampler holds its own, so an index only has to differ from the others. */

#define INDICES_IN_WORD 64

/* A bit for each index that is registered. Null when memory runs out. */
static _Atomic uint64_t *border_indices_of(struct sc_device *device)
{
    _Atomic uint64_t *known = device->border_indices;

    if (known)
        return known;

    _Atomic uint64_t *made = calloc(SC_MAX_DESCRIPTORS / INDICES_IN_WORD, sizeof(*made));

    if (atomic_compare_exchange_strong(&device->border_indices, &known, made))
        return made;
    free(made);
    return known;
}

static bool take_index(_Atomic uint64_t *indices, uint32_t index)
{
    uint64_t bit = (uint64_t)1 << index % INDICES_IN_WORD;

    return index < SC_MAX_DESCRIPTORS &&
           !(atomic_fetch_or(&indices[index / INDICES_IN_WORD], bit) & bit);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_RegisterCustomBorderColorEXT(
    VkDevice device, const VkSamplerCustomBorderColorCreateInfoEXT *color, VkBool32 is_requested,
    uint32_t *index)
{
    _Atomic uint64_t *indices = border_indices_of(sc_device_from_handle(device));

    if (!indices)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (is_requested)
        return take_index(indices, *index) ? VK_SUCCESS : VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
    for (uint32_t word = 0; word < SC_MAX_DESCRIPTORS / INDICES_IN_WORD; word++) {
        SC_FOR_EACH_BIT (bit, ~indices[word]) {
            if (!take_index(indices, word * INDICES_IN_WORD + bit))
                continue;
            *index = word * INDICES_IN_WORD + bit;
            return VK_SUCCESS;
        }
    }
    return VK_ERROR_TOO_MANY_OBJECTS;
}

VKAPI_ATTR void VKAPI_CALL sc_UnregisterCustomBorderColorEXT(VkDevice device, uint32_t index)
{
    _Atomic uint64_t *indices = sc_device_from_handle(device)->border_indices;

    if (indices && index < SC_MAX_DESCRIPTORS)
        indices[index / INDICES_IN_WORD] &= ~((uint64_t)1 << index % INDICES_IN_WORD);
}
