/*
 * Frames in an X11 window, from XCB and Xlib surfaces alike: through MIT-SHM where the server can
 * map our memory, else through the socket. Core X has no vertical blank to wait for, so every
 * present mode shows each frame at once.
 */
#define VK_USE_PLATFORM_XCB_KHR
#define VK_USE_PLATFORM_XLIB_KHR

#include <X11/Xlib-xcb.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <xcb/shm.h>

#include "base/log.h"
#include "icd/object.h"
#include "icd/wsi/library.h"
#include "icd/wsi/window_memory.h"
#include "icd/wsi/window_system.h"

#define XCB_SYMBOLS(X)                    \
    X(xcb_connection_has_error)           \
    X(xcb_create_gc_checked)              \
    X(xcb_depth_next)                     \
    X(xcb_depth_visuals_iterator)         \
    X(xcb_discard_reply)                  \
    X(xcb_free_gc_checked)                \
    X(xcb_generate_id)                    \
    X(xcb_get_extension_data)             \
    X(xcb_get_file_descriptor)            \
    X(xcb_get_geometry)                   \
    X(xcb_get_geometry_reply)             \
    X(xcb_get_maximum_request_length)     \
    X(xcb_get_setup)                      \
    X(xcb_get_window_attributes)          \
    X(xcb_get_window_attributes_reply)    \
    X(xcb_put_image_checked)              \
    X(xcb_request_check)                  \
    X(xcb_screen_allowed_depths_iterator) \
    X(xcb_screen_next)                    \
    X(xcb_setup_roots_iterator)           \
    X(xcb_visualtype_next)
#define SHM_SYMBOLS(X)           \
    X(xcb_shm_attach_fd_checked) \
    X(xcb_shm_detach_checked) X(xcb_shm_id) X(xcb_shm_put_image_checked)
#define XLIB_SYMBOLS(X) X(XGetXCBConnection)

static struct {
    XCB_SYMBOLS(SC_SYMBOL_POINTER)
} xcb;
static struct {
    SHM_SYMBOLS(SC_SYMBOL_POINTER)
} shm;
static struct {
    XLIB_SYMBOLS(SC_SYMBOL_POINTER)
} xlib;
static bool have_xcb, have_shm, have_xlib;

struct drawable {
    xcb_connection_t *connection; /* Null if the libraries are missing. */
    xcb_window_t id;
};

struct window {
    struct drawable drawable;
    VkExtent2D extent;
    uint32_t row_pitch; /* Bytes. */
    uint8_t depth;
    xcb_gcontext_t context;
    xcb_shm_seg_t segment; /* Zero if frames go through the socket. */
    struct sc_window_memory memory;
};

static void load_once(void)
{
    static const char *const xcb_names[] = {XCB_SYMBOLS(SC_SYMBOL_NAME)};
    static const char *const shm_names[] = {SHM_SYMBOLS(SC_SYMBOL_NAME)};
    static const char *const xlib_names[] = {XLIB_SYMBOLS(SC_SYMBOL_NAME)};

    have_xcb = sc_load_symbols("libxcb.so.1", xcb_names, SC_COUNT(xcb_names), &xcb);
    have_shm = sc_load_symbols("libxcb-shm.so.0", shm_names, SC_COUNT(shm_names), &shm);
    have_xlib = sc_load_symbols("libX11-xcb.so.1", xlib_names, SC_COUNT(xlib_names), &xlib);
}

/* Whichever of the two the application gave, as a connection that we can use; or null. */
static xcb_connection_t *connect_to(xcb_connection_t *connection, Display *display)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load_once);
    if (!have_xcb || (display && !have_xlib)) {
        sc_log("X11 windows need %s, which is not installed",
               have_xcb ? "libX11-xcb.so.1" : "libxcb.so.1");
        return NULL;
    }
    if (display)
        connection = xlib.XGetXCBConnection(display);
    return xcb.xcb_connection_has_error(connection) ? NULL : connection;
}

static struct drawable drawable_of(const VkIcdSurfaceBase *surface)
{
    const VkIcdSurfaceXlib *of_xlib = (const VkIcdSurfaceXlib *)surface;
    const VkIcdSurfaceXcb *of_xcb = (const VkIcdSurfaceXcb *)surface;

    if (surface->platform == VK_ICD_WSI_PLATFORM_XLIB)
        return (struct drawable){connect_to(NULL, of_xlib->dpy), of_xlib->window};
    return (struct drawable){connect_to(of_xcb->connection, NULL), of_xcb->window};
}

/* Requests are checked, so that an error comes to us and not to the application's handler. */
static bool succeeded(xcb_connection_t *connection, xcb_void_cookie_t request)
{
    xcb_generic_error_t *error = xcb.xcb_request_check(connection, request);
    bool success = !error && !xcb.xcb_connection_has_error(connection);

    free(error);
    return success;
}

