/*
 * Frames on a Wayland surface, in wl_shm buffers. All our objects are on an event queue of our own,
 * so the application's loop and ours never take each other's events.
 */
#define VK_USE_PLATFORM_WAYLAND_KHR

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <wayland-client.h>

#include "base/futex.h"
#include "base/log.h"
#include "icd/object.h"
#include "icd/wsi/library.h"
#include "icd/wsi/window_memory.h"
#include "icd/wsi/window_system.h"

/* One that the compositor shows, one that waits for it, and one to fill. */
#define BUFFER_COUNT 3

/* Nanoseconds. A hidden surface gets no frame events, and its program should still run. */
#define FRAME_WAIT 100000000u

/* Nanoseconds. A compositor that keeps every buffer for this long has stopped. */
#define RELEASE_WAIT UINT64_C(10000000000)

#define WAYLAND_SYMBOLS(X)               \
    X(wl_buffer_interface)               \
    X(wl_callback_interface)             \
    X(wl_display_cancel_read)            \
    X(wl_display_create_queue)           \
    X(wl_display_dispatch_queue_pending) \
    X(wl_display_flush)                  \
    X(wl_display_get_error)              \
    X(wl_display_get_fd)                 \
    X(wl_display_prepare_read_queue)     \
    X(wl_display_read_events)            \
    X(wl_display_roundtrip_queue)        \
    X(wl_event_queue_destroy)            \
    X(wl_proxy_add_listener)             \
    X(wl_proxy_create_wrapper)           \
    X(wl_proxy_destroy)                  \
    X(wl_proxy_marshal_flags)            \
    X(wl_proxy_set_queue)                \
    X(wl_proxy_wrapper_destroy)          \
    X(wl_registry_interface)             \
    X(wl_shm_interface)                  \
    X(wl_shm_pool_interface)

static struct {
    WAYLAND_SYMBOLS(SC_SYMBOL_POINTER)
} wayland;
static bool have_wayland;

/* The header's wrappers would link us to the library. We use version 1 of every interface. */
#define CREATE(parent, opcode, interface, ...) \
    wayland.wl_proxy_marshal_flags(parent, opcode, wayland.interface, 1, 0, __VA_ARGS__)
#define REQUEST(proxy, opcode, ...) \
    wayland.wl_proxy_marshal_flags(proxy, opcode, NULL, 1, 0, ##__VA_ARGS__)
#define DESTROY(proxy, opcode) \
    wayland.wl_proxy_marshal_flags(proxy, opcode, NULL, 1, WL_MARSHAL_FLAG_DESTROY)
#define LISTEN(proxy, listener, data) \
    wayland.wl_proxy_add_listener(proxy, (void (**)(void))(listener), data)

struct buffer {
    struct wl_proxy *proxy;
    uint8_t *pixels;
    bool busy;
};

struct window {
    struct wl_display *display;
    struct wl_event_queue *queue;
    struct wl_proxy *surface, *shm;
    struct wl_proxy *frame_callback; /* Until the last frame has been shown. */
    struct sc_window_memory memory;
    struct buffer buffers[BUFFER_COUNT];
    struct buffer *current;
};

static void load_once(void)
{
    static const char *const names[] = {WAYLAND_SYMBOLS(SC_SYMBOL_NAME)};

    have_wayland = sc_load_symbols("libwayland-client.so.0", names, SC_COUNT(names), &wayland);
    if (!have_wayland)
        sc_log("Wayland windows need libwayland-client.so.0, version 1.20 or later");
}

static bool is_connected(struct wl_display *display)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load_once);
    return have_wayland && !wayland.wl_display_get_error(display);
}

static bool can_present(const VkIcdSurfaceBase *surface)
{
    return is_connected(((const VkIcdSurfaceWayland *)surface)->display);
}

static struct sc_window_name name_window(const VkIcdSurfaceBase *base)
{
    const VkIcdSurfaceWayland *surface = (const VkIcdSurfaceWayland *)base;

    return (struct sc_window_name){surface->display, (uintptr_t)surface->surface};
}

static VkFormat frame_format(const VkIcdSurfaceBase *surface)
{
    return can_present(surface) ? SC_USUAL_FRAME_FORMAT : VK_FORMAT_UNDEFINED;
}

