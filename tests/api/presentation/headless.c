#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "presenter.h"
#include "scene/scene.h"
#include "support/test.h"

static char folder[] = "frames-XXXXXX";

/* In each format and colour space, the frame's colours are the same. */
TEST(each_frame_is_an_opaque_png_by_the_time_that_its_present_returns)
{
    struct presenter presenter = presenter_open_headless((VkExtent2D){37, 21});
    VkSurfaceFormatKHR formats[32];
    uint32_t count = 32, index;

    CLIENT_CHECK(vkGetPhysicalDeviceSurfaceFormatsKHR(presenter.client->physical_device,
                                                      presenter.surface, &count, formats));
    assert_true(count >= 9);
    for (uint32_t frame = 0; frame < count; frame++) {
        struct scene_picture picture;
        char path[64];

        presenter.format = formats[frame].format;
        presenter.color_space = formats[frame].colorSpace;
        CLIENT_CHECK(presenter_resize(&presenter, presenter.extent, VK_PRESENT_MODE_FIFO_KHR));
        CLIENT_CHECK(presenter_draw(&presenter, frame, &index));

        VkEvent gate = presenter_block_queue(&presenter);
        assert_int_equal(presenter_present(&presenter, index), VK_SUCCESS);
        snprintf(path, sizeof(path), "%s/frame-%06u.png", folder, frame);
        assert_true(scene_load_png(&picture, path));
        CLIENT_CHECK(vkSetEvent(presenter.client->device, gate));

        assert_true(picture.width == 37 && picture.height == 21);
        for (uint32_t i = 0; i < 37 * 21; i++)
            assert_int_equal(__builtin_bswap32(((uint32_t *)picture.pixels)[i]),
                             frame_pixel(frame, i % 37, i / 37) << 8 | 0xff);
        free(picture.pixels);
        unlink(path);
    }
    presenter_close(&presenter);
}

TEST(a_frame_boundary_saves_the_image_of_a_program_that_never_presents)
{
    struct client *client = client_open(
        &(struct client_options){.extensions = (const char *[]){"VK_EXT_frame_boundary", NULL}});
    struct client_image image =
        client_create_image(client, &(struct client_image_info){.width = 1, .height = 1});
    VkFrameBoundaryEXT frame = {VK_STRUCTURE_TYPE_FRAME_BOUNDARY_EXT,
                                NULL,
                                VK_FRAME_BOUNDARY_FRAME_END_BIT_EXT,
                                1,
                                1,
                                &image.handle};
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, &frame};
    struct scene_picture picture;
    char pattern[64];
    glob_t found;

    client_write_image(client, &image, 0, 0, (uint8_t[]){10, 20, 30, 40}, 4);
    CLIENT_CHECK(vkQueueSubmit(client->queue, 1, &submit, client->fence));
    CLIENT_CHECK(vkWaitForFences(client->device, 1, &client->fence, VK_TRUE, UINT64_MAX));
    snprintf(pattern, sizeof(pattern), "%s/frame-*.png", folder);
    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    assert_true(found.gl_pathc == 1 && scene_load_png(&picture, found.gl_pathv[0]));
    assert_memory_equal(picture.pixels, ((uint8_t[]){10, 20, 30, 255}), 4);
    free(picture.pixels);
    unlink(found.gl_pathv[0]);
    globfree(&found);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_frame_is_an_opaque_png_by_the_time_that_its_present_returns),
        cmocka_unit_test(a_frame_boundary_saves_the_image_of_a_program_that_never_presents),
    };

    if (!mkdtemp(folder) || setenv("SCORIA_FRAMES", folder, 1) != 0)
        return EXIT_FAILURE;

    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    rmdir(folder);
    return failures;
}
