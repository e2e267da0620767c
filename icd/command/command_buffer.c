/* Pools, the lifecycle of their buffers, secondaries and labels. */
#include "icd/command/command_buffer.h"

#include <stdlib.h>
#include <string.h>

#include "icd/command/record_devices.h"
#include "icd/device/device.h"

/* Bytes. A longer label is cut short. */
#define MAX_LABEL_LENGTH 255

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateCommandPool(VkDevice device_handle,
                                                    const VkCommandPoolCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkCommandPool *handle)
{
    struct sc_device *device = sc_device_from_handle(device_handle);
    struct sc_command_pool *pool = SC_OBJECT_CREATE(command_pool, device, allocator, 0);

    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (allocator)
        pool->callbacks = *allocator;
    pool->chunks.allocator = allocator ? &pool->callbacks : device->allocator;
    pool->flags = info->flags;
    pool->queue_family = info->queueFamilyIndex;
    *handle = sc_command_pool_to_handle(pool);
    return VK_SUCCESS;
}

static void free_buffer(struct sc_command_buffer *buffer)
{
    struct sc_command_pool *pool = buffer->pool;

    sc_recording_reset(&buffer->recording, SC_RESET_FOR_FREE);
    sc_object_finish(&buffer->base);

    *(buffer->previous ? &buffer->previous->next : &pool->buffers) = buffer->next;
    if (buffer->next)
        buffer->next->previous = buffer->previous;
    buffer->next = pool->spare_buffers;
    pool->spare_buffers = buffer;
}

static void trim(struct sc_command_pool *pool)
{
    while (pool->spare_buffers) {
        struct sc_command_buffer *buffer = pool->spare_buffers;

        pool->spare_buffers = buffer->next;
        sc_pass_instance_release(&buffer->pass_instance, pool->chunks.allocator);
        free(buffer->tracker);
        sc_free(pool->chunks.allocator, buffer);
    }
    sc_chunk_pool_trim(&pool->chunks);
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyCommandPool(VkDevice device, VkCommandPool handle,
                                                 const VkAllocationCallbacks *allocator)
{
    struct sc_command_pool *pool = sc_command_pool_from_handle(handle);

    if (!pool)
        return;
    while (pool->buffers)
        free_buffer(pool->buffers);
    trim(pool);
    sc_object_destroy(pool, allocator);
}

static void reset_buffer(struct sc_command_buffer *buffer, bool release)
{
    sc_recording_reset(&buffer->recording, release ? SC_RESET_TO_ALLOCATOR : SC_RESET_TO_POOL);
    if (release)
        sc_pass_instance_release(&buffer->pass_instance, buffer->pool->chunks.allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_ResetCommandPool(VkDevice device, VkCommandPool handle,
                                                   VkCommandPoolResetFlags flags)
{
    struct sc_command_pool *pool = sc_command_pool_from_handle(handle);
    bool release = flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT;

    for (struct sc_command_buffer *buffer = pool->buffers; buffer; buffer = buffer->next)
        reset_buffer(buffer, release);
    if (release)
        trim(pool);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_TrimCommandPool(VkDevice device, VkCommandPool handle,
                                              VkCommandPoolTrimFlags flags)
{
    trim(sc_command_pool_from_handle(handle));
}

/* A freed buffer is already in the initial state, and keeps its recording's pool and handle. */
static struct sc_command_buffer *take_buffer(struct sc_command_pool *pool)
{
    struct sc_command_buffer *buffer = pool->spare_buffers;

    if (buffer) {
        pool->spare_buffers = buffer->next;
        return buffer;
    }

    buffer = sc_allocate(pool->chunks.allocator, sizeof(*buffer), SC_CACHE_LINE,
                         VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (buffer) {
        *buffer = (struct sc_command_buffer){.pool = pool};
        sc_recording_init(&buffer->recording, &pool->chunks, (uintptr_t)buffer, &buffer->base.name);
    }
    return buffer;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_AllocateCommandBuffers(VkDevice device,
                                                         const VkCommandBufferAllocateInfo *info,
                                                         VkCommandBuffer *handles)
{
    struct sc_command_pool *pool = sc_command_pool_from_handle(info->commandPool);

    for (uint32_t i = 0; i < info->commandBufferCount; i++) {
        struct sc_command_buffer *buffer = take_buffer(pool);

        if (!buffer) {
            sc_FreeCommandBuffers(device, info->commandPool, i, handles);
            trim(pool);
            memset(handles, 0, info->commandBufferCount * sizeof(*handles));
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        }
        sc_object_init(&buffer->base, pool->base.device, VK_OBJECT_TYPE_COMMAND_BUFFER);
        buffer->level = info->level;
        buffer->previous = NULL;
        buffer->next = pool->buffers;
        if (pool->buffers)
            pool->buffers->previous = buffer;
        pool->buffers = buffer;
        handles[i] = sc_command_buffer_to_handle(buffer);
    }
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_FreeCommandBuffers(VkDevice device, VkCommandPool pool,
                                                 uint32_t count, const VkCommandBuffer *handles)
{
    for (uint32_t i = 0; i < count; i++) {
        if (handles[i])
            free_buffer(sc_command_buffer_from_handle(handles[i]));
    }
}

VKAPI_ATTR VkResult VKAPI_CALL sc_ResetCommandBuffer(VkCommandBuffer handle,
                                                     VkCommandBufferResetFlags flags)
{
    reset_buffer(sc_command_buffer_from_handle(handle),
                 flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT);
    return VK_SUCCESS;
}

/* The inheritance info is never read: a secondary finds all that it inherits in the executor. */
VKAPI_ATTR VkResult VKAPI_CALL sc_BeginCommandBuffer(VkCommandBuffer handle,
                                                     const VkCommandBufferBeginInfo *info)
{
    sc_recording_begin(&sc_command_buffer_from_handle(handle)->recording, info->flags);
    sc_record_initial_devices(handle, info->pNext);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_EndCommandBuffer(VkCommandBuffer handle)
{
    return sc_recording_end(&sc_command_buffer_from_handle(handle)->recording);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdExecuteCommands(VkCommandBuffer handle, uint32_t count,
                                                 const VkCommandBuffer *secondaries)
{
    for (uint32_t i = 0; i < count; i++)
        sc_recording_call(&sc_command_buffer_from_handle(handle)->recording,
                          &sc_command_buffer_from_handle(secondaries[i])->recording);
}

static void record_label(VkCommandBuffer handle, enum sc_label_kind kind, const char *text)
{
    size_t length = strnlen(text, MAX_LABEL_LENGTH);
    struct sc_cmd_label *label = SC_RECORD_ARRAY(handle, label, length + 1);

    if (!label)
        return;
    label->kind = kind;
    memcpy(label->text, text, length);
    label->text[length] = '\0';
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBeginDebugUtilsLabelEXT(VkCommandBuffer handle,
                                                         const VkDebugUtilsLabelEXT *label)
{
    record_label(handle, SC_LABEL_BEGIN, label->pLabelName);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdEndDebugUtilsLabelEXT(VkCommandBuffer handle)
{
    record_label(handle, SC_LABEL_END, "");
}

VKAPI_ATTR void VKAPI_CALL sc_CmdInsertDebugUtilsLabelEXT(VkCommandBuffer handle,
                                                          const VkDebugUtilsLabelEXT *label)
{
    record_label(handle, SC_LABEL_INSERT, label->pLabelName);
}
