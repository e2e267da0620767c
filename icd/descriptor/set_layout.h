/*
 * VkDescriptorSetLayout. Sets and pipeline layouts keep theirs alive with a reference,
 * so its memory comes from the device's allocator.
 */
#pragma once

#include "icd/object.h"
#include "scoria/descriptor.h"

/* Bytes. Of a set, and of each binding in it. */
#define SC_DESCRIPTOR_ALIGNMENT 8

struct sc_descriptor_set_layout {
    struct sc_object base;
    _Atomic uint32_t references;
    struct sc_set_layout layout; /* Leaves out the bindings that have no element. */
    /* For each of the layout's bindings: its immutable samplers, or null. */
    const struct sc_sampler *const **immutable_samplers;
    const uint8_t *embedded_samplers; /* The one set of such a layout, which the device keeps. */
    uint32_t size;                    /* Bytes of a set whose bindings all have their full count. */
    uint32_t dynamic_offset_count;
    bool has_variable_count; /* In its last binding. */
};
SC_DEFINE_HANDLE(descriptor_set_layout, VkDescriptorSetLayout, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT)

/* Any thread may call these. `layout` may be null. */
struct sc_descriptor_set_layout *
sc_descriptor_set_layout_retain(struct sc_descriptor_set_layout *layout);
void sc_descriptor_set_layout_release(struct sc_descriptor_set_layout *layout);

/* Bytes of one descriptor. One for an inline uniform block, whose elements are its bytes. */
uint32_t sc_descriptor_stride(VkDescriptorType type);

/* Bytes of a set whose variable binding, if it has one, has `variable_count` elements. */
uint32_t sc_descriptor_set_size(const struct sc_descriptor_set_layout *layout,
                                uint32_t variable_count);
