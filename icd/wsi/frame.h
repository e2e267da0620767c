/* A frame: a swapchain's image in the format that a window or a file takes. */
#pragma once

#include "base/macros.h"
#include "base/thread_pool.h"
#include "scoria/surface.h"

/* Blue, green, red and an unused byte: what files and most windows take. */
#define SC_USUAL_FRAME_FORMAT VK_FORMAT_B8G8R8A8_UNORM

/* A frame with no pixels yet. Its rows are padded to whole words, as X11 has them. */
struct sc_surface sc_describe_frame(VkFormat format, VkExtent2D extent);

/*
 * Values stay as they are stored, but for linear ones, which get the sRGB curve. That needs the
 * usual format.
 */
void sc_fill_frame(struct sc_thread_pool *pool, const struct sc_surface *frame,
                   const struct sc_surface *image, VkColorSpaceKHR color_space);