static VkResult get_extent(const VkIcdSurfaceBase *surface, VkExtent2D *extent)
{
    *extent = (VkExtent2D){SC_ANY_EXTENT, SC_ANY_EXTENT};
    return can_present(surface) ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;
}

static void on_global(void *data, struct wl_registry *registry, uint32_t name,
                      const char *interface, uint32_t version)
{
    struct window *window = data;

    if (!window->shm && strcmp(interface, "wl_shm") == 0)
        window->shm = CREATE((struct wl_proxy *)registry, WL_REGISTRY_BIND, wl_shm_interface, name,
                             interface, 1, NULL);
}

static void on_global_removed(void *data, struct wl_registry *registry, uint32_t name)
{
}

static void on_release(void *data, struct wl_buffer *proxy)
{
    ((struct buffer *)data)->busy = false;
}

static void forget_frame_callback(struct window *window)
{
    if (window->frame_callback)
        wayland.wl_proxy_destroy(window->frame_callback);
    window->frame_callback = NULL;
}

static void on_frame(void *data, struct wl_callback *callback, uint32_t time)
{
    forget_frame_callback(data);
}

/* A stand-in for one of the application's objects, whose children are on our queue. */
static struct wl_proxy *wrap(const struct window *window, void *object)
{
    struct wl_proxy *wrapper = wayland.wl_proxy_create_wrapper(object);

    if (wrapper)
        wayland.wl_proxy_set_queue(wrapper, window->queue);
    return wrapper;
}

static void find_shm(struct window *window)
{
    static const struct wl_registry_listener listener = {on_global, on_global_removed};
    struct wl_proxy *display = wrap(window, window->display);

    if (!display)
        return;

    struct wl_proxy *registry =
        CREATE(display, WL_DISPLAY_GET_REGISTRY, wl_registry_interface, NULL);
    if (registry) {
        LISTEN(registry, &listener, window);
        wayland.wl_display_roundtrip_queue(window->display, window->queue);
        wayland.wl_proxy_destroy(registry);
    }
    wayland.wl_proxy_wrapper_destroy(display);
}

static bool create_buffers(struct window *window, const struct sc_surface *frame)
{
    static const struct wl_buffer_listener listener = {on_release};
    size_t frame_size = frame->slice_pitch;

    if (frame_size * BUFFER_COUNT > INT32_MAX ||
        !sc_window_memory_create(&window->memory, frame_size * BUFFER_COUNT))
        return false;

    struct wl_proxy *pool = CREATE(window->shm, WL_SHM_CREATE_POOL, wl_shm_pool_interface, NULL,
                                   window->memory.file, (int32_t)window->memory.size);
    if (!pool)
        return false;
    for (int i = 0; i < BUFFER_COUNT; i++) {
        struct buffer *buffer = &window->buffers[i];

        buffer->pixels = window->memory.address + i * frame_size;
        buffer->proxy = CREATE(pool, WL_SHM_POOL_CREATE_BUFFER, wl_buffer_interface, NULL,
                               (int32_t)(i * frame_size), frame->width, frame->height,
                               frame->row_pitch, WL_SHM_FORMAT_XRGB8888);
        if (!buffer->proxy)
            break;
        LISTEN(buffer->proxy, &listener, buffer);
    }
    DESTROY(pool, WL_SHM_POOL_DESTROY);
    return window->buffers[BUFFER_COUNT - 1].proxy != NULL;
}

