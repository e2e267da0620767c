/* The render pass that a primary is recording. It turns each subpass into a rendering. */
#pragma once

#include <vulkan/vulkan_core.h>

struct sc_pass_instance {
    const struct sc_render_pass *pass; /* Null if memory ran out when it began. */
    uint32_t subpass;
    VkRect2D area;
    VkSurfaceTransformFlagBitsKHR transform;
    VkExtent2D framebuffer;
    uint32_t layer_count;
    struct sc_instance_attachment *attachments; /* Kept for the buffer's next render pass. */
    uint32_t capacity;
};

void sc_pass_instance_release(struct sc_pass_instance *instance,
                              const VkAllocationCallbacks *allocator);
