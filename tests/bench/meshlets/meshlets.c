/* The same triangles as meshlets with task culling, and as an indexed draw. */
#include <string.h>

#include "bench/bench.h"
#include "grid.frag.h"
#include "grid.mesh.h"
#include "grid.task.h"
#include "grid.vert.h"

/* The first two are those of grid.glsl. */
enum {
    SIDE = 8,
    MESHLETS_PER_TASK = 32,
    CELLS_ACROSS = 1024 / SHRINK,
    CELLS_DOWN = 512 / SHRINK,
    COLUMNS = CELLS_ACROSS + 1,
    VISIBLE_ACROSS = CELLS_ACROSS * 3 / 4
};

static void begin_grid(struct bench *bench, struct client_graphics_info info)
{
    const uint32_t count = COLUMNS * (CELLS_DOWN + 1);
    struct client_buffer buffer =
        client_create_buffer(bench->client, count * sizeof(float[4]), NULL);
    struct client_target target = {{&bench->image}};
    float(*points)[4] = buffer.data;

    for (uint32_t i = 0; i < count; i++) {
        uint32_t row = i / COLUMNS;

        memcpy(points[i],
               (float[]){2 * (float)(i % COLUMNS) / VISIBLE_ACROSS - 1,
                         2 * (float)row / CELLS_DOWN - 1, random_between(&bench->seed, 0, 1), 1},
               sizeof(points[i]));
    }
    bench->image = bench_create_frame(bench, VK_FORMAT_R8G8B8A8_UNORM);
    info.fragment = CLIENT_SHADER(grid_frag);
    info.resources[0] = (struct client_resource)CLIENT_STORAGE(buffer);
    info.target = &target;

    struct client_program program = client_create_graphics(bench->client, &info);

    client_begin_rendering(bench->commands, &target);
    client_bind(bench->commands, &program);
    client_push(bench->commands, &program, &(uint32_t){COLUMNS}, sizeof(uint32_t));
}

static void prepare_meshlets(struct bench *bench)
{
    begin_grid(bench, (struct client_graphics_info){.task = CLIENT_SHADER(grid_task),
                                                    .mesh = CLIENT_SHADER(grid_mesh)});
    CLIENT_CALL(bench->client, vkCmdDrawMeshTasksEXT)(
        bench->commands, CELLS_ACROSS / SIDE / MESHLETS_PER_TASK, CELLS_DOWN / SIDE, 1);
    vkCmdEndRendering(bench->commands);
}

/* Only the meshlets that the task shader keeps, in the same order. */
static void prepare_indexed(struct bench *bench)
{
    static const uint32_t steps[6] = {0, 1, COLUMNS + 1, 0, COLUMNS, COLUMNS + 1};
    const uint32_t count = 6 * VISIBLE_ACROSS * CELLS_DOWN;
    struct client_buffer indices =
        client_create_buffer(bench->client, count * sizeof(uint32_t), NULL);

    for (uint32_t i = 0; i < count; i++) {
        uint32_t cell = i / 6 % (SIDE * SIDE), meshlet = i / 6 / (SIDE * SIDE);
        uint32_t x = meshlet % (VISIBLE_ACROSS / SIDE) * SIDE + cell % SIDE,
                 y = meshlet / (VISIBLE_ACROSS / SIDE) * SIDE + cell / SIDE;

        ((uint32_t *)indices.data)[i] = y * COLUMNS + x + steps[i % 6];
    }
    begin_grid(bench, (struct client_graphics_info){CLIENT_SHADER(grid_vert)});
    vkCmdBindIndexBuffer(bench->commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(bench->commands, count, 1, 0, 0, 0);
    vkCmdEndRendering(bench->commands);
}

static VkPhysicalDeviceMeshShaderFeaturesEXT mesh_features = {
    VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT, .taskShader = VK_TRUE,
    .meshShader = VK_TRUE};
static const struct client_options meshing = {
    .extensions = (const char *const[]){"VK_EXT_mesh_shader", NULL}, .features = &mesh_features};

const struct workload meshlet_workloads[] = {
    {"meshlets", "a million triangles, of which a task shader culls a quarter", OUTPUT_PICTURE,
     prepare_meshlets, .options = &meshing},
    {"meshlets_indexed", "the triangles that it keeps, as an indexed draw", OUTPUT_PICTURE,
     prepare_indexed},
    {0},
};
