/* VkSwapchainKHR. Its images are ordinary optimal images, which a present copies to the window. */
#pragma once

#include <vulkan/vulkan_core.h>

#define SC_MAX_SWAPCHAIN_IMAGES 32

/* For binding an image that aliases one of the swapchain's. */
uint8_t *sc_swapchain_image_memory(VkSwapchainKHR handle, uint32_t index);
