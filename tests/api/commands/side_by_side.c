/* Small commands with no barrier between them run at once, unless they touch the same bytes. */
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "fixture.h"
#include "support/test.h"

#include "cover.vert.h"
#include "meet.comp.h"
#include "meet.frag.h"

/* Bytes. A transfer that is worth a thread, and too small for all. */
#define PIECE ((size_t)65536)

static struct client_buffer create_meeting(struct client *client)
{
    return client_create_buffer(client, 8, (uint32_t[]){0, 2});
}

static void expect_meeting(struct client *client, VkCommandBuffer commands,
                           struct client_buffer meeting)
{
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    CLIENT_CHECK(submit(client->queue, (struct batch){commands, .fence = client->fence}));

    VkResult result = wait_for_fence(client, client->fence, 30000 * MILLISECOND);
    uint32_t arrived = atomic_fetch_add((_Atomic uint32_t *)meeting.data, 2);

    client_close(client);
    assert_int_equal(result, VK_SUCCESS);
    assert_int_equal(arrived, 2);
}

TEST(two_dispatches_run_at_once)
{
    struct client *client = open_client(NULL, NULL);
    struct client_buffer meeting = create_meeting(client);
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){CLIENT_SHADER(meet_comp),
                                              .resources = {CLIENT_STORAGE(meeting)}});
    VkCommandBuffer commands = client_begin(client);

    client_bind(commands, &program);
    vkCmdDispatch(commands, 1, 1, 1);
    vkCmdDispatch(commands, 1, 1, 1);
    expect_meeting(client, commands, meeting);
}

TEST(two_renderings_run_at_once)
{
    struct client *client = open_client(NULL, NULL);
    struct client_buffer meeting = create_meeting(client);
    struct client_image_info one_pixel = {.width = 1, .height = 1};
    struct client_image images[2] = {client_create_image(client, &one_pixel),
                                     client_create_image(client, &one_pixel)};
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(cover_vert),
                                               .fragment = CLIENT_SHADER(meet_frag),
                                               .resources = {CLIENT_STORAGE(meeting)},
                                               .target = &(struct client_target){{images}}});
    VkCommandBuffer commands = client_begin(client);

    for (int i = 0; i < 2; i++) {
        client_begin_rendering(commands, &(struct client_target){{&images[i]}});
        client_bind(commands, &program);
        vkCmdDraw(commands, 3, 1, 0, 0);
        vkCmdEndRendering(commands);
    }
    expect_meeting(client, commands, meeting);
}

static uint8_t *guarded;
static _Atomic uint32_t *arrivals;

/* Each fill stops at its first byte until the other has too. */
static void meet_at_fault(int number)
{
    (void)number;
    for (++*arrivals; *arrivals < 2;)
        continue;
    mprotect(guarded, 2 * PIECE, PROT_READ | PROT_WRITE);
}

TEST(two_transfers_run_at_once)
{
    struct client *client = open_client(NULL, NULL);
    struct client_buffer meeting = create_meeting(client),
                         buffer = client_create_buffer(client, 2 * PIECE, NULL);
    VkCommandBuffer commands = client_begin(client);

    guarded = buffer.data;
    arrivals = meeting.data;
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = meet_at_fault}, NULL);
    assert_int_equal(mprotect(guarded, 2 * PIECE, PROT_READ), 0);
    vkCmdFillBuffer(commands, buffer.handle, 0, PIECE, 1);
    vkCmdFillBuffer(commands, buffer.handle, PIECE, PIECE, 2);
    expect_meeting(client, commands, meeting);
}

TEST(commands_that_overlap_keep_their_order_without_a_barrier)
{
    struct client *client = open_client(NULL, NULL);
    struct client_buffer chain = client_create_buffer(client, 100 * PIECE, NULL);
    struct picture picture = create_picture(client);
    VkCommandBuffer commands = client_begin(client);

    vkCmdFillBuffer(commands, chain.handle, 0, PIECE, 7);
    for (size_t i = 1; i < 100; i++)
        vkCmdCopyBuffer(commands, chain.handle, chain.handle, 1,
                        &(VkBufferCopy){(i - 1) * PIECE, i * PIECE, PIECE});
    vkCmdUpdateBuffer(commands, chain.handle, 98 * PIECE, 4, &(uint32_t){8});
    for (uint32_t word = 1; word <= 20; word++) {
        begin_picture(commands, &picture, 0);
        client_bind(commands, &picture.program);
        paint_column(commands, &picture.program, 0, word);
        vkCmdEndRendering(commands);
    }
    client_finish(client, commands);

    for (size_t i = 0; i < 100 * PIECE / 4; i++)
        assert_int_equal(((uint32_t *)chain.data)[i], i == 98 * PIECE / 4 ? 8 : 7);
    assert_int_equal(read_pixel(client, &picture.image, 0, 0), 20);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_dispatches_run_at_once),
        cmocka_unit_test(two_renderings_run_at_once),
        cmocka_unit_test(two_transfers_run_at_once),
        cmocka_unit_test(commands_that_overlap_keep_their_order_without_a_barrier),
    };

    setenv("SCORIA_THREADS", "3", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
