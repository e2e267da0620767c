/* Raster workloads in three dimensions. */
#include <math.h>

#include "bench/bench.h"

#include "foliage.frag.h"
#include "lighting.frag.h"
#include "lit.frag.h"
#include "model.vert.h"
#include "screen.vert.h"
#include "surfaces.frag.h"

#define KNOT_COUNT (40 / SHRINK)
#define LEAF_COUNT (4000 / SHRINK)
#define LEAF_SIDE 256 /* Texels. */

/* As model.vert has them. */
struct model_constants {
    struct scene_camera camera;
    float placement[4];
};

static struct scene_camera eye(void)
{
    return scene_look_at((scene_vector){0, 1.5f, 7}, (scene_vector){0, 0, 0}, 2.4f,
                         (float)FRAME_WIDTH / FRAME_HEIGHT);
}

static struct client_program create_model_program(struct bench *bench,
                                                  const struct client_target *target,
                                                  struct client_shader fragment,
                                                  const struct client_image *texture)
{
    VkSampler sampler =
        client_create_sampler(bench->client, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);

    return client_create_graphics(bench->client,
                                  &(struct client_graphics_info){
                                      .vertex = CLIENT_SHADER(model_vert),
                                      .fragment = fragment,
                                      .resources = {CLIENT_TEXTURE(*texture, sampler)},
                                      .target = target,
                                      .attributes = SCENE_ATTRIBUTES,
                                      .cull_mode = VK_CULL_MODE_BACK_BIT,
                                  });
}

/* Copies of a mesh at the same random places each time, in no order of depth. */
static void draw_heap(struct bench *bench, const struct client_target *target,
                      const struct client_program *program, const struct scene_mesh *mesh,
                      struct model_constants constants, uint32_t count)
{
    static const float reach[3] = {4.6f, 2.4f, 2.5f};
    uint64_t seed = 7;

    client_begin_rendering(bench->commands, target);
    client_bind(bench->commands, program);
    scene_bind_mesh(bench->commands, mesh);
    for (uint32_t i = 0; i < count * bench->scale; i++) {
        for (int axis = 0; axis < 3; axis++)
            constants.placement[axis] = random_between(&seed, -reach[axis], reach[axis]);
        client_push(bench->commands, program, &constants, sizeof(constants));
        vkCmdDrawIndexed(bench->commands, mesh->index_count, 1, 0, 0, 0);
    }
    vkCmdEndRendering(bench->commands);
    client_barrier(bench->commands);
}

static void draw_knots(struct bench *bench, const struct client_target *target,
                       struct client_shader fragment, struct scene_camera camera)
{
    struct client_image rock = scene_create_rock(bench->client, 512 / SHRINK);
    struct scene_mesh knot = scene_create_mesh(bench->client, scene_knot, 128, 16);
    struct client_program program = create_model_program(bench, target, fragment, &rock);

    draw_heap(bench, target, &program, &knot, (struct model_constants){camera, {[3] = 1.4f}},
              KNOT_COUNT);
}

static void prepare_lit_mesh(struct bench *bench)
{
    struct client_image depth = bench_create_frame(bench, VK_FORMAT_D32_SFLOAT);

    bench->image = bench_create_frame(bench, VK_FORMAT_R8G8B8A8_UNORM);
    draw_knots(bench, &(struct client_target){{&bench->image}, &depth}, CLIENT_SHADER(lit_frag),
               eye());
}

static void prepare_multisampled(struct bench *bench)
{
    struct client_image_info info = {.width = FRAME_WIDTH, .height = FRAME_HEIGHT, .samples = 4};
    struct client_image color = client_create_image(bench->client, &info);

    info.format = VK_FORMAT_D32_SFLOAT;
    struct client_image depth = client_create_image(bench->client, &info);

    bench->image = bench_create_frame(bench, VK_FORMAT_R8G8B8A8_UNORM);
    draw_knots(bench, &(struct client_target){{&color}, &depth, &bench->image},
               CLIENT_SHADER(lit_frag), eye());
}

