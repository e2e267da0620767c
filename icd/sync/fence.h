/* VkFence. */
#pragma once

#include "icd/sync/payload.h"

struct sc_fence {
    struct sc_object base;
    struct sc_payload payload; /* 1 while it is signalled. */
};
SC_DEFINE_HANDLE(fence, VkFence, VK_OBJECT_TYPE_FENCE)

static inline struct sc_point sc_fence_point(VkFence handle)
{
    return (struct sc_point){sc_fence_from_handle(handle)->payload.timeline, 1};
}

struct sc_fence_wait {
    const VkFence *handles;
    uint32_t count;
    bool any;
};

/* The condition of a struct sc_fence_wait. */
bool sc_fences_signalled(const void *context);
