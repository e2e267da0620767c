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

static const struct sc_view *view_of_image(const VkDescriptorImageInfo *info)
{
    return info && info->imageView ? &sc_image_view_from_handle(info->imageView)->view
                                   : sc_view_null();
}

static const struct sc_view *view_of_texels(struct sc_device *device,
                                            const VkDescriptorAddressInfoEXT *info)
{
    if (!info || !info->address)
        return sc_view_null();

    const struct sc_view *view = sc_intern_buffer_view(&device->interned, info->format,
                                                       (uint8_t *)info->address, info->range);
    if (!view)
        sc_log("there is no memory for the descriptor of a texel buffer, so it is a null one");
    return view ? view : sc_view_null();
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
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        descriptor.image =
            (struct sc_image_descriptor){sc_view_null(), sc_sampler_of(*data->pSampler)};
        break;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        descriptor.image.view = view_of_image(data->pCombinedImageSampler);
        if (data->pCombinedImageSampler)
            descriptor.image.sampler = sc_sampler_of(data->pCombinedImageSampler->sampler);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        descriptor.image.view =
            view_of_texels(sc_device_from_handle(device), data->pUniformTexelBuffer);
        break;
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
        descriptor.image.view = view_of_image(data->pSampledImage);
    }
    memcpy(bytes, &descriptor, SC_MIN(size, sizeof(descriptor)));
}

/* The extension has these commands whether or not the device has their feature. */
#define REFUSE_CAPTURE(Object)                                                             \
    VKAPI_ATTR VkResult VKAPI_CALL sc_Get##Object##OpaqueCaptureDescriptorDataEXT(         \
        VkDevice device, const Vk##Object##CaptureDescriptorDataInfoEXT *info, void *data) \
    {                                                                                      \
        sc_log("the feature descriptorBufferCaptureReplay is not supported");              \
        return VK_ERROR_UNKNOWN;                                                           \
    }

REFUSE_CAPTURE(AccelerationStructure)
REFUSE_CAPTURE(Buffer)
REFUSE_CAPTURE(Image)
REFUSE_CAPTURE(ImageView)
REFUSE_CAPTURE(Sampler)
