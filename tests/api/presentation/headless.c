#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "presenter.h"
#include "scene/scene.h"
#include "support/test.h"

static char folder[] = "frames-XXXXXX";

static struct presenter open_headless(VkExtent2D extent)
{
    struct presenter presenter = presenter_open("VK_EXT_headless_surface");
    VkHeadlessSurfaceCreateInfoEXT info = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkInstance instance = presenter.client->instance;
    PFN_vkCreateHeadlessSurfaceEXT create = (PFN_vkCreateHeadlessSurfaceEXT)vkGetInstanceProcAddr(
        instance, "vkCreateHeadlessSurfaceEXT");

    CLIENT_CHECK(create(instance, &info, NULL, &presenter.surface));
    CLIENT_CHECK(presenter_resize(&presenter, extent, VK_PRESENT_MODE_FIFO_KHR));
    return presenter;
}

TEST(each_presented_frame_becomes_an_opaque_png)
{
    struct presenter presenter = open_headless((VkExtent2D){37, 21});

    for (uint32_t frame = 0; frame < 5; frame++) {
        struct scene_picture picture;
        char path[64];

        assert_int_equal(presenter_show(&presenter, frame), VK_SUCCESS);
        snprintf(path, sizeof(path), "%s/frame-%06u.png", folder, frame);
        assert_true(scene_load_png(&picture, path));
        assert_true(picture.width == 37 && picture.height == 21);
        for (uint32_t i = 0; i < 37 * 21; i++)
            assert_int_equal(__builtin_bswap32(((uint32_t *)picture.pixels)[i]),
                             frame_pixel(frame, i % 37, i / 37) << 8 | 0xff);
        free(picture.pixels);
        unlink(path);
    }
    presenter_close(&presenter);
}

TEST(acquire_gives_each_image_once_and_then_times_out)
{
    struct presenter presenter = open_headless((VkExtent2D){8, 8});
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
    presenter_close(&presenter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_presented_frame_becomes_an_opaque_png),
        cmocka_unit_test(acquire_gives_each_image_once_and_then_times_out),
    };

    if (!mkdtemp(folder) || setenv("SCORIA_FRAMES", folder, 1) != 0)
        return EXIT_FAILURE;

    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    rmdir(folder);
    return failures;
}
