/* VkCommandPool and VkCommandBuffer. One thread at a time uses a pool and its buffers. */
#pragma once

#include "command/commands.h"
#include "icd/command/pass_instance.h"
#include "icd/object.h"

struct sc_command_buffer {
    struct sc_object base;
    struct sc_recording recording;
    struct sc_command_pool *pool;
    struct sc_command_buffer *previous, *next; /* In its pool. */
    VkCommandBufferLevel level;
    uint32_t initial_device_mask;
    bool suspends; /* The dynamic rendering that is being recorded does. */
    struct sc_pass_instance pass_instance;
    struct sc_tracker *tracker; /* Null unless commands are watched: see icd/check. */
};
SC_DEFINE_HANDLE(command_buffer, VkCommandBuffer, VK_OBJECT_TYPE_COMMAND_BUFFER)

struct sc_command_pool {
    struct sc_object base;
    VkAllocationCallbacks callbacks;

    /* Its allocator serves the whole pool. Aligned, since other threads' pools may be neighbours.
     */
    _Alignas(SC_CACHE_LINE) struct sc_chunk_pool chunks;
    struct sc_command_buffer *buffers;
    struct sc_command_buffer *spare_buffers; /* Freed, and kept for the next allocations. */
    VkCommandPoolCreateFlags flags;
    uint32_t queue_family;
    const char *_Atomic call_under_way; /* Kept by SCORIA_CHECK, to catch a second thread. */
};
SC_DEFINE_HANDLE(command_pool, VkCommandPool, VK_OBJECT_TYPE_COMMAND_POOL)

/*
 * Append a `struct sc_cmd_<name>` to a VkCommandBuffer, and give it to be filled in. They give null
 * if memory has run out, which vkEndCommandBuffer reports.
 */
#define SC_RECORD_ARRAY(handle, name, array_bytes) \
    SC_APPEND(&sc_command_buffer_from_handle(handle)->recording.stream, name, array_bytes)
#define SC_RECORD(handle, name) SC_RECORD_ARRAY(handle, name, 0)

/* Appends a whole record, given the initializers of its members. */
#define SC_EMIT(handle, name, ...)                               \
    do {                                                         \
        struct sc_cmd_##name *emitted = SC_RECORD(handle, name); \
        if (emitted)                                             \
            *emitted = (struct sc_cmd_##name){__VA_ARGS__};      \
    } while (0)
