/* VkBuffer. Its device address is its host address. */
#pragma once

#include "icd/resource/memory.h"
#include "scoria/rendering.h"

struct sc_buffer {
    struct sc_object base;
    uint8_t *address; /* Null until memory is bound. */
    uint64_t size;
    enum sc_resource_kind kind; /* The address of a sparse one is its own reservation. */
    uint64_t capture_address;   /* Zero where its memory alone decides its address. */
};
SC_DEFINE_HANDLE(buffer, VkBuffer, VK_OBJECT_TYPE_BUFFER)

/* `size` may be VK_WHOLE_SIZE. The range never leaves the buffer; a null buffer's is empty. */
static inline struct sc_buffer_range sc_buffer_range(VkBuffer handle, VkDeviceSize offset,
                                                     VkDeviceSize size)
{
    const struct sc_buffer *buffer = sc_buffer_from_handle(handle);

    if (!buffer || offset > buffer->size)
        return (struct sc_buffer_range){0};
    return (struct sc_buffer_range){buffer->address + offset, SC_MIN(size, buffer->size - offset)};
}

static inline uint8_t *sc_buffer_address(VkBuffer handle, VkDeviceSize offset)
{
    return sc_buffer_from_handle(handle)->address + offset;
}