static VkResult get_geometry(struct drawable drawable, VkExtent2D *extent, uint8_t *depth)
{
    xcb_generic_error_t *error = NULL;

    if (!drawable.connection)
        return VK_ERROR_SURFACE_LOST_KHR;

    xcb_get_geometry_reply_t *reply = xcb.xcb_get_geometry_reply(
        drawable.connection, xcb.xcb_get_geometry(drawable.connection, drawable.id), &error);
    free(error);
    if (!reply)
        return VK_ERROR_SURFACE_LOST_KHR;
    *extent = (VkExtent2D){reply->width, reply->height};
    *depth = reply->depth;
    free(reply);
    return VK_SUCCESS;
}

static VkFormat format_with_masks(const xcb_visualtype_t *visual)
{
    static const struct {
        uint32_t red, blue;
        VkFormat format;
    } layouts[] = {
        {0xff0000, 0xff, SC_USUAL_FRAME_FORMAT},
        {0xff, 0xff0000, VK_FORMAT_R8G8B8A8_UNORM},
        {0xf800, 0x1f, VK_FORMAT_R5G6B5_UNORM_PACK16},
        {0x3ff00000, 0x3ff, VK_FORMAT_A2R10G10B10_UNORM_PACK32},
        {0x3ff, 0x3ff00000, VK_FORMAT_A2B10G10R10_UNORM_PACK32},
    };

    for (size_t i = 0; i < SC_COUNT(layouts); i++) {
        if (visual->red_mask == layouts[i].red && visual->blue_mask == layouts[i].blue)
            return layouts[i].format;
    }
    return VK_FORMAT_UNDEFINED;
}

static VkFormat format_of_visual(xcb_connection_t *connection, xcb_visualid_t id)
{
    if (!connection)
        return VK_FORMAT_UNDEFINED;
    for (xcb_screen_iterator_t screen = xcb.xcb_setup_roots_iterator(xcb.xcb_get_setup(connection));
         screen.rem; xcb.xcb_screen_next(&screen)) {
        for (xcb_depth_iterator_t depth = xcb.xcb_screen_allowed_depths_iterator(screen.data);
             depth.rem; xcb.xcb_depth_next(&depth)) {
            for (xcb_visualtype_iterator_t visual = xcb.xcb_depth_visuals_iterator(depth.data);
                 visual.rem; xcb.xcb_visualtype_next(&visual)) {
                if (visual.data->visual_id == id)
                    return format_with_masks(visual.data);
            }
        }
    }
    return VK_FORMAT_UNDEFINED;
}

static struct sc_window_name name_window(const VkIcdSurfaceBase *surface)
{
    struct drawable drawable = drawable_of(surface);

    return (struct sc_window_name){drawable.connection, drawable.id};
}

static VkFormat frame_format(const VkIcdSurfaceBase *surface)
{
    struct drawable drawable = drawable_of(surface);
    xcb_generic_error_t *error = NULL;

    if (!drawable.connection)
        return VK_FORMAT_UNDEFINED;

    xcb_get_window_attributes_reply_t *reply = xcb.xcb_get_window_attributes_reply(
        drawable.connection, xcb.xcb_get_window_attributes(drawable.connection, drawable.id),
        &error);
    VkFormat format =
        reply ? format_of_visual(drawable.connection, reply->visual) : VK_FORMAT_UNDEFINED;
    free(reply);
    free(error);
    return format;
}

static VkResult get_extent(const VkIcdSurfaceBase *surface, VkExtent2D *extent)
{
    uint8_t depth;

    return get_geometry(drawable_of(surface), extent, &depth);
}

/* Sending a file descriptor over anything but a local socket would end the connection. */
static bool can_share_memory(xcb_connection_t *connection)
{
    struct sockaddr_storage address = {0};
    socklen_t length = sizeof(address);

    if (!have_shm ||
        getsockname(xcb.xcb_get_file_descriptor(connection), (struct sockaddr *)&address,
                    &length) ||
        address.ss_family != AF_UNIX)
        return false;

    const xcb_query_extension_reply_t *extension =
        xcb.xcb_get_extension_data(connection, shm.xcb_shm_id);
    return extension && extension->present;
}

static void share_memory(struct window *window)
{
    xcb_connection_t *connection = window->drawable.connection;
    int file = fcntl(window->memory.file, F_DUPFD_CLOEXEC, 0); /* XCB closes it. */
    xcb_shm_seg_t segment = xcb.xcb_generate_id(connection);

    if (file >= 0 &&
        succeeded(connection, shm.xcb_shm_attach_fd_checked(connection, segment, file, 1)))
        window->segment = segment;
}

static VkResult open_window(void *memory, const VkIcdSurfaceBase *surface,
                            const struct sc_surface *frame)
{
    struct window *window = memory;
    struct drawable drawable = drawable_of(surface);
    VkExtent2D current;

    *window = (struct window){drawable, {frame->width, frame->height}, frame->row_pitch};
    VkResult result = get_geometry(drawable, &current, &window->depth);
    if (result != VK_SUCCESS)
        return result;

    xcb_gcontext_t context = xcb.xcb_generate_id(drawable.connection);
    if (!succeeded(drawable.connection,
                   xcb.xcb_create_gc_checked(drawable.connection, context, drawable.id,
                                             XCB_GC_GRAPHICS_EXPOSURES, &(uint32_t){0})))
        return VK_ERROR_SURFACE_LOST_KHR;
    window->context = context;

    if (!sc_window_memory_create(&window->memory, frame->slice_pitch))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (can_share_memory(drawable.connection))
        share_memory(window);
    return VK_SUCCESS;
}

