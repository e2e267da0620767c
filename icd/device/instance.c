#include "icd/device/instance.h"

#include "base/run_record.h"
#include "icd/device/capabilities.h"

VKAPI_ATTR VkResult VKAPI_CALL sc_EnumerateInstanceVersion(uint32_t *version)
{
    *version = SC_API_VERSION;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_EnumerateInstanceLayerProperties(uint32_t *count,
                                                                   VkLayerProperties *properties)
{
    *count = 0;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateInstance(const VkInstanceCreateInfo *info,
                                                 const VkAllocationCallbacks *allocator,
                                                 VkInstance *handle)
{
    struct sc_extensions extensions = {0};
    VkResult result = sc_enable_extensions(&extensions, false, info->enabledExtensionCount,
                                           info->ppEnabledExtensionNames);

    if (result != VK_SUCCESS)
        return result;

    struct sc_instance *instance =
        sc_allocate_zeroed(allocator, sizeof(*instance), _Alignof(struct sc_instance),
                           VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    sc_object_init(&instance->base, NULL, VK_OBJECT_TYPE_INSTANCE);
    if (allocator) {
        instance->callbacks = *allocator;
        instance->allocator = &instance->callbacks;
    }
    instance->api_version = VK_API_VERSION_1_0;
    if (info->pApplicationInfo && info->pApplicationInfo->apiVersion > VK_API_VERSION_1_0)
        instance->api_version = SC_MIN(info->pApplicationInfo->apiVersion, SC_API_VERSION);
    instance->extensions = extensions;
    pthread_mutex_init(&instance->messenger_lock, NULL);
    for (uint32_t i = 0; i < sc_settings()->device_count; i++)
        sc_physical_device_init(&instance->physical_devices[i], instance);

    *handle = sc_instance_to_handle(instance);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyInstance(VkInstance handle,
                                              const VkAllocationCallbacks *allocator)
{
    struct sc_instance *instance = sc_instance_from_handle(handle);

    if (!instance)
        return;
    pthread_mutex_destroy(&instance->messenger_lock);
    sc_free(instance->allocator, instance);
}

static VkPhysicalDevice list_device(VkInstance handle, uint32_t index)
{
    sc_run_record()->listings++;
    return sc_physical_device_to_handle(&sc_instance_from_handle(handle)->physical_devices[index]);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_EnumeratePhysicalDevices(VkInstance handle, uint32_t *count,
                                                           VkPhysicalDevice *devices)
{
    struct sc_out_array array = SC_OUT_ARRAY(devices, count);

    for (uint32_t i = 0; i < sc_settings()->device_count; i++) {
        VkPhysicalDevice *device = sc_out_array_append(&array);

        if (device)
            *device = list_device(handle, i);
    }
    return array.result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_EnumeratePhysicalDeviceGroups(
    VkInstance handle, uint32_t *count, VkPhysicalDeviceGroupProperties *groups)
{
    struct sc_out_array array = SC_OUT_ARRAY(groups, count);
    VkPhysicalDeviceGroupProperties *group = sc_out_array_append(&array);

    if (!group)
        return array.result;
    *group =
        (VkPhysicalDeviceGroupProperties){group->sType, group->pNext, sc_settings()->device_count};
    for (uint32_t i = 0; i < group->physicalDeviceCount; i++)
        group->physicalDevices[i] = list_device(handle, i);
    return VK_SUCCESS;
}
