#include <math.h>

#include "scene/scene.h"

#define TURN (2 * (float)M_PI)

/* The C library's last bit may differ between machines, and scenes must not. */
static float sine(float angle)
{
    double x = remainder(angle, 2 * M_PI), term = x, sum = x;

    for (int power = 3; power < 24; power += 2) {
        term *= -x * x / (power * (power - 1));
        sum += term;
    }
    return (float)sum;
}

static float cosine(float angle)
{
    return sine(angle + TURN / 4);
}

static struct scene_vertex vertex_at(scene_vector position, scene_vector normal, float u, float v)
{
    return (struct scene_vertex){
        {position.x, position.y, position.z}, {normal.x, normal.y, normal.z}, {u, v}};
}

static scene_vector knot_spine(float angle)
{
    float radius = 0.62f + 0.3f * cosine(3 * angle);

    return (scene_vector){radius * sine(2 * angle), radius * cosine(2 * angle),
                          0.34f * sine(3 * angle)};
}

struct scene_vertex scene_knot(float u, float v)
{
    const float step = 0.01f, thickness = 0.2f;
    scene_vector centre = knot_spine(u * TURN);
    scene_vector along = scene_normalize(knot_spine(u * TURN + step) - knot_spine(u * TURN - step));
    scene_vector side = scene_normalize(scene_cross(along, (scene_vector){0, 0, 1}));
    scene_vector normal = side * cosine(v * TURN) + scene_cross(side, along) * sine(v * TURN);

    return vertex_at(centre + normal * thickness, normal, 7 * u, v);
}

struct scene_vertex scene_sphere(float u, float v)
{
    float ring = sine(v * TURN / 2);
    scene_vector point = {ring * sine(u * TURN), -cosine(v * TURN / 2), ring * cosine(u * TURN)};

    return vertex_at(point, point, 2 * u, v);
}

struct scene_vertex scene_floor(float u, float v)
{
    return vertex_at((scene_vector){2 * u - 1, 0, 1 - 2 * v}, (scene_vector){0, 1, 0}, u, v);
}

struct scene_mesh scene_create_mesh(struct client *client, scene_shape *shape, uint32_t columns,
                                    uint32_t rows)
{
    uint32_t pitch = columns + 1;
    struct scene_mesh mesh = {.index_count = columns * rows * 6};

    mesh.vertices =
        client_create_buffer(client, sizeof(struct scene_vertex) * pitch * (rows + 1), NULL);
    mesh.indices = client_create_buffer(client, sizeof(uint32_t) * mesh.index_count, NULL);

    struct scene_vertex *vertex = mesh.vertices.data;
    for (uint32_t row = 0; row <= rows; row++) {
        for (uint32_t column = 0; column <= columns; column++)
            *vertex++ = shape((float)column / columns, (float)row / rows);
    }

    const uint32_t corners[6] = {0, 1, pitch, pitch, 1, pitch + 1};
    uint32_t *indices = mesh.indices.data;
    for (uint32_t i = 0; i < mesh.index_count; i++)
        indices[i] = i / 6 / columns * pitch + i / 6 % columns + corners[i % 6];
    return mesh;
}

void scene_bind_mesh(VkCommandBuffer commands, const struct scene_mesh *mesh)
{
    vkCmdBindVertexBuffers(commands, 0, 1, &mesh->vertices.handle, &(VkDeviceSize){0});
    vkCmdBindIndexBuffer(commands, mesh->indices.handle, 0, VK_INDEX_TYPE_UINT32);
}
