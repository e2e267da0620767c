/*
 * The state of a graphics pipeline. A pipeline is four parts, as VK_EXT_graphics_pipeline_library
 * has them, each from its own create info or from a library. Shaders are compiled alone, so linking
 * libraries is only copying.
 */
#pragma once

#include "icd/pipeline/pipeline.h"

/*
 * Fills a zeroed pipeline with its state and with the shaders of its libraries. Gives the stages to
 * take from `info->pStages`; if there are none, that pointer must not be read.
 */
VkShaderStageFlags sc_graphics_pipeline_init(struct sc_pipeline *pipeline,
                                             const VkGraphicsPipelineCreateInfo *info,
                                             VkPipelineCreateFlags2 flags);
