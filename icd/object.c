#include "icd/object.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "generated/enum_names.h"
#include "icd/device/device.h"

static void release_annex(struct sc_object *object, const void *annex)
{
    if (annex)
        ((const struct sc_annex *)annex)->release(object);
}

void sc_object_finish(struct sc_object *object)
{
    release_annex(object, object->shadow);
    free(object->name);
    object->name = NULL;
    release_annex(object, object->private_data);
}

void *sc_object_create(struct sc_device *device, const VkAllocationCallbacks *allocator,
                       VkObjectType type, size_t size, size_t alignment)
{
    struct sc_object *object = sc_allocate_zeroed(sc_device_allocator(device, allocator), size,
                                                  alignment, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);

    if (object)
        sc_object_init(object, device, type);
    return object;
}

void sc_object_destroy(void *object, const VkAllocationCallbacks *allocator)
{
    struct sc_object *base = object;

    if (!base)
        return;
    sc_object_finish(base);
    sc_free(sc_device_allocator(base->device, allocator), base);
}

struct sc_object_label sc_object_label(const struct sc_object *object)
{
    const char *type = sc_handle_type_name(object->type);
    struct sc_object_label label;

    if (object->name)
        snprintf(label.text, sizeof(label.text), "%s \"%.120s\"", type, object->name);
    else
        snprintf(label.text, sizeof(label.text), "%s %p", type, (const void *)object);
    return label;
}

/* Names come from the C library: no allocator is given for them, and any object may have one. */
VKAPI_ATTR VkResult VKAPI_CALL
sc_SetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT *info)
{
    struct sc_object *object = sc_object_from_handle(info->objectType, info->objectHandle);
    char *name = NULL;

    if (!object)
        return VK_SUCCESS;
    if (info->pObjectName && info->pObjectName[0]) {
        name = strdup(info->pObjectName);
        if (!name)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    free(object->name);
    object->name = name;
    return VK_SUCCESS;
}

/* Tags are for layers. They mean nothing to the driver. */
VKAPI_ATTR VkResult VKAPI_CALL
sc_SetDebugUtilsObjectTagEXT(VkDevice device, const VkDebugUtilsObjectTagInfoEXT *info)
{
    return VK_SUCCESS;
}
