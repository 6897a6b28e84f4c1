#include "tests/wsi/desktop.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xcb/randr.h>

#define AUTH_NAME "MIT-MAGIC-COOKIE-1"
#define AUTH_DATA "0123456789abcdef"

struct vkf_desktop *vkf_shared_desktop;

static void pause_until(uint64_t deadline, const char *awaited)
{
    if (vkf_rig_now_ms() > deadline)
        vkf_fail("gave up waiting for %s", awaited);
    vkf_rig_sleep_ms(10);
}

static uint64_t patience(void)
{
    return vkf_rig_now_ms() + VKF_RIG_PATIENCE_MS;
}

/* One entry: any family, no address, no display number, then the name and the data after their lengths. */
static char *write_authority(void)
{
    static const char entry[] = "\xff\xff\0\0\0\0\0\x12" AUTH_NAME "\0\x10" AUTH_DATA;
    char *path = vkf_rig_scratch_path("authority");
    FILE *file = fopen(path, "w");

    assert_non_null(file);
    assert_int_equal(fwrite(entry, sizeof entry - 1, 1, file), 1);
    assert_int_equal(fclose(file), 0);
    return path;
}

static void await_name(struct vkf_desktop *desktop)
{
    for (uint64_t deadline = patience(); !desktop->name[0]; pause_until(deadline, "Xvfb to start")) {
        char *said = vkf_rig_read_fd(desktop->server.out, NULL);
        if (strchr(said, '\n'))
            snprintf(desktop->name, sizeof desktop->name, ":%ld", strtol(said, NULL, 10));
        free(said);
    }
}

struct vkf_desktop *vkf_desktop_start(enum vkf_desktop_kind kind)
{
    struct vkf_desktop *desktop = vkf_rig_allocate(sizeof *desktop);
    char *authority = write_authority();
    const char *const extras[][2] = {[VKF_DESKTOP_WITHOUT_SHM] = {"-extension", "MIT-SHM"},
                                     [VKF_DESKTOP_LOCKED] = {"-auth", authority},
                                     [VKF_DESKTOP_16_BITS] = {"-screen", "0"}};

    vkf_rig_process_start(
        &desktop->server,
        &(struct vkf_rig_command){.argv = VKF_STRINGS("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset",
                                                      "-screen", "0", "2100x2100x24", extras[kind][0], extras[kind][1],
                                                      kind == VKF_DESKTOP_16_BITS ? "640x480x16" : NULL)});
    await_name(desktop);
    free(authority);

    xcb_auth_info_t cookie = {sizeof AUTH_NAME - 1, AUTH_NAME, sizeof AUTH_DATA - 1, AUTH_DATA};
    desktop->connection =
        xcb_connect_to_display_with_auth_info(desktop->name, kind == VKF_DESKTOP_LOCKED ? &cookie : NULL, NULL);
    assert_int_equal(xcb_connection_has_error(desktop->connection), 0);
    desktop->screen = xcb_setup_roots_iterator(xcb_get_setup(desktop->connection)).data;
    setenv("DISPLAY", desktop->name, 1);
    return desktop;
}

/* Killed outright, it would leave its socket behind. */
void vkf_desktop_end_server(struct vkf_desktop *desktop)
{
    kill(desktop->server.pid, SIGTERM);
    vkf_rig_process_wait(&desktop->server);
    desktop->has_ended = true;
}

void vkf_desktop_stop(struct vkf_desktop *desktop)
{
    xcb_disconnect(desktop->connection);
    if (!desktop->has_ended)
        vkf_desktop_end_server(desktop);
    vkf_rig_process_finish(&desktop->server);
    if (vkf_shared_desktop && vkf_shared_desktop != desktop)
        setenv("DISPLAY", vkf_shared_desktop->name, 1);
    free(desktop);
}

