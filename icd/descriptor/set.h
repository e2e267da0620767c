/* VkDescriptorSet. It lives in the memory of its pool. */
#pragma once

#include "icd/descriptor/set_layout.h"

struct sc_descriptor_set {
    struct sc_object base;
    struct sc_descriptor_set_layout *layout;
    uint8_t *descriptors;                      /* What sc_bindings.sets points to. */
    struct sc_descriptor_set *previous, *next; /* In the pool, by address. */
    uint32_t size;                             /* Bytes of descriptors. */
};
SC_DEFINE_HANDLE(descriptor_set, VkDescriptorSet, VK_OBJECT_TYPE_DESCRIPTOR_SET)
