/* Raster workloads in the plane of the screen. */
#include "bench/bench.h"

#include "blur.frag.h"
#include "flat.frag.h"
#include "interface.frag.h"
#include "interface.vert.h"
#include "layer.frag.h"
#include "placed.vert.h"
#include "ray_march.frag.h"
#include "screen.vert.h"

/* Begins drawing into the output, with depth if the shapes are the scene's, and binds `info`. */
static struct client_program begin(struct bench *bench, struct client_graphics_info info,
                                   bool depth)
{
    struct client_image depth_image =
        depth ? bench_create_frame(bench, VK_FORMAT_D32_SFLOAT) : (struct client_image){0};
    struct client_target target = {
        {&bench->image}, depth ? &depth_image : NULL, .clear_color = {{0.1f, 0.1f, 0.2f, 1}}};

    bench->image = bench_create_frame(bench, VK_FORMAT_R8G8B8A8_UNORM);
    info.target = &target;

    struct client_program program = client_create_graphics(bench->client, &info);
    client_begin_rendering(bench->commands, &target);
    client_bind(bench->commands, &program);
    return program;
}

static void prepare_layers(struct bench *bench)
{
    struct client_program program =
        begin(bench,
              (struct client_graphics_info){.vertex = CLIENT_SHADER(screen_vert),
                                            .fragment = CLIENT_SHADER(layer_frag),
                                            .blend = true},
              false);

    for (int layer = 0; layer < 16; layer++) {
        float color[4] = {random_between(&bench->seed, 0, 1), random_between(&bench->seed, 0, 1),
                          layer / 16.0f, 0.3f};

        client_push(bench->commands, &program, color, sizeof(color));
        vkCmdDraw(bench->commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(bench->commands);
}

static void prepare_ray_march(struct bench *bench)
{
    begin(bench,
          (struct client_graphics_info){.vertex = CLIENT_SHADER(screen_vert),
                                        .fragment = CLIENT_SHADER(ray_march_frag)},
          false);
    vkCmdDraw(bench->commands, 3, 1, 0, 0);
    vkCmdEndRendering(bench->commands);
}

static void prepare_blur(struct bench *bench)
{
    struct client_image source = bench_create_frame(bench, VK_FORMAT_R8G8B8A8_UNORM);
    struct client_buffer noise = bench_random_words(bench, FRAME_WIDTH * FRAME_HEIGHT);
    VkSampler sampler = client_create_sampler(bench->client, VK_FILTER_LINEAR,
                                              VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);

    client_write_image(bench->client, &source, 0, 0, noise.data, noise.size);
    begin(bench,
          (struct client_graphics_info){
              .vertex = CLIENT_SHADER(screen_vert),
              .fragment = CLIENT_SHADER(blur_frag),
              .resources = {CLIENT_TEXTURE(source, sampler)},
          },
          false);
    vkCmdDraw(bench->commands, 3, 1, 0, 0);
    vkCmdEndRendering(bench->commands);
}

static struct client_program begin_shapes(struct bench *bench, const struct scene_mesh *mesh)
{
    struct client_buffer tint =
        client_create_buffer(bench->client, 16, (float[]){1, 0.9f, 0.8f, 1});
    struct client_program program = begin(bench,
                                          (struct client_graphics_info){
                                              .vertex = CLIENT_SHADER(placed_vert),
                                              .fragment = CLIENT_SHADER(flat_frag),
                                              .resources = {CLIENT_UNIFORM(tint)},
                                              .attributes = SCENE_ATTRIBUTES,
                                              .cull_mode = VK_CULL_MODE_BACK_BIT,
                                          },
                                          true);

    scene_bind_mesh(bench->commands, mesh);
    return program;
}

/* Faces the screen and fills it, slightly askew so that no edge is special. */
static struct scene_vertex sheet(float u, float v)
{
    return (struct scene_vertex){
        {1.98f * u - 1 + 0.02f * v, 1 - 1.98f * v - 0.02f * u, 0.2f * u * v},
        {u, v, 1 - u},
        {u, v}};
}

static void prepare_tiny_triangles(struct bench *bench)
{
    struct scene_mesh mesh = scene_create_mesh(bench->client, sheet, 1000 / SHRINK, 500 / SHRINK);
    struct client_program program = begin_shapes(bench, &mesh);

    for (uint32_t copy = 0; copy < bench->scale; copy++) {
        client_push(bench->commands, &program,
                    (float[]){0, 0, 0.7f - 0.4f * copy / bench->scale, 1}, 16);
        vkCmdDrawIndexed(bench->commands, mesh.index_count, 1, 0, 0, 0);
    }
    vkCmdEndRendering(bench->commands);
}

struct small_draw {
    float placement[4];
    VkDrawIndexedIndirectCommand arguments;
};

static uint32_t count_small_draws(const struct bench *bench)
{
    return 10000 / SHRINK * bench->scale;
}

static struct small_draw next_small_draw(struct bench *bench, const struct scene_mesh *mesh)
{
    struct small_draw draw = {{0, 0, 0, 0.02f}, {mesh->index_count, 1}};

    for (int axis = 0; axis < 3; axis++)
        draw.placement[axis] =
            random_between(&bench->seed, axis < 2 ? -1 : 0.1f, axis < 2 ? 1 : 0.9f);
    return draw;
}

static void prepare_small_draws(struct bench *bench)
{
    struct scene_mesh mesh = scene_create_mesh(bench->client, scene_sphere, 4, 3);
    struct client_program program = begin_shapes(bench, &mesh);

    for (uint32_t i = 0; i < count_small_draws(bench); i++) {
        struct small_draw draw = next_small_draw(bench, &mesh);

        client_push(bench->commands, &program, draw.placement, sizeof(draw.placement));
        vkCmdDrawIndexed(bench->commands, mesh.index_count, 1, 0, 0, 0);
    }
    vkCmdEndRendering(bench->commands);
}

static VkIndirectCommandsLayoutEXT create_sequence_layout(struct client *client,
                                                          VkPipelineLayout pipeline_layout,
                                                          VkShaderStageFlags stages)
{
    const VkStructureType type = VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT;
    VkIndirectCommandsPushConstantTokenEXT push = {{VK_SHADER_STAGE_ALL, 0, sizeof(float[4])}};
    VkIndirectCommandsLayoutTokenEXT tokens[] = {
        {type, NULL, VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT, {&push}},
        {type, NULL, VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT,
         .offset = offsetof(struct small_draw, arguments)},
    };
    VkIndirectCommandsLayoutCreateInfoEXT info = {
        VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT,
        NULL,
        0,
        stages,
        sizeof(struct small_draw),
        pipeline_layout,
        2,
        tokens};
    VkIndirectCommandsLayoutEXT layout;

    CLIENT_CHECK(CLIENT_CALL(client, vkCreateIndirectCommandsLayoutEXT)(client->device, &info, NULL,
                                                                        &layout));
    client_own(client, VK_OBJECT_TYPE_INDIRECT_COMMANDS_LAYOUT_EXT, layout);
    return layout;
}

static void prepare_generated_draws(struct bench *bench)
{
    const VkShaderStageFlags stages = VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;
    struct client *client = bench->client;
    struct scene_mesh mesh = scene_create_mesh(client, scene_sphere, 4, 3);
    struct client_program program = begin_shapes(bench, &mesh);
    uint32_t count = count_small_draws(bench);
    struct client_buffer draws =
        client_create_buffer(client, count * sizeof(struct small_draw), NULL);
    VkGeneratedCommandsPipelineInfoEXT pipeline = {
        VK_STRUCTURE_TYPE_GENERATED_COMMANDS_PIPELINE_INFO_EXT, NULL, program.pipeline};
    VkGeneratedCommandsMemoryRequirementsInfoEXT question = {
        VK_STRUCTURE_TYPE_GENERATED_COMMANDS_MEMORY_REQUIREMENTS_INFO_EXT, &pipeline,
        VK_NULL_HANDLE, create_sequence_layout(client, program.layout, stages), count};
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};

    for (uint32_t i = 0; i < count; i++)
        ((struct small_draw *)draws.data)[i] = next_small_draw(bench, &mesh);
    CLIENT_CALL(client, vkGetGeneratedCommandsMemoryRequirementsEXT)(client->device, &question,
                                                                     &needs);

    VkDeviceSize room = needs.memoryRequirements.size;
    VkGeneratedCommandsInfoEXT info = {
        VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
        &pipeline,
        stages,
        VK_NULL_HANDLE,
        question.indirectCommandsLayout,
        client_address(client, draws),
        draws.size,
        room ? client_address(client, client_create_buffer(client, room, NULL)) : 0,
        room,
        count};

    CLIENT_CALL(client, vkCmdExecuteGeneratedCommandsEXT)(bench->commands, VK_FALSE, &info);
    vkCmdEndRendering(bench->commands);
}

struct interface_vertex {
    float position[2], uv[2], color[4];
};

/* Two triangles, in pixels, showing an equal part of a 256-texel atlas. */
static struct interface_vertex *add_quad(struct interface_vertex *vertex, VkRect2D area,
                                         float alpha, uint64_t *seed)
{
    static const int corners[6][2] = {{0, 0}, {1, 0}, {0, 1}, {0, 1}, {1, 0}, {1, 1}};
    float shade = random_between(seed, 0.3f, 1), u = random_below(seed, 200),
          v = random_below(seed, 200);

    for (int i = 0; i < 6; i++) {
        float x = corners[i][0] * area.extent.width, y = corners[i][1] * area.extent.height;

        *vertex++ = (struct interface_vertex){{area.offset.x + x, area.offset.y + y},
                                              {(u + x) / 256, (v + y) / 256},
                                              {shade, 1.2f - shade, 0.8f, alpha}};
    }
    return vertex;
}

static void prepare_interface(struct bench *bench)
{
    enum { PANELS = 100 / SHRINK, GLYPHS = 119, PANEL_VERTICES = (GLYPHS + 1) * 6 };
    struct client_image atlas = scene_create_rock(bench->client, 256);
    VkSampler sampler =
        client_create_sampler(bench->client, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct client_buffer vertices = client_create_buffer(
        bench->client, sizeof(struct interface_vertex) * PANELS * PANEL_VERTICES, NULL);
    struct interface_vertex *vertex = vertices.data;

    struct client_program program =
        begin(bench,
              (struct client_graphics_info){
                  .vertex = CLIENT_SHADER(interface_vert),
                  .fragment = CLIENT_SHADER(interface_frag),
                  .resources = {CLIENT_TEXTURE(atlas, sampler)},
                  .attributes = {VK_FORMAT_R32G32_SFLOAT, VK_FORMAT_R32G32_SFLOAT,
                                 VK_FORMAT_R32G32B32A32_SFLOAT},
                  .blend = true,
              },
              false);
    client_push(bench->commands, &program, (float[]){FRAME_WIDTH, FRAME_HEIGHT}, 8);
    vkCmdBindVertexBuffers(bench->commands, 0, 1, &vertices.handle, &(VkDeviceSize){0});
    for (uint32_t panel = 0; panel < PANELS; panel++) {
        VkRect2D area = {.extent = {210, 130}};

        area.offset.x = random_below(&bench->seed, FRAME_WIDTH - 210);
        area.offset.y = random_below(&bench->seed, FRAME_HEIGHT - 130);
        vertex = add_quad(vertex, area, 0.85f, &bench->seed);
        for (int glyph = 0; glyph < GLYPHS; glyph++) {
            VkRect2D cell = {
                {area.offset.x + 4 + glyph % 17 * 13, area.offset.y + 4 + glyph / 17 * 19},
                {11, 16}};

            vertex = add_quad(vertex, cell, 1, &bench->seed);
        }
        vkCmdSetScissor(bench->commands, 0, 1, &area);
        vkCmdDraw(bench->commands, PANEL_VERTICES, 1, panel * PANEL_VERTICES, 0);
    }
    vkCmdEndRendering(bench->commands);
}

const struct workload raster_workloads[] = {
    {"blended_layers", "16 blended full-screen gradients", OUTPUT_PICTURE, prepare_layers},
    {"tiny_triangles", "a million triangles of two pixels, with depth", OUTPUT_PICTURE,
     prepare_tiny_triangles},
    {"small_draws", "10,000 draws of 24 triangles, each with its push constants", OUTPUT_PICTURE,
     prepare_small_draws},
    {"ray_march", "a ray-marched distance field, up to 48 steps", OUTPUT_PICTURE,
     prepare_ray_march},
    {"blur", "a nine-tap bilinear blur", OUTPUT_PICTURE, prepare_blur},
    {"interface", "12,000 blended, textured quads in 100 scissored panels", OUTPUT_PICTURE,
     prepare_interface},
    {0},
};

static const struct client_options generating = {
    .extensions =
        (const char *const[]){"VK_KHR_maintenance5", "VK_EXT_device_generated_commands", NULL},
    .features = &(VkPhysicalDeviceDeviceGeneratedCommandsFeaturesEXT){
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_GENERATED_COMMANDS_FEATURES_EXT, NULL, VK_TRUE}};

const struct workload generated_workloads[] = {
    {"generated_draws", "the draws of small_draws, as generated commands", OUTPUT_PICTURE,
     prepare_generated_draws, .options = &generating},
    {0},
};
