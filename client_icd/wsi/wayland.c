/* Wayland surfaces, through wl_shm. The protocol's inline functions would link the library, so requests are marshalled
 * here. All events go to a queue of the window's own. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>
#include <wayland-client.h>

#include "client_icd/wsi/platforms.h"
#include "client_icd/wsi/shared_pixels.h"
#include "client_icd/wsi/surface.h"
#include "protocol/support/library.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"

#define SYMBOLS(X)                                                                                                     \
    X(wl_buffer_interface)                                                                                             \
    X(wl_callback_interface)                                                                                           \
    X(wl_display_cancel_read)                                                                                          \
    X(wl_display_create_queue)                                                                                         \
    X(wl_display_dispatch_queue_pending)                                                                               \
    X(wl_display_flush)                                                                                                \
    X(wl_display_get_error)                                                                                            \
    X(wl_display_get_fd)                                                                                               \
    X(wl_display_prepare_read_queue)                                                                                   \
    X(wl_display_read_events)                                                                                          \
    X(wl_display_roundtrip_queue)                                                                                      \
    X(wl_event_queue_destroy)                                                                                          \
    X(wl_proxy_add_listener)                                                                                           \
    X(wl_proxy_create_wrapper)                                                                                         \
    X(wl_proxy_destroy)                                                                                                \
    X(wl_proxy_marshal_flags)                                                                                          \
    X(wl_proxy_set_queue)                                                                                              \
    X(wl_proxy_wrapper_destroy)                                                                                        \
    X(wl_registry_interface)                                                                                           \
    X(wl_shm_interface)                                                                                                \
    X(wl_shm_pool_interface)

static struct {
    SYMBOLS(VKF_SYMBOL_MEMBER)
} loaded;
static bool usable;

/* A hidden surface gets no frame callbacks. Its program is slowed to this, rather than stopped. */
#define PATIENCE VKF_MILLISECONDS(250)
enum { MAX_BUFFERS = 4, RELEASE_PATIENCES = 20 };

struct buffer {
    struct wl_proxy *proxy; /* NULL until it is needed */
    uint32_t *pixels;
    bool busy;
};

struct wayland_window {
    struct vkf_window base;
    struct wl_display *display;
    struct wl_event_queue *queue;
    struct wl_proxy *surface; /* a wrapper of the program's */
    struct wl_proxy *shm;
    struct wl_proxy *callback; /* until the last picture has had its turn */
    uint32_t format;
    struct buffer buffers[MAX_BUFFERS];
};

static void load(void)
{
    static const struct vkf_symbol symbols[] = {SYMBOLS(VKF_SYMBOL_ROW){0}};
    char cause[256];

    usable = vkf_library_load("libwayland-client.so.0", symbols, cause, sizeof cause);
    if (!usable)
        vkf_error("cannot present to Wayland surfaces: %s. Install libwayland-client 1.20 or later.", cause);
}

static bool is_usable(const struct vkf_surface *surface VKF_UNUSED)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load);
    return usable;
}

static bool measure(const struct vkf_surface *surface, struct vkf_window_shape *shape)
{
    *shape = (struct vkf_window_shape){{VKF_ANY_SIZE, VKF_ANY_SIZE}, .has_alpha = true};
    return is_usable(surface) && !loaded.wl_display_get_error(surface->display);
}

static void listen_to(struct wl_proxy *proxy, const void *listener, void *data)
{
    if (proxy)
        loaded.wl_proxy_add_listener(proxy, (void (**)(void))listener, data);
}

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface,
                      uint32_t version VKF_UNUSED)
{
    struct wayland_window *window = data;

    if (!window->shm && strcmp(interface, loaded.wl_shm_interface->name) == 0)
        window->shm = loaded.wl_proxy_marshal_flags((struct wl_proxy *)registry, WL_REGISTRY_BIND,
                                                    loaded.wl_shm_interface, 1, 0, name, interface, 1, NULL);
}

static void on_global_remove(void *data VKF_UNUSED, struct wl_registry *registry VKF_UNUSED, uint32_t name VKF_UNUSED)
{
}

static struct wl_proxy *wrap(const struct wayland_window *window, void *proxy)
{
    struct wl_proxy *wrapper = loaded.wl_proxy_create_wrapper(proxy);

