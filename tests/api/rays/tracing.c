/* Ray queries and ray tracing pipelines, against a tracer that tries every primitive. */
#include <math.h>
#include <spirv/unified1/spirv.h>
#include <stdlib.h>
#include <string.h>

#include "client/rays.h"
#include "query.comp.h"
#include "recurse.rmiss.h"
#include "support/test.h"
#include "trace.rahit.h"
#include "trace.rchit.h"
#include "trace.rgen.h"
#include "trace.rint.h"
#include "trace.rmiss.h"

enum { SIDE = 32, RAY_COUNT = SIDE * SIDE, INSTANCE_COUNT = 5, FAR = 100 };

/* Nearer than this to an edge or to another hit, floats and doubles may disagree. */
#define MARGIN 1e-3

struct ray {
    float origin[3];
    uint32_t flags;
    float direction[3];
    uint32_t mask;
};

struct hit {
    float t;
    int32_t instance, primitive, candidates;
};

struct scene {
    struct client *client;
    struct client_buffer corner_buffer, ray_buffer, hit_buffer;
    float (*corners)[3][3];
    struct ray *rays;
    const struct hit *hits;
    uint32_t primitive_count, instance_count;
    bool has_spheres; /* The corners are then boxes, each of which holds a sphere. */
    int32_t refused;
    VkAccelerationStructureInstanceKHR instances[INSTANCE_COUNT];
    struct client_structure bottom, top;
};

/* It has one instance, which is not moved. */
static struct scene open_scene(uint32_t primitive_count)
{
    struct scene scene = {client_open(&client_ray_options), .primitive_count = primitive_count,
                          .instance_count = 1, .refused = 3};

