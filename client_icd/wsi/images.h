/* A swapchain's images, which are ordinary ones, and those that a program makes to share their memory. */
#pragma once

#include "client_icd/sync/queue.h"
#include "protocol/frames/update.h"

struct vkf_swapchain_image {
    VkImage handle;
    VkDeviceMemory memory;

    /* Under the link's state lock. */
    bool acquired;
    uint64_t last_present;   /* its number, or 0 */
    struct vkf_point copied; /* the end of that present's submission */
};

struct vkf_swapchain_images {
    VkImageCreateInfo info;
    VkImageFormatListCreateInfo format_list;
    struct vkf_array families, formats; /* what those two point to */
    uint32_t count;
    struct vkf_swapchain_image items[VKF_MAX_SWAPCHAIN_IMAGES];
};

/* `images` starts zeroed, and needs vkf_swapchain_images_finish() also when this fails. */
VkResult vkf_swapchain_images_init(struct vkf_swapchain_images *images, VkDevice device,
                                   const VkSwapchainCreateInfoKHR *info);
void vkf_swapchain_images_finish(struct vkf_swapchain_images *images);

/* What the server is to be told: the argument, unless its chain names a swapchain. */
const VkImageCreateInfo *vkf_swapchain_image_info(const VkImageCreateInfo *info);
VkBindImageMemoryInfo vkf_swapchain_image_binding(const VkBindImageMemoryInfo *info);
