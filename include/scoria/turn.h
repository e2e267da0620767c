/*
 * A render pass transform. The engines draw as if there were none, and it applies wherever a pixel
 * becomes a texel of an attachment.
 */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

/* On each axis, pixel (x, y) is at `origin` + x * `across` + y * `down`. */
struct sc_turn {
    int32_t origin[2], across[2], down[2];
};

/* Zero counts as the identity. */
static inline bool sc_is_turned(VkSurfaceTransformFlagBitsKHR transform)
{
    return transform > VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR;
}

/* `framebuffer` is the size of the attachments as they lie in memory. */
static inline struct sc_turn sc_turn_of(VkSurfaceTransformFlagBitsKHR transform,
                                        VkExtent2D framebuffer)
{
    int32_t right = (int32_t)framebuffer.width - 1, bottom = (int32_t)framebuffer.height - 1;

    switch (transform) {
    case VK_SURFACE_TRANSFORM_ROTATE_90_BIT_KHR:
        return (struct sc_turn){{right, 0}, {0, 1}, {-1, 0}};
    case VK_SURFACE_TRANSFORM_ROTATE_180_BIT_KHR:
        return (struct sc_turn){{right, bottom}, {-1, 0}, {0, -1}};
    case VK_SURFACE_TRANSFORM_ROTATE_270_BIT_KHR:
        return (struct sc_turn){{0, bottom}, {0, -1}, {1, 0}};
    default:
        return (struct sc_turn){{0, 0}, {1, 0}, {0, 1}};
    }
}

static inline VkOffset2D sc_turn_pixel(const struct sc_turn *turn, int32_t x, int32_t y)
{
    return (VkOffset2D){turn->origin[0] + x * turn->across[0] + y * turn->down[0],
                        turn->origin[1] + x * turn->across[1] + y * turn->down[1]};
}

static inline VkRect2D sc_turn_rectangle(const struct sc_turn *turn, VkRect2D area)
{
    VkOffset2D a = sc_turn_pixel(turn, area.offset.x, area.offset.y);
    VkOffset2D b = sc_turn_pixel(turn, area.offset.x + (int32_t)area.extent.width - 1,
                                 area.offset.y + (int32_t)area.extent.height - 1);

    return (VkRect2D){{a.x < b.x ? a.x : b.x, a.y < b.y ? a.y : b.y},
                      turn->across[0] ? area.extent
                                      : (VkExtent2D){area.extent.height, area.extent.width}};
}
