/* VK_EXT_device_fault: why a device was lost, and the errors that were reported before. */
#pragma once

#include <pthread.h>
#include <vulkan/vulkan_core.h>

/* Enough to show what led to a loss, where a broken program may report without end. */
#define SC_KEPT_ERRORS 16

/* The latest errors, in a ring. */
struct sc_errors {
    pthread_mutex_t lock;
    uint64_t count; /* Of all that were ever kept. */
    char messages[SC_KEPT_ERRORS][VK_MAX_DESCRIPTION_SIZE];
};

/* Does nothing unless the device has the feature and is not lost. Any thread may call. */
struct sc_device;
void sc_keep_error(struct sc_device *device, const char *message);
