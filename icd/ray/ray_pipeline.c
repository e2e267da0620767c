/* A group's handle is the addresses of its shaders, so it is the same in a library and once linked.
 */
#include "icd/ray/ray_pipeline.h"

#include <spirv/unified1/spirv.h>
#include <string.h>

#include "base/log.h"
#include "cache/shader_cache.h"

static uint32_t count_libraries(const VkRayTracingPipelineCreateInfoKHR *info)
{
    return info->pLibraryInfo ? info->pLibraryInfo->libraryCount : 0;
}

struct totals {
    uint32_t shaders, groups;
};

static struct totals totals_of(const VkRayTracingPipelineCreateInfoKHR *info)
{
    struct totals totals = {info->stageCount, info->groupCount};

    for (uint32_t i = 0; i < count_libraries(info); i++) {
        const struct sc_pipeline *library =
            sc_pipeline_from_handle(info->pLibraryInfo->pLibraries[i]);

        totals.shaders += library->rays.shader_count;
        totals.groups += library->group_count;
    }
    return totals;
}

size_t sc_ray_pipeline_size(const VkRayTracingPipelineCreateInfoKHR *info)
{
    struct totals totals = totals_of(info);

    return totals.groups * sizeof(struct sc_shader_group) + totals.shaders * (2 * sizeof(void *));
}

void sc_ray_pipeline_init(struct sc_pipeline *pipeline,
                          const VkRayTracingPipelineCreateInfoKHR *info,
                          VkPipelineCreateFlags2 flags)
{
    struct totals totals = totals_of(info);

    pipeline->groups = (struct sc_shader_group *)(pipeline + 1);
    pipeline->group_count = totals.groups;
    pipeline->ray_shaders = (struct sc_shared_shader **)(pipeline->groups + totals.groups);
    pipeline->rays = (struct sc_ray_program){
        .shaders = (const struct sc_shader **)(pipeline->ray_shaders + totals.shaders),
        .shader_count = totals.shaders,
        .max_recursion = SC_MIN(info->maxPipelineRayRecursionDepth, SC_MAX_RAY_RECURSION),
        .added_flags = (flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR
                            ? SpvRayFlagsSkipTrianglesKHRMask
                            : 0) |
                       (flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_AABBS_BIT_KHR
                            ? SpvRayFlagsSkipAABBsKHRMask
                            : 0),
    };
}

static const struct sc_shader *shader_at(const struct sc_pipeline *pipeline, uint32_t index)
{
    return index < pipeline->rays.shader_count ? sc_shared_shader_code(pipeline->ray_shaders[index])
                                               : NULL;
}

static struct sc_shader_group read_group(const struct sc_pipeline *pipeline,
                                         const VkRayTracingShaderGroupCreateInfoKHR *group)
{
    if (group->type == VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR)
        return (struct sc_shader_group){shader_at(pipeline, group->generalShader)};
    return (struct sc_shader_group){shader_at(pipeline, group->closestHitShader),
                                    shader_at(pipeline, group->anyHitShader),
                                    shader_at(pipeline, group->intersectionShader)};
}

void sc_ray_pipeline_link(struct sc_pipeline *pipeline,
                          const VkRayTracingPipelineCreateInfoKHR *info)
{
    struct totals done = {info->stageCount, info->groupCount};

    for (uint32_t i = 0; i < count_libraries(info); i++) {
        const struct sc_pipeline *library =
            sc_pipeline_from_handle(info->pLibraryInfo->pLibraries[i]);

        for (uint32_t j = 0; j < library->rays.shader_count; j++)
            pipeline->ray_shaders[done.shaders++] =
                sc_shared_shader_retain(library->ray_shaders[j]);
        for (uint32_t j = 0; j < library->group_count; j++)
            pipeline->groups[done.groups++] = library->groups[j];
    }
    for (uint32_t i = 0; i < info->groupCount; i++)
        pipeline->groups[i] = read_group(pipeline, &info->pGroups[i]);
    for (uint32_t i = 0; i < done.shaders; i++)
        pipeline->rays.shaders[i] = shader_at(pipeline, i);
    for (uint32_t i = 0; i < done.groups; i++)
        pipeline->rays.has_any_hit |= pipeline->groups[i].any_hit != NULL;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetRayTracingShaderGroupHandlesKHR(VkDevice device,
                                                                     VkPipeline handle,
                                                                     uint32_t first, uint32_t count,
                                                                     size_t size, void *data)
{
    const struct sc_pipeline *pipeline = sc_pipeline_from_handle(handle);

    if ((uint64_t)first + count > pipeline->group_count ||
        size < count * sizeof(struct sc_shader_group)) {
        sc_log("vkGetRayTracingShaderGroupHandlesKHR: groups %u+%u are not among the pipeline's "
               "%u, or do not fit in %zu bytes",
               first, count, pipeline->group_count, size);
        return VK_ERROR_UNKNOWN;
    }
    memcpy(data, pipeline->groups + first, count * sizeof(struct sc_shader_group));
    return VK_SUCCESS;
}

/* The extension has this command whether or not the device has its feature. */
VKAPI_ATTR VkResult VKAPI_CALL sc_GetRayTracingCaptureReplayShaderGroupHandlesKHR(
    VkDevice device, VkPipeline handle, uint32_t first, uint32_t count, size_t size, void *data)
{
    sc_log("the feature rayTracingPipelineShaderGroupHandleCaptureReplay is not supported");
    return VK_ERROR_UNKNOWN;
}

VKAPI_ATTR VkDeviceSize VKAPI_CALL sc_GetRayTracingShaderGroupStackSizeKHR(
    VkDevice device, VkPipeline handle, uint32_t index, VkShaderGroupShaderKHR which)
{
    const struct sc_shader_group *group = &sc_pipeline_from_handle(handle)->groups[index];
    const struct sc_shader *shader = which == VK_SHADER_GROUP_SHADER_ANY_HIT_KHR ? group->any_hit
                                     : which == VK_SHADER_GROUP_SHADER_INTERSECTION_KHR
                                         ? group->intersection
                                         : group->main;

    return shader ? shader->info.scratch_size : 0;
}
