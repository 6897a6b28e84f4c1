/* What buffers and images need, found by making one and destroying it again. The answers depend on the create info
 * alone, so the client keeps them. */
#include "generated/serve.h"
#include "protocol/link/messages.h"
#include "server/worker/sharing.h"

struct requirements {
    VkMemoryRequirements2 head;
    VkMemoryDedicatedRequirements dedicated;
};

static void requirements_init(struct requirements *out)
{
    out->dedicated = (VkMemoryDedicatedRequirements){.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    out->head = (VkMemoryRequirements2){.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, .pNext = &out->dedicated};
}

static VkfNeeds needs_from(const struct requirements *found)
{
    return (VkfNeeds){.requirements = found->head.memoryRequirements,
                      .prefersDedicated = found->dedicated.prefersDedicatedAllocation,
                      .requiresDedicated = found->dedicated.requiresDedicatedAllocation};
}

static VkResult measure_buffer(struct vkf_worker_device *device, const VkBufferCreateInfo *info, VkfNeeds *needs)
{
    const struct vkf_dispatch *vk = &device->vk;
    VkBufferMemoryRequirementsInfo2 query = {.sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2};
    VkResult result = vk->CreateBuffer(device->handle, info, NULL, &query.buffer);
    if (result != VK_SUCCESS)
        return result;

    struct requirements found;
    requirements_init(&found);
    vk->GetBufferMemoryRequirements2(device->handle, &query, &found.head);
    vk->DestroyBuffer(device->handle, query.buffer, NULL);
    *needs = needs_from(&found);
    vkf_sharing_measure(device, info, needs);
    return VK_SUCCESS;
}

/* Whether buffers of all sizes need what one of a single byte does, with the size rounded up to that one's. Drivers
 * change their rules at powers of two, so it tries just past each. */
static bool follows_rule(struct vkf_worker_device *device, VkBufferCreateInfo info, const VkfNeeds *least)
{
    const VkDeviceSize granule = least->requirements.size;
    if (granule == 0 || granule & (granule - 1))
        return false;

    for (VkDeviceSize power = 1; power <= VKF_PREDICTED_BUFFER_SIZE; power *= 2) {
        VkfNeeds needs;
        info.size = VKF_MIN(power + 1, VKF_PREDICTED_BUFFER_SIZE);
        if (measure_buffer(device, &info, &needs) != VK_SUCCESS ||
            needs.requirements.size != vkf_round_up(info.size, granule) ||
            needs.requirements.alignment != least->requirements.alignment ||
            needs.requirements.memoryTypeBits != least->requirements.memoryTypeBits ||
            needs.prefersDedicated != least->prefersDedicated || needs.requiresDedicated != least->requiresDedicated ||
            needs.shareable != least->shareable)
            return false;
    }
    return true;
}

VkResult vkf_serve_MeasureBuffer(struct vkf_call *call, struct vkf_args_MeasureBuffer *args)
{
    VkResult result = measure_buffer(call->target->device, args->pCreateInfo, args->pNeeds);

    if (result == VK_SUCCESS && args->anySize && follows_rule(call->target->device, *args->pCreateInfo, args->pNeeds))
        *args->pGranule = args->pNeeds->requirements.size;
    return result;
}

VkResult vkf_serve_MeasureImage(struct vkf_call *call, struct vkf_args_MeasureImage *args)
{
    VkImageMemoryRequirementsInfo2 query = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2};
    VkResult result = call->vk->CreateImage(args->device, args->pCreateInfo, NULL, &query.image);
    if (result != VK_SUCCESS)
        return result;

    /* A disjoint image has needs only plane by plane. */
    if (!(args->pCreateInfo->flags & VK_IMAGE_CREATE_DISJOINT_BIT)) {
        struct requirements found;
        requirements_init(&found);
        call->vk->GetImageMemoryRequirements2(args->device, &query, &found.head);
        *args->pNeeds = needs_from(&found);
    }
    if (args->withLayout)
        call->vk->GetImageSubresourceLayout(
            args->device, query.image, &(VkImageSubresource){.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT}, args->pLayout);
    call->vk->DestroyImage(args->device, query.image, NULL);
    return VK_SUCCESS;
}

void vkf_serve_MeasureSetLayout(struct vkf_call *call, struct vkf_args_MeasureSetLayout *args)
{
    if (!vkf_call_can_run(call, call->vk->GetDescriptorSetLayoutSize))
        return;
    call->vk->GetDescriptorSetLayoutSize(args->device, args->layout, args->pSize);
    for (uint32_t i = 0; i < args->count; i++)
        call->vk->GetDescriptorSetLayoutBindingOffset(args->device, args->layout, args->pBindings[i],
                                                      &args->pOffsets[i]);
}
