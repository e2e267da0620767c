/* Dynamic rendering, attachment clears and conditional rendering. */
#include "icd/command/record_rendering.h"

#include "icd/command/command_buffer.h"
#include "icd/command/record_devices.h"
#include "icd/device/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image_view.h"

uint32_t sc_implicit_samples(const void *chain)
{
    const VkMultisampledRenderToSingleSampledInfoEXT *info =
        SC_FIND(chain, VkMultisampledRenderToSingleSampledInfoEXT);

    return info && info->multisampledRenderToSingleSampledEnable
               ? SC_MIN(info->rasterizationSamples, SC_MAX_SAMPLES)
               : 0;
}

struct sc_rate_attachment sc_describe_rates(const struct sc_image_view *view, VkExtent2D texel_size)
{
    return (struct sc_rate_attachment){sc_image_view_surface(view, VK_IMAGE_ASPECT_COLOR_BIT),
                                       {SC_MAX(texel_size.width, 1), SC_MAX(texel_size.height, 1)}};
}

bool sc_clamps_depth_to_unit(VkCommandBuffer handle)
{
    const struct sc_device *device = sc_command_buffer_from_handle(handle)->base.device;

    return device->features.depthClampZeroOne && !device->extensions.EXT_depth_range_unrestricted;
}

/* `info` may be null. */
static struct sc_attachment describe(const VkRenderingAttachmentInfo *info,
                                     VkImageAspectFlagBits aspect, uint32_t implicit_samples)
{
    if (!info || !info->imageView)
        return (struct sc_attachment){0};

    struct sc_attachment attachment = {
        .surface = sc_image_view_surface(sc_image_view_from_handle(info->imageView), aspect),
        .load_op = info->loadOp,
        .store_op = info->storeOp,
        .clear_value = info->clearValue,
    };
    if (attachment.surface.samples == 1 && implicit_samples)
        attachment.implicit_samples = implicit_samples;
    else if (info->resolveMode != VK_RESOLVE_MODE_NONE)
        attachment.resolve =
            sc_image_view_surface(sc_image_view_from_handle(info->resolveImageView), aspect);
    if (attachment.resolve.base || attachment.implicit_samples)
        attachment.resolve_mode = info->resolveMode;
    return attachment;
}

void sc_record_stripes(VkCommandBuffer handle, const void *chain, uint32_t skipped)
{
    const VkRenderPassStripeBeginInfoARM *info = SC_FIND(chain, VkRenderPassStripeBeginInfoARM);
    struct sc_cmd_stripes *stripes =
        info && info->stripeInfoCount ? SC_RECORD(handle, stripes) : NULL;

    if (!stripes)
        return;
    *stripes = (struct sc_cmd_stripes){skipped, SC_MIN(info->stripeInfoCount, SC_MAX_STRIPES)};
    for (uint32_t i = 0; i < stripes->count; i++)
        stripes->areas[i] = info->pStripeInfos[i].stripeArea;
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBeginRendering(VkCommandBuffer handle, const VkRenderingInfo *info)
{
    VkRect2D area = sc_record_rendering_devices(handle, info->pNext, info->renderArea);
    uint32_t samples = sc_implicit_samples(info->pNext);
    const VkRenderingFragmentShadingRateAttachmentInfoKHR *rates =
        SC_FIND(info->pNext, VkRenderingFragmentShadingRateAttachmentInfoKHR);

    if (!(info->flags & VK_RENDERING_RESUMING_BIT))
        sc_record_stripes(handle, info->pNext, 0);

    struct sc_cmd_begin_rendering *begin = SC_RECORD(handle, begin_rendering);

    if (!begin)
        return;
    sc_command_buffer_from_handle(handle)->suspends = info->flags & VK_RENDERING_SUSPENDING_BIT;
    begin->resuming = info->flags & VK_RENDERING_RESUMING_BIT;
    begin->rendering = (struct sc_rendering){
        .area = area,
        .layer_count = info->viewMask ? 1 : info->layerCount,
        .view_mask = info->viewMask,
        .color_count = info->colorAttachmentCount,
        .depth = describe(info->pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, samples),
        .stencil = describe(info->pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, samples),
        .clamps_depth_to_unit = sc_clamps_depth_to_unit(handle),
    };
    if (rates && rates->imageView)
        begin->rendering.rates = sc_describe_rates(sc_image_view_from_handle(rates->imageView),
                                                   rates->shadingRateAttachmentTexelSize);
    for (uint32_t i = 0; i < info->colorAttachmentCount; i++)
        begin->rendering.colors[i] =
            describe(&info->pColorAttachments[i], VK_IMAGE_ASPECT_COLOR_BIT, samples);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdEndRendering(VkCommandBuffer handle)
{
    SC_EMIT(handle, end_rendering, sc_command_buffer_from_handle(handle)->suspends);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdEndRendering2KHR(VkCommandBuffer handle,
                                                  const VkRenderingEndInfoKHR *info)
{
    sc_CmdEndRendering(handle);
}

/* Shaders find input attachments through their descriptors, never by index. */
VKAPI_ATTR void VKAPI_CALL sc_CmdSetRenderingInputAttachmentIndices(
    VkCommandBuffer handle, const VkRenderingInputAttachmentIndexInfo *info)
{
}

VKAPI_ATTR void VKAPI_CALL sc_CmdClearAttachments(VkCommandBuffer handle, uint32_t attachment_count,
                                                  const VkClearAttachment *attachments,
                                                  uint32_t rectangle_count,
                                                  const VkClearRect *rectangles)
{
    for (uint32_t i = 0; i < attachment_count; i++) {
        if ((attachments[i].aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) &&
            attachments[i].colorAttachment == VK_ATTACHMENT_UNUSED)
            continue;
        for (uint32_t j = 0; j < rectangle_count; j++)
            SC_EMIT(handle, clear_attachment, attachments[i], rectangles[j]);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBeginConditionalRenderingEXT(
    VkCommandBuffer handle, const VkConditionalRenderingBeginInfoEXT *info)
{
    SC_EMIT(handle, begin_condition,
            .predicate = (const uint32_t *)sc_buffer_address(info->buffer, info->offset),
            .inverted = info->flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdEndConditionalRenderingEXT(VkCommandBuffer handle)
{
    SC_RECORD(handle, end_condition);
}
