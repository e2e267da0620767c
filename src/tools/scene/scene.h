/* Things to draw, made by arithmetic: shared by the demo, the tests and the benchmark. */
#pragma once

#include "client/client.h"

typedef float scene_vector __attribute__((ext_vector_type(3)));

scene_vector scene_cross(scene_vector a, scene_vector b);
scene_vector scene_normalize(scene_vector vector);

/* From world space, where y is up, to Vulkan's clip space. Laid out as GLSL's mat4. */
struct scene_camera {
    float columns[4][4];
};

/* `zoom` is the cotangent of half the vertical field of view. */
struct scene_camera scene_look_at(scene_vector eye, scene_vector target, float zoom, float aspect);

struct scene_vertex {
    float position[3], normal[3], uv[2];
};
#define SCENE_ATTRIBUTES \
    {VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_R32G32_SFLOAT}

/* Shapes, as functions of two parameters from 0 to 1. */
typedef struct scene_vertex scene_shape(float u, float v);
scene_shape scene_knot;   /* A trefoil, about 2 units across. */
scene_shape scene_sphere; /* Of radius 1. */
scene_shape scene_floor;  /* From -1 to 1 in x and z. */

/* Counter-clockwise triangles, two for each cell of a grid over a shape. */
struct scene_mesh {
    struct client_buffer vertices, indices;
    uint32_t index_count;
};

struct scene_mesh scene_create_mesh(struct client *client, scene_shape *shape, uint32_t columns,
                                    uint32_t rows);
void scene_bind_mesh(VkCommandBuffer commands, const struct scene_mesh *mesh);

/*
 * Cracked rock that tiles, in RGBA8 with every mip level. Alpha is 1 in the cracks. `side` is a
 * power of two.
 */
struct client_image scene_create_rock(struct client *client, uint32_t side);

/* A picture in host memory: tightly packed RGBA8, from malloc. */
struct scene_picture {
    uint32_t width, height;
    uint8_t *pixels;
};

/* Each says why on standard error if it fails. */
bool scene_save_png(const struct scene_picture *picture, const char *path);
bool scene_load_png(struct scene_picture *picture, const char *path);
