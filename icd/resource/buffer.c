#include "icd/resource/buffer.h"

#include <sys/mman.h>

#include "icd/descriptor/opaque_data.h"
#include "icd/device/device.h"
#include "icd/resource/memory.h"
#include "icd/resource/sparse.h"

static enum sc_resource_kind kind_of(VkBufferCreateFlags flags)
{
    if (flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT)
        return SC_SPARSE_RESOURCE;
    return flags & VK_BUFFER_CREATE_PROTECTED_BIT ? SC_PROTECTED_RESOURCE : SC_PLAIN_RESOURCE;
}

/*
 * A buffer has a range of its own if it is sparse, or once it is bound to memory with several
 * instances. For that, a captured buffer in a device group picks a start now, and leaves it free.
 */
static VkResult choose_address(struct sc_buffer *buffer, const VkBufferCreateInfo *info)
{
    const VkBufferOpaqueCaptureAddressCreateInfo *capture =
        SC_FIND(info->pNext, VkBufferOpaqueCaptureAddressCreateInfo);
    struct sc_address_request request = {
        .place = info->flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT ? SC_AMONG_BUFFERS
                                                                     : SC_OUTSIDE_WINDOW,
        .is_captured = info->flags & (VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT |
                                      VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT),
        .replayed = capture && capture->opaqueCaptureAddress ? capture->opaqueCaptureAddress
                                                             : sc_read_opaque_data(info->pNext),
    };
    VkResult result = VK_SUCCESS;
    uint8_t *start = NULL;

    if (buffer->kind == SC_SPARSE_RESOURCE) {
        result = sc_sparse_reserve(buffer->base.device, request, buffer->size, &start);
        buffer->address = start;
    } else if (request.is_captured && buffer->base.device->instances.device_count > 1) {
        size_t size = buffer->size + SC_PAGE_SIZE + SC_MEMORY_SLACK;

        result = sc_reserve_addresses(request, size, &start);
        if (start)
            munmap(start, size);
    }
    if (request.is_captured)
        buffer->capture_address = start ? (uintptr_t)start : request.replayed;
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateBuffer(VkDevice device, const VkBufferCreateInfo *info,
                                               const VkAllocationCallbacks *allocator,
                                               VkBuffer *handle)
{
    if (info->size > SC_MAX_ALLOCATION_SIZE)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    struct sc_buffer *buffer =
        SC_OBJECT_CREATE(buffer, sc_device_from_handle(device), allocator, 0);
    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    buffer->size = info->size;
    buffer->kind = kind_of(info->flags);

    VkResult result = choose_address(buffer, info);
    if (result != VK_SUCCESS) {
        sc_object_destroy(buffer, allocator);
        return result;
    }
    *handle = sc_buffer_to_handle(buffer);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyBuffer(VkDevice device, VkBuffer handle,
                                            const VkAllocationCallbacks *allocator)
{
    struct sc_buffer *buffer = sc_buffer_from_handle(handle);

    if (buffer && buffer->kind == SC_SPARSE_RESOURCE)
        sc_sparse_release(buffer->address, buffer->size);
    else if (buffer)
        sc_memory_unbind(&buffer->base);
    sc_object_destroy(buffer, allocator);
}

VKAPI_ATTR void VKAPI_CALL
sc_GetDeviceBufferMemoryRequirements(VkDevice device, const VkDeviceBufferMemoryRequirements *info,
                                     VkMemoryRequirements2 *requirements)
{
    sc_memory_fill_requirements(requirements, info->pCreateInfo->size,
                                kind_of(info->pCreateInfo->flags));
}

VKAPI_ATTR void VKAPI_CALL
sc_GetBufferMemoryRequirements2(VkDevice device, const VkBufferMemoryRequirementsInfo2 *info,
                                VkMemoryRequirements2 *requirements)
{
    const struct sc_buffer *buffer = sc_buffer_from_handle(info->buffer);

    sc_memory_fill_requirements(requirements, buffer->size, buffer->kind);
}

VKAPI_ATTR void VKAPI_CALL sc_GetBufferMemoryRequirements(VkDevice device, VkBuffer buffer,
                                                          VkMemoryRequirements *requirements)
{
    VkBufferMemoryRequirementsInfo2 info = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2,
                                            NULL, buffer};
    VkMemoryRequirements2 chain = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};

    sc_GetBufferMemoryRequirements2(device, &info, &chain);
    *requirements = chain.memoryRequirements;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_BindBufferMemory2(VkDevice device, uint32_t count,
                                                    const VkBindBufferMemoryInfo *binds)
{
    VkResult result = VK_SUCCESS;

    for (const VkBindBufferMemoryInfo *bind = binds; bind < binds + count; bind++) {
        const VkBindBufferMemoryDeviceGroupInfo *group =
            SC_FIND(bind->pNext, VkBindBufferMemoryDeviceGroupInfo);
        struct sc_buffer *buffer = sc_buffer_from_handle(bind->buffer);

        buffer->address = sc_memory_bind(
            &buffer->base,
            (struct sc_memory_bind){bind->memory, bind->memoryOffset, buffer->size,
                                    group && group->deviceIndexCount ? group->pDeviceIndices : NULL,
                                    buffer->capture_address});
        if (sc_memory_report_bound(bind->pNext, buffer->address) != VK_SUCCESS)
            result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_BindBufferMemory(VkDevice device, VkBuffer buffer,
                                                   VkDeviceMemory memory, VkDeviceSize offset)
{
    VkBindBufferMemoryInfo bind = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, NULL, buffer, memory,
                                   offset};

    return sc_BindBufferMemory2(device, 1, &bind);
}

VKAPI_ATTR VkDeviceAddress VKAPI_CALL
sc_GetBufferDeviceAddress(VkDevice device, const VkBufferDeviceAddressInfo *info)
{
    return (VkDeviceAddress)sc_buffer_from_handle(info->buffer)->address;
}

VKAPI_ATTR uint64_t VKAPI_CALL
sc_GetBufferOpaqueCaptureAddress(VkDevice device, const VkBufferDeviceAddressInfo *info)
{
    return sc_buffer_from_handle(info->buffer)->capture_address;
}
