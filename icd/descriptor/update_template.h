/* VkDescriptorUpdateTemplate. */
#pragma once

#include "icd/descriptor/set_layout.h"

struct sc_update_template {
    struct sc_object base;
    VkPipelineBindPoint bind_point; /* If it is for push descriptors. */
    uint32_t entry_count;
    VkDescriptorUpdateTemplateEntry entries[];
};
SC_DEFINE_HANDLE(update_template, VkDescriptorUpdateTemplate,
                 VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE)

/* Like sc_descriptors_write, with the application's `data`. */
void sc_update_template_apply(const struct sc_update_template *update_template,
                              const struct sc_descriptor_set_layout *layout, uint8_t *descriptors,
                              const void *data);
