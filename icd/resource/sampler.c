#include "icd/resource/sampler.h"

#include "icd/device/device.h"

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateSampler(VkDevice device, const VkSamplerCreateInfo *info,
                                                const VkAllocationCallbacks *allocator,
                                                VkSampler *handle)
{
    struct sc_sampler_object *object =
        SC_OBJECT_CREATE(sampler_object, sc_device_from_handle(device), allocator, 0);

    if (!object)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    sc_sampler_init(&object->sampler, info);
    *handle = sc_sampler_object_to_handle(object);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroySampler(VkDevice device, VkSampler handle,
                                             const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_sampler_object_from_handle(handle), allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateSamplerYcbcrConversion(
    VkDevice device, const VkSamplerYcbcrConversionCreateInfo *info,
    const VkAllocationCallbacks *allocator, VkSamplerYcbcrConversion *handle)
{
    struct sc_conversion_object *object =
        SC_OBJECT_CREATE(conversion_object, sc_device_from_handle(device), allocator, 0);

    if (!object)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    sc_ycbcr_conversion_init(&object->conversion, info);
    *handle = sc_conversion_object_to_handle(object);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroySamplerYcbcrConversion(VkDevice device,
                                                            VkSamplerYcbcrConversion handle,
                                                            const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_conversion_object_from_handle(handle), allocator);
}
