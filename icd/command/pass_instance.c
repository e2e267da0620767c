/*
 * Render pass instances, lowered onto dynamic rendering. A rendering is complete before the next
 * begins, so subpass dependencies need nothing, and input attachments are ordinary image reads.
 */
#include "icd/command/command_buffer.h"
#include "icd/command/record_devices.h"
#include "icd/command/record_rendering.h"
#include "icd/command/render_pass.h"
#include "icd/resource/image_view.h"

struct sc_instance_attachment {
    const struct sc_image_view *view;
    VkClearValue clear_value;
    uint32_t loaded_views; /* Those that have had their load operation. */
};

static const VkImageAspectFlagBits aspects[] = {
    VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT};

void sc_pass_instance_release(struct sc_pass_instance *instance,
                              const VkAllocationCallbacks *allocator)
{
    sc_free(allocator, instance->attachments);
    *instance = (struct sc_pass_instance){0};
}

static const struct sc_subpass *current_subpass(const struct sc_pass_instance *instance)
{
    return &instance->pass->subpasses[instance->subpass];
}

/* Without multiview, all layers together count as view 0. */
static uint32_t current_views(const struct sc_pass_instance *instance)
{
    uint32_t view_mask = current_subpass(instance)->view_mask;

    return view_mask ? view_mask : 1;
}

static struct sc_attachment_ops ops_of(const struct sc_pass_instance *instance, uint32_t index,
                                       VkImageAspectFlagBits aspect)
{
    const struct sc_pass_attachment *attachment = &instance->pass->attachments[index];

    return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? attachment->stencil_ops : attachment->ops;
}

static void clear_view(VkCommandBuffer handle, const struct sc_pass_instance *instance,
                       struct sc_surface surface, uint32_t view, VkClearValue value)
{
    struct sc_turn turn = sc_turn_of(instance->transform, instance->framebuffer);

    sc_skip_slices(&surface, view);
    surface.slices = current_subpass(instance)->view_mask ? 1 : instance->layer_count;
    SC_EMIT(handle, clear_surface, {surface, sc_turn_rectangle(&turn, instance->area), value});
}

/* Does an attachment's load operations now, for the views that this subpass is the first to use. */
static void load_before_rendering(VkCommandBuffer handle, struct sc_pass_instance *instance,
                                  uint32_t index)
{
    if (index == VK_ATTACHMENT_UNUSED)
        return;

    struct sc_instance_attachment *attachment = &instance->attachments[index];
    uint32_t new_views = current_views(instance) & ~attachment->loaded_views;

    attachment->loaded_views |= new_views;
    for (size_t i = 0; new_views && i < SC_COUNT(aspects); i++) {
        struct sc_surface surface = sc_image_view_surface(attachment->view, aspects[i]);

        if (!surface.base ||
            ops_of(instance, index, aspects[i]).load != VK_ATTACHMENT_LOAD_OP_CLEAR)
            continue;
        SC_FOR_EACH_BIT (view, new_views)
            clear_view(handle, instance, surface, view, attachment->clear_value);
    }
}

static bool is_first_use(const struct sc_pass_instance *instance, uint32_t index)
{
    return !(instance->attachments[index].loaded_views & current_views(instance));
}

static struct sc_attachment describe(const struct sc_pass_instance *instance,
                                     struct sc_subpass_target target, VkImageAspectFlagBits aspect,
                                     VkResolveModeFlagBits resolve_mode)
{
    if (target.attachment == VK_ATTACHMENT_UNUSED)
        return (struct sc_attachment){0};

    const struct sc_instance_attachment *attachment = &instance->attachments[target.attachment];
    struct sc_attachment_ops ops = ops_of(instance, target.attachment, aspect);
    bool is_last_use = instance->pass->attachments[target.attachment].last_use == instance->subpass;
    struct sc_attachment description = {
        .surface = sc_image_view_surface(attachment->view, aspect),
        .load_op =
            is_first_use(instance, target.attachment) ? ops.load : VK_ATTACHMENT_LOAD_OP_LOAD,
        .store_op = is_last_use ? ops.store : VK_ATTACHMENT_STORE_OP_STORE,
        .clear_value = attachment->clear_value,
    };

    if (description.surface.samples == 1)
        description.implicit_samples = current_subpass(instance)->implicit_samples;
    if (description.surface.base && target.resolve != VK_ATTACHMENT_UNUSED && resolve_mode)
        description.resolve =
            sc_image_view_surface(instance->attachments[target.resolve].view, aspect);
    if (description.resolve.base || description.implicit_samples)
        description.resolve_mode = resolve_mode;
    return description;
}

/* The rendering loads a target itself, unless some of its views have been loaded and others not. */
static void prepare_target(VkCommandBuffer handle, struct sc_pass_instance *instance,
                           struct sc_subpass_target target)
{
    if (target.attachment != VK_ATTACHMENT_UNUSED && !is_first_use(instance, target.attachment))
        load_before_rendering(handle, instance, target.attachment);
}

static void mark_loaded(struct sc_pass_instance *instance, uint32_t index)
{
    if (index != VK_ATTACHMENT_UNUSED)
        instance->attachments[index].loaded_views |= current_views(instance);
}

static VkResolveModeFlagBits color_resolve_mode(const struct sc_pass_instance *instance,
                                                struct sc_subpass_target target)
{
    if (target.attachment == VK_ATTACHMENT_UNUSED)
        return VK_RESOLVE_MODE_NONE;
    return sc_format_is_integer(
               sc_format_get(instance->pass->attachments[target.attachment].format))
               ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT
               : VK_RESOLVE_MODE_AVERAGE_BIT;
}

