#include "icd/command/render_pass.h"

#include "format/format.h"
#include "icd/command/record_rendering.h"
#include "icd/device/device.h"

/* An array of VkAttachmentReference or of VkAttachmentReference2, which may be null. */
struct references {
    const uint32_t *first;
    size_t stride; /* Bytes. */
};

#define REFERENCES(array) {(array) ? &(array)->attachment : NULL, sizeof(*(array))}

/* What the two generations of a subpass description have in common. */
struct subpass_source {
    uint32_t input_count, color_count;
    struct references inputs, colors, resolves, depth_stencil;
    uint32_t view_mask;
    const void *chain;
};

#define SUBPASS_SOURCE(from)                                                          \
    ((struct subpass_source){                                                         \
        (from)->inputAttachmentCount, (from)->colorAttachmentCount,                   \
        REFERENCES((from)->pInputAttachments), REFERENCES((from)->pColorAttachments), \
        REFERENCES((from)->pResolveAttachments), REFERENCES((from)->pDepthStencilAttachment)})

#define DESCRIBE_ATTACHMENT(from)                                                    \
    describe_attachment((from)->flags, (from)->format,                               \
                        (struct sc_attachment_ops){(from)->loadOp, (from)->storeOp}, \
                        (struct sc_attachment_ops){(from)->stencilLoadOp, (from)->stencilStoreOp})

static struct sc_pass_attachment describe_attachment(VkAttachmentDescriptionFlags flags,
                                                     VkFormat format, struct sc_attachment_ops ops,
                                                     struct sc_attachment_ops stencil_ops)
{
    VkImageAspectFlags aspects = sc_format_get(format)->aspects;
    bool clears =
        ((aspects & ~VK_IMAGE_ASPECT_STENCIL_BIT) && ops.load == VK_ATTACHMENT_LOAD_OP_CLEAR) ||
        ((aspects & VK_IMAGE_ASPECT_STENCIL_BIT) &&
         stencil_ops.load == VK_ATTACHMENT_LOAD_OP_CLEAR);

    /* A later subpass may read the same memory under another index. */
    if (flags & VK_ATTACHMENT_DESCRIPTION_MAY_ALIAS_BIT)
        ops.store = stencil_ops.store = VK_ATTACHMENT_STORE_OP_STORE;
    return (struct sc_pass_attachment){format, ops, stencil_ops, clears};
}

/* One allocation: the pass, its subpasses, its attachments, and the inputs of all subpasses. */
static struct sc_render_pass *create_pass(VkDevice device, const VkAllocationCallbacks *allocator,
                                          uint32_t attachment_count, uint32_t subpass_count,
                                          size_t input_count)
{
    struct sc_render_pass *pass = SC_OBJECT_CREATE(
        render_pass, sc_device_from_handle(device), allocator,
        subpass_count * sizeof(struct sc_subpass) +
            attachment_count * sizeof(struct sc_pass_attachment) + input_count * sizeof(uint32_t));

    if (pass) {
        pass->attachment_count = attachment_count;
        pass->subpass_count = subpass_count;
        pass->attachments = (struct sc_pass_attachment *)&pass->subpasses[subpass_count];
    }
    return pass;
}

/* The attachment that an element names, noted as used by `subpass`. */
static uint32_t use(struct sc_render_pass *pass, uint32_t subpass, struct references references,
                    uint32_t element)
{
    if (!references.first)
        return VK_ATTACHMENT_UNUSED;

    uint32_t index =
        *(const uint32_t *)((const char *)references.first + element * references.stride);
    if (index != VK_ATTACHMENT_UNUSED)
        pass->attachments[index].last_use = subpass;
    return index;
}