int vkf_desktop_setup(VKF_UNUSED void **state)
{
    vkf_shared_desktop = vkf_desktop_start(VKF_DESKTOP_ORDINARY);
    return 0;
}

int vkf_desktop_teardown(VKF_UNUSED void **state)
{
    vkf_desktop_stop(vkf_shared_desktop);
    return 0;
}

static void check(const struct vkf_desktop *desktop, xcb_void_cookie_t request)
{
    assert_null(xcb_request_check(desktop->connection, request));
}

void vkf_desktop_set_refresh_rate(const struct vkf_desktop *desktop, uint32_t hertz)
{
    xcb_connection_t *connection = desktop->connection;
    xcb_window_t root = desktop->screen->root;
    const xcb_randr_mode_info_t info = {
        .width = 640, .height = 480, .dot_clock = 800 * 500 * hertz, .htotal = 800, .vtotal = 500, .name_len = 1};
    xcb_randr_create_mode_reply_t *mode =
        xcb_randr_create_mode_reply(connection, xcb_randr_create_mode(connection, root, info, 1, "m"), NULL);
    xcb_randr_get_screen_resources_reply_t *screen =
        xcb_randr_get_screen_resources_reply(connection, xcb_randr_get_screen_resources(connection, root), NULL);
    if (!mode || !screen)
        vkf_fail("the X server takes no new mode");

    const xcb_randr_output_t *output = xcb_randr_get_screen_resources_outputs(screen);
    check(desktop, xcb_randr_add_output_mode_checked(connection, *output, mode->mode));
    free(xcb_randr_set_crtc_config_reply(
        connection,
        xcb_randr_set_crtc_config(connection, *xcb_randr_get_screen_resources_crtcs(screen), XCB_CURRENT_TIME,
                                  screen->config_timestamp, 0, 0, mode->mode, XCB_RANDR_ROTATION_ROTATE_0, 1, output),
        NULL));
    free(screen);
    free(mode);
}

static xcb_visualid_t visual_of_depth(const struct vkf_desktop *desktop, uint8_t depth)
{
    for (xcb_depth_iterator_t i = xcb_screen_allowed_depths_iterator(desktop->screen); i.rem; xcb_depth_next(&i)) {
        if (i.data->depth == depth && i.data->visuals_len)
            return xcb_depth_visuals(i.data)->visual_id;
    }
    vkf_fail("the screen has no visual of depth %u", depth);
}

xcb_window_t vkf_desktop_open_window(const struct vkf_desktop *desktop, VkRect2D area, uint8_t depth)
{
    xcb_connection_t *connection = desktop->connection;
    xcb_visualid_t visual = visual_of_depth(desktop, depth);
    xcb_window_t window = xcb_generate_id(connection);
    xcb_colormap_t colours = xcb_generate_id(connection);

    xcb_create_colormap(connection, XCB_COLORMAP_ALLOC_NONE, colours, desktop->screen->root, visual);
    xcb_create_window(connection, depth, window, desktop->screen->root, (int16_t)area.offset.x, (int16_t)area.offset.y,
                      (uint16_t)area.extent.width, (uint16_t)area.extent.height, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT,
                      visual, XCB_CW_BACK_PIXEL | XCB_CW_BORDER_PIXEL | XCB_CW_COLORMAP, (uint32_t[]){0, 0, colours});
    check(desktop, xcb_map_window_checked(connection, window));
    return window;
}

void vkf_desktop_resize(const struct vkf_desktop *desktop, xcb_window_t window, VkExtent2D extent)
{
    check(desktop, xcb_configure_window_checked(desktop->connection, window,
                                                XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT, &extent));
}

void vkf_desktop_destroy_window(const struct vkf_desktop *desktop, xcb_window_t window)
{
    check(desktop, xcb_destroy_window_checked(desktop->connection, window));
}

