/* Checks of the calls that move command buffers through their lifecycle. */
#include "icd/check/watch.h"
#include "icd/device/device.h"

static bool is_resettable(const struct sc_command_buffer *buffer)
{
    return buffer->pool->flags & VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT;
}

static bool may_begin(const struct sc_command_buffer *buffer)
{
    enum sc_lifecycle state = sc_recording_state(&buffer->recording);

    if (state == SC_RECORDING || state == SC_PENDING)
        sc_report_error(&buffer->base, "VUID-vkBeginCommandBuffer-commandBuffer-00049",
                        "vkBeginCommandBuffer: %s", sc_state_phrase(buffer).text);
    else if (state != SC_INITIAL && !is_resettable(buffer))
        sc_report_error(&buffer->base, "VUID-vkBeginCommandBuffer-commandBuffer-00050",
                        "vkBeginCommandBuffer: %s, and can't be reset alone: %s lacks "
                        "VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT",
                        sc_state_phrase(buffer).text, SC_LABEL(buffer->pool));
    else
        return true;
    return false;
}

static bool may_end(const struct sc_command_buffer *buffer)
{
    if (sc_recording_state(&buffer->recording) == SC_RECORDING)
        return true;
    sc_report_error(&buffer->base, "VUID-vkEndCommandBuffer-commandBuffer-00059",
                    "vkEndCommandBuffer: %s; it must be recording", sc_state_phrase(buffer).text);
    return false;
}

/* `buffer` may be null. */
static bool is_at_rest(const struct sc_command_buffer *buffer, const char *entry_point,
                       const char *rule)
{
    if (!buffer || sc_recording_state(&buffer->recording) != SC_PENDING)
        return true;
    sc_report_error(&buffer->base, rule, "%s: %s of %s is in the pending state; wait for it first",
                    entry_point, SC_LABEL(buffer), SC_LABEL(buffer->pool));
    return false;
}

static bool may_reset(const struct sc_command_buffer *buffer)
{
    if (!is_at_rest(buffer, "vkResetCommandBuffer",
                    "VUID-vkResetCommandBuffer-commandBuffer-00045"))
        return false;
    if (!is_resettable(buffer))
        sc_report_error(&buffer->base, "VUID-vkResetCommandBuffer-commandBuffer-00046",
                        "vkResetCommandBuffer: %s can't be reset alone: %s lacks "
                        "VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT",
                        SC_LABEL(buffer), SC_LABEL(buffer->pool));
    return is_resettable(buffer);
}

static bool all_at_rest(const struct sc_command_pool *pool, const char *entry_point,
                        const char *rule)
{
    for (const struct sc_command_buffer *buffer = pool->buffers; buffer; buffer = buffer->next) {
        if (!is_at_rest(buffer, entry_point, rule))
            return false;
    }
    return true;
}

