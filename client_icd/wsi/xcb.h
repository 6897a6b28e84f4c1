/* The X libraries, loaded on demand, and questions to an X server. Any thread may call. */
#pragma once

#include <X11/Xlib-xcb.h>
#include <xcb/randr.h>
#include <xcb/shm.h>

#include "protocol/support/library.h"

#define VKF_XCB_SYMBOLS(X)                                                                                             \
    X(xcb_connect)                                                                                                     \
    X(xcb_connection_has_error)                                                                                        \
    X(xcb_create_gc_checked)                                                                                           \
    X(xcb_depth_next)                                                                                                  \
    X(xcb_depth_visuals)                                                                                               \
    X(xcb_discard_reply)                                                                                               \
    X(xcb_disconnect)                                                                                                  \
    X(xcb_free_gc_checked)                                                                                             \
    X(xcb_generate_id)                                                                                                 \
    X(xcb_get_extension_data)                                                                                          \
    X(xcb_get_file_descriptor)                                                                                         \
    X(xcb_get_geometry)                                                                                                \
    X(xcb_get_geometry_reply)                                                                                          \
    X(xcb_get_maximum_request_length)                                                                                  \
    X(xcb_get_setup)                                                                                                   \
    X(xcb_get_window_attributes)                                                                                       \
    X(xcb_get_window_attributes_reply)                                                                                 \
    X(xcb_poll_for_queued_event)                                                                                       \
    X(xcb_put_image_checked)                                                                                           \
    X(xcb_request_check)                                                                                               \
    X(xcb_screen_allowed_depths_iterator)                                                                              \
    X(xcb_screen_next)                                                                                                 \
    X(xcb_set_clip_rectangles_checked)                                                                                 \
    X(xcb_setup_pixmap_formats)                                                                                        \
    X(xcb_setup_roots_iterator)

#define VKF_XCB_SHM_SYMBOLS(X)                                                                                         \
    X(xcb_shm_attach_fd_checked)                                                                                       \
    X(xcb_shm_detach_checked)                                                                                          \
    X(xcb_shm_id)                                                                                                      \
    X(xcb_shm_put_image_checked)                                                                                       \
    X(xcb_shm_query_version)                                                                                           \
    X(xcb_shm_query_version_reply)

#define VKF_XCB_RANDR_SYMBOLS(X)                                                                                       \
    X(xcb_randr_get_crtc_info)                                                                                         \
    X(xcb_randr_get_crtc_info_reply)                                                                                   \
    X(xcb_randr_get_screen_resources_current)                                                                          \
    X(xcb_randr_get_screen_resources_current_crtcs)                                                                    \
    X(xcb_randr_get_screen_resources_current_modes)                                                                    \
    X(xcb_randr_get_screen_resources_current_reply)                                                                    \
    X(xcb_randr_id)

struct vkf_xcb {
    VKF_XCB_SYMBOLS(VKF_SYMBOL_MEMBER)
    VKF_XCB_SHM_SYMBOLS(VKF_SYMBOL_MEMBER)
    VKF_XCB_RANDR_SYMBOLS(VKF_SYMBOL_MEMBER)
    bool has_shm, has_randr;
};

/* NULL without libxcb, which is said once. */
const struct vkf_xcb *vkf_xcb_load(void);

/* NULL without libX11-xcb, which is said once. */
xcb_connection_t *vkf_xcb_connection_of(Display *display);

/* The rest need vkf_xcb_load() to have succeeded. No error that they cause reaches the program's handler. */

/* Waits for a checked request, and returns whether it worked. */
bool vkf_xcb_succeeded(xcb_connection_t *connection, xcb_void_cookie_t request);

/* Whether its pixels are laid out as a picture's are. */
bool vkf_xcb_visual_fits(xcb_connection_t *connection, xcb_visualid_t visual);

/* A second connection to the same server, for xcb_disconnect(), or NULL unless it is on this machine and lets us in. */
xcb_connection_t *vkf_xcb_connect_again(xcb_connection_t *connection);

/* Whether the server takes shared memory as a file. */
bool vkf_xcb_shares_memory(xcb_connection_t *connection);

/* The nanoseconds between refreshes of the screen's fastest monitor, or 0 if it has none. */
uint64_t vkf_xcb_refresh_interval(xcb_connection_t *connection, xcb_window_t window);
