/* Workloads that are timed from the start of the process to the end of their only run. */
#include <string.h>

#include "bench/bench.h"

#include "lit.frag.h"
#include "material.frag.h"
#include "model.vert.h"
#include "screen.vert.h"
#include "small_case.comp.h"
#include "small_case.frag.h"

#define SIDE 512
#define PIPELINE_COUNT 200

#define CASE_COUNT 500
#define CASES_PER_DEVICE 10
#define CASE_SIDE 64
#define CASE_PICTURE_BYTES ((size_t)CASE_SIDE * CASE_SIDE * 4)
#define CASE_WORKGROUP_BYTES ((size_t)64 * 4)

struct stage {
    struct client_image depth, texture;
    struct client_target target;
    struct client_graphics_info info;
    struct scene_mesh knot;
};

static void begin_stage(struct bench *bench, struct stage *stage)
{
    struct client *client = bench->client;
    VkSampler sampler =
        client_create_sampler(client, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);

    bench->image =
        client_create_image(client, &(struct client_image_info){.width = SIDE, .height = SIDE});
    stage->depth =
        client_create_image(client, &(struct client_image_info){VK_FORMAT_D32_SFLOAT, SIDE, SIDE});
    stage->texture = scene_create_rock(client, 64);
    stage->knot = scene_create_mesh(client, scene_knot, 64, 8);
    stage->target = (struct client_target){{&bench->image}, &stage->depth};
    stage->info = (struct client_graphics_info){
        .vertex = CLIENT_SHADER(model_vert),
        .fragment = CLIENT_SHADER(lit_frag),
        .resources = {CLIENT_TEXTURE(stage->texture, sampler)},
        .target = &stage->target,
        .attributes = SCENE_ATTRIBUTES,
        .cull_mode = VK_CULL_MODE_BACK_BIT,
    };
    client_begin_rendering(bench->commands, &stage->target);
    scene_bind_mesh(bench->commands, &stage->knot);
}

static void draw_with_new_pipeline(struct bench *bench, const struct stage *stage, float x, float y,
                                   float size)
{
    struct client_program program = client_create_graphics(bench->client, &stage->info);
    struct {
        struct scene_camera camera;
        float placement[4];
    } constants = {scene_look_at((scene_vector){0, 0, 4}, (scene_vector){0, 0, 0}, 3, 1),
                   {x, y, 0, size}};

    client_bind(bench->commands, &program);
    client_push(bench->commands, &program, &constants, sizeof(constants));
    vkCmdDrawIndexed(bench->commands, stage->knot.index_count, 1, 0, 0, 0);
}

static void prepare_first_frame(struct bench *bench)
{
    struct stage stage;

    begin_stage(bench, &stage);
    draw_with_new_pipeline(bench, &stage, 0, 0, 1);
    vkCmdEndRendering(bench->commands);
}

/* Both shaders of each pipeline differ from all the others, by a specialization constant. */
static void prepare_pipelines(struct bench *bench)
{
    struct stage stage;
    int32_t variant;
    VkSpecializationInfo specialization = {1, &(VkSpecializationMapEntry){0, 0, sizeof(variant)},
                                           sizeof(variant), &variant};

    begin_stage(bench, &stage);
    stage.info.fragment = CLIENT_SHADER(material_frag);
    stage.info.specialization = &specialization;
    for (variant = 0; variant < PIPELINE_COUNT; variant++) {
        int32_t column = variant % 15, row = variant / 15;

        draw_with_new_pipeline(bench, &stage, column * 0.17f - 1.2f, row * 0.18f - 1.2f, 0.09f);
    }
    vkCmdEndRendering(bench->commands);
}

/* Each of these returns how many bytes of results it wrote. */

static size_t draw_case(struct client *client, const VkSpecializationInfo *variant, void *results)
{
    struct client_image image = client_create_image(
        client, &(struct client_image_info){.width = CASE_SIDE, .height = CASE_SIDE});
    struct client_target target = {{&image}};
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(screen_vert),
                                               .fragment = CLIENT_SHADER(small_case_frag),
                                               .specialization = variant,
                                               .target = &target});
    VkCommandBuffer commands = client_begin(client);

    client_begin_rendering(commands, &target);
    client_bind(commands, &program);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    client_read_image(client, &image, 0, 0, results, CASE_PICTURE_BYTES);
    return CASE_PICTURE_BYTES;
}

static size_t dispatch_case(struct client *client, const VkSpecializationInfo *variant,
                            void *results)
{
    struct client_buffer buffer = client_create_buffer(client, CASE_WORKGROUP_BYTES, NULL);
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){
                    CLIENT_SHADER(small_case_comp), variant, {CLIENT_STORAGE(buffer)}});
    VkCommandBuffer commands = client_begin(client);

    client_bind(commands, &program);
    vkCmdDispatch(commands, 1, 1, 1);
    client_finish(client, commands);
    memcpy(results, buffer.data, CASE_WORKGROUP_BYTES);
    return CASE_WORKGROUP_BYTES;
}

/* Fragment and compute shaders take turns. The results of all go to the first device's buffer. */
static void prepare_test_suite(struct bench *bench)
{
    int32_t variant = 0;
    VkSpecializationInfo specialization = {1, &(VkSpecializationMapEntry){0, 0, sizeof(variant)},
                                           sizeof(variant), &variant};

    bench->buffer = client_create_buffer(
        bench->client, CASE_COUNT / 2 * (CASE_PICTURE_BYTES + CASE_WORKGROUP_BYTES), NULL);
    for (uint8_t *results = bench->buffer.data; variant < CASE_COUNT;) {
        struct client *client =
            client_open(&(struct client_options){.api_version = VK_API_VERSION_1_3});

        for (int i = 0; i < CASES_PER_DEVICE; i++, variant++)
            results += (i % 2 ? dispatch_case : draw_case)(client, &specialization, results);
        client_close(client);
    }
}

/* run_bench.py turns shader caches on for names that end in _cached. */
const struct workload startup_workloads[] = {
    {"first_frame", "a new process draws one lit mesh, caches off", OUTPUT_PICTURE,
     prepare_first_frame},
    {"first_frame_cached", "the same with a warm disk cache", OUTPUT_PICTURE, prepare_first_frame},
    {"pipelines", "a new process makes 200 pipelines and uses each once, caches off",
     OUTPUT_PICTURE, prepare_pipelines},
    {"test_suite", "500 small shaders run once each, on a new device for every ten, caches off",
     OUTPUT_PICTURE, prepare_test_suite},
    {0},
};
