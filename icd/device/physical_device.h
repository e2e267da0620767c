/* A physical device. An instance may have several, which are all the same CPU. */
#pragma once

#include "icd/object.h"

/* The highest version that the driver reports. */
#define SC_API_VERSION VK_MAKE_API_VERSION(0, 1, 4, VK_HEADER_VERSION)

enum sc_queue_family {
    SC_FAMILY_UNIVERSAL,
    SC_FAMILY_COMPUTE,
    SC_FAMILY_TRANSFER,
    SC_FAMILY_COUNT,
};

/* A queue costs a thread only once it is used. */
#define SC_QUEUES_PER_FAMILY 4

struct sc_physical_device {
    struct sc_object base;
    struct sc_instance *instance;
    uint64_t heap_size;         /* Bytes. */
    _Atomic uint64_t heap_used; /* Bytes. */
};
SC_DEFINE_HANDLE(physical_device, VkPhysicalDevice, VK_OBJECT_TYPE_PHYSICAL_DEVICE)

void sc_physical_device_init(struct sc_physical_device *physical_device,
                             struct sc_instance *instance);

VkQueueFlags sc_queue_family_flags(enum sc_queue_family family);
