/*
 * VkSemaphore. A binary semaphore is a timeline too: its signals are numbered as they are
 * submitted, and a wait, which Vulkan has submitted after its signal, is for the latest number.
 */
#pragma once

#include "icd/sync/payload.h"

struct sc_semaphore {
    struct sc_object base;
    bool binary;
    struct sc_payload payload;
};
SC_DEFINE_HANDLE(semaphore, VkSemaphore, VK_OBJECT_TYPE_SEMAPHORE)

/* The point of an operation that is being submitted. `value` counts only for a timeline. */
struct sc_point sc_semaphore_submit_wait(VkSemaphore handle, uint64_t value);
struct sc_point sc_semaphore_submit_signal(VkSemaphore handle, uint64_t value);

/* The condition of a VkSemaphoreWaitInfo. */
bool sc_semaphores_reached(const void *context);
