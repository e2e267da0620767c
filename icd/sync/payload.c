#include "icd/sync/payload.h"

#include "base/log.h"
#include "icd/sync/fence.h"
#include "icd/sync/queues.h"
#include "icd/sync/semaphore.h"

static struct sc_timeline *permanent_timeline(struct sc_payload *payload)
{
    return payload->permanent ? sc_shared_timeline_get(payload->permanent) : &payload->own;
}

void sc_payload_init(struct sc_payload *payload, bool exportable, uint64_t value)
{
    payload->own.movable = exportable;
    atomic_init(&payload->own.value, value);
    payload->timeline = &payload->own;
}

void sc_payload_finish(struct sc_payload *payload)
{
    sc_sync_file_destroy(payload->sync_file);
    sc_shared_timeline_destroy(payload->temporary);
    sc_shared_timeline_destroy(payload->permanent);
    sc_shared_timeline_destroy(payload->exported);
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

static VkResult import_sync_file(struct sc_payload *payload, VkDevice device, int file)
{
    struct sc_sync_file *imported;
    VkResult result = sc_sync_file_import(sc_hub_of(device), file, &imported);

    if (result != VK_SUCCESS)
        return result;
    sc_sync_file_destroy(payload->sync_file);
    payload->sync_file = imported;
    payload->timeline = sc_sync_file_timeline(imported);
    return VK_SUCCESS;
}

/* A file and a thread are spent only on a payload that is exported. Several threads may do that. */
static VkResult move_into_file(struct sc_payload *payload, struct sc_hub *hub)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    VkResult result = VK_SUCCESS;

    pthread_mutex_lock(&lock);
    if (!payload->exported) {
        result = sc_shared_timeline_create(hub, &payload->exported);
        if (result == VK_SUCCESS)
            sc_timeline_move(hub, &payload->own, sc_shared_timeline_get(payload->exported));
    }
    pthread_mutex_unlock(&lock);
    return result;
}

static VkResult export_file(struct sc_payload *payload, VkDevice device, int *file)
{
    if (payload->timeline->movable) {
        VkResult result = move_into_file(payload, sc_hub_of(device));

        return result == VK_SUCCESS ? sc_shared_timeline_export(payload->exported, file) : result;
    }
    if (!payload->timeline->shared) {
        sc_log("only a fence or semaphore that was created for export can be exported");
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    }
    return sc_shared_timeline_export(
        payload->timeline == permanent_timeline(payload) ? payload->permanent : payload->temporary,
        file);
}

/*
 * Only a kernel driver can make a sync file. So the export waits for the signal, which Vulkan has
 * submitted before it, and gives -1, which stands for a file that has signalled.
 */
static VkResult export_sync_file(VkDevice device, struct sc_point point, int *file)
{
    sc_host_wait(sc_hub_of(device), sc_point_reached, &point, UINT64_MAX);
    *file = -1;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_ImportSemaphoreFdKHR(VkDevice device,
                                                       const VkImportSemaphoreFdInfoKHR *info)
{
    struct sc_payload *payload = &sc_semaphore_from_handle(info->semaphore)->payload;

    if (info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
        return import_sync_file(payload, device, info->fd);
    return import_file(payload, device, info->fd, info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_ImportFenceFdKHR(VkDevice device,
                                                   const VkImportFenceFdInfoKHR *info)
{
    struct sc_payload *payload = &sc_fence_from_handle(info->fence)->payload;

    if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
        return import_sync_file(payload, device, info->fd);
    return import_file(payload, device, info->fd, info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetSemaphoreFdKHR(VkDevice device,
                                                    const VkSemaphoreGetFdInfoKHR *info, int *file)
{
    if (info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
        return export_sync_file(device, sc_semaphore_submit_wait(info->semaphore, 0), file);
    return export_file(&sc_semaphore_from_handle(info->semaphore)->payload, device, file);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR *info,
                                                int *file)
{
    if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
        return export_file(&sc_fence_from_handle(info->fence)->payload, device, file);
    export_sync_file(device, sc_fence_point(info->fence), file);
    return sc_ResetFences(device, 1, &info->fence);
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceExternalSemaphoreProperties(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalSemaphoreInfo *info,
    VkExternalSemaphoreProperties *properties)
{
    const VkSemaphoreTypeCreateInfo *type = SC_FIND(info->pNext, VkSemaphoreTypeCreateInfo);
    bool binary = !type || type->semaphoreType == VK_SEMAPHORE_TYPE_BINARY;
    VkFlags types =
        info->handleType & (VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT |
                            (binary ? VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT : 0));

    properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes = types;
    properties->externalSemaphoreFeatures = types ? VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT |
                                                        VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT
                                                  : 0;
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceExternalFenceProperties(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalFenceInfo *info,
    VkExternalFenceProperties *properties)
{
    VkFlags types = info->handleType & (VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT |
                                        VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT);

    properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes = types;
    properties->externalFenceFeatures =
        types ? VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT
              : 0;
}
