/* VkRenderPass, as far as pipelines need to know it. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "scoria/limits.h"

/* A subpass in the terms of VkPipelineRenderingCreateInfo. What it does not use is undefined. */
struct sc_subpass_formats {
    uint32_t view_mask;
    uint32_t color_count;
    VkFormat colors[SC_MAX_COLOR_ATTACHMENTS];
    VkFormat depth, stencil;
};

struct sc_subpass_formats sc_subpass_formats(VkRenderPass handle, uint32_t subpass);
