/*
 * A group's handle is a name: the hash of its shaders' keys, or the one that is being replayed. A
 * library's groups keep their names when it is linked.
 */
#include "icd/ray/ray_pipeline.h"

#include <spirv/unified1/spirv.h>
#include <string.h>

#include "base/log.h"
#include "cache/shader_cache.h"

/* It keeps a name from being zero. */
#define NAME_MARK (1ull << 63)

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

/* A power of two, and more than twice the groups. */
static uint32_t count_slots(uint32_t group_count)
{
    return 4u << (31 - __builtin_clz(group_count | 1));
}

size_t sc_ray_pipeline_size(const VkRayTracingPipelineCreateInfoKHR *info)
{
    struct totals totals = totals_of(info);

    return totals.groups * sizeof(struct sc_shader_group) +
           (2 * totals.shaders + count_slots(totals.groups)) * sizeof(void *);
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
        .slots =
            (const struct sc_shader_group **)(pipeline->ray_shaders + (size_t)2 * totals.shaders),
        .slot_mask = count_slots(totals.groups) - 1,
        .shader_count = totals.shaders,
        .max_recursion = SC_MIN(info->maxPipelineRayRecursionDepth, SC_MAX_RAY_RECURSION),
        .replays_handles =
            flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY_BIT_KHR,
        .added_flags = (flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR
                            ? SpvRayFlagsSkipTrianglesKHRMask
                            : 0) |
                       (flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_AABBS_BIT_KHR
                            ? SpvRayFlagsSkipAABBsKHRMask
                            : 0),
    };
}

static struct sc_shader_group read_group(const struct sc_pipeline *pipeline,
                                         const VkRayTracingShaderGroupCreateInfoKHR *info)
{
    bool is_general = info->type == VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR;
    const uint32_t indices[3] = {is_general ? info->generalShader : info->closestHitShader,
                                 is_general ? VK_SHADER_UNUSED_KHR : info->anyHitShader,
                                 is_general ? VK_SHADER_UNUSED_KHR : info->intersectionShader};
    const struct sc_shader *shaders[3] = {0};
    struct sc_key keys[3] = {0};
    uint64_t name;

    for (size_t i = 0; i < SC_COUNT(indices); i++) {
        if (indices[i] < pipeline->rays.shader_count && pipeline->ray_shaders[indices[i]]) {
            shaders[i] = sc_shared_shader_code(pipeline->ray_shaders[indices[i]]);
            keys[i] = *sc_shared_shader_key(pipeline->ray_shaders[indices[i]]);
        }
    }

    struct sc_key key = sc_key_of_bytes(keys, sizeof(keys));
    const void *replayed =
        pipeline->rays.replays_handles ? info->pShaderGroupCaptureReplayHandle : NULL;

    memcpy(&name, replayed ? replayed : key.bytes, sizeof(name));
    return (struct sc_shader_group){name | NAME_MARK, shaders[0], shaders[1], shaders[2]};
}

static VkResult index_groups(struct sc_pipeline *pipeline)
{
    for (uint32_t i = 0; i < pipeline->group_count; i++) {
        const struct sc_shader_group *group = &pipeline->groups[i],
                                     **slot = sc_find_group(&pipeline->rays, group->name);

        if (*slot && memcmp(*slot, group, sizeof(*group)) != 0) {
            sc_log("group %u of a ray tracing pipeline replays the handle of a group that has "
                   "other shaders",
                   i);
            return VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
        }
        *slot = group;
        pipeline->rays.has_any_hit |= group->any_hit != NULL;
    }
    return VK_SUCCESS;
}

VkResult sc_ray_pipeline_link(struct sc_pipeline *pipeline,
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
        pipeline->rays.shaders[i] = sc_shared_shader_code(pipeline->ray_shaders[i]);
    return index_groups(pipeline);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetRayTracingShaderGroupHandlesKHR(VkDevice device,
                                                                     VkPipeline handle,
                                                                     uint32_t first, uint32_t count,
                                                                     size_t size, void *data)
{
    const struct sc_pipeline *pipeline = sc_pipeline_from_handle(handle);

    if ((uint64_t)first + count > pipeline->group_count ||
        size < count * sizeof(struct sc_group_handle)) {
        sc_log("no handles are given for groups %u+%u, which are not among the pipeline's "
               "%u, or do not fit in %zu bytes",
               first, count, pipeline->group_count, size);
        return VK_ERROR_UNKNOWN;
    }
    for (size_t i = 0; i < count; i++) {
        struct sc_group_handle group_handle = {pipeline->groups[first + i].name};

        memcpy((char *)data + i * sizeof(group_handle), &group_handle, sizeof(group_handle));
    }
    return VK_SUCCESS;
}

/* A handle is all that its replay needs. */
VKAPI_ATTR VkResult VKAPI_CALL sc_GetRayTracingCaptureReplayShaderGroupHandlesKHR(
    VkDevice device, VkPipeline handle, uint32_t first, uint32_t count, size_t size, void *data)
{
    return sc_GetRayTracingShaderGroupHandlesKHR(device, handle, first, count, size, data);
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
