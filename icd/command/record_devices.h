/* Which devices of a group run what. With one device, nothing is recorded. */
#pragma once

#include <vulkan/vulkan_core.h>

/* `chain` is that of the VkCommandBufferBeginInfo. */
void sc_record_initial_devices(VkCommandBuffer handle, const void *chain);

/* For a render pass or a rendering that begins. Gives an area that holds those of all its devices.
 */
VkRect2D sc_record_rendering_devices(VkCommandBuffer handle, const void *chain, VkRect2D area);
