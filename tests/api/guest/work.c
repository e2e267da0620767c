#include "work.h"

#include <sched.h>
#include <stdatomic.h>

#include "corner.vert.h"
#include "count.comp.h"
#include "fill.frag.h"

#define SIDE 128
#define FILL_COLOR 0xff6633ffu
#define GROUPS 64
#define GROUP_SIZE 16

bool draws_right(struct client *client)
{
    struct client_image image =
        client_create_image(client, &(struct client_image_info){.width = SIDE, .height = SIDE});
    struct client_target target = {{&image}};
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(corner_vert),
                                               .fragment = CLIENT_SHADER(fill_frag),
                                               .target = &target});
    VkCommandBuffer commands = client_begin(client);
    uint32_t pixels[SIDE * SIDE];

    client_begin_rendering(commands, &target);
    client_bind(commands, &program);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    client_read_image(client, &image, 0, 0, pixels, sizeof(pixels));
    return pixels[0] == FILL_COLOR && pixels[SIDE * SIDE - 1] == 0;
}

/* The commands are still recording. */
static VkCommandBuffer record_count(struct client *client, struct client_buffer total,
                                    uint32_t step, uint32_t rounds)
{
    VkSpecializationInfo specialization = {1, &(VkSpecializationMapEntry){0, 0, sizeof(step)},
                                           sizeof(step), &step};
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){
                    CLIENT_SHADER(count_comp), &specialization, {CLIENT_STORAGE(total)}});
    VkCommandBuffer commands = client_begin(client);

    client_bind(commands, &program);
    client_push(commands, &program, &rounds, sizeof(rounds));
    vkCmdDispatch(commands, GROUPS, 1, 1);
    return commands;
}

bool counts_right(struct client *client, uint32_t step)
{
    struct client_buffer total = client_create_buffer(client, sizeof(uint32_t), NULL);

    client_finish(client, record_count(client, total, step, 3));
    return *(uint32_t *)total.data == 3 * GROUPS * GROUP_SIZE * step;
}

void start_long_work(struct client *client)
{
    struct client_buffer total = client_create_buffer(client, sizeof(uint32_t), NULL);
    VkCommandBuffer commands = record_count(client, total, 1, UINT32_MAX);
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                           .pCommandBuffers = &commands};

    CLIENT_CHECK(vkEndCommandBuffer(commands));
    CLIENT_CHECK(vkQueueSubmit(client->queue, 1, &submit, VK_NULL_HANDLE));
    while (!atomic_load((_Atomic uint32_t *)total.data))
        sched_yield();
}

bool works(void)
{
    struct client *client = client_open(NULL);
    bool right = draws_right(client) && counts_right(client, 1);

    client_close(client);
    return right;
}
