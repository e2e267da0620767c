/* Building and tracing hilly ground, at half the frame's sides. */
#include "client/rays.h"

#include <math.h>
#include <string.h>

#include "bench/bench.h"
#include "paths.comp.h"
#include "paths.rahit.h"
#include "paths.rchit.h"
#include "paths.rgen.h"
#include "paths.rmiss.h"

enum {
    WIDTH = FRAME_WIDTH / 2,
    HEIGHT = FRAME_HEIGHT / 2,
    GROUND_CELLS = 708 / SHRINK,
    PATCH_CELLS = 70 / SHRINK,
    PATCHES_ACROSS = 10
};

struct tracing {
    enum second_ray { PRIMARY, SHADOW, BOUNCE } second_ray;
    enum ground { WHOLE, INSTANCED, CUT_OUT } ground;
    bool by_pipeline;
};

/* From -1 to 1 along x and z, with two triangles to a cell. */
static struct client_buffer create_hills(struct bench *bench, uint32_t cells)
{
    static const uint8_t steps[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
    size_t count = (size_t)6 * cells * cells;
    struct client_buffer buffer =
        client_create_buffer(bench->client, count * sizeof(float[3]), NULL);
    float(*corners)[3] = buffer.data;

    for (size_t i = 0; i < count; i++) {
        size_t column = i / 6 % cells + steps[i % 6][0], row = i / 6 / cells + steps[i % 6][1];
        float x = 2 * (float)column / (float)cells - 1, z = 2 * (float)row / (float)cells - 1;
        float along = fabsf(fmodf(4 * (x + 1) + z * z, 2) - 1),
              across = fabsf(fmodf(3 * (z + 1) + x * x, 2) - 1);

        memcpy(corners[i], (float[]){x, 0.2f * along * along * across, z}, sizeof(corners[i]));
    }
    return buffer;
}

static struct client_structure create_scene(struct bench *bench, enum ground ground,
                                            VkCommandBuffer commands)
{
    uint32_t across = ground == INSTANCED ? PATCHES_ACROSS : 1;
    uint32_t cells =
        (uint32_t)((ground == INSTANCED ? PATCH_CELLS : GROUND_CELLS) * sqrt(bench->scale));
    struct client_structure hills =
        client_create_triangles(bench->client, create_hills(bench, cells), ground != CUT_OUT);
    VkAccelerationStructureInstanceKHR instances[PATCHES_ACROSS * PATCHES_ACROSS];
    float size = 1 / (float)across;

    for (uint32_t i = 0; i < across * across; i++) {
        uint32_t row = i / across;
        float c = (i % 3 ? 0.96f : 1) * size, s = (i % 3 ? 0.28f : 0) * size;

        instances[i] = (VkAccelerationStructureInstanceKHR){
            {{{c, 0, s, (float)(2 * (i % across) + 1) * size - 1},
              {0, sqrtf(size), 0, (float)(i % 7) / 256},
              {-s, 0, c, (float)(2 * row + 1) * size - 1}}},
            .mask = 1,
            .accelerationStructureReference = hills.address};
    }

    struct client_structure scene =
        client_create_instances(bench->client, instances, across * across);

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
        bench->client, &(struct client_image_info){.width = WIDTH,
                                                   .height = HEIGHT,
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
        client_trace(bench->client, commands, &rays, WIDTH, HEIGHT);
    } else {
        struct client_program program = client_create_compute(
            bench->client, &(struct client_compute_info){
                               CLIENT_SHADER(paths_comp),
                               &second_ray,
                               {CLIENT_STRUCTURE(scene), CLIENT_STORAGE_IMAGE(bench->image)}});

        client_bind(commands, &program);
        vkCmdDispatch(commands, (WIDTH + 7) / 8, (HEIGHT + 7) / 8, 1);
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

static void prepare_building(struct bench *bench)
{
    record_tracing(bench, &(struct tracing){0}, create_scene(bench, WHOLE, bench->commands),
                   bench->commands);
}

#define TRACING(name, description, ...)                                                 \
    {name "_query",                                                                     \
     description ", by ray query",                                                      \
     OUTPUT_PICTURE,                                                                    \
     prepare_tracing,                                                                   \
     .parameters = &(const struct tracing){__VA_ARGS__, false},                         \
     .options = &client_ray_options},                                                   \
    {                                                                                   \
        name "_pipeline", description ", by pipeline", OUTPUT_PICTURE, prepare_tracing, \
            .parameters = &(const struct tracing){__VA_ARGS__, true},                   \
            .options = &client_ray_options                                              \
    }

const struct workload ray_workloads[] = {
    {"build_and_trace", "builds a million triangles, and then is primary_query", OUTPUT_PICTURE,
     prepare_building, .options = &client_ray_options},
    TRACING("primary", "a camera's rays on a million triangles", PRIMARY, WHOLE),
    TRACING("shadow", "the same and a shadow ray", SHADOW, WHOLE),
    TRACING("bounce", "the same and a diffuse bounce", BOUNCE, WHOLE),
    TRACING("instanced_primary", "a camera's rays on 100 instances", PRIMARY, INSTANCED),
    TRACING("instanced_shadow", "the same and a shadow ray", SHADOW, INSTANCED),
    TRACING("instanced_bounce", "the same and a diffuse bounce", BOUNCE, INSTANCED),
    TRACING("cut_out", "a camera's rays on triangles with an alpha test", PRIMARY, CUT_OUT),
    {0},
};
