/*
 * What a swapchain needs of X11 or Wayland. A surface is one of vk_icd.h's structs, since the
 * loader may make some itself.
 */
#pragma once

#include <vulkan/vk_icd.h>

#include "icd/wsi/frame.h"
#include "icd/wsi/window_claims.h"

/* As a surface's width and height: the swapchain decides. */
#define SC_ANY_EXTENT UINT32_MAX

/*
 * `window` is `window_size` zeroed bytes that the swapchain keeps for the system. One thread uses
 * it at a time. A window or server that has gone gives VK_ERROR_SURFACE_LOST_KHR.
 */
struct sc_window_system {
    size_t window_size;
    bool speaks_during_present; /* Its requests must be sent before vkQueuePresentKHR returns. */

    struct sc_window_name (*name_window)(const VkIcdSurfaceBase *surface);
    /* VK_FORMAT_UNDEFINED if nothing can be presented there. */
    VkFormat (*frame_format)(const VkIcdSurfaceBase *surface);
    VkResult (*get_extent)(const VkIcdSurfaceBase *surface, VkExtent2D *extent);

    /* `close` follows `open`, even one that failed. `frame` gives the format and the size. */
    VkResult (*open)(void *window, const VkIcdSurfaceBase *surface, const struct sc_surface *frame);
    void (*close)(void *window);

    /* Gives the memory for the next frame, and shows it once it is filled. */
    VkResult (*begin_frame)(void *window, uint8_t **pixels);
    VkResult (*show_frame)(void *window, VkPresentModeKHR mode);
};

extern const struct sc_window_system sc_x11, sc_wayland;

/* A copy of `surface`, which is the base of a struct of `size` bytes. */
VkResult sc_surface_create(VkInstance instance, const VkAllocationCallbacks *allocator,
                           const VkIcdSurfaceBase *surface, size_t size, VkSurfaceKHR *created);

/* Null for a headless surface, which shows nothing. */
const struct sc_window_system *sc_window_system_of(VkSurfaceKHR surface);