    scene.corner_buffer =
        client_create_buffer(scene.client, primitive_count * sizeof(*scene.corners), NULL);
    scene.ray_buffer = client_create_buffer(scene.client, RAY_COUNT * sizeof(struct ray), NULL);
    scene.hit_buffer = client_create_buffer(scene.client, RAY_COUNT * sizeof(struct hit), NULL);
    scene.corners = scene.corner_buffer.data;
    scene.rays = scene.ray_buffer.data;
    scene.hits = scene.hit_buffer.data;
    scene.instances[0] =
        (VkAccelerationStructureInstanceKHR){{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, .mask = 1};
    return scene;
}

static void build(struct scene *scene, bool updates)
{
    VkCommandBuffer commands = client_begin(scene->client);

    if (!updates) {
        scene->bottom =
            scene->has_spheres
                ? client_create_boxes(scene->client, scene->corner_buffer, scene->primitive_count)
                : client_create_triangles(scene->client, scene->corner_buffer, true);
        for (uint32_t i = 0; i < scene->instance_count; i++)
            scene->instances[i].accelerationStructureReference = scene->bottom.address;
        scene->top =
            client_create_instances(scene->client, scene->instances, scene->instance_count);
    }
    client_build(scene->client, commands, &scene->bottom, updates);
    client_build(scene->client, commands, &scene->top, updates);
    client_finish(scene->client, commands);
}

#define RESOURCES(scene)                                                  \
    {CLIENT_STRUCTURE((scene)->top), CLIENT_STORAGE((scene)->ray_buffer), \
     CLIENT_STORAGE((scene)->hit_buffer), CLIENT_STORAGE((scene)->corner_buffer)}

static VkCommandBuffer record_launch(const struct scene *scene, struct client_shader miss)
{
    struct client_ray_program rays = client_create_rays(
        scene->client,
        &(struct client_ray_info){CLIENT_SHADER(trace_rgen), miss, CLIENT_SHADER(trace_rchit),
                                  CLIENT_SHADER(trace_rahit), .resources = RESOURCES(scene),
                                  .intersection = scene->has_spheres ? CLIENT_SHADER(trace_rint)
                                                                     : (struct client_shader){0}});
    VkCommandBuffer commands = client_begin(scene->client);

    client_bind(commands, &rays.program);
    client_push(commands, &rays.program, &scene->refused, sizeof(scene->refused));
    client_trace(scene->client, commands, &rays, SIDE, SIDE);
    return commands;
}

/*
 * The two ways of tracing group the rays differently, and must agree to the bit. How many
 * candidates they see depends on their order, unless all are refused.
 */
static void trace(const struct scene *scene)
{
    static struct hit by_pipeline[RAY_COUNT];
    struct client_program query = client_create_compute(
        scene->client,
        &(struct client_compute_info){CLIENT_SHADER(query_comp), .resources = RESOURCES(scene)});

    client_finish(scene->client, record_launch(scene, CLIENT_SHADER(trace_rmiss)));
    memcpy(by_pipeline, scene->hits, sizeof(by_pipeline));
    memset(scene->hit_buffer.data, 0, sizeof(by_pipeline));

    VkCommandBuffer commands = client_begin(scene->client);

    client_bind(commands, &query);
    client_push(commands, &query, &scene->refused, sizeof(scene->refused));
    vkCmdDispatch(commands, RAY_COUNT / 64, 1, 1);
    client_finish(scene->client, commands);
    for (uint32_t i = 0; i < RAY_COUNT; i++)
        assert_memory_equal(&scene->hits[i], &by_pipeline[i],
                            scene->refused == 1 ? sizeof(struct hit)
                                                : offsetof(struct hit, candidates));
}

typedef double point __attribute__((ext_vector_type(3)));

static double volume(point a, point b, point c)
{
    point terms = a * (b.yzx * c.zxy - b.zxy * c.yzx);

    return terms.x + terms.y + terms.z;
}

struct crossing {
    double t, inset; /* The second is the least barycentric weight. */
    bool is_front;
};

/* By Cramer's rule, in world space. The transforms here mirror nothing, so facing holds there. */
static struct crossing cross(const struct ray *ray, const float matrix[3][4],
                             const float corners[3][3])
{
    point at[3] = {0}, direction = {ray->direction[0], ray->direction[1], ray->direction[2]};

    for (int i = 0; i < 9; i++) {
        const float *row = matrix[i % 3], *corner = corners[i / 3];

        at[i / 3][i % 3] = (double)row[0] * corner[0] + (double)row[1] * corner[1] +
                           (double)row[2] * corner[2] + row[3] - ray->origin[i % 3];
    }

    double a = volume(direction, at[1], at[2]), b = volume(direction, at[2], at[0]),
           c = volume(direction, at[0], at[1]), sum = a + b + c;

    return (struct crossing){volume(at[0], at[1], at[2]) / sum,
                             fmin(a / sum, fmin(b / sum, c / sum)), sum < 0};
}

static double dot(point a, point b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* The transforms here have columns at right angles. The inset is how far inside the ray passes. */
static struct crossing cross_sphere(const struct ray *ray, const float matrix[3][4],
                                    const VkAabbPositionsKHR *box)
{
    point start = {ray->origin[0] - matrix[0][3], ray->origin[1] - matrix[1][3],
                   ray->origin[2] - matrix[2][3]},
          along = {ray->direction[0], ray->direction[1], ray->direction[2]};
    double radius = (box->maxX - box->minX) / 2;
    point offset = (point){box->minX, box->minY, box->minZ} + radius, direction = 0;

    for (int i = 0; i < 3; i++) {
        point column = {matrix[0][i], matrix[1][i], matrix[2][i]};

        offset[i] -= dot(start, column) / dot(column, column);
        direction[i] = dot(along, column) / dot(column, column);
    }

    double a = dot(direction, direction), b = dot(offset, direction),
           room = radius * radius - dot(offset, offset) + b * b / a;

    return (struct crossing){b / a - sqrt(fmax(room, 0) / a), room / radius, true};
}

/* False if the answer is too close to call. */
static bool try_every_primitive(const struct scene *scene, const struct ray *ray, struct hit *best)
{
    bool is_clear = true;

    *best = (struct hit){FAR, -1, -1};
    for (int32_t i = 0; i < (int32_t)scene->instance_count; i++) {
        const VkAccelerationStructureInstanceKHR *instance = &scene->instances[i];
        bool asks = instance->flags & VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR;

        for (int32_t j = 0; instance->mask & ray->mask && j < (int32_t)scene->primitive_count;
             j++) {
            const VkAabbPositionsKHR *boxes = scene->corner_buffer.data;
            struct crossing at = scene->has_spheres
                                     ? cross_sphere(ray, instance->transform.matrix, &boxes[j])
                                     : cross(ray, instance->transform.matrix, scene->corners[j]);

            if (!(at.inset > -MARGIN && at.t > -MARGIN) ||
                (ray->flags & SpvRayFlagsCullBackFacingTrianglesKHRMask && !at.is_front))
                continue;
            is_clear &= at.inset > MARGIN && at.t > MARGIN && fabs(at.t - best->t) > MARGIN;
            best->candidates += asks;
            if (at.t < best->t && !(asks && j % scene->refused == 0))
                *best = (struct hit){(float)at.t, i, j, best->candidates};
        }
    }
    return is_clear;
}

static void assert_hits_match(const struct scene *scene)
{
    uint32_t compared_hits = 0;

    for (uint32_t i = 0; i < RAY_COUNT; i++) {
        struct hit expected;

        if (!try_every_primitive(scene, &scene->rays[i], &expected))
            continue;
        assert_int_equal(scene->hits[i].instance, expected.instance);
        assert_int_equal(scene->hits[i].primitive, expected.primitive);
        assert_true(fabsf(scene->hits[i].t - expected.t) < MARGIN);
        if (scene->refused == 1)
            assert_int_equal(scene->hits[i].candidates, expected.candidates);
        compared_hits += expected.instance >= 0 || expected.candidates > 1;
    }
    assert_true(compared_hits > RAY_COUNT / 4);
}

static void scatter_primitives(const struct scene *scene, float size, uint64_t *seed)
{
    float(*boxes)[2][3] = scene->corner_buffer.data;

    for (uint32_t i = 0; i < scene->primitive_count * 3; i++) {
        float centre = random_between(seed, -1, 1);

        for (int side = 0; scene->has_spheres && side < 2; side++)
            boxes[i / 3][side][i % 3] = centre + (side ? size : -size) / 2;
        for (int corner = 0; !scene->has_spheres && corner < 3; corner++)
            scene->corners[i / 3][corner][i % 3] = centre + random_between(seed, -size, size);
    }
}

/* Every other instance is not opaque. */
static void scatter_instances(struct scene *scene, uint64_t *seed)
{
    scene->instance_count = INSTANCE_COUNT;
    for (uint32_t i = 0; i < INSTANCE_COUNT; i++) {
        float angle = random_between(seed, 0, 6), c = cosf(angle), s = sinf(angle),
              shift = random_between(seed, -1, 1);

        scene->instances[i] = (VkAccelerationStructureInstanceKHR){
            {{{c, 0, s, shift}, {0, 1.5f, 0, -shift}, {-s, 0, c, (float)i / 2}}},
            .mask = 1 + i % 3,
            .flags = i % 2 ? VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR : 0};
    }
}

/* Three quarters are a camera's, which make packets, and the rest go anywhere. */
static void scatter_rays(const struct scene *scene, uint64_t *seed)
{
    for (uint32_t i = 0; i < RAY_COUNT; i++) {
        uint32_t row = i / SIDE;
        struct ray *ray = &scene->rays[i];

        *ray = (struct ray){{0, 0, -4},
                            row / 4 % 2 ? SpvRayFlagsCullBackFacingTrianglesKHRMask : 0,
                            {(float)(i % SIDE) / 256 - 0.05f, (float)row / 128, 1},
                            3};
        for (int axis = 0; row >= SIDE * 3 / 4 && axis < 3; axis++) {
            ray->origin[axis] = random_between(seed, -1, 1);
            ray->direction[axis] = random_between(seed, -1, 1);
            ray->mask = 1 + i % 3;
        }
    }
}

/* Packets go down to primitives that are large, and part above those that are small. */
static void check_seeded_scenes(bool has_spheres, bool refuses_all)
{
    uint64_t seed = 1;

    for (int is_large = 0; is_large < 2; is_large++) {
        struct scene scene = open_scene(is_large ? 150 : 1500);

        scene.has_spheres = has_spheres;
        scene.refused = refuses_all ? 1 : scene.refused;
        scatter_instances(&scene, &seed);
        for (uint32_t i = 0; refuses_all && i < INSTANCE_COUNT; i++)
            scene.instances[i].flags = VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR;
        scatter_rays(&scene, &seed);
        for (int updates = 0; updates < 2 - refuses_all; updates++) {
            scatter_primitives(&scene, is_large ? 0.5f : 0.12f, &seed);
            build(&scene, updates);
            trace(&scene);
            assert_hits_match(&scene);
        }
        client_close(scene.client);
    }
}

TEST(seeded_scenes_agree_with_brute_force_before_and_after_an_update)
{
    check_seeded_scenes(false, false);
}

TEST(so_do_spheres_in_boxes)
{
    check_seeded_scenes(true, false);
}

TEST(each_candidate_is_offered_exactly_once)
{
    check_seeded_scenes(false, true);
    check_seeded_scenes(true, true);
}

TEST(a_ray_through_an_edge_or_a_corner_meets_exactly_one_triangle)
{
    enum { CELLS = SIDE / 2 + 2 };
    static const uint8_t steps[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {0, 1}, {1, 1}};
    struct scene scene = open_scene(2 * CELLS * CELLS);

    for (uint32_t i = 0; i < scene.primitive_count * 3; i++) {
        uint32_t x = i / 6 % CELLS + steps[i % 6][0], y = i / 6 / CELLS + steps[i % 6][1];

        memcpy(scene.corners[i / 3][i % 3], (float[]){(float)x, (float)y, (float)(x * y % 3) / 16},
               sizeof(float[3]));
    }
    build(&scene, false);
    scene.refused = 1;
    for (int round = 0; round < 4; round++) {
        float slant = round / 2 ? 0.3f : 0;

        for (uint32_t i = 0; i < RAY_COUNT; i++) {
            uint32_t row = i / SIDE;

            scene.rays[i] =
                (struct ray){{1 + (float)(i % SIDE) / 2 - slant, 1 + (float)row / 2, -1},
                             round % 2 ? SpvRayFlagsNoOpaqueKHRMask : 0,
                             {slant, 0, 1},
                             1};
        }
        trace(&scene);
        for (uint32_t i = 0; i < RAY_COUNT; i++)
            assert_int_equal(round % 2 ? scene.hits[i].candidates : scene.hits[i].primitive >= 0,
                             1);
    }
    client_close(scene.client);
}

TEST(of_coincident_triangles_the_first_sound_one_wins)
{
    static const float sound[3][3] = {{0, 0, 1}, {4, 0, 1}, {0, 4, 1}},
                       spoilers[] = {NAN, INFINITY, -INFINITY};
    struct scene scene = open_scene(1000000);

    for (uint32_t i = 4; i < scene.primitive_count; i++)
        memcpy(scene.corners[i], sound, sizeof(sound));
    for (uint32_t i = 0; i < 3; i++) {
        memcpy(scene.corners[i], sound, sizeof(sound));
        scene.corners[i][i][i] = spoilers[i];
        scene.rays[1 + i] = (struct ray){{1, 1, 0}, 0, {spoilers[i], 0, 1}, 1};
    }
    scene.rays[0] = (struct ray){{1, 1, 0}, 0, {0, 0, 1}, 1};
    build(&scene, false);
    trace(&scene);
    assert_int_equal(scene.hits[0].primitive, 4);
    for (uint32_t i = 1; i < RAY_COUNT; i++)
        assert_int_equal(scene.hits[i].primitive, -1);
    client_close(scene.client);
}

TEST(recursion_past_the_declared_depth_loses_the_device)
{
    struct scene scene = open_scene(1);

    build(&scene, false);

    VkCommandBuffer commands = record_launch(&scene, CLIENT_SHADER(recurse_rmiss));
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                           .pCommandBuffers = &commands};

    CLIENT_CHECK(vkEndCommandBuffer(commands));
    vkQueueSubmit(scene.client->queue, 1, &submit, VK_NULL_HANDLE);
    assert_int_equal(vkQueueWaitIdle(scene.client->queue), VK_ERROR_DEVICE_LOST);
    client_close(scene.client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seeded_scenes_agree_with_brute_force_before_and_after_an_update),
        cmocka_unit_test(so_do_spheres_in_boxes),
        cmocka_unit_test(each_candidate_is_offered_exactly_once),
        cmocka_unit_test(a_ray_through_an_edge_or_a_corner_meets_exactly_one_triangle),
        cmocka_unit_test(of_coincident_triangles_the_first_sound_one_wins),
        cmocka_unit_test(recursion_past_the_declared_depth_loses_the_device),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
