#include "tests/wsi/easel.h"

#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan_xcb.h>

struct vkf_rig_device *vkf_easel_open_device(struct vkf_rig_server *server, bool with_layer)
{
    VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT maintenance = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, NULL, VK_TRUE};
    VkPhysicalDevicePresentWaitFeaturesKHR wait = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR,
                                                   &maintenance, VK_TRUE};
    VkPhysicalDevicePresentIdFeaturesKHR id = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR, &wait,
                                               VK_TRUE};
    const struct vkf_rig_options options = {
        .instance_extensions =
            VKF_STRINGS("VK_KHR_surface", "VK_EXT_swapchain_colorspace", "VK_KHR_xcb_surface", "VK_KHR_xlib_surface",
                        "VK_EXT_headless_surface", "VK_KHR_get_surface_capabilities2",
                        "VK_KHR_surface_protected_capabilities", "VK_EXT_surface_maintenance1"),
        .extensions =
            VKF_STRINGS("VK_KHR_swapchain", "VK_KHR_present_id", "VK_KHR_present_wait", "VK_KHR_incremental_present",
                        "VK_KHR_swapchain_mutable_format", "VK_KHR_image_format_list", "VK_EXT_swapchain_maintenance1"),
        .features = &id,
        .validation_layer = with_layer,
    };

    return server ? vkf_rig_open_remote(server, &options) : vkf_rig_open(&options);
}

int vkf_easel_setup(void **state)
{
    *state = vkf_easel_create(vkf_easel_open_device(NULL, false), vkf_shared_desktop,
                              (VkRect2D){.extent = VKF_EASEL_EXTENT});
    return 0;
}

int vkf_easel_teardown(void **state)
{
    struct vkf_easel *easel = *state;
    struct vkf_rig_device *device = easel->device;

    vkf_rig_capture_abandon();
    vkf_easel_destroy(easel);
    vkf_rig_close(device);
    return 0;
}

struct vkf_easel *vkf_easel_on_surface(struct vkf_rig_device *device, VkSurfaceKHR surface)
{
    struct vkf_easel *easel = vkf_rig_allocate(sizeof *easel);

    easel->device = device;
    easel->info = (VkSwapchainCreateInfoKHR){
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .surface = surface,
        .minImageCount = 3,
        .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
        .imageExtent = VKF_EASEL_EXTENT,
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
        .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
    };
    easel->acquired = vkf_rig_semaphore(device);
    for (size_t i = 0; i < VKF_COUNT(easel->drawn); i++)
        easel->drawn[i] = vkf_rig_semaphore(device);
    easel->commands = vkf_rig_command_buffer(device, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    return easel;
}

struct vkf_easel *vkf_easel_in_window(struct vkf_rig_device *device, const struct vkf_desktop *desktop,
                                      xcb_window_t window)
{
    const VkXcbSurfaceCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, .connection = desktop->connection, .window = window};
    VkSurfaceKHR surface;

    vkf_assert_success(vkCreateXcbSurfaceKHR(device->instance, &info, NULL, &surface));
    struct vkf_easel *easel = vkf_easel_on_surface(device, surface);
    easel->desktop = desktop;
    easel->window = window;
    return easel;
}

struct vkf_easel *vkf_easel_create(struct vkf_rig_device *device, const struct vkf_desktop *desktop, VkRect2D area)
{
    struct vkf_easel *easel = vkf_easel_in_window(device, desktop, vkf_desktop_open_window(desktop, area, 24));

    vkf_easel_rebuild(easel);
    return easel;
}

void vkf_easel_destroy(struct vkf_easel *easel)
{
    vkDestroySwapchainKHR(easel->device->handle, easel->swapchain, NULL);
    vkDestroySurfaceKHR(easel->device->instance, easel->info.surface, NULL);
    if (easel->window)
        vkf_desktop_destroy_window(easel->desktop, easel->window);
    free(easel);
}

void vkf_easel_rebuild(struct vkf_easel *easel)
{
    struct vkf_rig_device *device = easel->device;
    VkSurfaceCapabilitiesKHR capabilities;
    VkBool32 supported;

    vkf_assert_success(
        vkGetPhysicalDeviceSurfaceSupportKHR(device->physical, device->family, easel->info.surface, &supported));
    assert_true(supported);
    vkf_assert_success(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device->physical, easel->info.surface, &capabilities));
    if (capabilities.currentExtent.width != UINT32_MAX)
        easel->info.imageExtent = capabilities.currentExtent;

    easel->info.oldSwapchain = easel->swapchain;
    vkf_assert_success(vkCreateSwapchainKHR(device->handle, &easel->info, NULL, &easel->swapchain));
    vkDestroySwapchainKHR(device->handle, easel->info.oldSwapchain, NULL);
    easel->info.oldSwapchain = VK_NULL_HANDLE;
    vkf_assert_success(vkGetSwapchainImagesKHR(device->handle, easel->swapchain, &easel->image_count, NULL));
    assert_in_range(easel->image_count, easel->info.minImageCount, VKF_COUNT(easel->images));
    vkf_assert_success(vkGetSwapchainImagesKHR(device->handle, easel->swapchain, &easel->image_count, easel->images));
}

