/*
 * Writing descriptors, into a set or into the memory of push descriptors. `descriptors` is aligned
 * to SC_DESCRIPTOR_ALIGNMENT. Nothing here allocates or fails, and what is written does not point
 * into the layout.
 */
#pragma once

#include "icd/descriptor/set_layout.h"

/* Makes `size` bytes of null descriptors, with the layout's immutable samplers in place. */
void sc_descriptors_init(const struct sc_descriptor_set_layout *layout, uint8_t *descriptors,
                         uint32_t size);

/* Ignores `write->dstSet`. */
void sc_descriptors_write(const struct sc_descriptor_set_layout *layout, uint8_t *descriptors,
                          const VkWriteDescriptorSet *write);

/*
 * The form that writes and templates share. Element i of `entry` is at `data + entry->offset +
 * i * entry->stride`, as a VkDescriptorImageInfo, a VkDescriptorBufferInfo or a handle.
 */
void sc_descriptors_update(const struct sc_descriptor_set_layout *layout, uint8_t *descriptors,
                           const VkDescriptorUpdateTemplateEntry *entry, const void *data);
