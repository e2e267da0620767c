#include "icd/command/record_devices.h"

#include "icd/command/command_buffer.h"
#include "icd/device/device.h"

static bool is_for_group(VkCommandBuffer handle)
{
    return sc_command_buffer_from_handle(handle)->base.device->instances.device_count > 1;
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetDeviceMask(VkCommandBuffer handle, uint32_t mask)
{
    if (is_for_group(handle))
        SC_EMIT(handle, device_mask, mask);
}

void sc_record_initial_devices(VkCommandBuffer handle, const void *chain)
{
    const VkDeviceGroupCommandBufferBeginInfo *info =
        SC_FIND(chain, VkDeviceGroupCommandBufferBeginInfo);

    sc_command_buffer_from_handle(handle)->initial_device_mask =
        info ? info->deviceMask : UINT32_MAX;
    if (info)
        sc_CmdSetDeviceMask(handle, info->deviceMask);
}

static VkRect2D around(VkRect2D a, VkRect2D b)
{
    uint32_t left = SC_MIN(a.offset.x, b.offset.x), top = SC_MIN(a.offset.y, b.offset.y);
    uint32_t right = SC_MAX(a.offset.x + a.extent.width, b.offset.x + b.extent.width);
    uint32_t bottom = SC_MAX(a.offset.y + a.extent.height, b.offset.y + b.extent.height);

    return (VkRect2D){{(int32_t)left, (int32_t)top}, {right - left, bottom - top}};
}

VkRect2D sc_record_rendering_devices(VkCommandBuffer handle, const void *chain, VkRect2D area)
{
    const VkDeviceGroupRenderPassBeginInfo *info = SC_FIND(chain, VkDeviceGroupRenderPassBeginInfo);
    struct sc_cmd_rendering_devices devices = {
        sc_command_buffer_from_handle(handle)->initial_device_mask};

    if (info) {
        devices.mask = info->deviceMask;
        devices.area_count = SC_MIN(info->deviceRenderAreaCount, SC_MAX_DEVICES);
        for (uint32_t i = 0; i < devices.area_count; i++) {
            devices.areas[i] = info->pDeviceRenderAreas[i];
            area = i ? around(area, devices.areas[i]) : devices.areas[i];
        }
    }

    struct sc_cmd_rendering_devices *record =
        is_for_group(handle) ? SC_RECORD(handle, rendering_devices) : NULL;
    if (record)
        *record = devices;
    return area;
}
