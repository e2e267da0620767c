/*
 * VkDeferredOperationKHR. Host builds and compiles already use the device's threads, so every
 * command finishes before it returns, and an operation is always complete.
 */
#include "icd/device/device.h"

struct sc_deferred_operation {
    struct sc_object base;
};
SC_DEFINE_HANDLE(deferred_operation, VkDeferredOperationKHR, VK_OBJECT_TYPE_DEFERRED_OPERATION_KHR)

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateDeferredOperationKHR(VkDevice device,
                                                             const VkAllocationCallbacks *allocator,
                                                             VkDeferredOperationKHR *handle)
{
    *handle = sc_deferred_operation_to_handle(
        SC_OBJECT_CREATE(deferred_operation, sc_device_from_handle(device), allocator, 0));
    return *handle ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyDeferredOperationKHR(VkDevice device,
                                                          VkDeferredOperationKHR handle,
                                                          const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_deferred_operation_from_handle(handle), allocator);
}

VKAPI_ATTR uint32_t VKAPI_CALL
sc_GetDeferredOperationMaxConcurrencyKHR(VkDevice device, VkDeferredOperationKHR handle)
{
    return 0;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetDeferredOperationResultKHR(VkDevice device,
                                                                VkDeferredOperationKHR handle)
{
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_DeferredOperationJoinKHR(VkDevice device,
                                                           VkDeferredOperationKHR handle)
{
    return VK_SUCCESS;
}
