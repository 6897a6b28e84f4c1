/* Surfaces and the queries on them. None asks the server anything. */
#include "client_icd/wsi/surface.h"

#include <stdlib.h>

#include "client_icd/core/physical_device.h"
#include "generated/entry_points.h"

/* Vulkan requires every device to draw to these and copy from them. */
static const VkSurfaceFormatKHR formats[] = {
    {VK_FORMAT_B8G8R8A8_SRGB, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR},
    {VK_FORMAT_B8G8R8A8_UNORM, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR},
    {VK_FORMAT_R8G8B8A8_SRGB, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR},
    {VK_FORMAT_R8G8B8A8_UNORM, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR},
};

static const VkPresentModeKHR modes[] = {VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR,
                                         VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR};

VkResult vkf_surface_create(struct vkf_surface surface, VkSurfaceKHR *handle)
{
    struct vkf_surface *made = malloc(sizeof *made);

    if (made)
        *made = surface;
    *handle = (VkSurfaceKHR)(uintptr_t)made;
    return made ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL vkf_DestroySurface(VkInstance instance VKF_UNUSED, VkSurfaceKHR surface,
                                              const VkAllocationCallbacks *pAllocator VKF_UNUSED)
{
    free((void *)vkf_surface_from(surface));
}

bool vkf_family_presents(VkPhysicalDevice physical, uint32_t family)
{
    const struct vkf_physical_device *device = vkf_physical_device_from(physical);

    return family < device->family_count && device->families[family].queueFamilyProperties.queueFlags &
                                                (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT);
}

bool vkf_surface_has_format(VkFormat format)
{
    for (size_t i = 0; i < VKF_COUNT(formats); i++) {
        if (formats[i].format == format)
            return true;
    }
    return false;
}

void vkf_present_features_report(void *chain)
{
    VkPhysicalDevicePresentIdFeaturesKHR *id = VKF_FIND(chain, PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR);
    VkPhysicalDevicePresentWaitFeaturesKHR *wait = VKF_FIND(chain, PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR);
    VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT *maintenance =
        VKF_FIND(chain, PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT);

    if (id)
        id->presentId = VK_TRUE;
    if (wait)
        wait->presentWait = VK_TRUE;
    if (maintenance)
        maintenance->swapchainMaintenance1 = VK_TRUE;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDeviceSurfaceSupport(VkPhysicalDevice physical, uint32_t family,
                                                                   VkSurfaceKHR handle, VkBool32 *pSupported)
{
    const struct vkf_surface *surface = vkf_surface_from(handle);

    *pSupported = vkf_family_presents(physical, family) && surface->system->is_usable(surface);
    return VK_SUCCESS;
}

static VkImageUsageFlags usages(const struct vkf_physical_device *device)
{
    const VkFormatProperties2 *plain = vkf_physical_device_format(device, VK_FORMAT_B8G8R8A8_UNORM);
    bool stores = plain && plain->formatProperties.optimalTilingFeatures & VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT;

    return VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
           VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
           (stores ? VK_IMAGE_USAGE_STORAGE_BIT : 0) |
           (device->offer.extensions[VKF_EXT_attachment_feedback_loop_layout]
                ? VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT
                : 0);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDeviceSurfaceCapabilities(VkPhysicalDevice physical, VkSurfaceKHR handle,
                                                                        VkSurfaceCapabilitiesKHR *pCapabilities)
{
    const struct vkf_physical_device *device = vkf_physical_device_from(physical);
    const struct vkf_surface *surface = vkf_surface_from(handle);
    struct vkf_window_shape shape;
    if (!surface->system->measure(surface, &shape))
        return VK_ERROR_SURFACE_LOST_KHR;

    bool any_size = shape.extent.width == VKF_ANY_SIZE;
    uint32_t most = VKF_MIN(device->properties.properties.limits.maxImageDimension2D, VKF_MAX_PICTURE_SIDE);
    *pCapabilities = (VkSurfaceCapabilitiesKHR){
        .minImageCount = VKF_MIN_SWAPCHAIN_IMAGES,
        .maxImageCount = VKF_MAX_SWAPCHAIN_IMAGES,
        .currentExtent = shape.extent,
        .minImageExtent = any_size ? (VkExtent2D){1, 1} : shape.extent,
        .maxImageExtent = any_size ? (VkExtent2D){most, most} : shape.extent,
        .maxImageArrayLayers = 1,
        .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR |
                                   (shape.has_alpha ? VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR : 0),
        .supportedUsageFlags = usages(device),
    };
    return VK_SUCCESS;
}

/* A swapchain can change to any mode, and the one that was asked about is listed whatever the room. */
static void report_compatible_modes(VkSurfacePresentModeCompatibilityEXT *out, const VkSurfacePresentModeEXT *asked)
{
    VkPresentModeKHR ordered[VKF_COUNT(modes)];

    for (size_t i = 0; i < VKF_COUNT(modes); i++) {
        ordered[i] = modes[i];
        if (asked && modes[i] == asked->presentMode) {
            ordered[i] = ordered[0];
            ordered[0] = modes[i];
        }
    }
    vkf_enumerate(&out->presentModeCount, out->pPresentModes, ordered, VKF_COUNT(ordered), sizeof *ordered);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDeviceSurfaceCapabilities2(VkPhysicalDevice physical,
                                                                         const VkPhysicalDeviceSurfaceInfo2KHR *pInfo,
                                                                         VkSurfaceCapabilities2KHR *pCapabilities)
{
    VkSurfaceCapabilitiesKHR *basic = &pCapabilities->surfaceCapabilities;
    VkResult result = vkf_GetPhysicalDeviceSurfaceCapabilities(physical, pInfo->surface, basic);
    if (result != VK_SUCCESS)
        return result;

    void *chain = pCapabilities->pNext;
    VkSurfaceProtectedCapabilitiesKHR *protection = VKF_FIND(chain, SURFACE_PROTECTED_CAPABILITIES_KHR);
    VkSurfacePresentScalingCapabilitiesEXT *scaling = VKF_FIND(chain, SURFACE_PRESENT_SCALING_CAPABILITIES_EXT);
    VkSurfacePresentModeCompatibilityEXT *compatible = VKF_FIND(chain, SURFACE_PRESENT_MODE_COMPATIBILITY_EXT);
    if (protection)
        protection->supportsProtected = VK_FALSE;
    if (scaling)
        *scaling = (VkSurfacePresentScalingCapabilitiesEXT){.sType = scaling->sType,
                                                            .pNext = scaling->pNext,
                                                            .minScaledImageExtent = basic->minImageExtent,
                                                            .maxScaledImageExtent = basic->maxImageExtent};
    if (compatible)
        report_compatible_modes(compatible, VKF_FIND(pInfo->pNext, SURFACE_PRESENT_MODE_EXT));
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDeviceSurfaceFormats(VkPhysicalDevice physical VKF_UNUSED,
                                                                   VkSurfaceKHR surface VKF_UNUSED, uint32_t *pCount,
                                                                   VkSurfaceFormatKHR *pFormats)
{
    return vkf_enumerate(pCount, pFormats, formats, VKF_COUNT(formats), sizeof *formats);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDeviceSurfaceFormats2(
    VkPhysicalDevice physical VKF_UNUSED, const VkPhysicalDeviceSurfaceInfo2KHR *pInfo VKF_UNUSED, uint32_t *pCount,
    VkSurfaceFormat2KHR *pFormats)
{
    *pCount = pFormats ? VKF_MIN(*pCount, (uint32_t)VKF_COUNT(formats)) : VKF_COUNT(formats);
    for (uint32_t i = 0; pFormats && i < *pCount; i++)
        pFormats[i].surfaceFormat = formats[i];
    return *pCount < VKF_COUNT(formats) ? VK_INCOMPLETE : VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDeviceSurfacePresentModes(VkPhysicalDevice physical VKF_UNUSED,
                                                                        VkSurfaceKHR surface VKF_UNUSED,
                                                                        uint32_t *pCount, VkPresentModeKHR *pModes)
{
    return vkf_enumerate(pCount, pModes, modes, VKF_COUNT(modes), sizeof *modes);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDevicePresentRectangles(VkPhysicalDevice physical VKF_UNUSED,
                                                                      VkSurfaceKHR handle, uint32_t *pCount,
                                                                      VkRect2D *pRects)
{
    const struct vkf_surface *surface = vkf_surface_from(handle);
    struct vkf_window_shape shape = {0};
    uint32_t available = surface->system->measure(surface, &shape);

    return vkf_enumerate(pCount, pRects, &(VkRect2D){.extent = shape.extent}, available, sizeof *pRects);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetDeviceGroupPresentCapabilities(VkDevice device VKF_UNUSED,
                                                                     VkDeviceGroupPresentCapabilitiesKHR *pCapabilities)
{
    *pCapabilities = (VkDeviceGroupPresentCapabilitiesKHR){.sType = pCapabilities->sType,
                                                           .pNext = pCapabilities->pNext,
                                                           .presentMask = {1},
                                                           .modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetDeviceGroupSurfacePresentModes(VkDevice device VKF_UNUSED,
                                                                     VkSurfaceKHR surface VKF_UNUSED,
                                                                     VkDeviceGroupPresentModeFlagsKHR *pModes)
{
    *pModes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
    return VK_SUCCESS;
}
