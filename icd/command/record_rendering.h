/* What dynamic rendering and render passes share. */
#pragma once

#include <vulkan/vulkan_core.h>

/* Gives the chain's stripes, if it has any, to the rendering that follows `skipped` others. */
void sc_record_stripes(VkCommandBuffer handle, const void *chain, uint32_t skipped);