static xcb_atom_t atom(const struct vkf_desktop *desktop, const char *name)
{
    xcb_intern_atom_reply_t *reply = xcb_intern_atom_reply(
        desktop->connection, xcb_intern_atom(desktop->connection, false, (uint16_t)strlen(name), name), NULL);
    xcb_atom_t found = reply ? reply->atom : XCB_ATOM_NONE;

    free(reply);
    return found;
}

void vkf_desktop_ask_to_close(const struct vkf_desktop *desktop, xcb_window_t window)
{
    const xcb_client_message_event_t event = {.response_type = XCB_CLIENT_MESSAGE,
                                              .format = 32,
                                              .window = window,
                                              .type = atom(desktop, "WM_PROTOCOLS"),
                                              .data.data32 = {atom(desktop, "WM_DELETE_WINDOW")}};

    check(desktop, xcb_send_event_checked(desktop->connection, false, window, 0, (const char *)&event));
}

static xcb_window_t visible_window(const struct vkf_desktop *desktop)
{
    xcb_connection_t *connection = desktop->connection;
    xcb_query_tree_reply_t *tree =
        xcb_query_tree_reply(connection, xcb_query_tree(connection, desktop->screen->root), NULL);
    xcb_window_t found = XCB_NONE;

    for (int i = 0; tree && i < tree->children_len; i++) {
        xcb_window_t child = xcb_query_tree_children(tree)[i];
        xcb_get_window_attributes_reply_t *attributes =
            xcb_get_window_attributes_reply(connection, xcb_get_window_attributes(connection, child), NULL);
        if (attributes && attributes->map_state == XCB_MAP_STATE_VIEWABLE)
            found = child;
        free(attributes);
    }
    free(tree);
    return found;
}

xcb_window_t vkf_desktop_await_window(const struct vkf_desktop *desktop)
{
    xcb_window_t window;

    for (uint64_t deadline = patience(); !(window = visible_window(desktop));)
        pause_until(deadline, "a window");
    return window;
}

void vkf_desktop_await_no_window(const struct vkf_desktop *desktop)
{
    for (uint64_t deadline = patience(); visible_window(desktop);)
        pause_until(deadline, "the last window to go");
}

struct vkf_shot vkf_desktop_shoot(const struct vkf_desktop *desktop, xcb_window_t window)
{
    xcb_connection_t *connection = desktop->connection;
    xcb_get_geometry_reply_t *geometry = xcb_get_geometry_reply(connection, xcb_get_geometry(connection, window), NULL);
    if (!geometry)
        vkf_fail("the window is gone");

    struct vkf_shot shot = {.extent = {geometry->width, geometry->height}};
    xcb_get_image_reply_t *image = xcb_get_image_reply(
        connection,
        xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 0, 0, geometry->width, geometry->height, ~0u),
        NULL);
    free(geometry);
    if (!image)
        vkf_fail("the window cannot be read");
    shot.pixels = vkf_rig_allocate(vkf_shot_area(&shot) * sizeof *shot.pixels);
    memcpy(shot.pixels, xcb_get_image_data(image), vkf_shot_area(&shot) * sizeof *shot.pixels);
    free(image);
    return shot;
}

struct vkf_shot vkf_desktop_await(const struct vkf_desktop *desktop, xcb_window_t window,
                                  bool (*accepts)(const struct vkf_shot *shot, const void *context),
                                  const void *context)
{
    for (uint64_t deadline = patience();; pause_until(deadline, "the right picture in the window")) {
        struct vkf_shot shot = vkf_desktop_shoot(desktop, window);
        if (accepts(&shot, context))
            return shot;
        free(shot.pixels);
    }
}

static bool is_expected(const struct vkf_shot *shot, const void *expected)
{
    return vkf_shots_are_equal(shot, expected);
}

void vkf_desktop_await_picture(const struct vkf_desktop *desktop, xcb_window_t window, const struct vkf_shot *expected)
{
    free(vkf_desktop_await(desktop, window, is_expected, expected).pixels);
}
