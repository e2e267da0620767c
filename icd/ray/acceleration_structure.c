#include "icd/ray/acceleration_structure.h"

#include "icd/device/device.h"
#include "icd/device/messenger.h"

static VkResult create(VkDevice device, VkBuffer buffer, VkDeviceAddressRangeKHR range,
                       const VkAllocationCallbacks *allocator, VkAccelerationStructureKHR *handle)
{
    struct sc_acceleration_structure *structure =
        SC_OBJECT_CREATE(acceleration_structure, sc_device_from_handle(device), allocator, 0);

    if (!structure)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    structure->buffer = sc_buffer_from_handle(buffer);
    structure->offset = range.address;
    structure->size = range.size;
    *handle = sc_acceleration_structure_to_handle(structure);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateAccelerationStructureKHR(
    VkDevice device, const VkAccelerationStructureCreateInfoKHR *info,
    const VkAllocationCallbacks *allocator, VkAccelerationStructureKHR *handle)
{
    const struct sc_buffer *buffer = sc_buffer_from_handle(info->buffer);

    /* A structure is where its buffer is, so a replay of the buffer gives it its address. */
    if (info->deviceAddress && buffer->address &&
        info->deviceAddress != (uintptr_t)buffer->address + info->offset) {
        sc_report_error(&sc_device_from_handle(device)->base, NULL,
                        "vkCreateAccelerationStructureKHR: deviceAddress is not that of the "
                        "buffer at this offset. Replay the buffer's address too.");
        return VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
    }
    return create(device, info->buffer, (VkDeviceAddressRangeKHR){info->offset, info->size},
                  allocator, handle);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateAccelerationStructure2KHR(
    VkDevice device, const VkAccelerationStructureCreateInfo2KHR *info,
    const VkAllocationCallbacks *allocator, VkAccelerationStructureKHR *handle)
{
    return create(device, VK_NULL_HANDLE, info->addressRange, allocator, handle);
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyAccelerationStructureKHR(
    VkDevice device, VkAccelerationStructureKHR handle, const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_acceleration_structure_from_handle(handle), allocator);
}

VKAPI_ATTR VkDeviceAddress VKAPI_CALL sc_GetAccelerationStructureDeviceAddressKHR(
    VkDevice device, const VkAccelerationStructureDeviceAddressInfoKHR *info)
{
    return (uintptr_t)sc_tree_of(info->accelerationStructure);
}

struct sc_bvh *sc_tree_of_reference(uint64_t reference)
{
    return sc_tree_of((VkAccelerationStructureKHR)reference);
}

VkResult sc_finish_host_command(VkDevice device, VkDeferredOperationKHR operation,
                                const char *entry_point, const char *problem)
{
    if (!problem)
        return operation ? VK_OPERATION_NOT_DEFERRED_KHR : VK_SUCCESS;
    sc_report_error(&sc_device_from_handle(device)->base, NULL, "%s: %s", entry_point, problem);
    return VK_ERROR_UNKNOWN;
}
