/* From a stage of a pipeline's create info to the compiler's input. */
#pragma once

#include "icd/device/device.h"
#include "shader_jit/compiler.h"

/* What the pipeline as a whole says about each of its stages. */
struct sc_stage_context {
    const struct sc_device *device;
    VkPipelineLayout layout;
    const void *chain;
    VkPipelineCreateFlags2 flags;
    bool has_binaries; /* The stage's own code is then ignored. */
};

/* The source points into the application's objects and structures. */
struct sc_shader_source sc_shader_stage_source(const struct sc_stage_context *context,
                                               const VkPipelineShaderStageCreateInfo *info);
