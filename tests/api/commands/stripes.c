/* Striped renderings. */
#include <stdatomic.h>

#include "fixture.h"
#include "support/test.h"

#include "cover.vert.h"
#include "wait_below.frag.h"

enum { WIDTH = 80, HEIGHT = 100, STRIPE = 64 };

#define PATIENCE (20000 * MILLISECOND)

static VkCommandBuffer record(struct client *client, const struct client_image *image,
                              struct client_buffer gate)
{
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(cover_vert),
                                               .fragment = CLIENT_SHADER(wait_below_frag),
                                               .resources = {CLIENT_STORAGE(gate)},
                                               .target = &(struct client_target){{image}}});
    VkRenderPassStripeInfoARM areas[] = {
        {VK_STRUCTURE_TYPE_RENDER_PASS_STRIPE_INFO_ARM, NULL, {{0, 0}, {WIDTH, STRIPE}}},
        {VK_STRUCTURE_TYPE_RENDER_PASS_STRIPE_INFO_ARM,
         NULL,
         {{0, STRIPE}, {WIDTH, HEIGHT - STRIPE}}}};
    VkRenderPassStripeBeginInfoARM stripes = {VK_STRUCTURE_TYPE_RENDER_PASS_STRIPE_BEGIN_INFO_ARM,
                                              NULL, COUNT(areas), areas};
    VkRenderingAttachmentInfo color = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL,
                                       image->view, VK_IMAGE_LAYOUT_GENERAL,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    VkRenderingInfo rendering = {
        VK_STRUCTURE_TYPE_RENDERING_INFO, &stripes, 0, {{0, 0}, {WIDTH, HEIGHT}}, 1, 0, 1, &color};
    VkCommandBuffer commands = client_begin(client);

    vkCmdBeginRendering(commands, &rendering);
    client_bind(commands, &program);
    client_set_viewport(commands, image);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    return commands;
}

/* Copies some rows to `rows` on another queue, once the semaphore is signalled. */
static VkFence copy_rows(struct client *client, const struct client_image *image,
                         VkSemaphore semaphore, VkRect2D area, struct client_buffer rows)
{
    VkCommandBuffer commands = client_begin(client);
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                {0, area.offset.y, 0},
                                {WIDTH, area.extent.height, 1}};
    struct batch batch = {commands, semaphore, .fence = create_fence(client)};

    vkCmdCopyImageToBuffer(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, rows.handle, 1,
                           &region);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    CLIENT_CHECK(submit(queue_of(client, UNIVERSAL_FAMILY, 1), batch));
    return batch.fence;
}

static size_t count_white(struct client_buffer rows)
{
    size_t count = 0;

    for (size_t i = 0; i < rows.size / sizeof(uint32_t); i++)
        count += ((const uint32_t *)rows.data)[i] == UINT32_MAX;
    return count;
}

TEST(a_stripe_can_be_read_while_the_next_is_still_being_drawn)
{
    VkPhysicalDeviceRenderPassStripedFeaturesARM feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RENDER_PASS_STRIPED_FEATURES_ARM, NULL, VK_TRUE};
    struct client *client = open_client("VK_ARM_render_pass_striped", &feature);
    struct client_image image =
        client_create_image(client, &(struct client_image_info){.width = WIDTH, .height = HEIGHT});
    struct client_buffer gate = client_create_buffer(client, sizeof(uint32_t), NULL);
    struct client_buffer upper =
                             client_create_buffer(client, sizeof(uint32_t[STRIPE][WIDTH]), NULL),
                         lower = client_create_buffer(client, upper.size, NULL);
    VkSemaphoreSubmitInfo done[2];

    for (size_t i = 0; i < COUNT(done); i++)
        done[i] = (VkSemaphoreSubmitInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL,
                                          create_semaphore(client, VK_SEMAPHORE_TYPE_BINARY)};

    VkRenderPassStripeSubmitInfoARM stripes = {VK_STRUCTURE_TYPE_RENDER_PASS_STRIPE_SUBMIT_INFO_ARM,
                                               NULL, COUNT(done), done};
    VkCommandBufferSubmitInfo buffer = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, &stripes,
                                        record(client, &image, gate)};
    VkSubmitInfo2 batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .commandBufferInfoCount = 1, &buffer};

    CLIENT_CHECK(vkQueueSubmit2(client->queue, 1, &batch, VK_NULL_HANDLE));

    VkFence first =
        copy_rows(client, &image, done[0].semaphore, (VkRect2D){{0, 0}, {WIDTH, STRIPE}}, upper);
    VkFence second = copy_rows(client, &image, done[1].semaphore,
                               (VkRect2D){{0, STRIPE}, {WIDTH, HEIGHT - STRIPE}}, lower);
    VkResult early = wait_for_fence(client, first, PATIENCE),
             too_early = wait_for_fence(client, second, 0);

    atomic_store((_Atomic uint32_t *)gate.data, 1);
    CLIENT_CHECK(vkDeviceWaitIdle(client->device));
    assert_int_equal(early, VK_SUCCESS);
    assert_int_equal(too_early, VK_TIMEOUT);
    assert_int_equal(count_white(upper), WIDTH * STRIPE);
    assert_int_equal(count_white(lower), WIDTH * (HEIGHT - STRIPE));
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stripe_can_be_read_while_the_next_is_still_being_drawn),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
