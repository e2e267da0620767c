/* Workloads that are timed from the start of the process to the end of their only run. */
#include "bench/bench.h"

#include "lit.frag.h"
#include "material.frag.h"
#include "model.vert.h"

#define SIDE 512
#define PIPELINE_COUNT 200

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

/* run_bench.py turns shader caches on for names that end in _cached. */
const struct workload startup_workloads[] = {
    {"first_frame", "a new process draws one lit mesh, caches off", OUTPUT_PICTURE,
     prepare_first_frame},
    {"first_frame_cached", "the same with a warm disk cache", OUTPUT_PICTURE, prepare_first_frame},
    {"pipelines", "a new process makes 200 pipelines and uses each once, caches off",
     OUTPUT_PICTURE, prepare_pipelines},
    {0},
};
