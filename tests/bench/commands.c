/* The cost of recording, under each way of recycling command buffers, and of submitting. */
#include <pthread.h>
#include <sched.h>

#include "bench/bench.h"
#include "flat.frag.h"
#include "placed.vert.h"

#define SECONDARIES 72
#define DRAWS_EACH 25

/* Frames that a thread records in one run when threads are compared, to dwarf starting them. */
#define FRAMES_EACH 50

enum recycling { RESET_POOL, RESET_BUFFERS, ALLOCATE_AND_FREE };

struct recorder {
    _Alignas(128) VkCommandPool pool;
    VkCommandBuffer secondaries[SECONDARIES];
};

static struct {
    VkDevice device;
    enum recycling recycling;
    struct recorder recorders[2];
    struct client_target target;
    struct client_program program;
    struct scene_mesh mesh;

    /* As engines do, skip the loader's trampolines. */
    PFN_vkCmdBindDescriptorSets bind_sets;
    PFN_vkCmdBindVertexBuffers bind_vertices;
    PFN_vkCmdBindIndexBuffer bind_indices;
    PFN_vkCmdPushConstants push;
    PFN_vkCmdDrawIndexed draw;
} world;

static void allocate_secondaries(struct recorder *recorder)
{
    VkCommandBufferAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = recorder->pool,
        .level = VK_COMMAND_BUFFER_LEVEL_SECONDARY,
        .commandBufferCount = SECONDARIES,
    };

    CLIENT_CHECK(vkAllocateCommandBuffers(world.device, &info, recorder->secondaries));
}

static void record_secondary(VkCommandBuffer commands, int row)
{
    static const VkDeviceSize start = 0;
    VkCommandBufferInheritanceRenderingInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
        .colorAttachmentCount = 1,
        .pColorAttachmentFormats = &world.target.colors[0]->info.format,
        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
    };
    VkCommandBufferBeginInfo begin = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
        .flags = VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT,
        .pInheritanceInfo =
            &(VkCommandBufferInheritanceInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                              &rendering},
    };
    const struct client_program *program = &world.program;

    CLIENT_CHECK(vkBeginCommandBuffer(commands, &begin));
    vkCmdBindPipeline(commands, program->bind_point, program->pipeline);
    client_set_viewport(commands, world.target.colors[0]);
    for (int column = 0; column < DRAWS_EACH; column++) {
        _Alignas(16) float placement[4] = {column * 0.078f - 0.94f, row * 0.027f - 0.96f, 0.5f,
                                           0.02f};

        world.bind_sets(commands, program->bind_point, program->layout, 0, 1, &program->set, 0,
                        NULL);
        world.bind_vertices(commands, 0, 1, &world.mesh.vertices.handle, &start);
        world.bind_indices(commands, world.mesh.indices.handle, 0, VK_INDEX_TYPE_UINT32);
        world.push(commands, program->layout, VK_SHADER_STAGE_ALL, 0, sizeof(placement), placement);
        world.draw(commands, world.mesh.index_count, 1, 0, 0, 0);
    }
    CLIENT_CHECK(vkEndCommandBuffer(commands));
}

static void record_frame(struct recorder *recorder)
{
    if (world.recycling == RESET_POOL)
        CLIENT_CHECK(vkResetCommandPool(world.device, recorder->pool, 0));
    if (world.recycling == ALLOCATE_AND_FREE) {
        vkFreeCommandBuffers(world.device, recorder->pool, SECONDARIES, recorder->secondaries);
        allocate_secondaries(recorder);
    }
    for (int i = 0; i < SECONDARIES; i++) {
        if (world.recycling == RESET_BUFFERS)
            CLIENT_CHECK(vkResetCommandBuffer(recorder->secondaries[i], 0));
        record_secondary(recorder->secondaries[i], i);
    }
}

static void record_once(struct bench *bench __attribute__((unused)))
{
    record_frame(&world.recorders[0]);
}

static void *record_frames(void *recorder)
{
    for (int frame = 0; frame < FRAMES_EACH; frame++)
        record_frame(recorder);
    return NULL;
}

static void record_on_one_thread(struct bench *bench __attribute__((unused)))
{
    record_frames(&world.recorders[0]);
    record_frames(&world.recorders[1]);
}

/* The kernel takes longer than a run lasts to move a new thread off its creator's CPU. */
static void record_on_two_threads(struct bench *bench __attribute__((unused)))
{
    pthread_attr_t attributes;
    pthread_t thread;
    cpu_set_t others;

    pthread_attr_init(&attributes);
    if (sched_getaffinity(0, sizeof(others), &others) == 0 && CPU_COUNT(&others) > 1) {
        CPU_CLR(sched_getcpu(), &others);
        pthread_attr_setaffinity_np(&attributes, sizeof(others), &others);
    }
    CLIENT_CHECK(pthread_create(&thread, &attributes, record_frames, &world.recorders[1])
                     ? VK_ERROR_UNKNOWN
                     : VK_SUCCESS);
    record_frames(&world.recorders[0]);
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
}

