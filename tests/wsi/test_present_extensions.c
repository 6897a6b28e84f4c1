/* What programs ask for beside a plain swapchain. */
#include <stdlib.h>

#include "tests/wsi/easel.h"
#include "vkferry/vulkan.h"

static void features_are_reported(void **state)
{
    const struct vkf_easel *easel = *state;
    VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT maintenance = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT};
    VkPhysicalDevicePresentWaitFeaturesKHR wait = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR,
                                                   &maintenance, VK_FALSE};
    VkPhysicalDevicePresentIdFeaturesKHR id = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR, &wait,
                                               VK_FALSE};

    vkGetPhysicalDeviceFeatures2(
        easel->device->physical,
        &(VkPhysicalDeviceFeatures2){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &id});
    assert_true(id.presentId && wait.presentWait && maintenance.swapchainMaintenance1);
}

static void chained_capabilities_are_filled_in(void **state)
{
    const struct vkf_easel *easel = *state;
    VkPresentModeKHR first;
    VkSurfacePresentModeCompatibilityEXT compatible = {VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_COMPATIBILITY_EXT, NULL,
                                                       1, &first};
    VkSurfacePresentScalingCapabilitiesEXT scaling = {.sType =
                                                          VK_STRUCTURE_TYPE_SURFACE_PRESENT_SCALING_CAPABILITIES_EXT,
                                                      .pNext = &compatible,
                                                      .supportedPresentScaling = 1};
    VkSurfaceProtectedCapabilitiesKHR protection = {VK_STRUCTURE_TYPE_SURFACE_PROTECTED_CAPABILITIES_KHR, &scaling,
                                                    VK_TRUE};
    VkSurfaceCapabilities2KHR capabilities = {.sType = VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR,
                                              .pNext = &protection};
    const VkSurfacePresentModeEXT mode = {VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_EXT, NULL, VK_PRESENT_MODE_FIFO_KHR};
    const VkPhysicalDeviceSurfaceInfo2KHR info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, &mode,
                                                  easel->info.surface};

    vkf_assert_success(vkGetPhysicalDeviceSurfaceCapabilities2KHR(easel->device->physical, &info, &capabilities));
    assert_int_equal(capabilities.surfaceCapabilities.currentExtent.width, VKF_EASEL_EXTENT.width);
    assert_false(protection.supportsProtected);
    assert_int_equal(scaling.supportedPresentScaling, 0);
    assert_int_equal(first, VK_PRESENT_MODE_FIFO_KHR);

    VkSurfaceFormat2KHR format = {.sType = VK_STRUCTURE_TYPE_SURFACE_FORMAT_2_KHR};
    vkf_assert_result(vkGetPhysicalDeviceSurfaceFormats2KHR(easel->device->physical, &info, &(uint32_t){1}, &format),
                      VK_INCOMPLETE);
    assert_int_equal(format.surfaceFormat.format, VK_FORMAT_B8G8R8A8_SRGB);
}

static void a_group_of_one_device_presents_locally(void **state)
{
    struct vkf_easel *easel = *state;
    VkDevice device = easel->device->handle;
    VkDeviceGroupPresentCapabilitiesKHR group = {.sType = VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_CAPABILITIES_KHR};
    VkDeviceGroupPresentModeFlagsKHR modes;
    VkRect2D area;

    vkf_assert_success(vkGetDeviceGroupPresentCapabilitiesKHR(device, &group));
    vkf_assert_success(vkGetDeviceGroupSurfacePresentModesKHR(device, easel->info.surface, &modes));
    vkf_assert_success(
        vkGetPhysicalDevicePresentRectanglesKHR(easel->device->physical, easel->info.surface, &(uint32_t){1}, &area));
    assert_int_equal(group.presentMask[0], 1);
    assert_int_equal(group.modes & modes, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR);
    assert_int_equal(area.extent.height, VKF_EASEL_EXTENT.height);

    const VkAcquireNextImageInfoKHR info = {VK_STRUCTURE_TYPE_ACQUIRE_NEXT_IMAGE_INFO_KHR,
                                            NULL,
                                            easel->swapchain,
                                            0,
                                            VK_NULL_HANDLE,
                                            vkf_rig_fence(easel->device, 0),
                                            1};
    vkf_assert_success(vkAcquireNextImage2KHR(device, &info, &(uint32_t){0}));
    vkf_rig_wait(easel->device, info.fence);
}

/* The layer under the server would refuse the view if the images were not mutable. */
static void a_mutable_swapchain_has_views_of_its_other_format(void **state)
{
    struct vkf_easel *easel = *state;
    const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
    const VkImageFormatListCreateInfo list = {VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, NULL, 2, formats};
    VkImageView view;

    easel->info.flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
    easel->info.pNext = &list;
    vkf_easel_rebuild(easel);
    easel->info.pNext = NULL;
    const VkImageViewCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                        .image = easel->images[0],
                                        .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                        .format = formats[1],
                                        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    vkf_assert_success(vkCreateImageView(easel->device->handle, &info, NULL, &view));
    vkf_easel_assert_works(easel);
    vkDestroyImageView(easel->device->handle, view, NULL);
}

