/* VkPipeline. Immutable once it is made. */
#pragma once

#include "cache/key.h"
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
    /* Those not from a library: a bit for each of the first, and how many of the second. */
    uint32_t own_stages, own_ray_shaders;

    struct sc_shader_group *groups;
    uint32_t group_count;

    /* The parts of a graphics pipeline that are here; not all, in a library. */
    VkGraphicsPipelineLibraryFlagsEXT parts;
};
SC_DEFINE_HANDLE(pipeline, VkPipeline, VK_OBJECT_TYPE_PIPELINE)

/* Its shaders in order, or only those that are not from a library. Null past the last. */
uint32_t sc_pipeline_shader_count(const struct sc_pipeline *pipeline, bool own_only);
struct sc_shared_shader *sc_pipeline_shader(const struct sc_pipeline *pipeline, uint32_t index,
                                            bool own_only);

/* Adds the keys of the stages of any kind of create info. False if memory ran out. */
bool sc_add_pipeline_to_key(struct sc_device *device, const VkBaseInStructure *info,
                            struct sc_key *key);
