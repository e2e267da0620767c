#include "icd/wsi/frame.h"

#include "transfer/transfer.h"

struct sc_surface sc_describe_frame(VkFormat format, VkExtent2D extent)
{
    uint32_t bytes = sc_format_get(format)->block_bytes;
    uint32_t row_pitch = sc_align_up((uint64_t)extent.width * bytes, sizeof(uint32_t));

    return (struct sc_surface){
        .format = format,
        .width = extent.width,
        .height = extent.height,
        .slices = 1,
        .row_pitch = row_pitch,
        .block_bytes = bytes,
        .samples = 1,
        .slice_pitch = (uint64_t)row_pitch * extent.height,
        .sample_pitch = (uint64_t)row_pitch * extent.height,
    };
}

void sc_fill_frame(struct sc_thread_pool *pool, const struct sc_surface *frame,
                   const struct sc_surface *image, VkColorSpaceKHR color_space)
{
    VkOffset3D end = {(int32_t)image->width, (int32_t)image->height, 1};
    struct sc_surface_blit blit = {*image, *frame, {{0}, end}, {{0}, end}, VK_FILTER_NEAREST};

    if (image->format == VK_FORMAT_B8G8R8A8_SRGB)
        blit.source.format = VK_FORMAT_B8G8R8A8_UNORM;
    if (image->format == VK_FORMAT_R8G8B8A8_SRGB)
        blit.source.format = VK_FORMAT_R8G8B8A8_UNORM;
    if ((color_space == VK_COLOR_SPACE_EXTENDED_SRGB_LINEAR_EXT ||
         sc_format_get(blit.source.format)->numeric == SC_SRGB) &&
        frame->format == SC_USUAL_FRAME_FORMAT)
        blit.destination.format = VK_FORMAT_B8G8R8A8_SRGB;
    sc_blit_surface(pool, &blit);
}