    if (wrapper)
        loaded.wl_proxy_set_queue(wrapper, window->queue);
    return wrapper;
}

static bool bind_shm(struct wayland_window *window)
{
    static const struct wl_registry_listener listener = {on_global, on_global_remove};
    struct wl_proxy *display = wrap(window, window->display);
    if (!display)
        return false;

    struct wl_proxy *registry =
        loaded.wl_proxy_marshal_flags(display, WL_DISPLAY_GET_REGISTRY, loaded.wl_registry_interface, 1, 0, NULL);
    loaded.wl_proxy_wrapper_destroy(display);
    if (!registry)
        return false;
    listen_to(registry, &listener, window);
    loaded.wl_display_roundtrip_queue(window->display, window->queue);
    loaded.wl_proxy_destroy(registry);
    return window->shm;
}

static size_t buffer_size(const struct wayland_window *window)
{
    return (size_t)window->base.picture.width * window->base.picture.height * sizeof(uint32_t);
}

static void on_release(void *data, struct wl_buffer *proxy VKF_UNUSED)
{
    ((struct buffer *)data)->busy = false;
}

static bool create_buffer(struct wayland_window *window, struct buffer *buffer)
{
    static const struct wl_buffer_listener listener = {on_release};
    const struct vkf_picture *picture = &window->base.picture;
    int file;
    uint32_t *pixels = vkf_shared_pixels_create(buffer_size(window), &file);
    if (!pixels)
        return false;

    struct wl_proxy *pool = loaded.wl_proxy_marshal_flags(window->shm, WL_SHM_CREATE_POOL, loaded.wl_shm_pool_interface,
                                                          1, 0, NULL, file, (int32_t)buffer_size(window));
    close(file);
    if (pool) {
        buffer->proxy =
            loaded.wl_proxy_marshal_flags(pool, WL_SHM_POOL_CREATE_BUFFER, loaded.wl_buffer_interface, 1, 0, NULL, 0,
                                          picture->width, picture->height, picture->width * 4, window->format);
        loaded.wl_proxy_marshal_flags(pool, WL_SHM_POOL_DESTROY, NULL, 1, WL_MARSHAL_FLAG_DESTROY);
    }
    listen_to(buffer->proxy, &listener, buffer);
    if (buffer->proxy)
        buffer->pixels = pixels;
    else
        vkf_pages_destroy(pixels, buffer_size(window));
    return buffer->proxy;
}