static VkImage twin_of(const struct vkf_easel *easel, uint32_t index)
{
    const VkImageSwapchainCreateInfoKHR named = {VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR, NULL,
                                                 easel->swapchain};
    const VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                    .pNext = &named,
                                    .imageType = VK_IMAGE_TYPE_2D,
                                    .format = easel->info.imageFormat,
                                    .extent = {VKF_EASEL_EXTENT.width, VKF_EASEL_EXTENT.height, 1},
                                    .mipLevels = 1,
                                    .arrayLayers = 1,
                                    .samples = VK_SAMPLE_COUNT_1_BIT,
                                    .usage = easel->info.imageUsage};
    const VkBindImageMemorySwapchainInfoKHR place = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR, NULL,
                                                     easel->swapchain, index};
    VkBindImageMemoryInfo binding = {.sType = VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, .pNext = &place};

    vkf_assert_success(vkCreateImage(easel->device->handle, &info, NULL, &binding.image));
    vkf_assert_success(vkBindImageMemory2(easel->device->handle, 1, &binding));
    return binding.image;
}

static void an_image_bound_to_a_swapchain_is_what_gets_presented(void **state)
{
    struct vkf_easel *easel = *state;
    struct vkf_shot shot = vkf_shot_pattern(VKF_EASEL_EXTENT, 5, 40);
    uint32_t index;

    vkf_easel_show_patterns(easel, 1, 0);
    vkf_assert_success(vkf_easel_acquire(easel, &index));
    VkImage twin = twin_of(easel, index);
    vkf_easel_draw(easel, index, twin, &shot);
    vkf_assert_success(vkf_easel_present(easel, index, NULL));
    vkf_easel_assert_shown(easel, &shot);
    vkDestroyImage(easel->device->handle, twin, NULL);
    free(shot.pixels);
}

static void a_swapchain_takes_private_data_and_a_name_and_its_surface_a_name(void **state)
{
    struct vkf_easel *easel = *state;
    VkDevice device = easel->device->handle;
    VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                          VK_OBJECT_TYPE_SWAPCHAIN_KHR, (uint64_t)easel->swapchain, "main"};
    VkPrivateDataSlot slot;
    uint64_t value;

    vkf_assert_success(vkCreatePrivateDataSlot(
        device, &(VkPrivateDataSlotCreateInfo){.sType = VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO}, NULL, &slot));
    vkf_assert_success(vkSetPrivateData(device, name.objectType, name.objectHandle, slot, 42));
    vkGetPrivateData(device, name.objectType, name.objectHandle, slot, &value);
    assert_int_equal(value, 42);
    vkDestroyPrivateDataSlot(device, slot, NULL);
    vkf_assert_success(VKF_RIG_FUNCTION(easel->device, vkSetDebugUtilsObjectNameEXT)(device, &name));
    name.objectType = VK_OBJECT_TYPE_SURFACE_KHR;
    name.objectHandle = (uint64_t)easel->info.surface;
    vkf_assert_success(VKF_RIG_FUNCTION(easel->device, vkSetDebugUtilsObjectNameEXT)(device, &name));
    vkf_easel_assert_works(easel);
}

static void an_exclusive_swapchain_ignores_its_queue_families(void **state)
{
    struct vkf_easel *easel = *state;

    easel->info.queueFamilyIndexCount = 9999;
    easel->info.pQueueFamilyIndices = (void *)0xdead0;
    vkf_easel_rebuild(easel);
    vkf_easel_assert_works(easel);
}

static void a_present_takes_regions_a_fence_and_another_mode(void **state)
{
    struct vkf_easel *easel = *state;
    struct vkf_shot shot = vkf_shot_pattern(VKF_EASEL_EXTENT, 0, 40);
    const VkPresentModeKHR modes[] = {VK_PRESENT_MODE_MAILBOX_KHR, VK_PRESENT_MODE_FIFO_KHR};
    const VkSwapchainPresentModesCreateInfoEXT allowed = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODES_CREATE_INFO_EXT,
                                                          NULL, 2, modes};
    VkFence fence = vkf_rig_fence(easel->device, 0);
    const VkSwapchainPresentFenceInfoEXT fences = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, NULL, 1, &fence};
    const VkSwapchainPresentModeInfoEXT mode = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODE_INFO_EXT, (void *)&fences, 1,
                                                modes};
    const VkPresentRegionKHR region = {1, &(VkRectLayerKHR){.extent = {1, 1}}};
    uint32_t index;

    easel->info.pNext = &allowed;
    vkf_easel_rebuild(easel);
    easel->info.pNext = NULL;
    vkf_easel_show(easel, &shot);
    shot.pixels[0] = 0;
    vkf_assert_success(vkf_easel_acquire(easel, &index));
    vkf_easel_draw(easel, index, easel->images[index], &shot);
    vkf_assert_success(vkf_easel_present(
        easel, index, &(VkPresentRegionsKHR){VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, &mode, 1, &region}));
    vkf_rig_wait(easel->device, fence);
    vkf_easel_assert_shown(easel, &shot);
    free(shot.pixels);
}

