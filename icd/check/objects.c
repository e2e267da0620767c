/* Notes what each object needs, and keeps objects from going while a queue uses them. */
#include "icd/check/entry_points.h"
#include "icd/check/report.h"
#include "icd/check/shadow.h"
#include "icd/command/render_pass.h"
#include "icd/resource/image.h"

static void needs_one(const void *object, const void *need)
{
    sc_shadow_set_need(sc_shadow_of(object), 1, 0, sc_shadow_of(need));
}

static VKAPI_ATTR VkResult VKAPI_CALL check_BindBufferMemory(VkDevice device, VkBuffer buffer,
                                                             VkDeviceMemory memory,
                                                             VkDeviceSize offset)
{
    needs_one(buffer, memory);
    return sc_BindBufferMemory(device, buffer, memory, offset);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_BindBufferMemory2(VkDevice device, uint32_t count,
                                                              const VkBindBufferMemoryInfo *binds)
{
    for (uint32_t i = 0; i < count; i++)
        needs_one(binds[i].buffer, binds[i].memory);
    return sc_BindBufferMemory2(device, count, binds);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_BindImageMemory(VkDevice device, VkImage image,
                                                            VkDeviceMemory memory,
                                                            VkDeviceSize offset)
{
    needs_one(image, memory);
    return sc_BindImageMemory(device, image, memory, offset);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_BindImageMemory2(VkDevice device, uint32_t count,
                                                             const VkBindImageMemoryInfo *binds)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkBindImagePlaneMemoryInfo *plane =
            SC_FIND(binds[i].pNext, VkBindImagePlaneMemoryInfo);
        const struct sc_format *format = sc_image_from_handle(binds[i].image)->layout.format;

        sc_shadow_set_need(sc_shadow_of(binds[i].image), SC_MAX_PLANES,
                           plane ? sc_format_plane(format, plane->planeAspect) : 0,
                           sc_shadow_of(binds[i].memory));
    }
    return sc_BindImageMemory2(device, count, binds);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_CreateBufferView(VkDevice device,
                                                             const VkBufferViewCreateInfo *info,
                                                             const VkAllocationCallbacks *allocator,
                                                             VkBufferView *view)
{
    VkResult result = sc_CreateBufferView(device, info, allocator, view);

    if (result == VK_SUCCESS)
        needs_one(*view, info->buffer);
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL check_CreateImageView(VkDevice device,
                                                            const VkImageViewCreateInfo *info,
                                                            const VkAllocationCallbacks *allocator,
                                                            VkImageView *view)
{
    VkResult result = sc_CreateImageView(device, info, allocator, view);

    if (result == VK_SUCCESS)
        needs_one(*view, info->image);
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL
check_CreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo *info,
                        const VkAllocationCallbacks *allocator, VkFramebuffer *handle)
{
    VkResult result = sc_CreateFramebuffer(device, info, allocator, handle);
    uint32_t count = result == VK_SUCCESS ? sc_framebuffer_from_handle(*handle)->view_count : 0;

    for (uint32_t i = 0; i < count; i++)
        sc_shadow_set_need(sc_shadow_of(*handle), count, i, sc_shadow_of(info->pAttachments[i]));
    return result;
}

static bool name_if_pending(const struct sc_recording *user, void *identity)
{
    if (sc_recording_state(user) != SC_PENDING)
        return false;
    *(struct sc_identity *)identity = sc_recording_identity(user);
    return true;
}

bool sc_check_unused(const void *handle, const char *entry_point, const char *rule)
{
    const struct sc_object *object = handle;
    struct sc_shadow *shadow = object ? atomic_load(&object->shadow) : NULL;
    struct sc_identity user;

    if (!shadow || !sc_users_any(&shadow->users, name_if_pending, &user))
        return true;
    sc_report_error(object, rule, "%s: %s is used by %s, which is in the pending state",
                    entry_point, SC_LABEL(object), sc_describe(user).text);
    return false;
}

/* X(entry point, handle type, the end of its rule) */
#define DESTROYERS(X)                                                                          \
    X(DestroyBuffer, VkBuffer, "buffer-00922")                                                 \
    X(DestroyBufferView, VkBufferView, "bufferView-00936")                                     \
    X(DestroyDescriptorPool, VkDescriptorPool, "descriptorPool-00303")                         \
    X(DestroyEvent, VkEvent, "event-01145")                                                    \
    X(DestroyFramebuffer, VkFramebuffer, "framebuffer-00892")                                  \
    X(DestroyImage, VkImage, "image-01000")                                                    \
    X(DestroyImageView, VkImageView, "imageView-01026")                                        \
    X(DestroyShaderEXT, VkShaderEXT, "shader-08482")                                           \
    X(DestroyIndirectCommandsLayoutEXT, VkIndirectCommandsLayoutEXT,                           \
      "indirectCommandsLayout-11114")                                                          \
    X(DestroyIndirectExecutionSetEXT, VkIndirectExecutionSetEXT, "indirectExecutionSet-11025") \
    X(DestroyPipeline, VkPipeline, "pipeline-00765")                                           \
    X(DestroyQueryPool, VkQueryPool, "queryPool-00793")                                        \
    X(DestroyRenderPass, VkRenderPass, "renderPass-00873")                                     \
    X(DestroySampler, VkSampler, "sampler-01082")                                              \
    X(FreeMemory, VkDeviceMemory, "memory-00677")

#define X(name, Handle, rule)                                                              \
    static VKAPI_ATTR void VKAPI_CALL check_##name(VkDevice device, Handle handle,         \
                                                   const VkAllocationCallbacks *allocator) \
    {                                                                                      \
        if (sc_check_unused(handle, "vk" #name, "VUID-vk" #name "-" rule))                 \
            sc_##name(device, handle, allocator);                                          \
    }
DESTROYERS(X)
#undef X

#define DESTROYER_ROW(name, Handle, rule) SC_STAND_IN(check, name),

const struct sc_stand_in sc_object_checks[] = {
    SC_STAND_IN(check, BindBufferMemory),  SC_STAND_IN(check, BindBufferMemory2),
    SC_STAND_IN(check, BindImageMemory),   SC_STAND_IN(check, BindImageMemory2),
    SC_STAND_IN(check, CreateBufferView),  SC_STAND_IN(check, CreateImageView),
    SC_STAND_IN(check, CreateFramebuffer), DESTROYERS(DESTROYER_ROW){0},
};
