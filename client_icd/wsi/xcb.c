#include "client_icd/wsi/xcb.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "protocol/support/log.h"
#include "protocol/support/system.h"
#include "vkferry/macros.h"

static struct vkf_xcb loaded;
static bool usable;
static __typeof__(XGetXCBConnection) *connection_of;

static void load_xcb(void)
{
    static const struct vkf_symbol core[] = {VKF_XCB_SYMBOLS(VKF_SYMBOL_ROW){0}};
    static const struct vkf_symbol shm[] = {VKF_XCB_SHM_SYMBOLS(VKF_SYMBOL_ROW){0}};
    static const struct vkf_symbol randr[] = {VKF_XCB_RANDR_SYMBOLS(VKF_SYMBOL_ROW){0}};
    char cause[256];

    usable = vkf_library_load("libxcb.so.1", core, cause, sizeof cause);
    if (!usable) {
        vkf_error("cannot present to X windows: %s. Install libxcb.", cause);
        return;
    }
    loaded.has_shm = vkf_library_load("libxcb-shm.so.0", shm, cause, sizeof cause);
    if (!loaded.has_shm)
        vkf_info("frames go to the X server without shared memory: %s", cause);
    loaded.has_randr = vkf_library_load("libxcb-randr.so.0", randr, cause, sizeof cause);
    if (!loaded.has_randr)
        vkf_info("FIFO is not held to the monitor's rate: %s", cause);
}

const struct vkf_xcb *vkf_xcb_load(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load_xcb);
    return usable ? &loaded : NULL;
}

static void load_bridge(void)
{
    static const struct vkf_symbol symbols[] = {{"XGetXCBConnection", (void *)&connection_of}, {0}};
    char cause[256];

    if (!vkf_library_load("libX11-xcb.so.1", symbols, cause, sizeof cause))
        vkf_error("cannot present to Xlib windows: %s. Install libX11-xcb.", cause);
}

xcb_connection_t *vkf_xcb_connection_of(Display *display)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load_bridge);
    return connection_of ? connection_of(display) : NULL;
}

bool vkf_xcb_succeeded(xcb_connection_t *connection, xcb_void_cookie_t request)
{
    xcb_generic_error_t *error = loaded.xcb_request_check(connection, request);
    bool succeeded = !error && !loaded.xcb_connection_has_error(connection);

    free(error);
    return succeeded;
}

static bool depth_fits(const xcb_setup_t *setup, uint8_t depth)
{
    const xcb_format_t *formats = loaded.xcb_setup_pixmap_formats(setup);

    for (uint8_t i = 0; i < setup->pixmap_formats_len; i++) {
        if (formats[i].depth == depth)
            return formats[i].bits_per_pixel == 32 && setup->image_byte_order == XCB_IMAGE_ORDER_LSB_FIRST;
    }
    return false;
}

static bool has_fitting_visual(const xcb_depth_t *depth, xcb_visualid_t id)
{
    const xcb_visualtype_t *visuals = loaded.xcb_depth_visuals(depth);

    for (const xcb_visualtype_t *visual = visuals; visual < visuals + depth->visuals_len; visual++) {
        if (visual->visual_id == id)
            return visual->red_mask == 0xff0000 && visual->green_mask == 0xff00 && visual->blue_mask == 0xff;
    }
    return false;
}

bool vkf_xcb_visual_fits(xcb_connection_t *connection, xcb_visualid_t visual)
{
    const xcb_setup_t *setup = loaded.xcb_get_setup(connection);
    if (!setup)
        return false;

    for (xcb_screen_iterator_t screens = loaded.xcb_setup_roots_iterator(setup); screens.rem;
         loaded.xcb_screen_next(&screens)) {
        for (xcb_depth_iterator_t depths = loaded.xcb_screen_allowed_depths_iterator(screens.data); depths.rem;
             loaded.xcb_depth_next(&depths)) {
            if (has_fitting_visual(depths.data, visual))
                return depth_fits(setup, depths.data->depth);
        }
    }
    return false;
}

struct peer {
    struct sockaddr_un address;
    struct ucred process;
};

