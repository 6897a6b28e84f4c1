/* X windows, for XCB and Xlib alike. */
#include <stdlib.h>
#include <time.h>

#include "client_icd/core/instance.h"
#include "client_icd/wsi/platforms.h"
#include "client_icd/wsi/shared_pixels.h"
#include "client_icd/wsi/surface.h"
#include "client_icd/wsi/xcb.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"

struct x11_window {
    struct vkf_window base;
    const struct vkf_xcb *xcb;
    /* Our own where we can have one: frames arrive late, when the program may have closed its connection. */
    xcb_connection_t *connection;
    bool owns_connection;
    xcb_window_t id;
    uint8_t depth;
    xcb_gcontext_t context; /* or 0 */
    xcb_shm_seg_t segment;  /* or 0 */
    uint64_t interval, next_turn;
};

/* For free(); NULL once the window is gone. */
static xcb_get_geometry_reply_t *geometry_of(const struct vkf_surface *surface)
{
    const struct vkf_xcb *xcb = vkf_xcb_load();
    if (!xcb || !surface->display)
        return NULL;

    xcb_generic_error_t *error = NULL;
    xcb_get_geometry_reply_t *geometry = xcb->xcb_get_geometry_reply(
        surface->display, xcb->xcb_get_geometry(surface->display, (xcb_window_t)surface->window), &error);
    free(error);
    return geometry;
}

static bool measure(const struct vkf_surface *surface, struct vkf_window_shape *shape)
{
    xcb_get_geometry_reply_t *geometry = geometry_of(surface);
    if (!geometry)
        return false;

    *shape = (struct vkf_window_shape){{geometry->width, geometry->height}, .has_alpha = geometry->depth == 32};
    free(geometry);
    return true;
}

static bool is_usable(const struct vkf_surface *surface)
{
    const struct vkf_xcb *xcb = vkf_xcb_load();
    if (!xcb || !surface->display)
        return false;

    xcb_generic_error_t *error = NULL;
    xcb_get_window_attributes_reply_t *attributes = xcb->xcb_get_window_attributes_reply(
        surface->display, xcb->xcb_get_window_attributes(surface->display, (xcb_window_t)surface->window), &error);
    bool fits = attributes && vkf_xcb_visual_fits(surface->display, attributes->visual);
    free(attributes);
    free(error);
    return fits;
}

static bool create_context(struct x11_window *window)
{
    const struct vkf_xcb *xcb = window->xcb;
    const struct vkf_picture *picture = &window->base.picture;
    xcb_gcontext_t context = xcb->xcb_generate_id(window->connection);

    if (!vkf_xcb_succeeded(window->connection, xcb->xcb_create_gc_checked(window->connection, context, window->id,
                                                                          XCB_GC_GRAPHICS_EXPOSURES, &(uint32_t){0})))
        return false;
    window->context = context;
    /* Rows are sent with their padding, which must not show in a window that has grown. */
    const xcb_rectangle_t visible = {0, 0, (uint16_t)picture->width, (uint16_t)picture->height};
    return vkf_xcb_succeeded(window->connection,
                             xcb->xcb_set_clip_rectangles_checked(window->connection, XCB_CLIP_ORDERING_UNSORTED,
                                                                  context, 0, 0, 1, &visible));
}

static bool create_pixels(struct x11_window *window)
{
    struct vkf_picture *picture = &window->base.picture;
    int file = -1;

    if (vkf_xcb_shares_memory(window->connection))
        picture->pixels = vkf_shared_pixels_create(vkf_picture_size(picture), &file);
    if (picture->pixels) {
        /* XCB closes the file. */
        xcb_shm_seg_t segment = window->xcb->xcb_generate_id(window->connection);
        if (vkf_xcb_succeeded(window->connection,
                              window->xcb->xcb_shm_attach_fd_checked(window->connection, segment, file, true)))
            window->segment = segment;
    } else {
        picture->pixels = vkf_pages_create(vkf_picture_size(picture));
    }
    vkf_info("frames go to the X server by %s", window->segment ? "MIT-SHM" : "PutImage");
    return picture->pixels;
}

static VkResult open_window(const struct vkf_surface *surface, VkExtent2D extent, bool blends VKF_UNUSED,
                            struct vkf_window **out)
{
    xcb_get_geometry_reply_t *geometry = geometry_of(surface);
    struct x11_window *window = geometry ? calloc(1, sizeof *window) : NULL;

    *out = (struct vkf_window *)window;
    if (window)
        window->depth = geometry->depth;
    VkResult failure = geometry ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_SURFACE_LOST_KHR;
    free(geometry);
    if (!window)
        return failure;

