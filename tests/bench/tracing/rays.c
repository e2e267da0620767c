/* Building and tracing the scenes of ground.h through Vulkan. */
#include "client/rays.h"

#include "bench/bench.h"
#include "bench/tracing/ground.h"
#include "paths.comp.h"
#include "paths.rahit.h"
#include "paths.rchit.h"
#include "paths.rgen.h"
#include "paths.rmiss.h"

struct tracing {
    enum second_ray second_ray;
    enum ground ground;
    bool by_pipeline;
};

static struct client_structure create_scene(struct bench *bench, enum ground ground,
                                            VkCommandBuffer commands)
{
    uint32_t cells = count_cells(ground, bench->scale), count = count_patches(ground);
    struct client_buffer corners =
        client_create_buffer(bench->client, count_corners(cells) * sizeof(float[3]), NULL);
    struct client_structure hills =
        client_create_triangles(bench->client, corners, ground != CUT_OUT);
    VkAccelerationStructureInstanceKHR instances[PATCHES_ACROSS * PATCHES_ACROSS];

    write_hills(corners.data, cells);
    for (uint32_t i = 0; i < count; i++) {
        instances[i] = (VkAccelerationStructureInstanceKHR){
            .mask = 1, .accelerationStructureReference = hills.address};
        place_patch(ground, i, instances[i].transform.matrix);
    }

    struct client_structure scene = client_create_instances(bench->client, instances, count);

    client_build(bench->client, commands, &hills, false);
    client_build(bench->client, commands, &scene, false);
    return scene;
}

static void record_tracing(struct bench *bench, const struct tracing *tracing,
                           struct client_structure scene, VkCommandBuffer commands)
{
    VkSpecializationInfo second_ray = {
        1, &(VkSpecializationMapEntry){.size = sizeof(tracing->second_ray)},
        sizeof(tracing->second_ray), &tracing->second_ray};

    bench->image = client_create_image(
        bench->client, &(struct client_image_info){.width = TRACED_WIDTH,
                                                   .height = TRACED_HEIGHT,
                                                   .usage = VK_IMAGE_USAGE_STORAGE_BIT |
                                                            VK_IMAGE_USAGE_TRANSFER_SRC_BIT});
    if (tracing->by_pipeline) {
        struct client_ray_program rays = client_create_rays(
            bench->client, &(struct client_ray_info){
                               CLIENT_SHADER(paths_rgen),
                               CLIENT_SHADER(paths_rmiss),
                               CLIENT_SHADER(paths_rchit),
                               CLIENT_SHADER(paths_rahit),
                               &second_ray,
                               {CLIENT_STRUCTURE(scene), CLIENT_STORAGE_IMAGE(bench->image)}});

        client_bind(commands, &rays.program);
        client_trace(bench->client, commands, &rays, TRACED_WIDTH, TRACED_HEIGHT);
    } else {
        struct client_program program = client_create_compute(
            bench->client, &(struct client_compute_info){
                               CLIENT_SHADER(paths_comp),
                               &second_ray,
                               {CLIENT_STRUCTURE(scene), CLIENT_STORAGE_IMAGE(bench->image)}});

        client_bind(commands, &program);
        vkCmdDispatch(commands, (TRACED_WIDTH + 7) / 8, (TRACED_HEIGHT + 7) / 8, 1);
    }
}

static void prepare_tracing(struct bench *bench)
{
    const struct tracing *tracing = bench->parameters;
    VkCommandBuffer commands = client_begin(bench->client);
    struct client_structure scene = create_scene(bench, tracing->ground, commands);

    client_finish(bench->client, commands);
    record_tracing(bench, tracing, scene, bench->commands);
}

static struct client_structure built_scene;

/* The picture shows whether the build was right, and is not timed. */
static void trace_built_scene(struct bench *bench)
{
    VkCommandBuffer commands = client_begin(bench->client);

    record_tracing(bench, &(struct tracing){PRIMARY}, built_scene, commands);
    client_finish(bench->client, commands);
}

static void prepare_building(struct bench *bench)
{
    built_scene = create_scene(bench, WHOLE, bench->commands);
    bench->finish = trace_built_scene;
}

#define TRACING(name, description, ...)                            \
    {name "_query",                                                \
     description ", by ray query",                                 \
     OUTPUT_PICTURE,                                               \
     prepare_tracing,                                              \
     .parameters = &(const struct tracing){__VA_ARGS__, false},    \
     .options = &client_ray_options},                              \
        {name "_pipeline",                                         \
         description ", by pipeline",                              \
         OUTPUT_PICTURE,                                           \
         prepare_tracing,                                          \
         .parameters = &(const struct tracing){__VA_ARGS__, true}, \
         .options = &client_ray_options},

const struct workload ray_workloads[] = {
    {"build", "builds an acceleration structure of a million triangles", OUTPUT_PICTURE,
     prepare_building, .options = &client_ray_options},
    TRACINGS(TRACING){0},
};
