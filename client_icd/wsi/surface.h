/* Surfaces, and what each window system does for them. A surface is constant, and its handle is its address. */
#pragma once

#include "protocol/frames/picture.h"

/* The width and height of a surface that takes its size from the swapchain. */
#define VKF_ANY_SIZE UINT32_MAX

enum { VKF_MIN_SWAPCHAIN_IMAGES = 3 };

struct vkf_surface {
    const struct vkf_window_system *system;
    void *display;    /* an xcb_connection_t or a wl_display, the program's */
    uintptr_t window; /* an xcb_window_t or a wl_surface */
};

struct vkf_window_shape {
    VkExtent2D extent;
    bool has_alpha;
};

/* A swapchain's hold on a surface: the start of each system's own structure. */
struct vkf_window {
    struct vkf_picture picture; /* the pixels are the window's, and start zeroed */
};

/* The first three are called on the program's threads. A window is for one thread at a time. */
struct vkf_window_system {
    bool (*is_usable)(const struct vkf_surface *surface);
    /* Returns false once the window is gone, as `show` does. */
    bool (*measure)(const struct vkf_surface *surface, struct vkf_window_shape *shape);
    /* Stores a window that needs closing, or NULL, also when it fails. */
    VkResult (*open)(const struct vkf_surface *surface, VkExtent2D extent, bool blends, struct vkf_window **window);
    /* With `paced`, first waits until the last picture has had its turn on the display. */
    bool (*show)(struct vkf_window *window, bool paced);
    void (*close)(struct vkf_window *window);
};

static inline const struct vkf_surface *vkf_surface_from(VkSurfaceKHR handle)
{
    return (const struct vkf_surface *)(uintptr_t)handle;
}

VkResult vkf_surface_create(struct vkf_surface surface, VkSurfaceKHR *handle);

/* Whether that family's queues can copy an image. */
bool vkf_family_presents(VkPhysicalDevice physical, uint32_t family);

bool vkf_surface_has_format(VkFormat format);

/* Fills in the features of presentation in a chain, which the server knows nothing of. */
void vkf_present_features_report(void *chain);
