#include "client/rays.h"

/* Bytes between records. No driver has a larger handle, or needs more alignment. */
#define RECORD_STRIDE 64

static VkPhysicalDeviceRayTracingPipelineFeaturesKHR pipeline_features = {
    VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR,
    .rayTracingPipeline = VK_TRUE};
static VkPhysicalDeviceRayQueryFeaturesKHR query_features = {
    VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR, &pipeline_features, VK_TRUE};
static VkPhysicalDeviceAccelerationStructureFeaturesKHR structure_features = {
    VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR, &query_features,
    VK_TRUE};

const struct client_options client_ray_options = {
    .extensions =
        (const char *const[]){"VK_KHR_acceleration_structure", "VK_KHR_deferred_host_operations",
                              "VK_KHR_ray_query", "VK_KHR_ray_tracing_pipeline", NULL},
    .features = &structure_features,
    .added_usage = VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
                   VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR |
                   VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR,
};

static VkAccelerationStructureBuildGeometryInfoKHR
describe_build(const struct client_structure *structure)
{
    return (VkAccelerationStructureBuildGeometryInfoKHR){
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
        .type = structure->geometry.geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR
                    ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR
                    : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
        .flags = VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR |
                 VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR,
        .dstAccelerationStructure = structure->handle,
        .geometryCount = 1,
        .pGeometries = &structure->geometry,
    };
}

static struct client_structure
create_structure(struct client *client, VkAccelerationStructureGeometryKHR geometry, uint32_t count)
{
    struct client_structure structure = {.geometry = geometry, .primitive_count = count};
    VkAccelerationStructureBuildGeometryInfoKHR build = describe_build(&structure);
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};

    CLIENT_CALL(client, vkGetAccelerationStructureBuildSizesKHR)(
        client->device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &build, &count, &sizes);
    structure.storage = client_create_buffer(client, sizes.accelerationStructureSize, NULL);
    structure.scratch =
        client_create_buffer(client, sizes.buildScratchSize + sizes.updateScratchSize, NULL);

    VkAccelerationStructureCreateInfoKHR create = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
        .buffer = structure.storage.handle, .size = structure.storage.size, .type = build.type};

    CLIENT_CHECK(CLIENT_CALL(client, vkCreateAccelerationStructureKHR)(client->device, &create,
                                                                       NULL, &structure.handle));
    client_own(client, VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, structure.handle);

    VkAccelerationStructureDeviceAddressInfoKHR address = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, NULL, structure.handle};

    structure.address =
        CLIENT_CALL(client, vkGetAccelerationStructureDeviceAddressKHR)(client->device, &address);
    return structure;
}

struct client_structure client_create_triangles(struct client *client, struct client_buffer corners,
                                                bool is_opaque)
{
    uint32_t count = corners.size / sizeof(float[9]);
    VkAccelerationStructureGeometryKHR geometry = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
        .geometry.triangles = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                               NULL,
                               VK_FORMAT_R32G32B32_SFLOAT,
                               {client_address(client, corners)},
                               sizeof(float[3]),
                               3 * count - 1,
                               VK_INDEX_TYPE_NONE_KHR},
        .flags = is_opaque ? VK_GEOMETRY_OPAQUE_BIT_KHR
                           : VK_GEOMETRY_NO_DUPLICATE_ANY_HIT_INVOCATION_BIT_KHR,
    };

    return create_structure(client, geometry, count);
}

struct client_structure client_create_boxes(struct client *client, struct client_buffer boxes,
                                            uint32_t count)
{
    VkAccelerationStructureGeometryKHR geometry = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
        .geometryType = VK_GEOMETRY_TYPE_AABBS_KHR,
        .geometry.aabbs = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR,
                           .data = {client_address(client, boxes)}, sizeof(VkAabbPositionsKHR)},
        .flags = VK_GEOMETRY_OPAQUE_BIT_KHR,
    };

    return create_structure(client, geometry, count);
}

struct client_structure client_create_instances(struct client *client,
                                                const VkAccelerationStructureInstanceKHR *instances,
                                                uint32_t count)
{
    struct client_buffer list = client_create_buffer(client, count * sizeof(*instances), instances);
    VkAccelerationStructureGeometryKHR geometry = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
        .geometryType = VK_GEOMETRY_TYPE_INSTANCES_KHR,
        .geometry.instances = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
                               .data = {client_address(client, list)}},
    };

    return create_structure(client, geometry, count);
}

