/* VkPipeline. Immutable once it is made. */
#pragma once

#include "command/program.h"
#include "icd/object.h"

struct sc_pipeline {
    struct sc_object base;
    VkPipelineBindPoint bind_point;
    const struct sc_shader *compute;
    struct sc_graphics_program graphics;
    struct sc_ray_program rays;

    /* What keeps those shaders loaded. The second has an entry for each shader of `rays`. */
    struct sc_shared_shader *shared_shaders[SC_STAGE_COMPUTE + 1], **ray_shaders;

    struct sc_shader_group *groups;
    uint32_t group_count;

    /* The parts of a graphics pipeline that are here; not all, in a library. */
    VkGraphicsPipelineLibraryFlagsEXT parts;
};
SC_DEFINE_HANDLE(pipeline, VkPipeline, VK_OBJECT_TYPE_PIPELINE)
