/* Host image copies, between an image and the bytes of a message. */
#include "generated/serve.h"
#include "server/worker/memory.h"

VkResult vkf_serve_WriteImage(struct vkf_call *call, struct vkf_args_WriteImage *args)
{
    const VkfImagePart *part = args->pPart;
    const VkMemoryToImageCopyEXT region = {.sType = VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY_EXT,
                                           .pHostPointer = args->pTexels,
                                           .imageSubresource = part->subresource,
                                           .imageOffset = part->offset,
                                           .imageExtent = part->extent};
    const VkCopyMemoryToImageInfoEXT info = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO_EXT, NULL, part->flags, part->image, part->layout, 1, &region};

    if (!vkf_call_can_run(call, call->vk->CopyMemoryToImage))
        return VK_ERROR_UNKNOWN;
    return call->vk->CopyMemoryToImage(args->device, &info);
}

VkResult vkf_serve_ReadImage(struct vkf_call *call, struct vkf_args_ReadImage *args)
{
    const VkfImagePart *part = args->pPart;
    const VkImageToMemoryCopyEXT region = {.sType = VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY_EXT,
                                           .pHostPointer = args->pTexels,
                                           .imageSubresource = part->subresource,
                                           .imageOffset = part->offset,
                                           .imageExtent = part->extent};
    const VkCopyImageToMemoryInfoEXT info = {
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO_EXT, NULL, part->flags, part->image, part->layout, 1, &region};

    if (!vkf_call_can_run(call, call->vk->CopyImageToMemory))
        return VK_ERROR_UNKNOWN;
    return call->vk->CopyImageToMemory(args->device, &info);
}

/* Memory that is gone is passed over: another thread of the program may have freed it. */
VkResult vkf_serve_FetchMemory(struct vkf_call *call, struct vkf_args_FetchMemory *args)
{
    for (uint32_t i = 0; i < args->spanCount; i++) {
        const VkfSpan *span = &args->pSpans[i];
        struct vkf_entry *entry = vkf_call_find(call, span->memory, VK_OBJECT_TYPE_DEVICE_MEMORY);
        if (entry)
            vkf_memory_download(entry, span->offset, span->size);
    }
    return VK_SUCCESS;
}
