/* A device that presents frames in which every pixel tells its place and the frame's number. */
#pragma once

#include "client/client.h"

struct presenter {
    struct client *client;
    VkSurfaceKHR surface; /* The test makes it. */
    VkSwapchainKHR swapchain;
    VkFormat format; /* The next swapchain's: B8G8R8A8_UNORM at first. */
    VkColorSpaceKHR color_space;
    const void *chain; /* Of presents. */
    VkExtent2D extent;
    uint32_t image_count;
    VkImage images[8];
    VkSemaphore drawn;
};

/* As 0xRRGGBB. */
static inline uint32_t frame_pixel(uint32_t frame, uint32_t x, uint32_t y)
{
    return (frame & 0xff) << 16 | (y & 0xff) << 8 | (x & 0xff);
}

struct presenter presenter_open(const char *surface_extension);
void presenter_close(struct presenter *presenter);

/* Replaces the swapchain with one of three images. */
VkResult presenter_resize(struct presenter *presenter, VkExtent2D extent, VkPresentModeKHR mode);

/* Acquires and draws. The work signals `drawn`. */
VkResult presenter_draw(struct presenter *presenter, uint32_t frame, uint32_t *index);
VkResult presenter_present(struct presenter *presenter, uint32_t index);

/* Acquires, draws, presents and waits. Gives the first result that is not success. */
VkResult presenter_show(struct presenter *presenter, uint32_t frame);

/* What the presentation engine reports may come a few frames late. */
VkResult presenter_show_until_error(struct presenter *presenter);

/* Submits work that ends only when the event is set. */
VkEvent presenter_block_queue(struct presenter *presenter);

/* With a surface and a swapchain. */
struct presenter presenter_open_headless(VkExtent2D extent);
