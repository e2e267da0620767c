/* Presents to an Xvfb and a Weston that each test starts for itself. */
#define VK_USE_PLATFORM_WAYLAND_KHR
#define VK_USE_PLATFORM_XCB_KHR
#define VK_USE_PLATFORM_XLIB_KHR

#include <X11/Xlib-xcb.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vulkan/vulkan.h>
#include <wayland-client.h>

#include "presenter.h"
#include "support/test.h"

static const VkExtent2D small = {61, 43}, large = {200, 150};

/* Starts a server that dies with this process. What it prints goes to `output`. */
static pid_t start_server(char *const *command, int output)
{
    pid_t server = fork();

    if (server == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        dup2(output, STDOUT_FILENO);
        dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
        execvp(command[0], command);
        _exit(EXIT_FAILURE);
    }
    assert_true(server > 0);
    return server;
}

static void stop_server(pid_t server)
{
    kill(server, SIGTERM);
    waitpid(server, NULL, 0);
}

struct x11 {
    pid_t server;
    Display *display; /* Null if XCB made the connection. */
    xcb_connection_t *connection;
    xcb_window_t window;
    struct presenter presenter;
};

enum x11_options { WITH_XLIB = 1, WITHOUT_SHM = 2, DEPTH_16 = 4, DEPTH_30 = 8 };

static void connect_to_new_xvfb(struct x11 *x11, int options)
{
    char *command[] = {"Xvfb",
                       "-displayfd",
                       "1",
                       "-screen",
                       "0",
                       options & DEPTH_16   ? "256x256x16"
                       : options & DEPTH_30 ? "256x256x30"
                                            : "256x256x24",
                       "-nolisten",
                       "tcp",
                       "-extension",
                       "GLX",
                       options & WITHOUT_SHM ? "-extension" : "+extension",
                       "MIT-SHM",
                       NULL};
    char name[16] = ":";
    int ends[2];

    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    x11->server = start_server(command, ends[1]);
    close(ends[1]);

    FILE *output = fdopen(ends[0], "r");
    assert_non_null(fgets(name + 1, sizeof(name) - 1, output));
    fclose(output);
    name[strcspn(name, "\n")] = '\0';

    x11->display = options & WITH_XLIB ? XOpenDisplay(name) : NULL;
    x11->connection = x11->display ? XGetXCBConnection(x11->display) : xcb_connect(name, NULL);
    assert_int_equal(xcb_connection_has_error(x11->connection), 0);
}

static struct x11 open_x11(int options)
{
    struct x11 x11 = {0};
    VkBool32 supported;

    connect_to_new_xvfb(&x11, options);

    xcb_screen_t *screen = xcb_setup_roots_iterator(xcb_get_setup(x11.connection)).data;
    x11.window = xcb_generate_id(x11.connection);
    xcb_create_window(x11.connection, XCB_COPY_FROM_PARENT, x11.window, screen->root, 0, 0,
                      small.width, small.height, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT,
                      screen->root_visual, 0, NULL);
    xcb_map_window(x11.connection, x11.window);

    VkXlibSurfaceCreateInfoKHR xlib = {VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, NULL, 0,
                                       x11.display, x11.window};
    VkXcbSurfaceCreateInfoKHR xcb = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, NULL, 0,
                                     x11.connection, x11.window};
    x11.presenter = presenter_open(x11.display ? "VK_KHR_xlib_surface" : "VK_KHR_xcb_surface");

    struct client *client = x11.presenter.client;
    CLIENT_CHECK(x11.display
                     ? vkCreateXlibSurfaceKHR(client->instance, &xlib, NULL, &x11.presenter.surface)
                     : vkCreateXcbSurfaceKHR(client->instance, &xcb, NULL, &x11.presenter.surface));
    CLIENT_CHECK(vkGetPhysicalDeviceSurfaceSupportKHR(client->physical_device, 0,
                                                      x11.presenter.surface, &supported));
    assert_true(supported);
    CLIENT_CHECK(presenter_resize(&x11.presenter, small, VK_PRESENT_MODE_FIFO_KHR));
    return x11;
}

