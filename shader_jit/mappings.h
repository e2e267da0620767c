/*
 * Where a shader's bindings are when it uses descriptor heaps. This is one form for all the sources
 * of VkDescriptorSetAndBindingMappingEXT. It has no padding and no pointer, so it can be hashed and
 * stored.
 */
#pragma once

#include <vulkan/vulkan_core.h>

/*
 * The byte offset of a descriptor in a heap, for element e of a mapping's bindings, is
 *
 *     heap_offset + index * index_stride + e * array_stride
 *
 * where the mapping's source says how the index is read, if there is one.
 */
struct sc_heap_place {
    uint32_t heap_offset, array_stride;
    uint32_t push_offset; /* Of the index in the push data, or of the address that leads to it. */
    uint32_t address_offset; /* From that address. */
    uint32_t index_stride;
};

#define SC_EMBEDDED_SAMPLER_WORDS 20

struct sc_binding_mapping {
    uint32_t set, first_binding, binding_count;
    VkSpirvResourceTypeFlagsEXT resources;
    VkDescriptorMappingSourceEXT source;
    struct sc_heap_place place;         /* A source with no descriptor uses just its offsets. */
    struct sc_heap_place sampler_place; /* For the sampler of a combined image sampler. */
    uint32_t is_in_record;     /* What `source` takes from the push data is in the shader record. */
    uint32_t combines_indices; /* Both indices of such a resource are parts of one word. */
    uint32_t has_embedded_sampler;
    uint32_t embedded_sampler[SC_EMBEDDED_SAMPLER_WORDS]; /* A struct sc_sampler. */
};

/*
 * Compiled code can hold no address, so it finds these descriptors through its struct sc_shader.
 * The first two stand in for what SCORIA_CHECK finds outside a heap. Mapping i's embedded sampler
 * is SC_FIXED_EMBEDDED + i.
 */
enum sc_fixed_descriptor { SC_FIXED_NULL_BUFFER, SC_FIXED_NULL_IMAGE, SC_FIXED_EMBEDDED };
