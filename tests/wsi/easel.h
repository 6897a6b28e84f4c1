/* A window with a swapchain, which shows pictures by copying them into its images. */
#pragma once

#include "tests/wsi/desktop.h"

#define VKF_EASEL_EXTENT ((VkExtent2D){201, 131})

struct vkf_easel {
    struct vkf_rig_device *device;
    const struct vkf_desktop *desktop;
    xcb_window_t window;           /* or 0 */
    VkSwapchainCreateInfoKHR info; /* a test may change it before vkf_easel_rebuild() */
    VkSwapchainKHR swapchain;
    VkImage images[16];
    uint32_t image_count;
    uint64_t last_id;
    VkSemaphore acquired, drawn[16];
    VkCommandBuffer commands;
    struct vkf_rig_buffer staging;
};

/* With every extension of presentation, and their features. `server` may be NULL for the variant's. */
struct vkf_rig_device *vkf_easel_open_device(struct vkf_rig_server *server, bool with_layer);

/* A cmocka test whose *state is an easel with a swapchain, on the shared desktop. */
#define VKF_EASEL_TEST(test) cmocka_unit_test_setup_teardown(test, vkf_easel_setup, vkf_easel_teardown)
int vkf_easel_setup(void **state);
int vkf_easel_teardown(void **state);

/* Neither makes the swapchain yet. Both take what they are given: the first a window, the second a surface. */
struct vkf_easel *vkf_easel_in_window(struct vkf_rig_device *device, const struct vkf_desktop *desktop,
                                      xcb_window_t window);
struct vkf_easel *vkf_easel_on_surface(struct vkf_rig_device *device, VkSurfaceKHR surface);

/* A window of the screen's depth, with a swapchain. */
struct vkf_easel *vkf_easel_create(struct vkf_rig_device *device, const struct vkf_desktop *desktop, VkRect2D area);
void vkf_easel_destroy(struct vkf_easel *easel);

/* Makes a swapchain at the window's size, in place of the one that there is. */
void vkf_easel_rebuild(struct vkf_easel *easel);

VkResult vkf_easel_acquire(struct vkf_easel *easel, uint32_t *index);

void vkf_easel_change_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to);

/* Copies into an acquired image, or one that shares its memory, and waits. Signals `drawn[index]`. */
void vkf_easel_draw(struct vkf_easel *easel, uint32_t index, VkImage image, const struct vkf_shot *shot);

/* With the next present id, and `chain` after it. Waits for `drawn[index]` unless that is null. */
VkResult vkf_easel_present(struct vkf_easel *easel, uint32_t index, const void *chain);

/* The three above, which must all succeed. */
void vkf_easel_show(struct vkf_easel *easel, const struct vkf_shot *shot);
void vkf_easel_show_patterns(struct vkf_easel *easel, uint32_t count, uint32_t grain);

/* Waits for the last present, and then for nothing: the window must hold the picture. */
void vkf_easel_wait(struct vkf_easel *easel);
void vkf_easel_assert_shown(struct vkf_easel *easel, const struct vkf_shot *expected);

/* Shows a pattern, and asserts that. */
void vkf_easel_assert_works(struct vkf_easel *easel);

/* A line under "frames" in the statistics. */
uint64_t vkf_frames_of(const struct vkf_rig_stats *stats, const char *label);
