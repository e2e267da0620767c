/* What is particular to a ray tracing pipeline: its groups, and its libraries. */
#pragma once

#include "icd/pipeline/pipeline.h"

/* The bytes that must follow the struct sc_pipeline. */
size_t sc_ray_pipeline_size(const VkRayTracingPipelineCreateInfoKHR *info);

void sc_ray_pipeline_init(struct sc_pipeline *pipeline,
                          const VkRayTracingPipelineCreateInfoKHR *info,
                          VkPipelineCreateFlags2 flags);

/*
 * Call it once the first of `ray_shaders` are those of the create info's own stages. It fails if
 * groups that differ replay one handle.
 */
VkResult sc_ray_pipeline_link(struct sc_pipeline *pipeline,
                              const VkRayTracingPipelineCreateInfoKHR *info);