/* Leaves the pool once `result` has been worked out. */
static VkResult leave(struct sc_command_pool *pool, VkResult result)
{
    sc_pool_leave(pool);
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL check_BeginCommandBuffer(VkCommandBuffer handle,
                                                               const VkCommandBufferBeginInfo *info)
{
    struct sc_command_buffer *buffer = sc_command_buffer_from_handle(handle);

    if (!sc_pool_enter(buffer->pool, "vkBeginCommandBuffer"))
        return SC_REFUSED;
    return leave(buffer->pool, may_begin(buffer) ? sc_watch_begin(handle, info) : SC_REFUSED);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_EndCommandBuffer(VkCommandBuffer handle)
{
    struct sc_command_buffer *buffer = sc_command_buffer_from_handle(handle);

    if (!sc_pool_enter(buffer->pool, "vkEndCommandBuffer"))
        return SC_REFUSED;
    return leave(buffer->pool, may_end(buffer) ? sc_EndCommandBuffer(handle) : SC_REFUSED);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_ResetCommandBuffer(VkCommandBuffer handle,
                                                               VkCommandBufferResetFlags flags)
{
    struct sc_command_buffer *buffer = sc_command_buffer_from_handle(handle);

    if (!sc_pool_enter(buffer->pool, "vkResetCommandBuffer"))
        return SC_REFUSED;
    return leave(buffer->pool,
                 may_reset(buffer) ? sc_ResetCommandBuffer(handle, flags) : SC_REFUSED);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_AllocateCommandBuffers(
    VkDevice device, const VkCommandBufferAllocateInfo *info, VkCommandBuffer *handles)
{
    struct sc_command_pool *pool = sc_command_pool_from_handle(info->commandPool);

    if (sc_pool_enter(pool, "vkAllocateCommandBuffers"))
        return leave(pool, sc_AllocateCommandBuffers(device, info, handles));
    for (uint32_t i = 0; i < info->commandBufferCount; i++)
        handles[i] = VK_NULL_HANDLE;
    return SC_REFUSED;
}

static VKAPI_ATTR void VKAPI_CALL check_FreeCommandBuffers(VkDevice device, VkCommandPool handle,
                                                           uint32_t count,
                                                           const VkCommandBuffer *buffers)
{
    struct sc_command_pool *pool = sc_command_pool_from_handle(handle);
    bool allowed = true;

    if (!sc_pool_enter(pool, "vkFreeCommandBuffers"))
        return;
    for (uint32_t i = 0; allowed && i < count; i++)
        allowed = is_at_rest(sc_command_buffer_from_handle(buffers[i]), "vkFreeCommandBuffers",
                             "VUID-vkFreeCommandBuffers-pCommandBuffers-00047");
    if (allowed)
        sc_FreeCommandBuffers(device, handle, count, buffers);
    sc_pool_leave(pool);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_ResetCommandPool(VkDevice device, VkCommandPool handle,
                                                             VkCommandPoolResetFlags flags)
{
    struct sc_command_pool *pool = sc_command_pool_from_handle(handle);

    if (!sc_pool_enter(pool, "vkResetCommandPool"))
        return SC_REFUSED;
    if (!all_at_rest(pool, "vkResetCommandPool", "VUID-vkResetCommandPool-commandPool-00040"))
        return leave(pool, SC_REFUSED);
    return leave(pool, sc_ResetCommandPool(device, handle, flags));
}

static VKAPI_ATTR void VKAPI_CALL check_TrimCommandPool(VkDevice device, VkCommandPool handle,
                                                        VkCommandPoolTrimFlags flags)
{
    struct sc_command_pool *pool = sc_command_pool_from_handle(handle);

    if (!sc_pool_enter(pool, "vkTrimCommandPool"))
        return;
    sc_TrimCommandPool(device, handle, flags);
    sc_pool_leave(pool);
}

static VKAPI_ATTR void VKAPI_CALL check_DestroyCommandPool(VkDevice device, VkCommandPool handle,
                                                           const VkAllocationCallbacks *allocator)
{
    struct sc_command_pool *pool = sc_command_pool_from_handle(handle);

    if (!pool || !sc_pool_enter(pool, "vkDestroyCommandPool"))
        return;
    if (all_at_rest(pool, "vkDestroyCommandPool", "VUID-vkDestroyCommandPool-commandPool-00041"))
        sc_DestroyCommandPool(device, handle, allocator);
    else
        sc_pool_leave(pool);
}

const struct sc_stand_in sc_lifecycle_checks[] = {
    SC_STAND_IN(check, BeginCommandBuffer),
    SC_STAND_IN(check, EndCommandBuffer),
    SC_STAND_IN(check, ResetCommandBuffer),
    SC_STAND_IN(check, AllocateCommandBuffers),
    SC_STAND_IN(check, FreeCommandBuffers),
    SC_STAND_IN(check, ResetCommandPool),
    SC_STAND_IN(check, TrimCommandPool),
    SC_STAND_IN(check, DestroyCommandPool),
    {0},
};

static bool is_same(const struct sc_recording *user, void *recording)
{
    return user == recording;
}

static void check_exclusive_call(struct sc_watch *watch, const VkCommandBuffer *handles,
                                 uint32_t index)
{
    struct sc_command_buffer *callee = sc_command_buffer_from_handle(handles[index]);
    const char *rule = NULL, *fault = NULL;

    for (uint32_t i = 0; i < index; i++) {
        if (handles[i] == handles[index]) {
            rule = "pCommandBuffers-00093";
            fault = "is given twice";
        }
    }
    if (sc_users_any(&callee->recording.users, is_same, &watch->buffer->recording)) {
        rule = "pCommandBuffers-00092";
        fault = "is already recorded into this buffer";
    }
    if (sc_recording_state(&callee->recording) == SC_PENDING) {
        rule = "pCommandBuffers-00091";
        fault = "is in the pending state";
    }
    if (rule)
        sc_watch_refuse(watch, rule,
                        "%s can't call %s, which %s and was begun without "
                        "VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT",
                        SC_LABEL(watch->buffer), SC_LABEL(callee), fault);
}

static void check_call(struct sc_watch *watch, const struct sc_command_buffer *callee)
{
    const struct sc_command_buffer *caller = watch->buffer;
    enum sc_lifecycle state = sc_recording_state(&callee->recording);

    if (callee->level != VK_COMMAND_BUFFER_LEVEL_SECONDARY)
        sc_watch_refuse(watch, "pCommandBuffers-00088", "%s can't call %s, which is a primary",
                        SC_LABEL(caller), SC_LABEL(callee));
    else if (state != SC_EXECUTABLE && state != SC_PENDING)
        sc_watch_refuse(watch, "pCommandBuffers-00089",
                        "%s; it must be executable for %s to call it", sc_state_phrase(callee).text,
                        SC_LABEL(caller));
    else if (callee->pool->queue_family != caller->pool->queue_family)
        sc_watch_refuse(watch, "pCommandBuffers-00094",
                        "%s is for queue family %u and can't call %s, which is for family %u",
                        SC_LABEL(caller), caller->pool->queue_family, SC_LABEL(callee),
                        callee->pool->queue_family);
    else if (caller->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY &&
             callee->recording.nesting >= SC_MAX_COMMAND_BUFFER_NESTING)
        sc_watch_refuse(watch, "nestedCommandBuffer-09376",
                        "%s is a secondary and can't call %s, whose nesting level of %u is the "
                        "device's limit",
                        SC_LABEL(caller), SC_LABEL(callee), callee->recording.nesting);
}

void sc_watch_CmdExecuteCommands(struct sc_watch *watch, uint32_t count,
                                 const VkCommandBuffer *handles)
{
    const struct sc_command_buffer *caller = watch->buffer;

    if (!watch->checked)
        return;
    if (caller->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY &&
        !caller->base.device->features.nestedCommandBuffer)
        sc_watch_refuse(watch, "commandBuffer-09375",
                        "%s is a secondary, and the nestedCommandBuffer feature is not enabled",
                        SC_LABEL(caller));
    for (uint32_t i = 0; i < count && !watch->refused; i++) {
        const struct sc_command_buffer *callee = sc_command_buffer_from_handle(handles[i]);

        check_call(watch, callee);
        if (!(callee->recording.usage & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT))
            check_exclusive_call(watch, handles, i);
    }
}
