/* SCORIA_FRAMES: presented frames as PNG files. */
#pragma once

#include <stdint.h>
#include <vulkan/vulkan_core.h>

/*
 * Writes the process's next frame-NNNNNN.png from a frame as window_system.h describes it. Any
 * thread may call. The first failure is logged, and no frame is written after it.
 */
void sc_write_frame(const uint8_t *pixels, VkExtent2D extent);