static void begin_subpass(VkCommandBuffer handle, struct sc_pass_instance *instance)
{
    const struct sc_subpass *subpass = current_subpass(instance);
    struct sc_rendering rendering = {
        .area = instance->area,
        .layer_count = instance->layer_count,
        .view_mask = subpass->view_mask,
        .color_count = subpass->color_count,
        .clamps_depth_to_unit = sc_clamps_depth_to_unit(handle),
        .transform = instance->transform,
        .framebuffer = instance->framebuffer,
    };

    SC_RECORD(handle, barrier);
    for (uint32_t i = 0; i < subpass->color_count; i++) {
        struct sc_subpass_target target = subpass->colors[i];

        prepare_target(handle, instance, target);
        rendering.colors[i] = describe(instance, target, VK_IMAGE_ASPECT_COLOR_BIT,
                                       color_resolve_mode(instance, target));
        mark_loaded(instance, target.attachment);

        /* A resolve writes all that a clear would. */
        if (rendering.colors[i].resolve.base)
            mark_loaded(instance, target.resolve);
        load_before_rendering(handle, instance, target.resolve);
    }

    prepare_target(handle, instance, subpass->depth_stencil);
    rendering.depth = describe(instance, subpass->depth_stencil, VK_IMAGE_ASPECT_DEPTH_BIT,
                               subpass->depth_resolve_mode);
    rendering.stencil = describe(instance, subpass->depth_stencil, VK_IMAGE_ASPECT_STENCIL_BIT,
                                 subpass->stencil_resolve_mode);
    mark_loaded(instance, subpass->depth_stencil.attachment);
    load_before_rendering(handle, instance, subpass->depth_stencil.resolve);

    for (uint32_t i = 0; i < subpass->input_count; i++)
        load_before_rendering(handle, instance, subpass->inputs[i]);
    if (subpass->rate_attachment != VK_ATTACHMENT_UNUSED)
        rendering.rates = sc_describe_rates(instance->attachments[subpass->rate_attachment].view,
                                            subpass->rate_texel_size);
    SC_EMIT(handle, begin_rendering, rendering);
}

/* The barriers around a subpass stand for all its dependencies and layout transitions. */
static void end_subpass(VkCommandBuffer handle)
{
    SC_EMIT(handle, end_rendering, .suspending = false);
    SC_RECORD(handle, barrier);
}

static bool reserve_attachments(struct sc_command_buffer *buffer, uint32_t count)
{
    const VkAllocationCallbacks *allocator = buffer->pool->chunks.allocator;
    struct sc_pass_instance *instance = &buffer->pass_instance;

    if (count <= instance->capacity)
        return true;
    sc_pass_instance_release(instance, allocator);
    instance->attachments =
        sc_allocate(allocator, count * sizeof(*instance->attachments),
                    _Alignof(struct sc_instance_attachment), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    instance->capacity = instance->attachments ? count : 0;
    return instance->attachments;
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBeginRenderPass2(VkCommandBuffer handle,
                                                  const VkRenderPassBeginInfo *info,
                                                  const VkSubpassBeginInfo *subpass_info)
{
    struct sc_command_buffer *buffer = sc_command_buffer_from_handle(handle);
    const struct sc_render_pass *pass = sc_render_pass_from_handle(info->renderPass);
    const struct sc_framebuffer *framebuffer = sc_framebuffer_from_handle(info->framebuffer);
    struct sc_pass_instance *instance = &buffer->pass_instance;
    const VkImageView *views = framebuffer->views;
    const VkRenderPassTransformBeginInfoQCOM *turned =
        SC_FIND(info->pNext, VkRenderPassTransformBeginInfoQCOM);

    if (!reserve_attachments(buffer, pass->attachment_count)) {
        sc_stream_fail(&buffer->recording.stream);
        return;
    }
    if (framebuffer->imageless && pass->attachment_count)
        views = SC_FIND(info->pNext, VkRenderPassAttachmentBeginInfo)->pAttachments;

    for (uint32_t i = 0; i < pass->attachment_count; i++) {
        struct sc_instance_attachment *attachment = &instance->attachments[i];

        *attachment = (struct sc_instance_attachment){sc_image_view_from_handle(views[i])};
        /* The other clear values need not be there. */
        if (pass->attachments[i].clears && i < info->clearValueCount)
            attachment->clear_value = info->pClearValues[i];
    }
    instance->pass = pass;
    instance->subpass = 0;
    instance->area = sc_record_rendering_devices(handle, info->pNext, info->renderArea);
    instance->transform = turned ? turned->transform : VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR;
    instance->framebuffer = framebuffer->size;
    instance->layer_count = framebuffer->layer_count;
    sc_record_stripes(handle, info->pNext, pass->subpass_count - 1);
    begin_subpass(handle, instance);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdNextSubpass2(VkCommandBuffer handle,
                                              const VkSubpassBeginInfo *begin_info,
                                              const VkSubpassEndInfo *end_info)
{
    struct sc_pass_instance *instance = &sc_command_buffer_from_handle(handle)->pass_instance;

    if (!instance->pass)
        return;
    end_subpass(handle);
    instance->subpass++;
    begin_subpass(handle, instance);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdEndRenderPass2(VkCommandBuffer handle,
                                                const VkSubpassEndInfo *info)
{
    end_subpass(handle);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBeginRenderPass(VkCommandBuffer handle,
                                                 const VkRenderPassBeginInfo *info,
                                                 VkSubpassContents contents)
{
    sc_CmdBeginRenderPass2(handle, info, NULL);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdNextSubpass(VkCommandBuffer handle, VkSubpassContents contents)
{
    sc_CmdNextSubpass2(handle, NULL, NULL);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdEndRenderPass(VkCommandBuffer handle)
{
    sc_CmdEndRenderPass2(handle, NULL);
}
