/* Rules by which the client tells what a buffer needs without asking. A rule comes from samples, so each buffer that it
 * was used for is held against it. */
#include "generated/serve.h"
#include "protocol/link/messages.h"
#include "protocol/support/log.h"
#include "server/worker/measure.h"

static bool are_equal(const VkfNeeds *a, const VkfNeeds *b)
{
    return a->requirements.size == b->requirements.size && a->requirements.alignment == b->requirements.alignment &&
           a->requirements.memoryTypeBits == b->requirements.memoryTypeBits &&
           a->prefersDedicated == b->prefersDedicated && a->requiresDedicated == b->requiresDedicated &&
           a->shareable == b->shareable;
}

static bool follows(struct vkf_worker_device *device, VkBufferCreateInfo info, VkDeviceSize size, VkfNeeds least)
{
    VkfNeeds needs;

    info.size = size;
    least.requirements.size = vkf_round_up(size, least.requirements.size);
    return vkf_measure_buffer(device, &info, &needs) == VK_SUCCESS && are_equal(&needs, &least);
}

/* Drivers change their rules at powers of two, so it tries just past each, at the next, and just short of that. */
static VkDeviceSize find_limit(struct vkf_worker_device *device, const VkBufferCreateInfo *info, const VkfNeeds *least)
{
    const VkDeviceSize granule = least->requirements.size;
    if (granule == 0 || granule & (granule - 1) || !follows(device, *info, granule, *least))
        return 0;

    VkDeviceSize limit = granule;
    while (limit < VKF_PREDICTED_BUFFER_SIZE && follows(device, *info, limit + 1, *least) &&
           follows(device, *info, 2 * limit - granule, *least) && follows(device, *info, 2 * limit, *least))
        limit *= 2;
    return limit;
}

VkResult vkf_serve_MeasureBuffer(struct vkf_call *call, struct vkf_args_MeasureBuffer *args)
{
    VkResult result = vkf_measure_buffer(call->target->device, args->pCreateInfo, &args->pRule->least);

    if (result == VK_SUCCESS && args->anySize)
        args->pRule->limit = find_limit(call->target->device, args->pCreateInfo, &args->pRule->least);
    return result;
}

static VkBufferCreateInfo one_byte(VkBufferUsageFlags usage)
{
    return (VkBufferCreateInfo){.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 1, .usage = usage};
}

static VkBufferUsageFlags lowest_of(VkBufferUsageFlags usages)
{
    return usages & (0 - usages);
}

static bool needs_the_same(struct vkf_worker_device *device, VkBufferUsageFlags usage, const VkfNeeds *least)
{
    return follows(device, one_byte(usage), 1, *least);
}

/* Whether a buffer with that usage needs the same whichever one of the others it also has, or all of them. */
static bool prevails(struct vkf_worker_device *device, VkBufferUsageFlags usage, VkBufferUsageFlags others,
                     const VkfNeeds *least)
{
    for (VkBufferUsageFlags rest = others; rest; rest &= rest - 1) {
        if (!needs_the_same(device, usage | lowest_of(rest), least))
            return false;
    }
    return needs_the_same(device, usage | others, least);
}

/* The usages that alone make a buffer need what all of them together do. */
static VkBufferUsageFlags find_class(struct vkf_worker_device *device, VkBufferUsageFlags usages, VkfBufferRule *rule)
{
    const VkBufferCreateInfo all = one_byte(usages);
    VkBufferUsageFlags class = 0;

    if (vkf_measure_buffer(device, &all, &rule->least) != VK_SUCCESS)
        return 0;
    rule->limit = find_limit(device, &all, &rule->least);
    for (VkBufferUsageFlags rest = usages; rule->limit && rest; rest &= rest - 1) {
        if (prevails(device, lowest_of(rest), usages, &rule->least))
            class |= lowest_of(rest);
    }
    return class;
}

VkResult vkf_serve_OpenDevice(struct vkf_call *call, struct vkf_args_OpenDevice *args)
{
    VkResult result = vkf_serve_CreateDevice(
        call, &(struct vkf_args_CreateDevice){
                  .physicalDevice = args->physicalDevice, .pCreateInfo = args->pCreateInfo, .pDevice = args->pDevice});
    VkfBufferClasses *classes = args->pClasses;
    VkBufferUsageFlags left = args->usages;

    for (size_t i = 0; result == VK_SUCCESS && left && i < VKF_COUNT(classes->usages); i++) {
        classes->usages[i] = find_class(vkf_call_new_entry(call, 0)->device, left, &classes->rules[i]);
        left = classes->usages[i] ? left & ~classes->usages[i] : 0;
    }
    return result;
}

VkResult vkf_serve_CreatePredictedBuffer(struct vkf_call *call, struct vkf_args_CreatePredictedBuffer *args)
{
    struct vkf_worker_device *device = call->target->device;
    const VkMemoryRequirements *told = args->pPredicted;
    VkResult result = call->vk->CreateBuffer(args->device, args->pCreateInfo, NULL, args->pBuffer);
    if (result != VK_SUCCESS)
        return result;

    VkMemoryRequirements real;
    call->vk->GetBufferMemoryRequirements(args->device, *args->pBuffer, &real);
    if (real.size > told->size || real.alignment > told->alignment || told->memoryTypeBits & ~real.memoryTypeBits) {
        vkf_fail_prediction(device, "memory requirements of a buffer");
    } else if (!device->overestimated && (real.size < told->size || real.alignment < told->alignment ||
                                          real.memoryTypeBits != told->memoryTypeBits)) {
        device->overestimated = true;
        vkf_info("a buffer needs less than the program was told, which does no harm");
    }
    return VK_SUCCESS;
}