static VkResult open_window(void *memory, const VkIcdSurfaceBase *base,
                            const struct sc_surface *frame)
{
    const VkIcdSurfaceWayland *surface = (const VkIcdSurfaceWayland *)base;
    struct window *window = memory;

    if (!can_present(base))
        return VK_ERROR_SURFACE_LOST_KHR;
    window->display = surface->display;
    window->queue = wayland.wl_display_create_queue(window->display);
    if (!window->queue)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    window->surface = wrap(window, surface->surface);
    find_shm(window);
    if (!window->shm)
        return VK_ERROR_SURFACE_LOST_KHR;
    return window->surface && create_buffers(window, frame) ? VK_SUCCESS
                                                            : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static void close_window(void *memory)
{
    struct window *window = memory;

    forget_frame_callback(window);
    for (int i = 0; i < BUFFER_COUNT && window->buffers[i].proxy; i++)
        DESTROY(window->buffers[i].proxy, WL_BUFFER_DESTROY);
    sc_window_memory_destroy(&window->memory);
    if (window->shm)
        wayland.wl_proxy_destroy(window->shm);
    if (window->surface)
        wayland.wl_proxy_wrapper_destroy(window->surface);
    if (window->queue)
        wayland.wl_event_queue_destroy(window->queue);
}

/* Handles the events that come first. False if the deadline passed or the connection failed. */
static bool dispatch_until(struct window *window, uint64_t deadline)
{
    struct pollfd socket = {wayland.wl_display_get_fd(window->display), POLLIN};
    uint64_t now = sc_now();

    if (now >= deadline)
        return false;
    if (wayland.wl_display_prepare_read_queue(window->display, window->queue) == 0) {
        wayland.wl_display_flush(window->display);
        if (poll(&socket, 1, sc_divide_up(deadline - now, 1000000)) > 0)
            wayland.wl_display_read_events(window->display);
        else
            wayland.wl_display_cancel_read(window->display);
    }
    return wayland.wl_display_dispatch_queue_pending(window->display, window->queue) >= 0;
}

static VkResult begin_frame(void *memory, uint8_t **pixels)
{
    struct window *window = memory;
    uint64_t deadline = sc_deadline_after(RELEASE_WAIT);

    do {
        for (int i = 0; i < BUFFER_COUNT; i++) {
            if (!window->buffers[i].busy) {
                window->current = &window->buffers[i];
                *pixels = window->current->pixels;
                return VK_SUCCESS;
            }
        }
    } while (dispatch_until(window, deadline));
    return VK_ERROR_SURFACE_LOST_KHR;
}

static VkResult show_frame(void *memory, VkPresentModeKHR mode)
{
    static const struct wl_callback_listener listener = {on_frame};
    struct window *window = memory;
    uint64_t deadline = sc_deadline_after(FRAME_WAIT);

    while (window->frame_callback && dispatch_until(window, deadline))
        continue;
    forget_frame_callback(window);
    if (mode == VK_PRESENT_MODE_FIFO_KHR || mode == VK_PRESENT_MODE_FIFO_RELAXED_KHR) {
        window->frame_callback =
            CREATE(window->surface, WL_SURFACE_FRAME, wl_callback_interface, NULL);
        if (window->frame_callback)
            LISTEN(window->frame_callback, &listener, window);
    }

    window->current->busy = true;
    REQUEST(window->surface, WL_SURFACE_ATTACH, window->current->proxy, 0, 0);
    REQUEST(window->surface, WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
    REQUEST(window->surface, WL_SURFACE_COMMIT);
    if (wayland.wl_display_flush(window->display) < 0 && errno != EAGAIN)
        return VK_ERROR_SURFACE_LOST_KHR;
    return VK_SUCCESS;
}

const struct sc_window_system sc_wayland = {
    .window_size = sizeof(struct window),
    .name_window = name_window,
    .frame_format = frame_format,
    .get_extent = get_extent,
    .open = open_window,
    .close = close_window,
    .begin_frame = begin_frame,
    .show_frame = show_frame,
    .speaks_during_present = true,
};

VKAPI_ATTR VkBool32 VKAPI_CALL sc_GetPhysicalDeviceWaylandPresentationSupportKHR(
    VkPhysicalDevice physicalDevice, uint32_t queueFamilyIndex, struct wl_display *display)
{
    return is_connected(display);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateWaylandSurfaceKHR(VkInstance instance,
                                                          const VkWaylandSurfaceCreateInfoKHR *info,
                                                          const VkAllocationCallbacks *allocator,
                                                          VkSurfaceKHR *created)
{
    VkIcdSurfaceWayland surface = {{VK_ICD_WSI_PLATFORM_WAYLAND}, info->display, info->surface};

    return sc_surface_create(instance, allocator, &surface.base, sizeof(surface), created);
}
