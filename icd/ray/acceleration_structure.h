/* VkAccelerationStructureKHR: a range of a buffer. Its device address is its host address. */
#pragma once

#include "icd/resource/buffer.h"
#include "ray/structure.h"

struct sc_acceleration_structure {
    struct sc_object base;
    const struct sc_buffer *buffer; /* It may be bound later. If null, `offset` is an address. */
    uint64_t offset, size;
};
SC_DEFINE_HANDLE(acceleration_structure, VkAccelerationStructureKHR,
                 VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR)

/* Null for a null handle. */
static inline struct sc_bvh *sc_tree_of(VkAccelerationStructureKHR handle)
{
    const struct sc_acceleration_structure *structure =
        sc_acceleration_structure_from_handle(handle);

    if (!structure)
        return NULL;
    return (struct sc_bvh *)((structure->buffer ? (uintptr_t)structure->buffer->address : 0) +
                             structure->offset);
}

static inline uint64_t sc_capacity_of(VkAccelerationStructureKHR handle)
{
    return sc_acceleration_structure_from_handle(handle)->size;
}

/* The sc_reference_reader of host commands. */
struct sc_bvh *sc_tree_of_reference(uint64_t reference);

/* What a host command returns. `problem` is the engine's, or null. Nothing is ever deferred. */
VkResult sc_finish_host_command(VkDevice device, VkDeferredOperationKHR operation,
                                const char *entry_point, const char *problem);
