/* VkPipeline. Immutable once it is made. */
#pragma once

#include "command/program.h"
#include "icd/object.h"

struct sc_pipeline {
    struct sc_object base;
    VkPipelineBindPoint bind_point;
    const struct sc_shader *compute;
    struct sc_graphics_program graphics;

    /* What keeps those shaders loaded. */
    struct sc_shared_shader *shared_shaders[SC_STAGE_COUNT];

    /* The parts of a graphics pipeline that are here; not all, in a library. */
    VkGraphicsPipelineLibraryFlagsEXT parts;
};
SC_DEFINE_HANDLE(pipeline, VkPipeline, VK_OBJECT_TYPE_PIPELINE)
