/* VkRenderPass and VkFramebuffer. Both are read only while a command buffer records. */
#pragma once

#include "icd/object.h"
#include "scoria/limits.h"

struct sc_attachment_ops {
    VkAttachmentLoadOp load;
    VkAttachmentStoreOp store;
};

struct sc_pass_attachment {
    VkFormat format;
    struct sc_attachment_ops ops, stencil_ops;
    bool clears;       /* An aspect that the format has. */
    uint32_t last_use; /* The subpass. */
};

/* Indices of attachments. Either may be VK_ATTACHMENT_UNUSED. */
struct sc_subpass_target {
    uint32_t attachment, resolve;
};

struct sc_subpass {
    uint32_t view_mask;
    uint32_t color_count;
    struct sc_subpass_target colors[SC_MAX_COLOR_ATTACHMENTS], depth_stencil;
    VkResolveModeFlagBits depth_resolve_mode, stencil_resolve_mode;
    uint32_t implicit_samples; /* See struct sc_attachment. */
    uint32_t rate_attachment;
    VkExtent2D rate_texel_size;
    uint32_t input_count;
    uint32_t *inputs;
};

struct sc_render_pass {
    struct sc_object base;
    uint32_t attachment_count, subpass_count;
    struct sc_pass_attachment *attachments;
    struct sc_subpass subpasses[];
};
SC_DEFINE_HANDLE(render_pass, VkRenderPass, VK_OBJECT_TYPE_RENDER_PASS)

struct sc_framebuffer {
    struct sc_object base;
    VkExtent2D size;
    uint32_t layer_count;
    bool imageless;
    uint32_t view_count; /* Zero if it is imageless. */
    VkImageView views[];
};
SC_DEFINE_HANDLE(framebuffer, VkFramebuffer, VK_OBJECT_TYPE_FRAMEBUFFER)

/* A subpass in the terms of VkPipelineRenderingCreateInfo. What it does not use is undefined. */
struct sc_subpass_formats {
    uint32_t view_mask;
    uint32_t color_count;
    VkFormat colors[SC_MAX_COLOR_ATTACHMENTS];
    VkFormat depth, stencil;
};

struct sc_subpass_formats sc_subpass_formats(VkRenderPass handle, uint32_t index);
