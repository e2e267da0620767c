#include "stages.h"

#include "bulge.tesc.h"
#include "bulge.tese.h"
#include "bulge.vert.h"
#include "flat.frag.h"
#include "functions.comp.h"
#include "shrink.geom.h"

static void set_polygon_mode(VkGraphicsPipelineCreateInfo *info, void *mode)
{
    VkPipelineRasterizationStateCreateInfo *state = (void *)info->pRasterizationState;

    state->polygonMode = *(VkPolygonMode *)mode;
    state->lineWidth = 1.7f;
}

/* Tessellation, a geometry shader, clipping and each polygon mode, blended into 8 sRGB samples. */
static void prepare_stages(struct bench *bench)
{
    struct client_image samples = client_create_image(
        bench->client, &(struct client_image_info){VK_FORMAT_R8G8B8A8_SRGB, FRAME_WIDTH,
                                                   FRAME_HEIGHT, .samples = 8});
    struct client_target target = {{&samples}, .resolve = &bench->image};
    struct scene_mesh sphere = scene_create_mesh(bench->client, scene_sphere, 6, 4);

    bench->image = bench_create_frame(bench, VK_FORMAT_R8G8B8A8_SRGB);
    client_begin_rendering(bench->commands, &target);
    scene_bind_mesh(bench->commands, &sphere);
    for (VkPolygonMode mode = VK_POLYGON_MODE_FILL; mode <= VK_POLYGON_MODE_POINT; mode++) {
        struct client_graphics_info info = {
            .vertex = CLIENT_SHADER(bulge_vert),
            .control = CLIENT_SHADER(bulge_tesc),
            .evaluation = CLIENT_SHADER(bulge_tese),
            .geometry = CLIENT_SHADER(shrink_geom),
            .fragment = CLIENT_SHADER(flat_frag),
            .target = &target,
            .attributes = SCENE_ATTRIBUTES,
            .blend = true,
            .adjust = set_polygon_mode,
            .context = &mode,
        };
        struct client_program program = client_create_graphics(bench->client, &info);

        client_bind(bench->commands, &program);
        vkCmdDrawIndexed(bench->commands, sphere.index_count, 1, 0, 0, 0);
    }
    vkCmdEndRendering(bench->commands);
}

static void prepare_functions(struct bench *bench)
{
    enum { COUNT = 4096, RESULTS = 7 };
    struct client_buffer values = bench_random_floats(bench, COUNT * 4);

    bench->buffer = client_create_buffer(bench->client, values.size * RESULTS, NULL);

    struct client_compute_info info = {
        .shader = CLIENT_SHADER(functions_comp),
        .resources = {CLIENT_STORAGE(bench->buffer), CLIENT_STORAGE(values)},
    };
    struct client_program program = client_create_compute(bench->client, &info);
    client_bind(bench->commands, &program);
    vkCmdDispatch(bench->commands, COUNT / 64, 1, 1);
}

const struct workload stage_workloads[] = {
    {.name = "stages", .prepare = prepare_stages},
    {.name = "functions", .prepare = prepare_functions},
    {0},
};