static VkResult open_window(const struct vkf_surface *surface, VkExtent2D extent, bool blends, struct vkf_window **out)
{
    struct wayland_window *window = calloc(1, sizeof *window);

    *out = (struct vkf_window *)window;
    if (!window)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    window->base.picture = vkf_picture_of(extent);
    window->base.picture.pixels = vkf_pages_create(vkf_picture_size(&window->base.picture));
    window->display = surface->display;
    window->format = blends ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888;
    window->queue = loaded.wl_display_create_queue(window->display);
    window->surface = window->queue ? wrap(window, (void *)surface->window) : NULL;
    if (!window->base.picture.pixels || !window->surface)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (!bind_shm(window))
        return VK_ERROR_SURFACE_LOST_KHR;
    return create_buffer(window, &window->buffers[0]) ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* Handles what has come, or else what comes first. Returns false at the deadline, or if the connection has failed. */
static bool dispatch(const struct wayland_window *window, uint64_t deadline)
{
    if (loaded.wl_display_prepare_read_queue(window->display, window->queue) == 0) {
        uint64_t now = vkf_now();
        struct pollfd socket = {.fd = loaded.wl_display_get_fd(window->display), .events = POLLIN};
        if (loaded.wl_display_flush(window->display) < 0 && errno == EAGAIN)
            socket.events |= POLLOUT;
        int milliseconds = deadline > now ? (int)((deadline - now) / VKF_MILLISECONDS(1)) + 1 : 0;
        if (poll(&socket, 1, milliseconds) > 0 && socket.revents != POLLOUT)
            loaded.wl_display_read_events(window->display);
        else
            loaded.wl_display_cancel_read(window->display);
    }
    return loaded.wl_display_dispatch_queue_pending(window->display, window->queue) >= 0 && vkf_now() < deadline;
}

static void on_turn(void *data, struct wl_callback *callback, uint32_t time VKF_UNUSED)
{
    ((struct wayland_window *)data)->callback = NULL;
    loaded.wl_proxy_destroy((struct wl_proxy *)callback);
}

static struct buffer *free_buffer(struct wayland_window *window)
{
    uint64_t deadline = vkf_deadline(RELEASE_PATIENCES * PATIENCE);

    do {
        for (struct buffer *buffer = window->buffers; buffer < window->buffers + MAX_BUFFERS; buffer++) {
            if (!buffer->busy && (buffer->proxy || create_buffer(window, buffer)))
                return buffer;
        }
    } while (dispatch(window, deadline));
    return NULL;
}

static void commit(struct wayland_window *window, struct buffer *buffer, bool paced)
{
    static const struct wl_callback_listener listener = {on_turn};

    buffer->busy = true;
    loaded.wl_proxy_marshal_flags(window->surface, WL_SURFACE_ATTACH, NULL, 1, 0, buffer->proxy, 0, 0);
    loaded.wl_proxy_marshal_flags(window->surface, WL_SURFACE_DAMAGE, NULL, 1, 0, 0, 0, INT32_MAX, INT32_MAX);
    if (paced && !window->callback) {
        window->callback =
            loaded.wl_proxy_marshal_flags(window->surface, WL_SURFACE_FRAME, loaded.wl_callback_interface, 1, 0, NULL);
        listen_to(window->callback, &listener, window);
    }
    loaded.wl_proxy_marshal_flags(window->surface, WL_SURFACE_COMMIT, NULL, 1, 0);
    loaded.wl_display_flush(window->display);
}

static bool show(struct vkf_window *base, bool paced)
{
    struct wayland_window *window = (struct wayland_window *)base;
    const struct vkf_picture *picture = &base->picture;
    uint64_t deadline = vkf_deadline(PATIENCE);

    dispatch(window, 0);
    struct buffer *buffer = free_buffer(window);
    for (size_t y = 0; buffer && y < picture->height; y++)
        memcpy(buffer->pixels + y * picture->width, picture->pixels + y * picture->padded_width,
               picture->width * sizeof(uint32_t));
    while (paced && window->callback && dispatch(window, deadline))
        ;
    /* A compositor that keeps every buffer has stalled, and misses this picture. */
    if (buffer)
        commit(window, buffer, paced);
    return !loaded.wl_display_get_error(window->display);
}

static void close_window(struct vkf_window *base)
{
    struct wayland_window *window = (struct wayland_window *)base;

    for (struct buffer *buffer = window->buffers; buffer < window->buffers + MAX_BUFFERS; buffer++) {
        if (buffer->proxy)
            loaded.wl_proxy_marshal_flags(buffer->proxy, WL_BUFFER_DESTROY, NULL, 1, WL_MARSHAL_FLAG_DESTROY);
        vkf_pages_destroy(buffer->pixels, buffer_size(window));
    }
    if (window->callback)
        loaded.wl_proxy_destroy(window->callback);
    if (window->shm)
        loaded.wl_proxy_destroy(window->shm);
    if (window->surface)
        loaded.wl_proxy_wrapper_destroy(window->surface);
    if (window->queue)
        loaded.wl_event_queue_destroy(window->queue);
    vkf_pages_destroy(base->picture.pixels, vkf_picture_size(&base->picture));
    free(window);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateWaylandSurface(VkInstance instance VKF_UNUSED,
                                                        const VkWaylandSurfaceCreateInfoKHR *pInfo,
                                                        const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                        VkSurfaceKHR *pSurface)
{
    static const struct vkf_window_system system = {is_usable, measure, open_window, show, close_window};

    return vkf_surface_create((struct vkf_surface){&system, pInfo->display, (uintptr_t)pInfo->surface}, pSurface);
}

VKAPI_ATTR VkBool32 VKAPI_CALL vkf_GetPhysicalDeviceWaylandPresentationSupport(VkPhysicalDevice physical,
                                                                               uint32_t family,
                                                                               struct wl_display *display VKF_UNUSED)
{
    return vkf_family_presents(physical, family) && is_usable(NULL);
}
