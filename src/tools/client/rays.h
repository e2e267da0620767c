/* Acceleration structures and ray tracing pipelines, in the manner of client.h. */
#pragma once

#include "client/client.h"

/* Turns on structures, ray queries and ray tracing pipelines. */
extern const struct client_options client_ray_options;

struct client_structure {
    VkAccelerationStructureKHR handle;
    VkDeviceAddress address;
    struct client_buffer storage, scratch;
    VkAccelerationStructureGeometryKHR geometry;
    uint32_t primitive_count;
};
#define CLIENT_STRUCTURE(source) \
    {VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, .structure = (source).handle}

/* `corners` has nine floats for each triangle. None of these builds the structure. */
struct client_structure client_create_triangles(struct client *client, struct client_buffer corners,
                                                bool is_opaque);
struct client_structure client_create_boxes(struct client *client, struct client_buffer boxes,
                                            uint32_t count);
struct client_structure client_create_instances(struct client *client,
                                                const VkAccelerationStructureInstanceKHR *instances,
                                                uint32_t count);

/* Records a build, or an update in place, and a barrier. */
void client_build(struct client *client, VkCommandBuffer commands,
                  const struct client_structure *structure, bool updates);

/* The groups, which have one table each: ray generation, miss and hit. */
#define CLIENT_RAY_GROUPS 3

/* `any_hit` and `intersection` may be absent. */
struct client_ray_info {
    struct client_shader generation, miss, closest_hit, any_hit;
    const VkSpecializationInfo *specialization;
    struct client_resource resources[CLIENT_MAX_RESOURCES];
    struct client_shader intersection;
    VkPipelineCreateFlags flags;
    const void *replayed_handles[CLIENT_RAY_GROUPS];
    VkResult *result; /* If set, it takes the result of creating the pipeline, which may fail. */
};

struct client_ray_program {
    struct client_program program;
    VkStridedDeviceAddressRegionKHR generation, miss, hit, callable;
};

struct client_ray_program client_create_rays(struct client *client,
                                             const struct client_ray_info *info);

/* The program must be bound. */
void client_trace(struct client *client, VkCommandBuffer commands,
                  const struct client_ray_program *rays, uint32_t width, uint32_t height);
