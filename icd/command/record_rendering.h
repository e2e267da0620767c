/* What dynamic rendering and render passes share. */
#pragma once

#include "scoria/rendering.h"

struct sc_image_view;

/* Gives the chain's stripes, if it has any, to the rendering that follows `skipped` others. */
void sc_record_stripes(VkCommandBuffer handle, const void *chain, uint32_t skipped);

/* The samples that a chain asks for in attachments that have only one. Zero if it does not ask. */
uint32_t sc_implicit_samples(const void *chain);

struct sc_rate_attachment sc_describe_rates(const struct sc_image_view *view,
                                            VkExtent2D texel_size);

/* What depthClampZeroOne means on the command buffer's device. */
bool sc_clamps_depth_to_unit(VkCommandBuffer handle);