static void prepare_deferred(struct bench *bench)
{
    struct scene_camera sun = scene_look_at((scene_vector){5, 9, 9}, (scene_vector){0, 0, 0}, 2, 1);
    struct client_image shadows = client_create_image(
        bench->client,
        &(struct client_image_info){VK_FORMAT_D32_SFLOAT, 2048 / SHRINK, 2048 / SHRINK});
    struct client_image depth = bench_create_frame(bench, VK_FORMAT_D32_SFLOAT);
    struct client_image position = bench_create_frame(bench, VK_FORMAT_R16G16B16A16_SFLOAT);
    struct client_image normal = bench_create_frame(bench, VK_FORMAT_R16G16B16A16_SFLOAT);
    struct client_image albedo = bench_create_frame(bench, VK_FORMAT_R16G16B16A16_SFLOAT);
    VkSampler nearest = client_create_sampler(bench->client, VK_FILTER_NEAREST,
                                              VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    VkSampler comparing = client_create_shadow_sampler(bench->client);
    struct client_target target = {{&bench->image}};

    bench->image = bench_create_frame(bench, VK_FORMAT_R8G8B8A8_UNORM);
    draw_knots(bench, &(struct client_target){.depth = &shadows}, (struct client_shader){0}, sun);
    draw_knots(bench, &(struct client_target){{&position, &normal, &albedo}, &depth},
               CLIENT_SHADER(surfaces_frag), eye());

    struct client_program lighting = client_create_graphics(
        bench->client,
        &(struct client_graphics_info){
            .vertex = CLIENT_SHADER(screen_vert),
            .fragment = CLIENT_SHADER(lighting_frag),
            .resources = {CLIENT_TEXTURE(position, nearest), CLIENT_TEXTURE(normal, nearest),
                          CLIENT_TEXTURE(albedo, nearest), CLIENT_TEXTURE(shadows, comparing)},
            .target = &target,
        });
    client_begin_rendering(bench->commands, &target);
    client_bind(bench->commands, &lighting);
    client_push(bench->commands, &lighting, &sun, sizeof(sun));
    vkCmdDraw(bench->commands, 3, 1, 0, 0);
    vkCmdEndRendering(bench->commands);
}

/* A BC1 block of mottled green, transparent outside a leaf's outline. */
static uint64_t leaf_block(uint32_t block_x, uint32_t block_y, uint32_t side, uint64_t *seed)
{
    uint64_t dark = 2 << 11 | 22 << 5 | 2, light = (8 + block_y * 32 / side) << 11 | 44 << 5 | 6;
    uint64_t block = dark | light << 16;

    for (uint32_t i = 0; i < 16; i++) {
        uint32_t x = block_x * 4 + i % 4, y = block_y * 4 + i / 4;
        float u = (x + 0.5f) / side * 2 - 1, v = (y + 0.5f) / side * 2 - 1;
        bool inside = fabsf(u) < 0.8f * (1 - v * v);

        block |= (uint64_t)(inside ? random_below(seed, 3) : 3) << (32 + 2 * i);
    }
    return block;
}

static struct client_image create_leaf_texture(struct bench *bench)
{
    static uint64_t blocks[LEAF_SIDE * LEAF_SIDE / 16];
    struct client_image leaf = client_create_image(
        bench->client, &(struct client_image_info){VK_FORMAT_BC1_RGBA_UNORM_BLOCK, LEAF_SIDE,
                                                   LEAF_SIDE, .levels = 7});

    for (uint32_t level = 0; level < leaf.info.levels; level++) {
        uint32_t side = LEAF_SIDE >> level, across = side / 4;

        for (uint32_t i = 0; i < across * across; i++)
            blocks[i] = leaf_block(i % across, i / across, side, &bench->seed);
        client_write_image(bench->client, &leaf, 0, level, blocks,
                           sizeof(blocks[0]) * across * across);
    }
    return leaf;
}

static struct scene_vertex leaf_shape(float u, float v)
{
    return (struct scene_vertex){{u - 0.5f + 0.4f * v, v - 0.5f - 0.3f * u, u * (1 - u) - 0.4f * v},
                                 {0, 0.4f, 0.9f},
                                 {u, v}};
}

static void prepare_foliage(struct bench *bench)
{
    struct client_image depth = bench_create_frame(bench, VK_FORMAT_D32_SFLOAT);
    struct client_image texture = create_leaf_texture(bench);
    struct scene_mesh leaf = scene_create_mesh(bench->client, leaf_shape, 2, 1);
    struct client_target target = {{&bench->image}, &depth, .clear_color = {{0.3f, 0.5f, 0.5f, 1}}};

    bench->image = bench_create_frame(bench, VK_FORMAT_R8G8B8A8_UNORM);

    struct client_program program =
        create_model_program(bench, &target, CLIENT_SHADER(foliage_frag), &texture);
    draw_heap(bench, &target, &program, &leaf, (struct model_constants){eye(), {[3] = 0.25f}},
              LEAF_COUNT);
}

const struct workload scene_workloads[] = {
    {"lit_mesh", "40 lit, trilinear knots of 4,096 triangles, unsorted", OUTPUT_PICTURE,
     prepare_lit_mesh},
    {"multisampled", "the same with 4 samples and a resolve", OUTPUT_PICTURE, prepare_multisampled},
    {"deferred", "the same through a shadow map, three half-float attachments and 4 lights",
     OUTPUT_PICTURE, prepare_deferred},
    {"foliage", "4,000 alpha-tested leaves with a BC1 texture", OUTPUT_PICTURE, prepare_foliage},
    {0},
};
