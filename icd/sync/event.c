#include "icd/sync/event.h"

#include "icd/sync/queues.h"

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateEvent(VkDevice device, const VkEventCreateInfo *info,
                                              const VkAllocationCallbacks *allocator,
                                              VkEvent *handle)
{
    struct sc_event *event = SC_OBJECT_CREATE(event, sc_device_from_handle(device), allocator, 0);

    if (!event)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *handle = sc_event_to_handle(event);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyEvent(VkDevice device, VkEvent handle,
                                           const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_event_from_handle(handle), allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetEventStatus(VkDevice device, VkEvent handle)
{
    struct sc_point set = {&sc_event_from_handle(handle)->timeline, 1};
    VkResult result = sc_host_wait(sc_hub_of(device), sc_point_reached, &set, 0);

    return result == VK_SUCCESS ? VK_EVENT_SET : result == VK_TIMEOUT ? VK_EVENT_RESET : result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_SetEvent(VkDevice device, VkEvent handle)
{
    sc_signal(sc_hub_of(device), (struct sc_point){&sc_event_from_handle(handle)->timeline, 1});
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_ResetEvent(VkDevice device, VkEvent handle)
{
    sc_timeline_set(sc_hub_of(device),
                    (struct sc_point){&sc_event_from_handle(handle)->timeline, 0});
    return VK_SUCCESS;
}