    xcb_connection_t *own = vkf_xcb_connect_again(surface->display);
    window->base.picture = vkf_picture_of(extent);
    window->xcb = vkf_xcb_load();
    window->connection = own ? own : surface->display;
    window->owns_connection = own;
    window->id = (xcb_window_t)surface->window;
    window->interval = vkf_xcb_refresh_interval(window->connection, window->id);
    if (!create_context(window))
        return VK_ERROR_SURFACE_LOST_KHR;
    return create_pixels(window) ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static void await_turn(struct x11_window *window)
{
    uint64_t turn = VKF_MAX(window->next_turn, vkf_now());
    const struct timespec time = {(time_t)(turn / VKF_SECONDS(1)), (long)(turn % VKF_SECONDS(1))};

    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
    window->next_turn = turn + window->interval;
}

/* Returns the last request. */
static xcb_void_cookie_t put_in_strips(const struct x11_window *window)
{
    const struct vkf_xcb *xcb = window->xcb;
    const struct vkf_picture *picture = &window->base.picture;
    /* Lengths are in units of four bytes, like pixels. A long request has one more in its header. */
    uint32_t longest = xcb->xcb_get_maximum_request_length(window->connection);
    uint32_t header = sizeof(xcb_put_image_request_t) / 4 + 1;
    uint32_t strip = VKF_MAX((VKF_MAX(longest, header) - header) / picture->padded_width, 1);

    for (uint32_t y = 0;; y += strip) {
        uint32_t rows = VKF_MIN(strip, picture->height - y);
        xcb_void_cookie_t request = xcb->xcb_put_image_checked(
            window->connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window->id, window->context, (uint16_t)picture->padded_width,
            (uint16_t)rows, 0, (int16_t)y, 0, window->depth, rows * picture->padded_width * 4,
            (const uint8_t *)(picture->pixels + (size_t)y * picture->padded_width));
        if (y + rows == picture->height)
            return request;
        xcb->xcb_discard_reply(window->connection, request.sequence);
    }
}

static xcb_void_cookie_t put_shared(const struct x11_window *window)
{
    const struct vkf_picture *picture = &window->base.picture;

    return window->xcb->xcb_shm_put_image_checked(window->connection, window->id, window->context,
                                                  (uint16_t)picture->padded_width, (uint16_t)picture->padded_height, 0,
                                                  0, (uint16_t)picture->width, (uint16_t)picture->height, 0, 0,
                                                  window->depth, XCB_IMAGE_FORMAT_Z_PIXMAP, false, window->segment, 0);
}

/* All of the picture each time, since the server forgets what another window has covered. */
static bool show(struct vkf_window *base, bool paced)
{
    struct x11_window *window = (struct x11_window *)base;

    if (paced && window->interval)
        await_turn(window);
    /* Once it has answered, the server is done with the pixels. */
    bool shown = vkf_xcb_succeeded(window->connection, window->segment ? put_shared(window) : put_in_strips(window));

    /* Some events go to every client, whatever it has selected. */
    for (void *event; window->owns_connection && (event = window->xcb->xcb_poll_for_queued_event(window->connection));)
        free(event);
    return shown;
}

static void give_back(const struct x11_window *window)
{
    const struct vkf_xcb *xcb = window->xcb;

    if (window->segment)
        vkf_xcb_succeeded(window->connection, xcb->xcb_shm_detach_checked(window->connection, window->segment));
    if (window->context)
        vkf_xcb_succeeded(window->connection, xcb->xcb_free_gc_checked(window->connection, window->context));
}

static void close_window(struct vkf_window *base)
{
    struct x11_window *window = (struct x11_window *)base;

    if (window->owns_connection)
        window->xcb->xcb_disconnect(window->connection);
    else
        give_back(window);
    vkf_pages_destroy(base->picture.pixels, vkf_picture_size(&base->picture));
    free(window);
}

static const struct vkf_window_system x11 = {is_usable, measure, open_window, show, close_window};

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateXcbSurface(VkInstance instance VKF_UNUSED,
                                                    const VkXcbSurfaceCreateInfoKHR *pInfo,
                                                    const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                    VkSurfaceKHR *pSurface)
{
    return vkf_surface_create((struct vkf_surface){&x11, pInfo->connection, pInfo->window}, pSurface);
}

/* The loader has every driver make every surface, so a missing library must not fail the call for the others. */
VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateXlibSurface(VkInstance instance, const VkXlibSurfaceCreateInfoKHR *pInfo,
                                                     const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                     VkSurfaceKHR *pSurface)
{
    xcb_connection_t *connection = vkf_instance_from(instance)->device_count ? vkf_xcb_connection_of(pInfo->dpy) : NULL;

    return vkf_surface_create((struct vkf_surface){&x11, connection, pInfo->window}, pSurface);
}

VKAPI_ATTR VkBool32 VKAPI_CALL vkf_GetPhysicalDeviceXcbPresentationSupport(VkPhysicalDevice physical, uint32_t family,
                                                                           xcb_connection_t *connection,
                                                                           xcb_visualid_t visual)
{
    return vkf_family_presents(physical, family) && connection && vkf_xcb_load() &&
           vkf_xcb_visual_fits(connection, visual);
}

VKAPI_ATTR VkBool32 VKAPI_CALL vkf_GetPhysicalDeviceXlibPresentationSupport(VkPhysicalDevice physical, uint32_t family,
                                                                            Display *display, VisualID visual)
{
    return vkf_GetPhysicalDeviceXcbPresentationSupport(physical, family, vkf_xcb_connection_of(display),
                                                       (xcb_visualid_t)visual);
}