static void close_x11(struct x11 *x11)
{
    presenter_close(&x11->presenter);
    if (x11->display)
        XCloseDisplay(x11->display);
    else
        xcb_disconnect(x11->connection);
    if (x11->server)
        stop_server(x11->server);
}

static void expect_frame_in_window(struct x11 *x11, uint32_t frame)
{
    VkExtent2D extent = x11->presenter.extent;

    assert_int_equal(presenter_show(&x11->presenter, frame), VK_SUCCESS);

    xcb_get_image_reply_t *reply =
        xcb_get_image_reply(x11->connection,
                            xcb_get_image(x11->connection, XCB_IMAGE_FORMAT_Z_PIXMAP, x11->window,
                                          0, 0, extent.width, extent.height, 0xffffff),
                            NULL);
    assert_non_null(reply);
    for (uint32_t i = 0; i < extent.width * extent.height; i++)
        assert_int_equal(((uint32_t *)xcb_get_image_data(reply))[i],
                         frame_pixel(frame, i % extent.width, i / extent.width));
    free(reply);
}

TEST(frames_reach_an_x11_window_by_every_route_and_mode)
{
    for (int options = 0; options <= WITHOUT_SHM; options++) {
        struct x11 x11 = open_x11(options);

        for (VkPresentModeKHR mode = 0; mode <= VK_PRESENT_MODE_FIFO_RELAXED_KHR; mode++) {
            CLIENT_CHECK(presenter_resize(&x11.presenter, small, mode));
            expect_frame_in_window(&x11, 2 * mode);
            expect_frame_in_window(&x11, 2 * mode + 1);
        }
        close_x11(&x11);
    }
}

TEST(a_resize_is_out_of_date_and_a_destroyed_window_is_lost)
{
    struct x11 x11 = open_x11(0);
    VkSurfaceCapabilitiesKHR capabilities;

    xcb_configure_window(x11.connection, x11.window,
                         XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT, &large);
    assert_int_equal(presenter_show_until_error(&x11.presenter), VK_ERROR_OUT_OF_DATE_KHR);
    CLIENT_CHECK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(x11.presenter.client->physical_device,
                                                           x11.presenter.surface, &capabilities));
    assert_memory_equal(&capabilities.currentExtent, &large, sizeof(large));
    CLIENT_CHECK(presenter_resize(&x11.presenter, large, VK_PRESENT_MODE_FIFO_KHR));
    expect_frame_in_window(&x11, 9);

    xcb_destroy_window(x11.connection, x11.window);
    assert_int_equal(presenter_show_until_error(&x11.presenter), VK_ERROR_SURFACE_LOST_KHR);
    close_x11(&x11);
}

TEST(an_x_server_that_goes_away_loses_the_surface)
{
    struct x11 x11 = open_x11(0);

    stop_server(x11.server);
    x11.server = 0;
    assert_int_equal(presenter_show_until_error(&x11.presenter), VK_ERROR_SURFACE_LOST_KHR);
    assert_int_equal(presenter_resize(&x11.presenter, small, VK_PRESENT_MODE_FIFO_KHR),
                     VK_ERROR_SURFACE_LOST_KHR);
    close_x11(&x11);
}

static void find_compositor(void *data, struct wl_registry *registry, uint32_t name,
                            const char *interface, uint32_t version __attribute__((unused)))
{
    if (strcmp(interface, "wl_compositor") == 0)
        *(void **)data = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
}

