/* Creating and destroying swapchains. */
#include "client_icd/wsi/swapchain.h"

#include <stdlib.h>

#include "client_icd/link/link.h"
#include "generated/entry_points.h"
#include "generated/remote.h"
#include "protocol/frames/lossless.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"

#define DRAIN_TIME VKF_SECONDS(2)

static void stop_thread(struct vkf_swapchain *swapchain)
{
    struct vkf_link *link = swapchain->base.link;

    pthread_mutex_lock(&link->state_lock);
    swapchain->stopping = true;
    pthread_cond_signal(&swapchain->has_news);
    pthread_mutex_unlock(&link->state_lock);
    pthread_join(swapchain->thread, NULL);
}

static void destroy_swapchain(struct vkf_object *object)
{
    struct vkf_swapchain *swapchain = (struct vkf_swapchain *)object;

    /* In a forked child the thread is gone, and the window's connection is the parent's. */
    if (!object->link->inherited) {
        if (swapchain->has_thread)
            stop_thread(swapchain);
        if (swapchain->window)
            swapchain->surface.system->close(swapchain->window);
    }
    vkf_swapchain_images_finish(&swapchain->images);
    vkf_shared_range_finish(&swapchain->slots, object->link);
}

/* The condition holds no resource, and destroying it in a forked child would wait for a thread that is gone. */
static void finish_swapchain(struct vkf_object *object)
{
    struct vkf_swapchain *swapchain = (struct vkf_swapchain *)object;

    vkf_inbox_finish(&swapchain->inbox);
    free(swapchain->scratch);
}

static bool is_drained(void *context)
{
    const struct vkf_swapchain *swapchain = context;
    return swapchain->finished.number == swapchain->presented.number;
}

void vkf_swapchain_drain(struct vkf_swapchain *swapchain)
{
    vkf_link_wait(swapchain->base.link, is_drained, swapchain, DRAIN_TIME);
}

/* Its frames come before those of the one that replaces it. */
static void retire(struct vkf_swapchain *swapchain)
{
    pthread_mutex_lock(&swapchain->base.link->state_lock);
    swapchain->retired = true;
    vkf_link_unlock_and_wake(swapchain->base.link);
    vkf_swapchain_drain(swapchain);
}

/* NULL if there is nothing wrong. */
static const char *fault_in(const struct vkf_device *device, const VkSwapchainCreateInfoKHR *info)
{
    const struct vkf_surface *surface = vkf_surface_from(info->surface);
    uint32_t most = VKF_MIN(device->physical->properties.properties.limits.maxImageDimension2D, VKF_MAX_PICTURE_SIDE);
    VkExtent2D extent = info->imageExtent;

    if (!extent.width || !extent.height || extent.width > most || extent.height > most)
        return "imageExtent is empty, or larger than the device's images can be";
    if (info->minImageCount > VKF_MAX_SWAPCHAIN_IMAGES)
        return "minImageCount is above the surface's maxImageCount";
    if (!vkf_surface_has_format(info->imageFormat))
        return "imageFormat is none of the surface's formats";
    if (info->flags & VK_SWAPCHAIN_CREATE_PROTECTED_BIT_KHR)
        return "protected images cannot be read back";
    return surface->system->is_usable(surface) ? NULL : "the window does not have 8 bits for each colour";
}

static VkfStreamInfo describe_stream(const VkSwapchainCreateInfoKHR *info, bool has_alpha)
{
    static const char *const encodings[] = {"auto", "lossless", "h264"};
    bool red_first = info->imageFormat == VK_FORMAT_R8G8B8A8_UNORM || info->imageFormat == VK_FORMAT_R8G8B8A8_SRGB;
    uint32_t alpha =
        info->compositeAlpha == VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR ? VKF_STREAM_FILL_ALPHA : VKF_STREAM_BLENDS;

    return (VkfStreamInfo){.extent = info->imageExtent,
                           .encoding = vkf_settings_choice("VKFERRY_FRAMES", encodings, VKF_COUNT(encodings)),
                           .flags = (red_first ? VKF_STREAM_RED_FIRST : 0) | (has_alpha ? alpha : 0)};
}