VkResult vkf_easel_acquire(struct vkf_easel *easel, uint32_t *index)
{
    return vkAcquireNextImageKHR(easel->device->handle, easel->swapchain, VKF_RIG_PATIENCE_NS, easel->acquired,
                                 VK_NULL_HANDLE, index);
}

void vkf_easel_change_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to)
{
    const VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                          .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                          .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                          .oldLayout = from,
                                          .newLayout = to,
                                          .image = image,
                                          .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};

    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, NULL, 0, NULL,
                         1, &barrier);
}

static void record_copy(struct vkf_easel *easel, VkImage image, VkExtent2D extent)
{
    const VkBufferImageCopy whole = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                     .imageExtent = {extent.width, extent.height, 1}};

    vkf_assert_success(vkBeginCommandBuffer(
        easel->commands, &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    vkf_easel_change_layout(easel->commands, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    vkCmdCopyBufferToImage(easel->commands, easel->staging.handle, image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1,
                           &whole);
    vkf_easel_change_layout(easel->commands, image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                            VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    vkf_assert_success(vkEndCommandBuffer(easel->commands));
}

void vkf_easel_draw(struct vkf_easel *easel, uint32_t index, VkImage image, const struct vkf_shot *shot)
{
    size_t size = vkf_shot_area(shot) * sizeof *shot->pixels;
    const VkSubmitInfo submit = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                 .waitSemaphoreCount = 1,
                                 .pWaitSemaphores = &easel->acquired,
                                 .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_TRANSFER_BIT},
                                 .commandBufferCount = 1,
                                 .pCommandBuffers = &easel->commands,
                                 .signalSemaphoreCount = 1,
                                 .pSignalSemaphores = &easel->drawn[index]};

    if (easel->staging.size < size)
        easel->staging = vkf_rig_mapped_buffer(easel->device, size, 0);
    memcpy(easel->staging.data, shot->pixels, size);
    record_copy(easel, image, shot->extent);
    vkf_assert_success(vkQueueSubmit(easel->device->queue, 1, &submit, VK_NULL_HANDLE));
    vkf_assert_success(vkQueueWaitIdle(easel->device->queue));
}

VkResult vkf_easel_present(struct vkf_easel *easel, uint32_t index, const void *chain)
{
    easel->last_id++;
    const VkPresentIdKHR id = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, chain, 1, &easel->last_id};

    return vkQueuePresentKHR(easel->device->queue,
                             &(VkPresentInfoKHR){VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, &id,
                                                 easel->drawn[index] != VK_NULL_HANDLE, &easel->drawn[index], 1,
                                                 &easel->swapchain, &index, NULL});
}

void vkf_easel_show(struct vkf_easel *easel, const struct vkf_shot *shot)
{
    uint32_t index;

    vkf_assert_success(vkf_easel_acquire(easel, &index));
    vkf_easel_draw(easel, index, easel->images[index], shot);
    vkf_assert_success(vkf_easel_present(easel, index, NULL));
}

void vkf_easel_show_patterns(struct vkf_easel *easel, uint32_t count, uint32_t grain)
{
    for (uint32_t i = 0; i < count; i++) {
        struct vkf_shot shot = vkf_shot_pattern(easel->info.imageExtent, (uint32_t)easel->last_id, grain);
        vkf_easel_show(easel, &shot);
        free(shot.pixels);
    }
}

void vkf_easel_wait(struct vkf_easel *easel)
{
    vkf_assert_success(VKF_RIG_FUNCTION(easel->device, vkWaitForPresentKHR)(easel->device->handle, easel->swapchain,
                                                                            easel->last_id, VKF_RIG_PATIENCE_NS));
}

void vkf_easel_assert_shown(struct vkf_easel *easel, const struct vkf_shot *expected)
{
    vkf_easel_wait(easel);
    struct vkf_shot shot = vkf_desktop_shoot(easel->desktop, easel->window);
    if (!vkf_shots_are_equal(&shot, expected))
        vkf_fail("the window is not exact, but at %.1f dB", vkf_shot_psnr(&shot, expected));
    free(shot.pixels);
}

void vkf_easel_assert_works(struct vkf_easel *easel)
{
    struct vkf_shot shot = vkf_shot_pattern(easel->info.imageExtent, (uint32_t)easel->last_id, 40);

    vkf_easel_show(easel, &shot);
    vkf_easel_assert_shown(easel, &shot);
    free(shot.pixels);
}

uint64_t vkf_frames_of(const struct vkf_rig_stats *stats, const char *label)
{
    char *start = vkf_rig_format("\n  %s ", label);
    const char *frames = strstr(stats->text, "\nframes ");
    const char *line = frames ? strstr(frames, start) : NULL;

    if (!line)
        vkf_fail("the statistics have no \"%s\" under \"frames\":\n%s", label, stats->text);
    uint64_t value = strtoull(line + strlen(start), NULL, 10);
    free(start);
    return value;
}
