#include "icd/descriptor/update_template.h"

#include "icd/descriptor/set.h"
#include "icd/descriptor/write.h"
#include "icd/device/device.h"

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateDescriptorUpdateTemplate(
    VkDevice device, const VkDescriptorUpdateTemplateCreateInfo *info,
    const VkAllocationCallbacks *allocator, VkDescriptorUpdateTemplate *handle)
{
    uint32_t count = info->descriptorUpdateEntryCount;
    struct sc_update_template *update_template =
        SC_OBJECT_CREATE(update_template, sc_device_from_handle(device), allocator,
                         count * sizeof(VkDescriptorUpdateTemplateEntry));

    if (!update_template)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    update_template->bind_point = info->pipelineBindPoint;
    update_template->entry_count = count;
    for (uint32_t i = 0; i < count; i++)
        update_template->entries[i] = info->pDescriptorUpdateEntries[i];
    *handle = sc_update_template_to_handle(update_template);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyDescriptorUpdateTemplate(
    VkDevice device, VkDescriptorUpdateTemplate handle, const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_update_template_from_handle(handle), allocator);
}

void sc_update_template_apply(const struct sc_update_template *update_template,
                              const struct sc_descriptor_set_layout *layout, uint8_t *descriptors,
                              const void *data)
{
    for (uint32_t i = 0; i < update_template->entry_count; i++)
        sc_descriptors_update(layout, descriptors, &update_template->entries[i], data);
}

VKAPI_ATTR void VKAPI_CALL sc_UpdateDescriptorSetWithTemplate(VkDevice device,
                                                              VkDescriptorSet set_handle,
                                                              VkDescriptorUpdateTemplate handle,
                                                              const void *data)
{
    const struct sc_descriptor_set *set = sc_descriptor_set_from_handle(set_handle);

    sc_update_template_apply(sc_update_template_from_handle(handle), set->layout, set->descriptors,
                             data);
}
