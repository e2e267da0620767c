/* Descriptors in the application's own memory. They are the same bytes as those of a set. */
#include <string.h>

#include "base/log.h"
#include "icd/descriptor/set_layout.h"
#include "icd/device/device.h"
#include "icd/resource/image_view.h"
#include "icd/resource/sampler.h"

VKAPI_ATTR void VKAPI_CALL sc_GetDescriptorSetLayoutSizeEXT(VkDevice device,
                                                            VkDescriptorSetLayout handle,
                                                            VkDeviceSize *size)
{
    *size = sc_descriptor_set_layout_from_handle(handle)->size;
}

VKAPI_ATTR void VKAPI_CALL sc_GetDescriptorSetLayoutBindingOffsetEXT(VkDevice device,
                                                                     VkDescriptorSetLayout handle,
                                                                     uint32_t binding,
                                                                     VkDeviceSize *offset)
{
    const struct sc_descriptor_set_layout *layout = sc_descriptor_set_layout_from_handle(handle);
    const struct sc_binding_layout *bindings = layout->layout.bindings;

    /* A binding with no element lies where the next one does. */
    uint32_t index = 0;
    while (index < layout->layout.binding_count && bindings[index].binding < binding)
        index++;
    *offset = index < layout->layout.binding_count ? bindings[index].offset : layout->size;
}

/*
 * A descriptor points into its view and its sampler, unless it must be replayable. Then it points
 * to interned copies. These three give null when memory runs out.
 */

static const struct sc_view *view_of_image(struct sc_interned *interned,
                                           const VkDescriptorImageInfo *info, VkDescriptorType type)
{
    const struct sc_image_view *view = info ? sc_image_view_from_handle(info->imageView) : NULL;

    if (!view)
        return sc_intern_null_view(interned);
    return interned->is_replayable ? sc_intern_view(&view->image->views, sc_view_for(view, type))
                                   : sc_view_for(view, type);
}

static const struct sc_view *view_of_texels(struct sc_interned *interned,
                                            const VkDescriptorAddressInfoEXT *info)
{
    if (!info || !info->address)
        return sc_intern_null_view(interned);
    return sc_intern_buffer_view(interned, info->format, (uint8_t *)info->address, info->range);
}

static const struct sc_sampler *sampler_of(struct sc_interned *interned,
                                           const struct sc_sampler *own)
{
    return interned->is_replayable ? sc_intern_sampler(interned, own) : own;
}

static struct sc_image_descriptor describe_image(struct sc_interned *interned,
                                                 const VkDescriptorGetInfoEXT *info)
{
    const VkDescriptorDataEXT *data = &info->data;
    const struct sc_sampler *sampler = NULL;
    struct sc_image_descriptor descriptor = {0};

    if (info->type == VK_DESCRIPTOR_TYPE_SAMPLER) {
        descriptor.view = sc_intern_null_view(interned);
        sampler = sc_sampler_of(*data->pSampler);
    } else if (info->type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER ||
               info->type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER) {
        descriptor.view = view_of_texels(interned, data->pUniformTexelBuffer);
    } else {
        descriptor.view = view_of_image(interned, data->pSampledImage, info->type);
        if (info->type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER && data->pCombinedImageSampler)
            sampler = sc_sampler_of(data->pCombinedImageSampler->sampler);
    }
    descriptor.sampler = sampler ? sampler_of(interned, sampler) : NULL;
    if (descriptor.view && (descriptor.sampler || !sampler))
        return descriptor;
    sc_log("there is no memory for what a descriptor points to, so it is a null one");
    return (struct sc_image_descriptor){sc_view_null(), sampler};
}

VKAPI_ATTR void VKAPI_CALL sc_GetDescriptorEXT(VkDevice device, const VkDescriptorGetInfoEXT *info,
                                               size_t size, void *bytes)
{
    const VkDescriptorDataEXT *data = &info->data;
    union {
        struct sc_image_descriptor image;
        struct sc_buffer_descriptor buffer;
    } descriptor = {0};

    switch (info->type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        if (data->pUniformBuffer && data->pUniformBuffer->address)
            descriptor.buffer = (struct sc_buffer_descriptor){
                (uint8_t *)data->pUniformBuffer->address, data->pUniformBuffer->range};
        break;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        descriptor.buffer.address = (uint8_t *)data->accelerationStructure;
        break;
    default:
        descriptor.image = describe_image(&sc_device_from_handle(device)->interned, info);
    }
    memcpy(bytes, &descriptor, SC_MIN(size, sizeof(descriptor)));
}
