/* Builds of acceleration structures. A host address and a device address are the same thing. */
#include "base/thread.h"
#include "icd/command/command_buffer.h"
#include "icd/device/device.h"
#include "icd/ray/acceleration_structure.h"

static const VkAccelerationStructureGeometryKHR *
geometry_at(const VkAccelerationStructureBuildGeometryInfoKHR *info, uint32_t index)
{
    return info->pGeometries ? &info->pGeometries[index] : info->ppGeometries[index];
}

static VkGeometryTypeKHR kind_of(const VkAccelerationStructureBuildGeometryInfoKHR *info)
{
    if (info->type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR)
        return VK_GEOMETRY_TYPE_INSTANCES_KHR;
    return info->geometryCount ? geometry_at(info, 0)->geometryType
                               : VK_GEOMETRY_TYPE_TRIANGLES_KHR;
}

/* `range` may be null. */
static struct sc_ray_geometry
describe_geometry(const VkAccelerationStructureGeometryKHR *given,
                  const VkAccelerationStructureBuildRangeInfoKHR *range)
{
    const VkAccelerationStructureGeometryTrianglesDataKHR *triangles = &given->geometry.triangles;
    struct sc_ray_geometry geometry = {.is_opaque = given->flags & VK_GEOMETRY_OPAQUE_BIT_KHR};

    if (range)
        geometry.range = *range;
    if (given->geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR) {
        geometry.data = given->geometry.instances.data.hostAddress;
        geometry.has_pointers = given->geometry.instances.arrayOfPointers;
    } else if (given->geometryType == VK_GEOMETRY_TYPE_AABBS_KHR) {
        geometry.data = given->geometry.aabbs.data.hostAddress;
        geometry.stride = given->geometry.aabbs.stride;
    } else {
        geometry.data = triangles->vertexData.hostAddress;
        geometry.stride = triangles->vertexStride;
        geometry.format = triangles->vertexFormat;
        geometry.indices = triangles->indexData.hostAddress;
        geometry.index_size = triangles->indexType == VK_INDEX_TYPE_NONE_KHR
                                  ? 0
                                  : sc_index_size(triangles->indexType);
        geometry.transform = triangles->transformData.hostAddress;
    }
    return geometry;
}

static struct sc_bvh_build describe_build(const VkAccelerationStructureBuildGeometryInfoKHR *info)
{
    bool updates = info->mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;

    return (struct sc_bvh_build){sc_tree_of(info->dstAccelerationStructure),
                                 sc_capacity_of(info->dstAccelerationStructure),
                                 updates ? sc_tree_of(info->srcAccelerationStructure) : NULL,
                                 info->scratchData.hostAddress,
                                 kind_of(info),
                                 info->geometryCount};
}

VKAPI_ATTR void VKAPI_CALL sc_GetAccelerationStructureBuildSizesKHR(
    VkDevice device, VkAccelerationStructureBuildTypeKHR type,
    const VkAccelerationStructureBuildGeometryInfoKHR *info, const uint32_t *counts,
    VkAccelerationStructureBuildSizesInfoKHR *sizes)
{
    uint64_t count = 0;

    for (uint32_t i = 0; i < info->geometryCount; i++)
        count += counts[i];
    sizes->accelerationStructureSize = sc_bvh_size(kind_of(info), count);
    sizes->buildScratchSize = sc_bvh_scratch_size(count);

    /* An update needs none, but many programs make a buffer of this size without looking. */
    sizes->updateScratchSize = sc_bvh_scratch_size(0);
}

VKAPI_ATTR void VKAPI_CALL
sc_CmdBuildAccelerationStructuresKHR(VkCommandBuffer handle, uint32_t count,
                                     const VkAccelerationStructureBuildGeometryInfoKHR *infos,
                                     const VkAccelerationStructureBuildRangeInfoKHR *const *ranges)
{
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t j = 0; j < infos[i].geometryCount; j++)
            SC_EMIT(handle, ray_geometry, j, infos[i].geometryCount,
                    describe_geometry(geometry_at(&infos[i], j), &ranges[i][j]));
        SC_EMIT(handle, build_structure, describe_build(&infos[i]));
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBuildAccelerationStructuresIndirectKHR(
    VkCommandBuffer handle, uint32_t count,
    const VkAccelerationStructureBuildGeometryInfoKHR *infos, const VkDeviceAddress *addresses,
    const uint32_t *strides, const uint32_t *const *most_primitives)
{
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t j = 0; j < infos[i].geometryCount; j++)
            SC_EMIT(handle, ray_geometry, j, infos[i].geometryCount,
                    describe_geometry(geometry_at(&infos[i], j), NULL),
                    (const void *)(addresses[i] + (uint64_t)j * strides[i]));
        SC_EMIT(handle, build_structure, describe_build(&infos[i]));
    }
}

VKAPI_ATTR VkResult VKAPI_CALL
sc_BuildAccelerationStructuresKHR(VkDevice handle, VkDeferredOperationKHR operation, uint32_t count,
                                  const VkAccelerationStructureBuildGeometryInfoKHR *infos,
                                  const VkAccelerationStructureBuildRangeInfoKHR *const *ranges)
{
    struct sc_device *device = sc_device_from_handle(handle);
    const char *problem = NULL;

    for (uint32_t i = 0; i < count && !problem; i++) {
        struct sc_bvh_build build = describe_build(&infos[i]);
        struct sc_ray_geometry *geometries =
            sc_allocate(device->allocator, (build.geometry_count + 1) * sizeof(*geometries),
                        _Alignof(max_align_t), VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);

        if (!geometries)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        for (uint32_t j = 0; j < build.geometry_count; j++)
            geometries[j] = describe_geometry(geometry_at(&infos[i], j), &ranges[i][j]);
        build.geometries = geometries;
        build.read_reference = sc_tree_of_reference;

        uint32_t environment = sc_float_environment_enter();

        problem = SC_ISA_PICK(sc_build_bvh)(&build, device->thread_pool);
        sc_float_environment_leave(environment);
        sc_free(device->allocator, geometries);
    }
    return sc_finish_host_command(handle, operation, "vkBuildAccelerationStructuresKHR", problem);
}