static void close_window(void *memory)
{
    struct window *window = memory;
    xcb_connection_t *connection = window->drawable.connection;

    if (window->segment)
        succeeded(connection, shm.xcb_shm_detach_checked(connection, window->segment));
    if (window->context)
        succeeded(connection, xcb.xcb_free_gc_checked(connection, window->context));
    sc_window_memory_destroy(&window->memory);
}

static VkResult begin_frame(void *memory, uint8_t **pixels)
{
    struct window *window = memory;

    *pixels = window->memory.address;
    return VK_SUCCESS;
}

/* A compositor would blend a 32-bit window by the fourth byte, and our surfaces are opaque. */
static void make_opaque(struct window *window)
{
    uint32_t *pixels = (uint32_t *)window->memory.address;

    for (size_t i = 0, count = window->memory.size / sizeof(*pixels); i < count; i++)
        pixels[i] |= 0xff000000;
}

static void send_through_socket(const struct window *window)
{
    xcb_connection_t *connection = window->drawable.connection;
    size_t row_bytes = window->row_pitch;
    size_t request_bytes = (size_t)xcb.xcb_get_maximum_request_length(connection) * 4;
    uint32_t band = SC_MAX(request_bytes / row_bytes, 2) - 1; /* A row's room for the header. */

    for (uint32_t y = 0; y < window->extent.height; y += band) {
        uint32_t rows = SC_MIN(band, window->extent.height - y);
        xcb_void_cookie_t request = xcb.xcb_put_image_checked(
            connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window->drawable.id, window->context,
            window->extent.width, rows, 0, y, 0, window->depth, rows * row_bytes,
            window->memory.address + y * row_bytes);

        xcb.xcb_discard_reply(connection, request.sequence);
    }
}

static void send_through_memory(const struct window *window)
{
    xcb_connection_t *connection = window->drawable.connection;
    VkExtent2D extent = window->extent;
    xcb_void_cookie_t request = shm.xcb_shm_put_image_checked(
        connection, window->drawable.id, window->context, extent.width, extent.height, 0, 0,
        extent.width, extent.height, 0, 0, window->depth, XCB_IMAGE_FORMAT_Z_PIXMAP, 0,
        window->segment, 0);

    xcb.xcb_discard_reply(connection, request.sequence);
}

static VkResult show_frame(void *memory, VkPresentModeKHR mode)
{
    struct window *window = memory;
    VkExtent2D current;
    uint8_t depth;

    if (window->depth == 32)
        make_opaque(window);
    if (window->segment)
        send_through_memory(window);
    else
        send_through_socket(window);

    /* The reply also says that the server has finished reading the frame. */
    VkResult result = get_geometry(window->drawable, &current, &depth);
    if (result == VK_SUCCESS &&
        (current.width != window->extent.width || current.height != window->extent.height))
        return VK_ERROR_OUT_OF_DATE_KHR;
    return result;
}

const struct sc_window_system sc_x11 = {
    .window_size = sizeof(struct window),
    .name_window = name_window,
    .frame_format = frame_format,
    .get_extent = get_extent,
    .open = open_window,
    .close = close_window,
    .begin_frame = begin_frame,
    .show_frame = show_frame,
};

VKAPI_ATTR VkBool32 VKAPI_CALL sc_GetPhysicalDeviceXcbPresentationSupportKHR(
    VkPhysicalDevice physicalDevice, uint32_t queueFamilyIndex, xcb_connection_t *connection,
    xcb_visualid_t visual_id)
{
    return format_of_visual(connect_to(connection, NULL), visual_id) != VK_FORMAT_UNDEFINED;
}

VKAPI_ATTR VkBool32 VKAPI_CALL sc_GetPhysicalDeviceXlibPresentationSupportKHR(
    VkPhysicalDevice physicalDevice, uint32_t queueFamilyIndex, Display *dpy, VisualID visualID)
{
    return format_of_visual(connect_to(NULL, dpy), visualID) != VK_FORMAT_UNDEFINED;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateXcbSurfaceKHR(VkInstance instance,
                                                      const VkXcbSurfaceCreateInfoKHR *info,
                                                      const VkAllocationCallbacks *allocator,
                                                      VkSurfaceKHR *created)
{
    VkIcdSurfaceXcb surface = {{VK_ICD_WSI_PLATFORM_XCB}, info->connection, info->window};

    return sc_surface_create(instance, allocator, &surface.base, sizeof(surface), created);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateXlibSurfaceKHR(VkInstance instance,
                                                       const VkXlibSurfaceCreateInfoKHR *info,
                                                       const VkAllocationCallbacks *allocator,
                                                       VkSurfaceKHR *created)
{
    VkIcdSurfaceXlib surface = {{VK_ICD_WSI_PLATFORM_XLIB}, info->dpy, info->window};

    return sc_surface_create(instance, allocator, &surface.base, sizeof(surface), created);
}
