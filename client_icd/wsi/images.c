#include "client_icd/wsi/images.h"

#include "client_icd/wsi/swapchain.h"
#include "generated/entry_points.h"

static bool describe(struct vkf_swapchain_images *images, const VkSwapchainCreateInfoKHR *info)
{
    const VkImageFormatListCreateInfo *list = VKF_FIND(info->pNext, IMAGE_FORMAT_LIST_CREATE_INFO);
    bool is_mutable = info->flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;

    if (info->imageSharingMode == VK_SHARING_MODE_CONCURRENT &&
        !vkf_array_append(&images->families, info->pQueueFamilyIndices, info->queueFamilyIndexCount, sizeof(uint32_t)))
        return false;
    if (is_mutable && list &&
        !vkf_array_append(&images->formats, list->pViewFormats, list->viewFormatCount, sizeof(VkFormat)))
        return false;

    images->format_list = (VkImageFormatListCreateInfo){VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, NULL,
                                                        (uint32_t)images->formats.count, images->formats.items};
    images->info = (VkImageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .pNext = images->formats.count ? &images->format_list : NULL,
        /* A program may bind an image of its own to the same memory. */
        .flags = VK_IMAGE_CREATE_ALIAS_BIT |
                 (is_mutable ? VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT : 0),
        .imageType = VK_IMAGE_TYPE_2D,
        .format = info->imageFormat,
        .extent = {info->imageExtent.width, info->imageExtent.height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = VK_IMAGE_TILING_OPTIMAL,
        .usage = info->imageUsage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
        .sharingMode = info->imageSharingMode,
        .queueFamilyIndexCount = (uint32_t)images->families.count,
        .pQueueFamilyIndices = images->families.items,
    };
    return true;
}

/* Only images that are shared outside the device can require an allocation of their own, so these never do. */
static VkResult give_memory(struct vkf_swapchain_image *image, VkDevice device)
{
    const struct vkf_memory_types *types = &vkf_device_from(device)->physical->memory;
    VkMemoryRequirements needs;

    vkf_GetImageMemoryRequirements(device, image->handle, &needs);
    const VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .allocationSize = needs.size,
        .memoryTypeIndex = vkf_memory_types_find(types, needs.memoryTypeBits, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT)};
    VkResult result = vkf_AllocateMemory(device, &info, NULL, &image->memory);
    return result == VK_SUCCESS ? vkf_BindImageMemory(device, image->handle, image->memory, 0) : result;
}

VkResult vkf_swapchain_images_init(struct vkf_swapchain_images *images, VkDevice device,
                                   const VkSwapchainCreateInfoKHR *info)
{
    VkResult result = describe(images, info) ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;

    while (result == VK_SUCCESS && images->count < VKF_MAX(info->minImageCount, VKF_MIN_SWAPCHAIN_IMAGES)) {
        struct vkf_swapchain_image *image = &images->items[images->count++];
        result = vkf_CreateImage(device, &images->info, NULL, &image->handle);
        if (result == VK_SUCCESS)
            result = give_memory(image, device);
    }
    return result;
}

void vkf_swapchain_images_finish(struct vkf_swapchain_images *images)
{
    for (uint32_t i = 0; i < images->count; i++) {
        vkf_object_destroy_handle((uint64_t)images->items[i].handle, VK_OBJECT_TYPE_IMAGE);
        vkf_object_destroy_handle((uint64_t)images->items[i].memory, VK_OBJECT_TYPE_DEVICE_MEMORY);
    }
    vkf_array_finish(&images->families);
    vkf_array_finish(&images->formats);
}

/* Two images see the same contents only if they were made alike, with the flags and usage that were added above. */
const VkImageCreateInfo *vkf_swapchain_image_info(const VkImageCreateInfo *info)
{
    const VkImageSwapchainCreateInfoKHR *named = VKF_FIND(info->pNext, IMAGE_SWAPCHAIN_CREATE_INFO_KHR);
    const struct vkf_swapchain *swapchain = named ? vkf_swapchain_from(named->swapchain) : NULL;

    return swapchain ? &swapchain->images.info : info;
}

VkBindImageMemoryInfo vkf_swapchain_image_binding(const VkBindImageMemoryInfo *info)
{
    const VkBindImageMemorySwapchainInfoKHR *named = VKF_FIND(info->pNext, BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR);
    const struct vkf_swapchain *swapchain = named ? vkf_swapchain_from(named->swapchain) : NULL;
    VkBindImageMemoryInfo binding = *info;

    if (swapchain && named->imageIndex < swapchain->images.count) {
        binding.memory = swapchain->images.items[named->imageIndex].memory;
        binding.memoryOffset = 0;
    }
    return binding;
}
