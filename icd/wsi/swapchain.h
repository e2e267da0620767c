/*
 * VkSwapchainKHR. Its images are ordinary optimal images, which a present copies to the window.
 * All waits are at the device's hub, so that a lost device ends them.
 */
#pragma once

#include "icd/object.h"
#include "icd/wsi/window_system.h"
#include "queue/timeline.h"

#define SC_MAX_SWAPCHAIN_IMAGES 32

enum sc_image_state { SC_IMAGE_FREE, SC_IMAGE_ACQUIRED, SC_IMAGE_PRESENTING };

struct sc_swapchain_image {
    struct sc_swapchain *swapchain;
    VkImage handle;
    VkDeviceMemory memory;
    _Atomic enum sc_image_state state;

    /* Of the present that it is in. */
    VkPresentModeKHR mode;
    uint64_t present_id;
};

struct sc_swapchain {
    struct sc_object base;
    struct sc_hub *hub;
    VkColorSpaceKHR color_space;
    VkPresentModeKHR mode;
    _Atomic VkResult status; /* Of the window. An error stays. */
    _Atomic bool retired;
    _Atomic uint64_t shown_id; /* The highest present id that has been shown. */

    uint32_t image_count, next_image;
    struct sc_swapchain_image images[SC_MAX_SWAPCHAIN_IMAGES];

    struct sc_window_claim claim;
    const struct sc_window_system *system; /* Null if headless. */
    struct sc_surface frame;               /* What the system takes. */
    pthread_mutex_t window_lock;           /* Several queues may present. */
    _Alignas(max_align_t) uint8_t window[];
};
SC_DEFINE_HANDLE(swapchain, VkSwapchainKHR, VK_OBJECT_TYPE_SWAPCHAIN_KHR)

/* The condition of a swapchain with no image in a present. */
bool sc_presents_finished(const void *swapchain);

/* For binding an image that aliases one of the swapchain's. */
uint8_t *sc_swapchain_image_memory(VkSwapchainKHR handle, uint32_t index);
