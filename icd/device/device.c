#include "icd/device/device.h"

#include <stdlib.h>

#include "base/run_record.h"
#include "base/settings.h"
#include "cache/shader_cache.h"
#include "icd/device/capabilities.h"
#include "icd/resource/pages.h"
#include "icd/sync/queue.h"

/* Copes with a device that is only partly made. */
static void destroy_device(struct sc_device *device)
{
    sc_queues_destroy(device->queues);
    sc_shader_cache_destroy(device->shader_cache);
    sc_thread_pool_destroy(device->thread_pool, device->allocator);
    sc_interned_finish(&device->interned);
    pthread_mutex_destroy(&device->errors.lock);
    free(device->border_indices);
    sc_instances_finish(&device->instances);
    sc_release_spare_pages();
    sc_object_finish(&device->base);
    sc_free(device->allocator, device);
}

static struct sc_shader_cache_options cache_options(const struct sc_settings *settings)
{
    bool dumps = settings->dump_folder[0];

    /* A dump would lack a shader that comes from the disk, and the assembly of a cold one. */
    return (struct sc_shader_cache_options){
        .disk_folder = dumps ? "" : settings->cache_folder,
        .mode = dumps && settings->compile == SC_COMPILE_WHEN_HOT ? SC_COMPILE_EAGERLY
                                                                  : settings->compile,
        .thread_count = settings->thread_count,
    };
}

static VkResult start_device(struct sc_device *device, const VkDeviceCreateInfo *info)
{
    const struct sc_settings *settings = sc_settings();
    VkResult result = sc_enable_extensions(&device->extensions, true, info->enabledExtensionCount,
                                           info->ppEnabledExtensionNames);

    if (result == VK_SUCCESS)
        result = sc_enable_features(&device->features, info);
    if (result != VK_SUCCESS)
        return result;

    device->interned.is_replayable = device->features.descriptorBufferCaptureReplay ||
                                     device->features.descriptorHeapCaptureReplay;
    device->thread_pool = sc_thread_pool_create(device->allocator, settings->thread_count);
    device->shader_cache = sc_shader_cache_create(cache_options(settings));
    if (!device->thread_pool || !device->shader_cache)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    return sc_queues_create(device, info, device->thread_pool, &device->queues);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateDevice(VkPhysicalDevice physical_handle,
                                               const VkDeviceCreateInfo *info,
                                               const VkAllocationCallbacks *allocator,
                                               VkDevice *handle)
{
    struct sc_physical_device *physical_device = sc_physical_device_from_handle(physical_handle);
    const struct sc_instance *instance = physical_device->instance;
    const VkDeviceGroupDeviceCreateInfo *group =
        SC_FIND(info->pNext, VkDeviceGroupDeviceCreateInfo);

    if (!allocator)
        allocator = instance->allocator;

    struct sc_device *device = sc_allocate_zeroed(
        allocator, sizeof(*device), _Alignof(struct sc_device), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    sc_object_init(&device->base, device, VK_OBJECT_TYPE_DEVICE);
    sc_interned_init(&device->interned);
    pthread_mutex_init(&device->errors.lock, NULL);
    sc_instances_init(&device->instances,
                      group ? SC_CLAMP(group->physicalDeviceCount, 1, SC_MAX_DEVICES) : 1);
    device->physical_device = physical_device;
    if (allocator) {
        device->callbacks = *allocator;
        device->allocator = &device->callbacks;
    }
    device->extensions = instance->extensions;

    VkResult result = start_device(device, info);
    if (result != VK_SUCCESS) {
        destroy_device(device);
        return result;
    }
    sc_run_record()->devices++;
    *handle = sc_device_to_handle(device);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyDevice(VkDevice handle, const VkAllocationCallbacks *allocator)
{
    if (handle)
        destroy_device(sc_device_from_handle(handle));
}