/* Returns whether the connection is over a unix socket. */
static bool find_peer(xcb_connection_t *connection, struct peer *peer)
{
    int socket = loaded.xcb_get_file_descriptor(connection);
    socklen_t address_size = sizeof peer->address - 1;
    socklen_t process_size = sizeof peer->process;

    memset(peer, 0, sizeof *peer);
    return getpeername(socket, (struct sockaddr *)&peer->address, &address_size) == 0 &&
           peer->address.sun_family == AF_UNIX &&
           getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer->process, &process_size) == 0;
}

/* XCB keeps no display name, and DISPLAY may name another server, but the socket's own name tells. */
xcb_connection_t *vkf_xcb_connect_again(xcb_connection_t *connection)
{
    static const char prefix[] = "/tmp/.X11-unix/X";
    struct peer first;
    struct peer second;
    if (!find_peer(connection, &first))
        return NULL;

    const char *path = first.address.sun_path + !first.address.sun_path[0]; /* an abstract name begins with a zero */
    if (strncmp(path, prefix, strlen(prefix)) != 0)
        return NULL;

    char name[sizeof first.address.sun_path + sizeof "unix/:"];
    snprintf(name, sizeof name, "unix/:%s", path + strlen(prefix));
    xcb_connection_t *again = loaded.xcb_connect(name, NULL);
    if (!loaded.xcb_connection_has_error(again) && find_peer(again, &second) &&
        memcmp(&first.process, &second.process, sizeof first.process) == 0)
        return again;
    loaded.xcb_disconnect(again);
    return NULL;
}

/* A request of an extension that the server lacks would close the connection. */
static bool has_extension(xcb_connection_t *connection, xcb_extension_t *extension)
{
    const xcb_query_extension_reply_t *reply = loaded.xcb_get_extension_data(connection, extension);
    return reply && reply->present;
}

/* The older way, by a System V id, would name some other segment from inside a container. */
bool vkf_xcb_shares_memory(xcb_connection_t *connection)
{
    struct peer peer;
    if (!loaded.has_shm || !find_peer(connection, &peer) || !has_extension(connection, loaded.xcb_shm_id))
        return false;

    xcb_generic_error_t *error = NULL;
    xcb_shm_query_version_reply_t *version =
        loaded.xcb_shm_query_version_reply(connection, loaded.xcb_shm_query_version(connection), &error);
    bool takes_files = version && (version->major_version > 1 || version->minor_version >= 2);
    free(version);
    free(error);
    return takes_files;
}

static uint64_t mode_interval(const xcb_randr_get_screen_resources_current_reply_t *screen, xcb_randr_mode_t id)
{
    const xcb_randr_mode_info_t *modes = loaded.xcb_randr_get_screen_resources_current_modes(screen);

    for (const xcb_randr_mode_info_t *mode = modes; mode < modes + screen->num_modes; mode++) {
        if (mode->id == id && mode->dot_clock)
            return VKF_SECONDS(1) * mode->htotal * mode->vtotal / mode->dot_clock;
    }
    return 0;
}

uint64_t vkf_xcb_refresh_interval(xcb_connection_t *connection, xcb_window_t window)
{
    if (!loaded.has_randr || !has_extension(connection, loaded.xcb_randr_id))
        return 0;

    xcb_generic_error_t *error = NULL;
    xcb_randr_get_screen_resources_current_reply_t *screen = loaded.xcb_randr_get_screen_resources_current_reply(
        connection, loaded.xcb_randr_get_screen_resources_current(connection, window), &error);
    uint64_t shortest = 0;
    for (uint16_t i = 0; screen && !error && i < screen->num_crtcs; i++) {
        xcb_randr_crtc_t id = loaded.xcb_randr_get_screen_resources_current_crtcs(screen)[i];
        xcb_randr_get_crtc_info_reply_t *crtc = loaded.xcb_randr_get_crtc_info_reply(
            connection, loaded.xcb_randr_get_crtc_info(connection, id, screen->config_timestamp), &error);
        uint64_t interval = crtc ? mode_interval(screen, crtc->mode) : 0;
        if (interval && (!shortest || interval < shortest))
            shortest = interval;
        free(crtc);
    }
    free(screen);
    free(error);
    return VKF_MIN(shortest, VKF_SECONDS(1) / 10);
}
