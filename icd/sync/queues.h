/* VkQueue, and the queues of a device, as the files of this folder see them. */
#pragma once

#include "icd/device/device.h"
#include "queue/worker.h"

struct sc_queue {
    struct sc_object base;
    uint32_t family, index;
    VkDeviceQueueCreateFlags flags;
    pthread_mutex_t lock; /* Held while submitting, if the queue is internally synchronized. */
    struct sc_worker worker;
};
SC_DEFINE_HANDLE(queue, VkQueue, VK_OBJECT_TYPE_QUEUE)

struct sc_queues {
    struct sc_device *device;
    struct sc_hub hub;
    uint32_t count;
    struct sc_queue queues[];
};

static inline struct sc_hub *sc_hub_of(VkDevice device)
{
    return &sc_device_from_handle(device)->queues->hub;
}