TEST(wayland_takes_frames_until_the_compositor_goes_away)
{
    static const struct wl_registry_listener listener = {find_compositor};
    char *command[] = {"weston",
                       "--backend=headless-backend.so",
                       "--shell=kiosk-shell.so",
                       "--socket=test",
                       "--no-config",
                       NULL};
    char folder[] = "/tmp/scoria-wayland-XXXXXX";
    struct wl_compositor *compositor = NULL;
    struct wl_display *display = NULL;

    assert_non_null(mkdtemp(folder));
    setenv("XDG_RUNTIME_DIR", folder, 1);
    pid_t server = start_server(command, STDERR_FILENO);
    for (int tries = 0; tries < 3000 && !(display = wl_display_connect("test")); tries++)
        usleep(20000);
    assert_non_null(display);

    struct wl_registry *registry = wl_display_get_registry(display);
    wl_registry_add_listener(registry, &listener, &compositor);
    wl_display_roundtrip(display);

    struct presenter presenter = presenter_open("VK_KHR_wayland_surface");
    VkWaylandSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR, NULL,
                                          0, display, wl_compositor_create_surface(compositor)};
    CLIENT_CHECK(
        vkCreateWaylandSurfaceKHR(presenter.client->instance, &info, NULL, &presenter.surface));
    for (VkPresentModeKHR mode = 0; mode <= VK_PRESENT_MODE_FIFO_KHR; mode++) {
        CLIENT_CHECK(presenter_resize(&presenter, mode % 2 ? large : small, mode));
        assert_int_equal(presenter_show_until_error(&presenter), VK_SUCCESS);
        assert_true(wl_display_roundtrip(display) >= 0); /* The compositor found no fault. */
    }

    uint32_t index;
    CLIENT_CHECK(presenter_draw(&presenter, 0, &index));
    VkEvent gate = presenter_block_queue(&presenter);
    assert_int_equal(presenter_present(&presenter, index), VK_SUCCESS); /* Not behind that work. */
    CLIENT_CHECK(vkSetEvent(presenter.client->device, gate));

    stop_server(server);
    assert_int_equal(presenter_show_until_error(&presenter), VK_ERROR_SURFACE_LOST_KHR);
    presenter_close(&presenter);
    wl_surface_destroy(info.surface);
    wl_compositor_destroy(compositor);
    wl_registry_destroy(registry);
    wl_display_disconnect(display);
    rmdir(folder);
}

/* The nearest value with `bits` bits to a byte of a frame's pixel. */
static uint32_t rescale(uint32_t pixel, int byte, int bits)
{
    return ((pixel >> 8 * byte & 0xff) * ((1u << bits) - 1) + 127) / 255;
}

TEST(frames_reach_x11_windows_of_16_and_30_bits)
{
    static const int cases[] = {DEPTH_16, DEPTH_16 | WITHOUT_SHM, DEPTH_30};

    for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
        struct x11 x11 = open_x11(cases[i]);

        assert_int_equal(presenter_show(&x11.presenter, 200), VK_SUCCESS);

        xcb_get_image_reply_t *reply =
            xcb_get_image_reply(x11.connection,
                                xcb_get_image(x11.connection, XCB_IMAGE_FORMAT_Z_PIXMAP, x11.window,
                                              0, 0, small.width, small.height, 0x3fffffff),
                                NULL);
        assert_non_null(reply);
        for (uint32_t y = 0; y < small.height; y++) {
            const void *row = xcb_get_image_data(reply) +
                              (size_t)xcb_get_image_data_length(reply) / small.height * y;

            for (uint32_t x = 0; x < small.width; x++) {
                uint32_t pixel = frame_pixel(200, x, y);

                if (cases[i] == DEPTH_30)
                    assert_int_equal(((const uint32_t *)row)[x], rescale(pixel, 2, 10) << 20 |
                                                                     rescale(pixel, 1, 10) << 10 |
                                                                     rescale(pixel, 0, 10));
                else
                    assert_int_equal(((const uint16_t *)row)[x], rescale(pixel, 2, 5) << 11 |
                                                                     rescale(pixel, 1, 6) << 5 |
                                                                     rescale(pixel, 0, 5));
            }
        }
        free(reply);
        close_x11(&x11);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_reach_an_x11_window_by_every_route_and_mode),
        cmocka_unit_test(a_resize_is_out_of_date_and_a_destroyed_window_is_lost),
        cmocka_unit_test(an_x_server_that_goes_away_loses_the_surface),
        cmocka_unit_test(wayland_takes_frames_until_the_compositor_goes_away),
        cmocka_unit_test(frames_reach_x11_windows_of_16_and_30_bits),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