/* Call it for each subpass in order, after the attachments are described. */
static void describe_subpass(struct sc_render_pass *pass, uint32_t index,
                             const struct subpass_source *source)
{
    const VkSubpassDescriptionDepthStencilResolve *resolve =
        SC_FIND(source->chain, VkSubpassDescriptionDepthStencilResolve);
    const VkFragmentShadingRateAttachmentInfoKHR *rates =
        SC_FIND(source->chain, VkFragmentShadingRateAttachmentInfoKHR);
    struct sc_subpass *subpass = &pass->subpasses[index];

    subpass->view_mask = source->view_mask;
    subpass->input_count = source->input_count;
    subpass->inputs = index ? subpass[-1].inputs + subpass[-1].input_count
                            : (uint32_t *)&pass->attachments[pass->attachment_count];
    for (uint32_t i = 0; i < source->input_count; i++)
        subpass->inputs[i] = use(pass, index, source->inputs, i);

    subpass->color_count = source->color_count;
    for (uint32_t i = 0; i < source->color_count; i++)
        subpass->colors[i] = (struct sc_subpass_target){use(pass, index, source->colors, i),
                                                        use(pass, index, source->resolves, i)};

    subpass->depth_stencil.attachment = use(pass, index, source->depth_stencil, 0);
    subpass->depth_stencil.resolve = VK_ATTACHMENT_UNUSED;
    if (resolve) {
        struct references target = REFERENCES(resolve->pDepthStencilResolveAttachment);

        subpass->depth_stencil.resolve = use(pass, index, target, 0);
        subpass->depth_resolve_mode = resolve->depthResolveMode;
        subpass->stencil_resolve_mode = resolve->stencilResolveMode;
    }

    subpass->implicit_samples = sc_implicit_samples(source->chain);
    subpass->rate_attachment = VK_ATTACHMENT_UNUSED;
    if (rates) {
        struct references attachment = REFERENCES(rates->pFragmentShadingRateAttachment);

        subpass->rate_attachment = use(pass, index, attachment, 0);
        subpass->rate_texel_size = rates->shadingRateAttachmentTexelSize;
    }
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateRenderPass2(VkDevice device,
                                                    const VkRenderPassCreateInfo2 *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkRenderPass *handle)
{
    size_t input_count = 0;

    for (uint32_t i = 0; i < info->subpassCount; i++)
        input_count += info->pSubpasses[i].inputAttachmentCount;

    struct sc_render_pass *pass =
        create_pass(device, allocator, info->attachmentCount, info->subpassCount, input_count);
    if (!pass)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    for (uint32_t i = 0; i < info->attachmentCount; i++)
        pass->attachments[i] = DESCRIBE_ATTACHMENT(&info->pAttachments[i]);
    for (uint32_t i = 0; i < info->subpassCount; i++) {
        const VkSubpassDescription2 *subpass = &info->pSubpasses[i];
        struct subpass_source source = SUBPASS_SOURCE(subpass);

        source.view_mask = subpass->viewMask;
        source.chain = subpass->pNext;
        describe_subpass(pass, i, &source);
    }
    *handle = sc_render_pass_to_handle(pass);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateRenderPass(VkDevice device,
                                                   const VkRenderPassCreateInfo *info,
                                                   const VkAllocationCallbacks *allocator,
                                                   VkRenderPass *handle)
{
    const VkRenderPassMultiviewCreateInfo *multiview =
        SC_FIND(info->pNext, VkRenderPassMultiviewCreateInfo);
    size_t input_count = 0;

    for (uint32_t i = 0; i < info->subpassCount; i++)
        input_count += info->pSubpasses[i].inputAttachmentCount;

    struct sc_render_pass *pass =
        create_pass(device, allocator, info->attachmentCount, info->subpassCount, input_count);
    if (!pass)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    for (uint32_t i = 0; i < info->attachmentCount; i++)
        pass->attachments[i] = DESCRIBE_ATTACHMENT(&info->pAttachments[i]);
    for (uint32_t i = 0; i < info->subpassCount; i++) {
        struct subpass_source source = SUBPASS_SOURCE(&info->pSubpasses[i]);

        if (multiview && multiview->subpassCount)
            source.view_mask = multiview->pViewMasks[i];
        describe_subpass(pass, i, &source);
    }
    *handle = sc_render_pass_to_handle(pass);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyRenderPass(VkDevice device, VkRenderPass handle,
                                                const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_render_pass_from_handle(handle), allocator);
}

/* The format of an attachment, if it is used and has the aspect. */
static VkFormat format_with(const struct sc_render_pass *pass, struct sc_subpass_target target,
                            VkImageAspectFlagBits aspect)
{
    if (target.attachment == VK_ATTACHMENT_UNUSED)
        return VK_FORMAT_UNDEFINED;

    VkFormat format = pass->attachments[target.attachment].format;
    return sc_format_get(format)->aspects & aspect ? format : VK_FORMAT_UNDEFINED;
}

struct sc_subpass_formats sc_subpass_formats(VkRenderPass handle, uint32_t index)
{
    const struct sc_render_pass *pass = sc_render_pass_from_handle(handle);
    const struct sc_subpass *subpass = &pass->subpasses[index];
    struct sc_subpass_formats formats = {
        .view_mask = subpass->view_mask,
        .color_count = subpass->color_count,
        .depth = format_with(pass, subpass->depth_stencil, VK_IMAGE_ASPECT_DEPTH_BIT),
        .stencil = format_with(pass, subpass->depth_stencil, VK_IMAGE_ASPECT_STENCIL_BIT),
    };

    for (uint32_t i = 0; i < subpass->color_count; i++)
        formats.colors[i] = format_with(pass, subpass->colors[i], VK_IMAGE_ASPECT_COLOR_BIT);
    return formats;
}

/* A render area costs the same wherever its edges fall. */
VKAPI_ATTR void VKAPI_CALL sc_GetRenderAreaGranularity(VkDevice device, VkRenderPass handle,
                                                       VkExtent2D *granularity)
{
    *granularity = (VkExtent2D){1, 1};
}

VKAPI_ATTR void VKAPI_CALL sc_GetRenderingAreaGranularity(VkDevice device,
                                                          const VkRenderingAreaInfo *info,
                                                          VkExtent2D *granularity)
{
    sc_GetRenderAreaGranularity(device, VK_NULL_HANDLE, granularity);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateFramebuffer(VkDevice device,
                                                    const VkFramebufferCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkFramebuffer *handle)
{
    bool imageless = info->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT;
    uint32_t view_count = imageless ? 0 : info->attachmentCount;
    struct sc_framebuffer *framebuffer = SC_OBJECT_CREATE(
        framebuffer, sc_device_from_handle(device), allocator, view_count * sizeof(VkImageView));

    if (!framebuffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    framebuffer->size = (VkExtent2D){info->width, info->height};
    framebuffer->layer_count = info->layers;
    framebuffer->imageless = imageless;
    framebuffer->view_count = view_count;
    for (uint32_t i = 0; i < view_count; i++)
        framebuffer->views[i] = info->pAttachments[i];
    *handle = sc_framebuffer_to_handle(framebuffer);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyFramebuffer(VkDevice device, VkFramebuffer handle,
                                                 const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_framebuffer_from_handle(handle), allocator);
}
