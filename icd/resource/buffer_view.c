#include "icd/resource/buffer_view.h"

#include "icd/device/device.h"
#include "icd/resource/buffer.h"

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateBufferView(VkDevice device,
                                                   const VkBufferViewCreateInfo *info,
                                                   const VkAllocationCallbacks *allocator,
                                                   VkBufferView *handle)
{
    struct sc_buffer_range range = sc_buffer_range(info->buffer, info->offset, info->range);
    struct sc_buffer_view *view =
        SC_OBJECT_CREATE(buffer_view, sc_device_from_handle(device), allocator, 0);

    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    sc_view_init_buffer(&view->view, info->format, range.address, range.size);
    *handle = sc_buffer_view_to_handle(view);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyBufferView(VkDevice device, VkBufferView handle,
                                                const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_buffer_view_from_handle(handle), allocator);
}
