#include "icd/pipeline/pipeline_layout.h"

#include "icd/device/device.h"
#include "icd/device/messenger.h"

/* Push constants are one block that every stage sees, so their ranges are not kept. */
VKAPI_ATTR VkResult VKAPI_CALL sc_CreatePipelineLayout(VkDevice device_handle,
                                                       const VkPipelineLayoutCreateInfo *info,
                                                       const VkAllocationCallbacks *allocator,
                                                       VkPipelineLayout *handle)
{
    struct sc_device *device = sc_device_from_handle(device_handle);

    if (info->setLayoutCount > SC_MAX_DESCRIPTOR_SETS) {
        sc_report_error(&device->base, "VUID-VkPipelineLayoutCreateInfo-setLayoutCount-00286",
                        "a pipeline layout has %u descriptor sets, and the limit is %u",
                        info->setLayoutCount, SC_MAX_DESCRIPTOR_SETS);
        return VK_ERROR_UNKNOWN;
    }

    struct sc_pipeline_layout *layout = SC_OBJECT_CREATE(pipeline_layout, device, allocator, 0);
    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    layout->set_count = info->setLayoutCount;
    for (uint32_t i = 0; i < layout->set_count; i++)
        layout->sets[i] = sc_descriptor_set_layout_retain(
            sc_descriptor_set_layout_from_handle(info->pSetLayouts[i]));
    *handle = sc_pipeline_layout_to_handle(layout);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyPipelineLayout(VkDevice device, VkPipelineLayout handle,
                                                    const VkAllocationCallbacks *allocator)
{
    struct sc_pipeline_layout *layout = sc_pipeline_layout_from_handle(handle);

    for (uint32_t i = 0; layout && i < layout->set_count; i++)
        sc_descriptor_set_layout_release(layout->sets[i]);
    sc_object_destroy(layout, allocator);
}
