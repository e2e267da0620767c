#include "icd/sync/payload.h"

#include "base/log.h"
#include "icd/sync/fence.h"
#include "icd/sync/queues.h"
#include "icd/sync/semaphore.h"

static struct sc_timeline *permanent_timeline(struct sc_payload *payload)
{
    return payload->permanent ? sc_shared_timeline_get(payload->permanent) : &payload->own;
}

VkResult sc_payload_init(struct sc_payload *payload, VkDevice device, bool exportable,
                         uint64_t value)
{
    if (exportable) {
        VkResult result = sc_shared_timeline_create(sc_hub_of(device), &payload->permanent);

        if (result != VK_SUCCESS)
            return result;
    }
    payload->timeline = permanent_timeline(payload);
    atomic_store(&payload->timeline->value, value);
    return VK_SUCCESS;
}

void sc_payload_finish(struct sc_payload *payload)
{
    sc_shared_timeline_destroy(payload->temporary);
    sc_shared_timeline_destroy(payload->permanent);
}

void sc_payload_restore(struct sc_payload *payload)
{
    /* Other threads may be reading a payload that has nothing to restore. */
    if (payload->timeline != permanent_timeline(payload))
        payload->timeline = permanent_timeline(payload);
}

static VkResult import_file(struct sc_payload *payload, VkDevice device, int file, bool temporary)
{
    struct sc_shared_timeline **slot = temporary ? &payload->temporary : &payload->permanent;
    struct sc_shared_timeline *imported;
    VkResult result = sc_shared_timeline_import(sc_hub_of(device), file, &imported);

    if (result != VK_SUCCESS)
        return result;
    sc_shared_timeline_destroy(*slot);
    *slot = imported;
    payload->timeline = sc_shared_timeline_get(imported);
    return VK_SUCCESS;
}

static VkResult export_file(struct sc_payload *payload, int *file)
{
    const struct sc_shared_timeline *shared =
        payload->timeline == permanent_timeline(payload) ? payload->permanent : payload->temporary;

    if (!shared) {
        sc_log("only a fence or semaphore that was created for export can be exported");
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    }
    return sc_shared_timeline_export(shared, file);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_ImportSemaphoreFdKHR(VkDevice device,
                                                       const VkImportSemaphoreFdInfoKHR *info)
{
    return import_file(&sc_semaphore_from_handle(info->semaphore)->payload, device, info->fd,
                       info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_ImportFenceFdKHR(VkDevice device,
                                                   const VkImportFenceFdInfoKHR *info)
{
    return import_file(&sc_fence_from_handle(info->fence)->payload, device, info->fd,
                       info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetSemaphoreFdKHR(VkDevice device,
                                                    const VkSemaphoreGetFdInfoKHR *info, int *file)
{
    return export_file(&sc_semaphore_from_handle(info->semaphore)->payload, file);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR *info,
                                                int *file)
{
    return export_file(&sc_fence_from_handle(info->fence)->payload, file);
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceExternalSemaphoreProperties(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalSemaphoreInfo *info,
    VkExternalSemaphoreProperties *properties)
{
    VkFlags types = info->handleType & VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;

    properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes = types;
    properties->externalSemaphoreFeatures = types ? VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT |
                                                        VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT
                                                  : 0;
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceExternalFenceProperties(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalFenceInfo *info,
    VkExternalFenceProperties *properties)
{
    VkFlags types = info->handleType & VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;

    properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes = types;
    properties->externalFenceFeatures =
        types ? VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT
              : 0;
}
