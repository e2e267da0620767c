/* Acquiring, releasing and waiting, on a headless surface. */
#include <stdlib.h>

#include "endless.comp.h"
#include "presenter.h"
#include "support/test.h"

static const VkExtent2D extent = {8, 8};

TEST(acquire_gives_each_image_once_until_it_is_released)
{
    struct presenter presenter = presenter_open_headless(extent);
    struct client *client = presenter.client;
    uint32_t index;

    for (uint32_t i = 0; i < presenter.image_count; i++) {
        assert_int_equal(vkAcquireNextImageKHR(client->device, presenter.swapchain, 0, NULL,
                                               client->fence, &index),
                         VK_SUCCESS);
        assert_int_equal(index, i);
        assert_int_equal(vkGetFenceStatus(client->device, client->fence), VK_SUCCESS);
        CLIENT_CHECK(vkResetFences(client->device, 1, &client->fence));
    }
    assert_int_equal(
        vkAcquireNextImageKHR(client->device, presenter.swapchain, 0, NULL, client->fence, &index),
        VK_NOT_READY);
    assert_int_equal(vkAcquireNextImageKHR(client->device, presenter.swapchain, 1000000, NULL,
                                           client->fence, &index),
                     VK_TIMEOUT);
    assert_int_equal(vkGetFenceStatus(client->device, client->fence), VK_NOT_READY);

    VkReleaseSwapchainImagesInfoEXT release = {VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT,
                                               NULL, presenter.swapchain, 1, &(uint32_t){1}};
    CLIENT_CHECK(CLIENT_CALL(client, vkReleaseSwapchainImagesEXT)(client->device, &release));
    CLIENT_CHECK(
        vkAcquireNextImageKHR(client->device, presenter.swapchain, 0, NULL, client->fence, &index));
    assert_int_equal(index, 1);
    presenter_close(&presenter);
}

TEST(a_present_gives_its_fence_and_its_id_when_it_is_over)
{
    struct presenter presenter = presenter_open_headless(extent);
    struct client *client = presenter.client;
    PFN_vkWaitForPresentKHR wait = CLIENT_CALL(client, vkWaitForPresentKHR);
    VkPresentIdKHR id = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, NULL, 1, &(uint64_t){5}};
    VkSwapchainPresentFenceInfoEXT fence = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, &id,
                                            1, &client->fence};
    uint32_t index;

    CLIENT_CHECK(presenter_draw(&presenter, 0, &index));
    VkEvent gate = presenter_block_queue(&presenter);
    presenter.chain = &fence;
    CLIENT_CHECK(presenter_present(&presenter, index));
    assert_int_equal(wait(client->device, presenter.swapchain, 5, 1000), VK_TIMEOUT);
    assert_int_equal(vkGetFenceStatus(client->device, client->fence), VK_NOT_READY);

    CLIENT_CHECK(vkSetEvent(client->device, gate));
    assert_int_equal(wait(client->device, presenter.swapchain, 5, UINT64_MAX), VK_SUCCESS);
    assert_int_equal(wait(client->device, presenter.swapchain, 6, 0), VK_TIMEOUT);
    assert_int_equal(vkWaitForFences(client->device, 1, &client->fence, VK_TRUE, UINT64_MAX),
                     VK_SUCCESS);
    presenter_close(&presenter);
}

TEST(a_window_takes_one_swapchain_at_a_time)
{
    struct presenter first = presenter_open_headless(extent), second = first;

    second.swapchain = VK_NULL_HANDLE;
    assert_int_equal(presenter_resize(&second, extent, VK_PRESENT_MODE_FIFO_KHR),
                     VK_ERROR_NATIVE_WINDOW_IN_USE_KHR);
    assert_int_equal(presenter_show(&first, 0), VK_SUCCESS);
    vkDestroySwapchainKHR(first.client->device, first.swapchain, NULL);
    assert_int_equal(presenter_resize(&second, extent, VK_PRESENT_MODE_FIFO_KHR), VK_SUCCESS);
    presenter_close(&second);
}

TEST(a_lost_device_ends_the_waits_of_a_swapchain)
{
    struct presenter presenter = presenter_open_headless(extent);
    struct client *client = presenter.client;
    struct client_buffer zeroes = client_create_buffer(client, 8, NULL);
    struct client_program endless = client_create_compute(
        client, &(struct client_compute_info){CLIENT_SHADER(endless_comp),
                                              .resources = {CLIENT_STORAGE(zeroes)}});
    VkCommandBuffer commands = client_begin(client);
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                           .pCommandBuffers = &commands};
    VkResult result;
    uint32_t index;

    client_bind(commands, &endless);
    vkCmdDispatch(commands, 1, 1, 1);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    CLIENT_CHECK(vkQueueSubmit(client->queue, 1, &submit, VK_NULL_HANDLE));
    do
        result = vkAcquireNextImageKHR(client->device, presenter.swapchain, UINT64_MAX, NULL,
                                       client->fence, &index);
    while (result == VK_SUCCESS && vkResetFences(client->device, 1, &client->fence) == VK_SUCCESS);
    assert_int_equal(result, VK_ERROR_DEVICE_LOST);
    assert_int_equal(CLIENT_CALL(client, vkWaitForPresentKHR)(client->device, presenter.swapchain,
                                                              1, UINT64_MAX),
                     VK_ERROR_DEVICE_LOST);
    presenter_close(&presenter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(acquire_gives_each_image_once_until_it_is_released),
        cmocka_unit_test(a_present_gives_its_fence_and_its_id_when_it_is_over),
        cmocka_unit_test(a_window_takes_one_swapchain_at_a_time),
        cmocka_unit_test(a_lost_device_ends_the_waits_of_a_swapchain),
    };

    setenv("SCORIA_TIMEOUT", "3", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
