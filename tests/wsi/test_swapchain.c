/* What is presented in `lossless` is what the window holds. */
#include <X11/Xlib.h>
#include <stdlib.h>

#include "tests/wsi/easel.h"

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

static void every_mode_and_image_count_shows_the_frames(void **state)
{
    struct vkf_easel *easel = *state;
    VkPresentModeKHR modes[8];
    uint32_t count = VKF_COUNT(modes);

    vkf_assert_success(
        vkGetPhysicalDeviceSurfacePresentModesKHR(easel->device->physical, easel->info.surface, &count, modes));
    assert_int_equal(count, 4);
    for (uint32_t i = 0; i < count; i++) {
        easel->info.presentMode = modes[i];
        easel->info.minImageCount = 3 + 4 * i;
        vkf_easel_rebuild(easel);
        vkf_easel_show_patterns(easel, easel->image_count + 1, 3);
        vkf_easel_assert_works(easel);
    }
}

static void every_format_shows_its_own_channels(void **state)
{
    struct vkf_easel *easel = *state;
    VkSurfaceFormatKHR formats[8];
    uint32_t count = VKF_COUNT(formats);

    vkf_assert_success(
        vkGetPhysicalDeviceSurfaceFormatsKHR(easel->device->physical, easel->info.surface, &count, formats));
    assert_int_equal(count, 4);
    for (uint32_t i = 0; i < count; i++) {
        VkFormat format = easel->info.imageFormat = formats[i].format;
        struct vkf_shot shot = vkf_shot_pattern(VKF_EASEL_EXTENT, i, 40);
        vkf_easel_rebuild(easel);
        vkf_easel_show(easel, &shot);
        for (size_t at = 0;
             (format == VK_FORMAT_R8G8B8A8_UNORM || format == VK_FORMAT_R8G8B8A8_SRGB) && at < vkf_shot_area(&shot);
             at++)
            shot.pixels[at] = __builtin_bswap32(shot.pixels[at]) >> 8;
        vkf_easel_assert_shown(easel, &shot);
        free(shot.pixels);
    }
}

static void one_changed_pixel_reaches_the_window(void **state)
{
    struct vkf_easel *easel = *state;
    struct vkf_shot shot = vkf_shot_pattern(VKF_EASEL_EXTENT, 0, 40);
    const size_t places[] = {0, 63, 64, shot.extent.width - 1, 64 * shot.extent.width, vkf_shot_area(&shot) - 1};

    for (size_t i = 0; i < VKF_COUNT(places); i++) {
        shot.pixels[places[i]] ^= 1;
        vkf_easel_show(easel, &shot);
        vkf_easel_assert_shown(easel, &shot);
    }
    free(shot.pixels);
}

static void acquire_times_out_once_every_image_is_taken(void **state)
{
    struct vkf_easel *easel = *state;
    VkDevice device = easel->device->handle;
    uint32_t taken = 0;
    uint32_t index;

    for (uint32_t i = 0; i < easel->image_count; i++) {
        VkFence fence = vkf_rig_fence(easel->device, 0);
        vkf_assert_success(vkAcquireNextImageKHR(device, easel->swapchain, 0, VK_NULL_HANDLE, fence, &index));
        vkf_rig_wait(easel->device, fence);
        taken |= 1u << index;
    }
    assert_int_equal(taken, (1u << easel->image_count) - 1);

    VkFence fence = vkf_rig_fence(easel->device, 0);
    vkf_assert_result(vkAcquireNextImageKHR(device, easel->swapchain, 0, VK_NULL_HANDLE, fence, &index), VK_NOT_READY);
    vkf_assert_result(vkAcquireNextImageKHR(device, easel->swapchain, 1000, VK_NULL_HANDLE, fence, &index), VK_TIMEOUT);
    vkf_assert_result(vkGetFenceStatus(device, fence), VK_NOT_READY);
}

/* Zink reads the front buffer in this way. */
static void presenting_without_drawing_shows_what_the_image_held(void **state)
{
    struct vkf_easel *easel = *state;
    struct vkf_shot first = vkf_shot_pattern(VKF_EASEL_EXTENT, 0, 0);
    uint32_t index;

    vkf_easel_show_patterns(easel, easel->image_count, 0);
    vkf_assert_success(vkf_easel_acquire(easel, &index));
    assert_int_equal(index, 0);
    easel->drawn[index] = easel->acquired;
    vkf_assert_success(vkf_easel_present(easel, index, NULL));
    vkf_easel_assert_shown(easel, &first);
    free(first.pixels);
}

static void one_present_serves_several_swapchains(void **state)
{
    struct vkf_easel *left = *state;
    struct vkf_easel *right = vkf_easel_create(left->device, left->desktop, (VkRect2D){{300, 0}, {64, 1}});
    struct vkf_shot shots[] = {vkf_shot_pattern(VKF_EASEL_EXTENT, 1, 9), vkf_shot_pattern((VkExtent2D){64, 1}, 2, 9)};
    struct vkf_easel *easels[] = {left, right};
    VkResult results[] = {VK_ERROR_UNKNOWN, VK_ERROR_UNKNOWN};
    uint32_t indices[2];

    for (size_t i = 0; i < 2; i++) {
        vkf_assert_success(vkf_easel_acquire(easels[i], &indices[i]));
        vkf_easel_draw(easels[i], indices[i], easels[i]->images[indices[i]], &shots[i]);
    }
    const VkPresentInfoKHR info = {.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                   .waitSemaphoreCount = 2,
                                   .pWaitSemaphores =
                                       (VkSemaphore[]){left->drawn[indices[0]], right->drawn[indices[1]]},
                                   .swapchainCount = 2,
                                   .pSwapchains = (VkSwapchainKHR[]){left->swapchain, right->swapchain},
                                   .pImageIndices = indices,
                                   .pResults = results};
    vkf_assert_success(vkQueuePresentKHR(left->device->queue, &info));
    for (size_t i = 0; i < 2; i++) {
        vkf_assert_success(results[i]);
        vkf_desktop_await_picture(left->desktop, easels[i]->window, &shots[i]);
        free(shots[i].pixels);
    }
    vkf_easel_destroy(right);
}

