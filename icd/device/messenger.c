#include "icd/device/messenger.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/log.h"
#include "base/settings.h"
#include "icd/device/device.h"

/* Bytes. Room for a sentence about a few named objects. */
#define MAX_MESSAGE 1024

struct sc_messenger {
    struct sc_object base;
    struct sc_messenger *next;
    VkDebugUtilsMessengerCreateInfoEXT info;
};
SC_DEFINE_HANDLE(messenger, VkDebugUtilsMessengerEXT, VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT)

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateDebugUtilsMessengerEXT(
    VkInstance instance_handle, const VkDebugUtilsMessengerCreateInfoEXT *info,
    const VkAllocationCallbacks *allocator, VkDebugUtilsMessengerEXT *handle)
{
    struct sc_instance *instance = sc_instance_from_handle(instance_handle);
    struct sc_messenger *messenger =
        sc_allocate(allocator ? allocator : instance->allocator, sizeof(*messenger),
                    _Alignof(struct sc_messenger), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);

    if (!messenger)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    sc_object_init(&messenger->base, NULL, VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT);
    messenger->info = *info;

    pthread_mutex_lock(&instance->messenger_lock);
    messenger->next = instance->messengers;
    instance->messengers = messenger;
    pthread_mutex_unlock(&instance->messenger_lock);

    *handle = sc_messenger_to_handle(messenger);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyDebugUtilsMessengerEXT(VkInstance instance_handle,
                                                            VkDebugUtilsMessengerEXT handle,
                                                            const VkAllocationCallbacks *allocator)
{
    struct sc_instance *instance = sc_instance_from_handle(instance_handle);
    struct sc_messenger *messenger = sc_messenger_from_handle(handle);
    struct sc_messenger **link = &instance->messengers;

    if (!messenger)
        return;
    pthread_mutex_lock(&instance->messenger_lock);
    while (*link != messenger)
        link = &(*link)->next;
    *link = messenger->next;
    pthread_mutex_unlock(&instance->messenger_lock);

    sc_free(allocator ? allocator : instance->allocator, messenger);
}

VKAPI_ATTR void VKAPI_CALL sc_SubmitDebugUtilsMessageEXT(
    VkInstance handle, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
    VkDebugUtilsMessageTypeFlagsEXT types, const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    struct sc_instance *instance = sc_instance_from_handle(handle);

    pthread_mutex_lock(&instance->messenger_lock);
    for (const struct sc_messenger *each = instance->messengers; each; each = each->next) {
        if ((each->info.messageSeverity & severity) && (each->info.messageType & types))
            each->info.pfnUserCallback(severity, types, data, each->info.pUserData);
    }
    pthread_mutex_unlock(&instance->messenger_lock);
}

void sc_report_error(const struct sc_object *object, const char *rule, const char *format, ...)
{
    char message[MAX_MESSAGE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    (sc_settings()->check ? sc_log_misuse : sc_log)("%s%s%s%s", message, rule ? " [" : "",
                                                    rule ? rule : "", rule ? "]" : "");
    sc_keep_error(object->device, message);

    VkDebugUtilsObjectNameInfoEXT subject = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
        .objectType = object->type,
        .objectHandle = (uint64_t)object,
        .pObjectName = object->name,
    };
    VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = rule,
        .pMessage = message,
        .objectCount = 1,
        .pObjects = &subject,
    };
    sc_SubmitDebugUtilsMessageEXT(sc_instance_to_handle(object->device->physical_device->instance),
                                  VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                  rule ? VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT
                                       : VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
                                  &data);
}
