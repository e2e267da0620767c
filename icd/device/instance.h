/* VkInstance. */
#pragma once

#include <pthread.h>

#include "base/settings.h"
#include "generated/capabilities.h"
#include "icd/device/physical_device.h"

struct sc_instance {
    struct sc_object base;
    const VkAllocationCallbacks *allocator; /* Null, or `callbacks`. */
    VkAllocationCallbacks callbacks;
    uint32_t api_version;            /* The highest that the application uses. */
    struct sc_extensions extensions; /* Enabled. */
    struct sc_physical_device physical_devices[SC_MAX_DEVICES]; /* SCORIA_DEVICES are in use. */

    pthread_mutex_t messenger_lock;
    struct sc_messenger *messengers;
};
SC_DEFINE_HANDLE(instance, VkInstance, VK_OBJECT_TYPE_INSTANCE)