/* What was recorded last is drawn, to show that it was recorded right. */
static void execute_secondaries(struct bench *bench)
{
    VkCommandBuffer commands = client_begin(bench->client);

    client_begin_rendering(commands, &world.target);
    vkCmdExecuteCommands(commands, SECONDARIES, world.recorders[0].secondaries);
    vkCmdEndRendering(commands);
    client_finish(bench->client, commands);
}

static void prepare_recording(struct bench *bench, enum recycling recycling,
                              void (*run)(struct bench *))
{
    static const VkCommandPoolCreateFlags flags[] = {
        [RESET_BUFFERS] = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
        [ALLOCATE_AND_FREE] = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
    };
    struct client *client = bench->client;
    struct client_buffer tint = client_create_buffer(client, 16, (float[]){1, 0.8f, 0.6f, 1});
    VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL,
                                    flags[recycling]};

    bench->run = run;
    bench->finish = execute_secondaries;
    bench->image =
        client_create_image(client, &(struct client_image_info){.width = 512, .height = 512});
    world.device = client->device;
    world.recycling = recycling;
    world.target = (struct client_target){
        {&bench->image}, .flags = VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT};
    world.mesh = scene_create_mesh(client, scene_sphere, 4, 2);
    world.program = client_create_graphics(client, &(struct client_graphics_info){
                                                       .vertex = CLIENT_SHADER(placed_vert),
                                                       .fragment = CLIENT_SHADER(flat_frag),
                                                       .resources = {CLIENT_UNIFORM(tint)},
                                                       .target = &world.target,
                                                       .attributes = SCENE_ATTRIBUTES,
                                                   });
    world.bind_sets = CLIENT_CALL(client, vkCmdBindDescriptorSets);
    world.bind_vertices = CLIENT_CALL(client, vkCmdBindVertexBuffers);
    world.bind_indices = CLIENT_CALL(client, vkCmdBindIndexBuffer);
    world.push = CLIENT_CALL(client, vkCmdPushConstants);
    world.draw = CLIENT_CALL(client, vkCmdDrawIndexed);

    for (int i = 0; i < 2; i++) {
        CLIENT_CHECK(vkCreateCommandPool(client->device, &pool, NULL, &world.recorders[i].pool));
        client_own(client, VK_OBJECT_TYPE_COMMAND_POOL, world.recorders[i].pool);
        allocate_secondaries(&world.recorders[i]);
    }
}

static void prepare_reset_pool(struct bench *bench)
{
    prepare_recording(bench, RESET_POOL, record_once);
}

static void prepare_reset_buffers(struct bench *bench)
{
    prepare_recording(bench, RESET_BUFFERS, record_once);
}

static void prepare_allocate(struct bench *bench)
{
    prepare_recording(bench, ALLOCATE_AND_FREE, record_once);
}

static void prepare_one_thread(struct bench *bench)
{
    prepare_recording(bench, RESET_POOL, record_on_one_thread);
}

static void prepare_two_threads(struct bench *bench)
{
    prepare_recording(bench, RESET_POOL, record_on_two_threads);
}

static void fill_output(struct bench *bench)
{
    VkCommandBuffer commands = client_begin(bench->client);

    vkCmdFillBuffer(commands, bench->buffer.handle, 0, VK_WHOLE_SIZE, 1);
    client_finish(bench->client, commands);
}

/* The command buffer stays empty. The output shows that the queue still works afterwards. */
static void prepare_empty_submit(struct bench *bench)
{
    bench->buffer = client_create_buffer(bench->client, 4, NULL);
    bench->finish = fill_output;
}

/* A driver may skip its queue's thread for an empty buffer, but not for this one. */
static void prepare_tiny_submit(struct bench *bench)
{
    bench->buffer = client_create_buffer(bench->client, 4, NULL);
    vkCmdFillBuffer(bench->commands, bench->buffer.handle, 0, VK_WHOLE_SIZE, 1);
}

const struct workload command_workloads[] = {
    {"record_reset_pool", "1,800 draws of five commands in 72 secondaries; reset the pool",
     OUTPUT_PICTURE, prepare_reset_pool},
    {"record_reset_buffers", "the same; reset each buffer", OUTPUT_PICTURE, prepare_reset_buffers},
    {"record_allocate", "the same; free and allocate", OUTPUT_PICTURE, prepare_allocate},
    {"record_one_thread", "100 such frames on one thread", OUTPUT_PICTURE, prepare_one_thread},
    {"record_two_threads", "100 such frames shared by two threads", OUTPUT_PICTURE,
     prepare_two_threads},
    {"empty_submit", "submit an empty command buffer, wait for its fence and reset that",
     OUTPUT_EXACT, prepare_empty_submit},
    {"tiny_submit", "the same with one command, which fills four bytes", OUTPUT_EXACT,
     prepare_tiny_submit},
    {0},
};