static void assert_releases(struct vkf_easel *easel, PFN_vkReleaseSwapchainImagesEXT release)
{
    VkDevice device = easel->device->handle;

    for (uint32_t i = 0; i <= easel->image_count; i++) {
        uint32_t index;
        const VkReleaseSwapchainImagesInfoEXT info = {VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, NULL,
                                                      easel->swapchain, 1, &index};
        vkf_assert_success(vkAcquireNextImageKHR(device, easel->swapchain, 0, VK_NULL_HANDLE,
                                                 vkf_rig_fence(easel->device, 0), &index));
        vkf_assert_success(release(device, &info));
    }
}

static void a_released_image_can_be_acquired_again(void **state)
{
    struct vkf_easel *easel = *state;

    assert_releases(easel, VKF_RIG_FUNCTION(easel->device, vkReleaseSwapchainImagesEXT));
    assert_null(vkGetDeviceProcAddr(easel->device->handle, "vkReleaseSwapchainImagesKHR"));
}

static void the_maintenance_extensions_work_by_their_khr_names(VKF_UNUSED void **state)
{
    VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, NULL, VK_TRUE};
    const struct vkf_rig_options options = {
        .instance_extensions = VKF_STRINGS("VK_KHR_surface", "VK_KHR_xcb_surface", "VK_KHR_get_surface_capabilities2",
                                           "VK_KHR_surface_maintenance1"),
        .extensions = VKF_STRINGS("VK_KHR_swapchain", "VK_KHR_swapchain_maintenance1"),
        .features = &features};

    /* A loader hides the instance extensions that are newer than itself. */
    setenv("VK_LOADER_DISABLE_INST_EXT_FILTER", "1", 1);
    struct vkf_rig_device *device = vkf_rig_open(&options);
    unsetenv("VK_LOADER_DISABLE_INST_EXT_FILTER");
    void *easel = vkf_easel_create(device, vkf_shared_desktop, (VkRect2D){.extent = VKF_EASEL_EXTENT});

    chained_capabilities_are_filled_in(&easel);
    assert_releases(easel, VKF_RIG_FUNCTION(device, vkReleaseSwapchainImagesKHR));
    vkf_easel_teardown(&easel);
}

static void waiting_for_a_present_yet_to_come_times_out_until_the_swapchain_is_retired(void **state)
{
    struct vkf_easel *easel = *state;
    VkDevice device = easel->device->handle;
    PFN_vkWaitForPresentKHR wait = VKF_RIG_FUNCTION(easel->device, vkWaitForPresentKHR);
    VkSwapchainKHR old = easel->info.oldSwapchain = easel->swapchain;

    vkf_easel_assert_works(easel);
    vkf_assert_result(wait(device, old, easel->last_id + 1, 1000), VK_TIMEOUT);
    vkf_assert_success(vkCreateSwapchainKHR(device, &easel->info, NULL, &easel->swapchain));
    vkf_assert_result(wait(device, old, easel->last_id + 1, UINT64_MAX), VK_ERROR_OUT_OF_DATE_KHR);
    vkf_assert_result(vkAcquireNextImageKHR(device, old, 0, easel->acquired, VK_NULL_HANDLE, &(uint32_t){0}),
                      VK_ERROR_OUT_OF_DATE_KHR);
    vkDestroySwapchainKHR(device, old, NULL);
}

static void the_validation_layer_above_the_driver_is_silent(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = vkf_easel_open_device(NULL, true);
    struct vkf_easel *easel = vkf_easel_create(device, vkf_shared_desktop, (VkRect2D){.extent = VKF_EASEL_EXTENT});

    vkf_easel_show_patterns(easel, 5, 3);
    vkf_easel_assert_works(easel);
    vkf_assert_success(vkDeviceWaitIdle(device->handle));
    vkf_easel_destroy(easel);
    vkf_assert_messages(&device->messages, NULL);
    vkf_rig_close(device);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_EASEL_TEST(features_are_reported),
        VKF_EASEL_TEST(chained_capabilities_are_filled_in),
        VKF_EASEL_TEST(a_group_of_one_device_presents_locally),
        VKF_EASEL_TEST(a_mutable_swapchain_has_views_of_its_other_format),
        VKF_EASEL_TEST(an_image_bound_to_a_swapchain_is_what_gets_presented),
        VKF_EASEL_TEST(a_swapchain_takes_private_data_and_a_name_and_its_surface_a_name),
        VKF_EASEL_TEST(an_exclusive_swapchain_ignores_its_queue_families),
        VKF_EASEL_TEST(a_present_takes_regions_a_fence_and_another_mode),
        VKF_EASEL_TEST(a_released_image_can_be_acquired_again),
        cmocka_unit_test(the_maintenance_extensions_work_by_their_khr_names),
        VKF_EASEL_TEST(waiting_for_a_present_yet_to_come_times_out_until_the_swapchain_is_retired),
        cmocka_unit_test(the_validation_layer_above_the_driver_is_silent),
    };

    setenv("VKFERRY_FRAMES", "lossless", 1);
    return cmocka_run_group_tests(tests, vkf_desktop_setup, vkf_desktop_teardown);
}