static void any_queue_presents_and_frames_keep_their_order(void **state)
{
    struct vkf_easel *easel = *state;
    struct vkf_rig_device *device = easel->device;
    static const uint32_t families[] = {0, 1, 2};
    VkQueue usual = device->queue;
    uint32_t count;

    vkGetPhysicalDeviceQueueFamilyProperties(device->physical, &count, NULL);
    easel->info.queueFamilyIndexCount = count = VKF_MIN(count, (uint32_t)VKF_COUNT(families));
    easel->info.pQueueFamilyIndices = families;
    easel->info.imageSharingMode = count > 1 ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE;
    vkf_easel_rebuild(easel);
    for (uint32_t frame = 0; frame < 12; frame++) {
        struct vkf_shot shot = vkf_shot_pattern(VKF_EASEL_EXTENT, frame, 3);
        uint32_t index;
        vkf_assert_success(vkf_easel_acquire(easel, &index));
        vkf_easel_draw(easel, index, easel->images[index], &shot);
        vkGetDeviceQueue(device->handle, frame % count, 0, &device->queue);
        vkf_assert_success(vkf_easel_present(easel, index, NULL));
        device->queue = usual;
        if (frame % 4 == 3)
            vkf_easel_assert_shown(easel, &shot);
        free(shot.pixels);
    }
}

static void a_window_with_alpha_is_opaque_unless_asked_to_blend(void **state)
{
    const struct vkf_easel *other = *state;
    const VkRect2D area = {{300, 0}, VKF_EASEL_EXTENT};
    struct vkf_easel *easel =
        vkf_easel_in_window(other->device, other->desktop, vkf_desktop_open_window(other->desktop, area, 32));
    struct vkf_shot shot = vkf_shot_pattern(VKF_EASEL_EXTENT, 0, 0);

    shot.pixels[5] = 0x40102030;
    for (int blends = 0; blends < 2; blends++) {
        easel->info.compositeAlpha =
            blends ? VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR : VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
        vkf_easel_rebuild(easel);
        vkf_easel_show(easel, &shot);
        vkf_easel_wait(easel);
        struct vkf_shot window = vkf_desktop_shoot(easel->desktop, easel->window);
        assert_int_equal(window.pixels[5], blends ? 0x40102030 : 0xff102030);
        free(window.pixels);
    }
    free(shot.pixels);
    vkf_easel_destroy(easel);
}

static void an_xlib_window_shows_frames(void **state)
{
    const struct vkf_easel *other = *state;
    struct vkf_rig_device *device = other->device;
    Display *display = XOpenDisplay(other->desktop->name);
    if (!display)
        vkf_fail("Xlib cannot connect");

    const VkXlibSurfaceCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR,
        .dpy = display,
        .window = XCreateSimpleWindow(display, DefaultRootWindow(display), 300, 0, 90, 70, 0, 0, 0)};
    VkSurfaceKHR surface;
    XMapWindow(display, info.window);
    assert_true(vkGetPhysicalDeviceXlibPresentationSupportKHR(device->physical, device->family, display,
                                                              XVisualIDFromVisual(DefaultVisual(display, 0))));
    vkf_assert_success(vkCreateXlibSurfaceKHR(device->instance, &info, NULL, &surface));

    struct vkf_easel *easel = vkf_easel_on_surface(device, surface);
    easel->desktop = other->desktop;
    easel->window = (xcb_window_t)info.window;
    vkf_easel_rebuild(easel);
    vkf_easel_assert_works(easel);
    vkf_easel_destroy(easel);
    XCloseDisplay(display);
}

static void a_headless_surface_takes_the_swapchains_size(void **state)
{
    struct vkf_rig_device *device = ((struct vkf_easel *)*state)->device;
    const VkHeadlessSurfaceCreateInfoEXT info = {.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSurfaceKHR surface;

    vkf_assert_success(VKF_RIG_FUNCTION(device, vkCreateHeadlessSurfaceEXT)(device->instance, &info, NULL, &surface));
    struct vkf_easel *easel = vkf_easel_on_surface(device, surface);
    easel->info.imageExtent = (VkExtent2D){77, 3};
    vkf_easel_rebuild(easel);
    assert_int_equal(easel->info.imageExtent.width, 77);
    vkf_easel_show_patterns(easel, 10, 3);
    vkf_easel_wait(easel);
    vkf_easel_destroy(easel);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_EASEL_TEST(every_mode_and_image_count_shows_the_frames),
        VKF_EASEL_TEST(every_format_shows_its_own_channels),
        VKF_EASEL_TEST(one_changed_pixel_reaches_the_window),
        VKF_EASEL_TEST(acquire_times_out_once_every_image_is_taken),
        VKF_EASEL_TEST(presenting_without_drawing_shows_what_the_image_held),
        VKF_EASEL_TEST(one_present_serves_several_swapchains),
        VKF_EASEL_TEST(any_queue_presents_and_frames_keep_their_order),
        VKF_EASEL_TEST(a_window_with_alpha_is_opaque_unless_asked_to_blend),
        VKF_EASEL_TEST(an_xlib_window_shows_frames),
        VKF_EASEL_TEST(a_headless_surface_takes_the_swapchains_size),
    };

    setenv("VKFERRY_FRAMES", "lossless", 1);
    return cmocka_run_group_tests(tests, vkf_desktop_setup, vkf_desktop_teardown);
}
