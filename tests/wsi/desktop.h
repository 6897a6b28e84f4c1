/* A private X server, a connection to it, and what is in its windows. */
#pragma once

#include <xcb/xcb.h>

#include "tests/wsi/picture_checks.h"

struct vkf_desktop {
    struct vkf_rig_process server;
    bool has_ended;
    char name[16];
    xcb_connection_t *connection;
    xcb_screen_t *screen;
};

enum vkf_desktop_kind {
    VKF_DESKTOP_ORDINARY,
    VKF_DESKTOP_WITHOUT_SHM,
    VKF_DESKTOP_LOCKED, /* lets only this one connection in */
    VKF_DESKTOP_16_BITS,
};

/* Points DISPLAY at it. */
struct vkf_desktop *vkf_desktop_start(enum vkf_desktop_kind kind);
void vkf_desktop_stop(struct vkf_desktop *desktop);

/* Ends the server under its clients. It still needs vkf_desktop_stop(). */
void vkf_desktop_end_server(struct vkf_desktop *desktop);

/* Gives it a monitor with that rate. It starts with none. */
void vkf_desktop_set_refresh_rate(const struct vkf_desktop *desktop, uint32_t hertz);

/* A cmocka group's fixture, which keeps an ordinary one in vkf_shared_desktop. */
extern struct vkf_desktop *vkf_shared_desktop;
int vkf_desktop_setup(void **state);
int vkf_desktop_teardown(void **state);

/* Each has taken effect when it returns. `depth` is the screen's, or 32. */
xcb_window_t vkf_desktop_open_window(const struct vkf_desktop *desktop, VkRect2D area, uint8_t depth);
void vkf_desktop_resize(const struct vkf_desktop *desktop, xcb_window_t window, VkExtent2D extent);
void vkf_desktop_destroy_window(const struct vkf_desktop *desktop, xcb_window_t window);

/* Asks a window's program to close it, as a window manager does. */
void vkf_desktop_ask_to_close(const struct vkf_desktop *desktop, xcb_window_t window);

/* Waits until a window is visible, or until none exists. */
xcb_window_t vkf_desktop_await_window(const struct vkf_desktop *desktop);
void vkf_desktop_await_no_window(const struct vkf_desktop *desktop);

struct vkf_shot vkf_desktop_shoot(const struct vkf_desktop *desktop, xcb_window_t window);

/* Waits until a shot of the window is accepted, and returns that one. */
struct vkf_shot vkf_desktop_await(const struct vkf_desktop *desktop, xcb_window_t window,
                                  bool (*accepts)(const struct vkf_shot *shot, const void *context),
                                  const void *context);
void vkf_desktop_await_picture(const struct vkf_desktop *desktop, xcb_window_t window, const struct vkf_shot *expected);
