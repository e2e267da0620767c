/*
 * What a swapchain needs of X11 or Wayland. A surface is one of vk_icd.h's structs, since the
 * loader may make some itself. A frame is tightly packed rows of blue, green, red and an unused
 * byte.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <vulkan/vk_icd.h>

#define SC_FRAME_PIXEL_BYTES 4

/* As a surface's width and height: the swapchain decides. */
#define SC_ANY_EXTENT UINT32_MAX

/*
 * `window` is `window_size` zeroed bytes that the swapchain keeps for the system. One thread uses
 * it at a time. A window or server that has gone gives VK_ERROR_SURFACE_LOST_KHR.
 */
struct sc_window_system {
    size_t window_size;
    bool speaks_during_present; /* Its requests must be sent before vkQueuePresentKHR returns. */
    bool (*can_present)(const VkIcdSurfaceBase *surface);
    VkResult (*get_extent)(const VkIcdSurfaceBase *surface, VkExtent2D *extent);

    /* `close` follows `open`, even one that failed. */
    VkResult (*open)(void *window, const VkIcdSurfaceBase *surface, VkExtent2D extent,
                     VkPresentModeKHR mode);
    void (*close)(void *window);

    /* Gives the memory for the next frame, and shows it once it is filled. */
    VkResult (*begin_frame)(void *window, void **pixels);
    VkResult (*show_frame)(void *window);
};

extern const struct sc_window_system sc_x11, sc_wayland;

/* A copy of `surface`, which is the base of a struct of `size` bytes. */
VkResult sc_surface_create(VkInstance instance, const VkAllocationCallbacks *allocator,
                           const VkIcdSurfaceBase *surface, size_t size, VkSurfaceKHR *created);

/* Null for a headless surface, which shows nothing. */
const struct sc_window_system *sc_window_system_of(VkSurfaceKHR surface);