/* Only the slots that are used take memory, but all take addresses, of which a 32-bit program has few. */
static void share_slots(struct vkf_swapchain *swapchain)
{
    struct vkf_link *link = swapchain->base.link;
    const uint64_t size = vkf_slot_offset(swapchain->stream.extent, VKF_MAX_SLOTS);

    if (swapchain->stream.encoding == VKF_ENCODING_H264 || size > SIZE_MAX / 16 ||
        !vkf_shared_range_init(&swapchain->slots, link, size))
        return;
    if (!vkf_shared_range_map(&swapchain->slots, link))
        vkf_shared_range_finish(&swapchain->slots, link);
    swapchain->stream.shared = swapchain->slots.offset;
}

static VkResult open_swapchain(struct vkf_swapchain *swapchain, const VkSwapchainCreateInfoKHR *info)
{
    const struct vkf_surface *surface = &swapchain->surface;
    VkDevice device = vkf_device_handle(swapchain->base.device);
    struct vkf_window_shape shape;
    if (!surface->system->measure(surface, &shape))
        return VK_ERROR_SURFACE_LOST_KHR;

    const char *fault = fault_in(swapchain->base.device, info);
    if (fault) {
        vkf_error("cannot create a swapchain: %s", fault);
        return VK_ERROR_INITIALIZATION_FAILED;
    }

    swapchain->stream = describe_stream(info, shape.has_alpha);
    share_slots(swapchain);
    swapchain->scratch = malloc(sizeof *swapchain->scratch);
    if (!swapchain->scratch)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = surface->system->open(surface, info->imageExtent, swapchain->stream.flags & VKF_STREAM_BLENDS,
                                            &swapchain->window);
    if (result == VK_SUCCESS)
        result = vkf_swapchain_images_init(&swapchain->images, device, info);
    VkSwapchainKHR handle = (VkSwapchainKHR)vkf_id(&swapchain->base);
    return result == VK_SUCCESS ? vkf_call_OpenStream(device, &swapchain->stream, &handle) : result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateSwapchain(VkDevice device, const VkSwapchainCreateInfoKHR *pInfo,
                                                   const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                   VkSwapchainKHR *pSwapchain)
{
    static const struct vkf_object_class class = {.destroy = destroy_swapchain, .finish = finish_swapchain};

    if (vkf_link_of(device)->lost)
        return VK_ERROR_DEVICE_LOST;
    /* Programs pass the same variable for both, so this is read before the new handle is stored. */
    struct vkf_swapchain *old = vkf_swapchain_from(pInfo->oldSwapchain);
    if (old)
        retire(old);

    struct vkf_swapchain *swapchain =
        vkf_object_create(device, VK_OBJECT_TYPE_SWAPCHAIN_KHR, sizeof *swapchain, &class, pSwapchain);
    if (!swapchain)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    swapchain->surface = *vkf_surface_from(pInfo->surface);
    swapchain->presented.droppable = vkf_mode_drops_frames(pInfo->presentMode);
    vkf_cond_init(&swapchain->has_news);
    VkResult result = open_swapchain(swapchain, pInfo);
    if (result != VK_SUCCESS)
        return vkf_object_created(&swapchain->base, result, pSwapchain);

    swapchain->has_thread =
        vkf_thread_start(&swapchain->thread, "vkferry-screen", vkf_swapchain_show_frames, swapchain);
    if (swapchain->has_thread)
        return VK_SUCCESS;
    vkf_object_destroy(&swapchain->base);
    *pSwapchain = VK_NULL_HANDLE;
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL vkf_DestroySwapchain(VkDevice device VKF_UNUSED, VkSwapchainKHR handle,
                                                const VkAllocationCallbacks *pAllocator VKF_UNUSED)
{
    struct vkf_swapchain *swapchain = vkf_swapchain_from(handle);
    if (!swapchain)
        return;

    /* The program cannot know when the copies are done, and the images' memory is about to go. */
    for (uint32_t i = 0; i < swapchain->images.count; i++)
        vkf_point_wait(swapchain->images.items[i].copied, UINT64_MAX);
    vkf_swapchain_drain(swapchain);
    vkf_object_destroy(&swapchain->base);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetSwapchainImages(VkDevice device VKF_UNUSED, VkSwapchainKHR handle,
                                                      uint32_t *pCount, VkImage *pImages)
{
    const struct vkf_swapchain *swapchain = vkf_swapchain_from(handle);
    VkImage images[VKF_MAX_SWAPCHAIN_IMAGES];
    uint32_t count = swapchain ? swapchain->images.count : 0;

    for (uint32_t i = 0; i < count; i++)
        images[i] = swapchain->images.items[i].handle;
    return vkf_enumerate(pCount, pImages, images, count, sizeof *images);
}
