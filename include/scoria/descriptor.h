/*
 * Descriptor sets as shaders read them. A set is flat memory, in which a binding is an array at an
 * offset that its layout gives. An inline uniform block is its own bytes.
 */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

#include "scoria/limits.h"
#include "scoria/texture.h"

/* A null descriptor is all zero. */
struct sc_buffer_descriptor {
    uint8_t *address;
    uint64_t size; /* Bytes; below 4 GiB. A dynamic offset moves the address and keeps the size. */
};

/* Images, samplers, both together, and texel buffers. A null descriptor has the null view. */
struct sc_image_descriptor {
    const struct sc_view *view;
    const struct sc_sampler *sampler;
};

/* Has no padding, so that it can be hashed. */
struct sc_binding_layout {
    uint32_t binding;
    VkDescriptorType type;
    uint32_t count;         /* Elements, at most; bytes for an inline uniform block. */
    uint32_t offset;        /* Bytes from the start of the set. */
    uint32_t stride;        /* Bytes between elements. */
    uint32_t dynamic_index; /* Of the first element, among the dynamic offsets of the set. */
};

struct sc_set_layout {
    const struct sc_binding_layout *bindings; /* By rising binding number. */
    uint32_t binding_count;
};

/* Bytes. Every kind of descriptor has this size. */
#define SC_DESCRIPTOR_SIZE 16
_Static_assert(sizeof(struct sc_buffer_descriptor) == SC_DESCRIPTOR_SIZE &&
                   sizeof(struct sc_image_descriptor) == SC_DESCRIPTOR_SIZE,
               "a mutable descriptor or a slot of a heap can hold any kind");

enum sc_heap_kind { SC_RESOURCE_HEAP, SC_SAMPLER_HEAP, SC_HEAP_KINDS };

/* Bytes. A shader's offsets into memory are signed 32-bit numbers. */
#define SC_MAX_HEAP_SIZE (1u << 30)

struct sc_heap {
    const uint8_t *address;
    uint64_t size;
};

/* How SCORIA_TIMEOUT ends work that would not end. A shader that gives up a loop says who it is. */
struct sc_stop {
    _Atomic uint32_t requested;
    uint32_t stage;     /* enum sc_stage */
    const void *origin; /* That of its bindings. */
};

struct sc_bindings;

/* What shaders call under SCORIA_CHECK, from any thread. */
struct sc_shader_checks {
    /* Adds the command and the pipeline to the message. `rule` is a VUID, or null. */
    void (*report)(const struct sc_bindings *bindings, const char *rule, const char *message);

    /* Whether the bytes lie in a live buffer whose device address was asked for. */
    bool (*is_in_buffer)(uint64_t address, uint64_t size);

    /* Whether a live acceleration structure has that address. */
    bool (*is_structure)(uint64_t address);
};

/* What is bound at one bind point. */
struct sc_bindings {
    /* Binding either kind invalidates the other. */
    union {
        const uint8_t *sets[SC_MAX_DESCRIPTOR_SETS];
        struct sc_heap heaps[SC_HEAP_KINDS];
    };
    const uint32_t *dynamic_offsets[SC_MAX_DESCRIPTOR_SETS];
    struct sc_stop *stop;                  /* Never null in a queue's bindings. */
    const void *origin;                    /* The executor's name for the draw or the dispatch. */
    const struct sc_shader_checks *checks; /* Null without SCORIA_CHECK. */
    uint64_t device_index; /* As wide as the pointers, since bindings are compared as bytes. */
    /* Last, so that a copy can end with those that its shaders read. */
    uint8_t push_constants[SC_MAX_PUSH_CONSTANT_BYTES];
};