void client_build(struct client *client, VkCommandBuffer commands,
                  const struct client_structure *structure, bool updates)
{
    VkAccelerationStructureBuildGeometryInfoKHR build = describe_build(structure);
    const VkAccelerationStructureBuildRangeInfoKHR *range =
        &(VkAccelerationStructureBuildRangeInfoKHR){structure->primitive_count};

    build.mode = updates ? VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR
                         : VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR;
    build.srcAccelerationStructure = updates ? structure->handle : VK_NULL_HANDLE;
    build.scratchData.deviceAddress = client_address(client, structure->scratch);
    CLIENT_CALL(client, vkCmdBuildAccelerationStructuresKHR)(commands, 1, &build, &range);
    client_barrier(commands);
}

static void create_tables(struct client *client, struct client_ray_program *rays)
{
    VkStridedDeviceAddressRegionKHR *tables[CLIENT_RAY_GROUPS] = {&rays->generation, &rays->miss,
                                                                  &rays->hit};

    for (uint32_t group = 0; group < CLIENT_RAY_GROUPS; group++) {
        struct client_buffer table = client_create_buffer(client, RECORD_STRIDE, NULL);

        CLIENT_CHECK(CLIENT_CALL(client, vkGetRayTracingShaderGroupHandlesKHR)(
            client->device, rays->program.pipeline, group, 1, RECORD_STRIDE, table.data));
        *tables[group] = (VkStridedDeviceAddressRegionKHR){client_address(client, table),
                                                           RECORD_STRIDE, RECORD_STRIDE};
    }
}

struct client_ray_program client_create_rays(struct client *client,
                                             const struct client_ray_info *info)
{
    const uint32_t unused = VK_SHADER_UNUSED_KHR;
    const VkStructureType group_type = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR;
    struct client_ray_program rays = {
        client_create_layout(client, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, info->resources)};
    VkPipelineShaderStageCreateInfo stages[CLIENT_RAY_GROUPS + 2] = {
        client_create_stage(client, VK_SHADER_STAGE_RAYGEN_BIT_KHR, info->generation,
                            info->specialization),
        client_create_stage(client, VK_SHADER_STAGE_MISS_BIT_KHR, info->miss, info->specialization),
        client_create_stage(client, VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, info->closest_hit,
                            info->specialization),
    };
    VkRayTracingShaderGroupCreateInfoKHR groups[CLIENT_RAY_GROUPS] = {
        {group_type, NULL, VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR, 0, unused, unused, unused},
        {group_type, NULL, VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR, 1, unused, unused, unused},
        {group_type, NULL, VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR, unused, 2,
         info->any_hit.words ? 3 : unused, unused},
    };
    VkRayTracingPipelineCreateInfoKHR create = {
        .sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
        .flags = info->flags,
        .stageCount = CLIENT_RAY_GROUPS,
        .pStages = stages,
        .groupCount = CLIENT_RAY_GROUPS,
        .pGroups = groups,
        .maxPipelineRayRecursionDepth = 1,
        .layout = rays.program.layout,
    };

    if (info->any_hit.words)
        stages[create.stageCount++] = client_create_stage(client, VK_SHADER_STAGE_ANY_HIT_BIT_KHR,
                                                          info->any_hit, info->specialization);
    if (info->intersection.words) {
        groups[2].type = VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR;
        groups[2].intersectionShader = create.stageCount;
        stages[create.stageCount++] = client_create_stage(
            client, VK_SHADER_STAGE_INTERSECTION_BIT_KHR, info->intersection, info->specialization);
    }
    for (uint32_t i = 0; i < CLIENT_RAY_GROUPS; i++)
        groups[i].pShaderGroupCaptureReplayHandle = info->replayed_handles[i];

    VkResult result = CLIENT_CALL(client, vkCreateRayTracingPipelinesKHR)(
        client->device, NULL, NULL, 1, &create, NULL, &rays.program.pipeline);

    if (info->result)
        *info->result = result;
    if (info->result && result != VK_SUCCESS)
        return rays;
    CLIENT_CHECK(result);
    client_own(client, VK_OBJECT_TYPE_PIPELINE, rays.program.pipeline);
    create_tables(client, &rays);
    return rays;
}

void client_trace(struct client *client, VkCommandBuffer commands,
                  const struct client_ray_program *rays, uint32_t width, uint32_t height)
{
    CLIENT_CALL(client, vkCmdTraceRaysKHR)(commands, &rays->generation, &rays->miss, &rays->hit,
                                           &rays->callable, width, height, 1);
}
