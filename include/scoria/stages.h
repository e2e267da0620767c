/* Shader stages and the bind points that run them. One entry adds one. */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

enum sc_bind_point { SC_BIND_GRAPHICS, SC_BIND_COMPUTE, SC_BIND_RAYS, SC_BIND_POINT_COUNT };

enum sc_stage {
    SC_STAGE_VERTEX,
    SC_STAGE_TESSELLATION_CONTROL,
    SC_STAGE_TESSELLATION_EVALUATION,
    SC_STAGE_GEOMETRY,
    SC_STAGE_FRAGMENT,
    SC_STAGE_TASK,
    SC_STAGE_MESH,
    SC_STAGE_COMPUTE,
    SC_STAGE_RAY_GENERATION,
    SC_STAGE_ANY_HIT,
    SC_STAGE_CLOSEST_HIT,
    SC_STAGE_MISS,
    SC_STAGE_INTERSECTION,
    SC_STAGE_CALLABLE,
    SC_STAGE_COUNT,
};
#define SC_GRAPHICS_STAGES SC_STAGE_COMPUTE

#define SC_MESH_STAGE_BITS (VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT)
#define SC_RAY_STAGE_BITS                                                 \
    (VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR |   \
     VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR | \
     VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR)

static const struct sc_bind_point_info {
    const char *name;
    VkPipelineBindPoint value;
    VkShaderStageFlags stages;
} sc_bind_points[SC_BIND_POINT_COUNT] = {
    [SC_BIND_GRAPHICS] = {"graphics", VK_PIPELINE_BIND_POINT_GRAPHICS,
                          VK_SHADER_STAGE_ALL_GRAPHICS | SC_MESH_STAGE_BITS},
    [SC_BIND_COMPUTE] = {"compute", VK_PIPELINE_BIND_POINT_COMPUTE, VK_SHADER_STAGE_COMPUTE_BIT},
    [SC_BIND_RAYS] = {"rays", VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, SC_RAY_STAGE_BITS},
};

static const struct sc_stage_info {
    const char *name;
    VkShaderStageFlagBits bit;
    bool has_workgroups; /* It is called with a struct sc_compute_call, and has shared memory. */
} sc_stages[SC_STAGE_COUNT] = {
    [SC_STAGE_VERTEX] = {"vertex", VK_SHADER_STAGE_VERTEX_BIT},
    [SC_STAGE_TESSELLATION_CONTROL] = {"tessellation-control",
                                       VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT},
    [SC_STAGE_TESSELLATION_EVALUATION] = {"tessellation-evaluation",
                                          VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT},
    [SC_STAGE_GEOMETRY] = {"geometry", VK_SHADER_STAGE_GEOMETRY_BIT},
    [SC_STAGE_FRAGMENT] = {"fragment", VK_SHADER_STAGE_FRAGMENT_BIT},
    [SC_STAGE_TASK] = {"task", VK_SHADER_STAGE_TASK_BIT_EXT, true},
    [SC_STAGE_MESH] = {"mesh", VK_SHADER_STAGE_MESH_BIT_EXT, true},
    [SC_STAGE_COMPUTE] = {"compute", VK_SHADER_STAGE_COMPUTE_BIT, true},
    [SC_STAGE_RAY_GENERATION] = {"ray-generation", VK_SHADER_STAGE_RAYGEN_BIT_KHR},
    [SC_STAGE_ANY_HIT] = {"any-hit", VK_SHADER_STAGE_ANY_HIT_BIT_KHR},
    [SC_STAGE_CLOSEST_HIT] = {"closest-hit", VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR},
    [SC_STAGE_MISS] = {"miss", VK_SHADER_STAGE_MISS_BIT_KHR},
    [SC_STAGE_INTERSECTION] = {"intersection", VK_SHADER_STAGE_INTERSECTION_BIT_KHR},
    [SC_STAGE_CALLABLE] = {"callable", VK_SHADER_STAGE_CALLABLE_BIT_KHR},
};

static inline const char *sc_stage_name(enum sc_stage stage)
{
    return sc_stages[stage].name;
}

static inline bool sc_has_workgroups(enum sc_stage stage)
{
    return sc_stages[stage].has_workgroups;
}

/* Such a shader is called with a struct sc_ray_call. */
static inline bool sc_is_ray_stage(enum sc_stage stage)
{
    return stage >= SC_STAGE_RAY_GENERATION;
}

/* This and the next give the first entry for a value that the device does not have. */
static inline enum sc_stage sc_stage_of(VkShaderStageFlagBits bit)
{
    enum sc_stage stage = SC_STAGE_COUNT - 1;

    while (stage && sc_stages[stage].bit != bit)
        stage--;
    return stage;
}

static inline enum sc_bind_point sc_bind_point_of(VkPipelineBindPoint value)
{
    for (uint32_t point = 0; point < SC_BIND_POINT_COUNT; point++) {
        if (sc_bind_points[point].value == value)
            return point;
    }
    return SC_BIND_GRAPHICS;
}

/* A bit for each bind point that runs one of the stages. */
static inline uint32_t sc_bind_points_of(VkShaderStageFlags stages)
{
    uint32_t points = 0;

    for (uint32_t point = 0; point < SC_BIND_POINT_COUNT; point++)
        points |= (uint32_t)((sc_bind_points[point].stages & stages) != 0) << point;
    return points;
}
