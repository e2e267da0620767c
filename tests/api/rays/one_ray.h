/* One ray at one triangle, for the shaders of rays.glsl. */
#pragma once

#include "client/rays.h"

struct one_ray {
    struct client_buffer rays, hits;
    struct client_structure bottom, top;
};

#define ONE_RAY_RESOURCES(scene) \
    {CLIENT_STRUCTURE((scene).top), CLIENT_STORAGE((scene).rays), CLIENT_STORAGE((scene).hits)}

/* It has no top level yet, and nothing is built. */
static inline struct one_ray aim_at_triangle(struct client *client, bool is_opaque)
{
    static const float corners[9] = {0, 0, 1, 4, 0, 1, 0, 4, 1};
    static const struct {
        float origin[4], direction[3];
        uint32_t mask;
    } ray = {{1, 1, 0}, {0, 0, 1}, 1};

    return (struct one_ray){
        client_create_buffer(client, sizeof(ray), &ray),
        client_create_buffer(client, sizeof(int32_t[4]), NULL),
        client_create_triangles(client, client_create_buffer(client, sizeof(corners), corners),
                                is_opaque)};
}

static inline void build_now(struct client *client, const struct client_structure *structure)
{
    VkCommandBuffer commands = client_begin(client);

    client_build(client, commands, structure, false);
    client_finish(client, commands);
}

static inline void build_top(struct client *client, struct one_ray *scene, VkDeviceAddress bottom,
                             uint32_t table_offset)
{
    VkAccelerationStructureInstanceKHR instance = {{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
                                                   .mask = 1,
                                                   .instanceShaderBindingTableRecordOffset =
                                                       table_offset,
                                                   .accelerationStructureReference = bottom};

    scene->top = client_create_instances(client, &instance, 1);
    build_now(client, &scene->top);
}

static inline struct one_ray build_one_ray(struct client *client, bool is_opaque)
{
    struct one_ray scene = aim_at_triangle(client, is_opaque);

    build_now(client, &scene.bottom);
    build_top(client, &scene, scene.bottom.address, 0);
    return scene;
}

static inline VkCommandBuffer record_one_ray(struct client *client,
                                             const struct client_ray_program *program)
{
    VkCommandBuffer commands = client_begin(client);

    client_bind(commands, &program->program);
    client_trace(client, commands, program, 1, 1);
    return commands;
}

/* Gives the primitive that the closest-hit shader reports, or -1. */
static inline int32_t trace_one_ray(struct client *client, const struct one_ray *scene,
                                    const struct client_ray_program *program)
{
    client_finish(client, record_one_ray(client, program));
    return ((const int32_t *)scene->hits.data)[2];
}
