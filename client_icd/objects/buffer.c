#include "client_icd/link/link.h"
#include "client_icd/memory/allocation.h"
#include "client_icd/objects/resource.h"
#include "generated/entry_points.h"
#include "generated/remote.h"
#include "protocol/link/messages.h"

void vkf_needs_report(VkDevice device, const VkfNeeds *needs, VkMemoryRequirements2 *out)
{
    VkMemoryDedicatedRequirements *dedicated = VKF_FIND(out->pNext, MEMORY_DEDICATED_REQUIREMENTS);
    const struct vkf_memory_types *types = &vkf_device_from(device)->physical->memory;
    const uint32_t real_bits = needs->requirements.memoryTypeBits;

    out->memoryRequirements = needs->requirements;
    out->memoryRequirements.memoryTypeBits =
        needs->shareable ? vkf_memory_types_with_shared(types, real_bits) : vkf_memory_types_offered(types, real_bits);
    if (dedicated) {
        dedicated->prefersDedicatedAllocation = needs->prefersDedicated;
        dedicated->requiresDedicatedAllocation = needs->requiresDedicated;
    }
}

void vkf_binding_report(const void *chain VKF_UNUSED, VkResult result VKF_UNUSED)
{
#ifdef VK_KHR_maintenance6
    const VkBindMemoryStatusKHR *status = VKF_FIND(chain, BIND_MEMORY_STATUS_KHR);
    if (status)
        *status->pResult = result;
#endif
}

static void describe(struct vkf_buffer *buffer, const VkBufferCreateInfo *info)
{
    buffer->size = info->size;
    buffer->usage = info->usage;
#ifdef VK_KHR_maintenance5
    const VkBufferUsageFlags2CreateInfoKHR *wide = VKF_FIND(info->pNext, BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR);
    buffer->usage = wide ? wide->usage : info->usage;
    buffer->wide_usage = wide;
#endif
    for (uint32_t i = 0; info->sharingMode == VK_SHARING_MODE_CONCURRENT && i < info->queueFamilyIndexCount; i++)
        buffer->families |= UINT64_C(1) << info->pQueueFamilyIndices[i] % 64;
    buffer->has_address = buffer->usage & (VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
                                           VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR);
}

/* A granule of 0 means that the worker has found no rule. */
static struct vkf_size_rule size_rule(VkDevice device, const VkBufferCreateInfo *info)
{
    struct vkf_size_rules *rules = &vkf_device_from(device)->size_rules;
    const struct vkf_size_rule *known = vkf_size_rules_find(rules, info);
    if (known)
        return *known;

    struct vkf_size_rule rule = {.usage = info->usage};
    VkBufferCreateInfo any = *info;
    any.size = 1;
    if (vkf_ask_MeasureBuffer(device, &any, VK_TRUE, &rule.needs, &rule.granule) != VK_SUCCESS)
        return (struct vkf_size_rule){0};
    vkf_size_rules_add(rules, info, rule);
    return rule;
}

/* Buffers that differ only in size share one answer where the worker has found the driver's rule for sizes. */
static VkResult measure(VkDevice device, const VkBufferCreateInfo *info, VkfNeeds *needs)
{
    if (info->size <= VKF_PREDICTED_BUFFER_SIZE && !vkf_link_of(device)->settings.no_caches &&
        !VKF_FIND(info->pNext, BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO)) {
        const struct vkf_size_rule rule = size_rule(device, info);
        if (rule.granule) {
            *needs = rule.needs;
            needs->requirements.size = vkf_round_up(info->size, rule.granule);
            return VK_SUCCESS;
        }
    }
    return vkf_ask_MeasureBuffer(device, info, VK_FALSE, needs, &(VkDeviceSize){0});
}

static void destroy_buffer(struct vkf_object *object)
{
    vkf_unexpose(object->device, &((struct vkf_buffer *)object)->exposure);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateBuffer(VkDevice device, const VkBufferCreateInfo *pCreateInfo,
                                                const VkAllocationCallbacks *pAllocator VKF_UNUSED, VkBuffer *pBuffer)
{
    static const struct vkf_object_class class = {.destroy = destroy_buffer};
    struct vkf_buffer *buffer = vkf_object_create(device, VK_OBJECT_TYPE_BUFFER, sizeof *buffer, &class, pBuffer);
    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    describe(buffer, pCreateInfo);
    /* Measuring makes such a buffer on the server, so it also shows whether this one can be made. */
    VkResult result = measure(device, pCreateInfo, &buffer->needs);
    if (result == VK_SUCCESS)
        result = vkf_send_CreateBuffer(device, pCreateInfo, pBuffer);
    return vkf_object_created(&buffer->resource.base, result, pBuffer);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetBufferMemoryRequirements2(VkDevice device,
                                                            const VkBufferMemoryRequirementsInfo2 *pInfo,
                                                            VkMemoryRequirements2 *pRequirements)
{
    const struct vkf_buffer *buffer = vkf_buffer_from(pInfo->buffer);

    vkf_needs_report(device, buffer ? &buffer->needs : &(VkfNeeds){0}, pRequirements);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetBufferMemoryRequirements(VkDevice device, VkBuffer buffer,
                                                           VkMemoryRequirements *pRequirements)
{
    VkMemoryRequirements2 requirements = {0};

    vkf_GetBufferMemoryRequirements2(device, &(VkBufferMemoryRequirementsInfo2){.buffer = buffer}, &requirements);
    *pRequirements = requirements.memoryRequirements;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDeviceBufferMemoryRequirements(VkDevice device,
                                                                 const VkDeviceBufferMemoryRequirements *pInfo,
                                                                 VkMemoryRequirements2 *pRequirements)
{
    VkfNeeds needs = {0};

    measure(device, pInfo->pCreateInfo, &needs);
    vkf_needs_report(device, &needs, pRequirements);
}

/* Must come ahead of the binding. A shareable buffer has no flags, so this is all that there is to say of it. */
static void remake_if_shared(VkDevice device, VkBuffer handle, VkDeviceMemory memory)
{
    const struct vkf_buffer *buffer = vkf_buffer_from(handle);
    if (!buffer || !buffer->needs.shareable || !vkf_memory_is_shared(memory))
        return;

    uint32_t families[64];
    VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                               .size = buffer->size,
                               .usage = (VkBufferUsageFlags)buffer->usage,
                               .sharingMode = buffer->families ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE,
                               .pQueueFamilyIndices = families};

    for (uint64_t left = buffer->families; left; left &= left - 1)
        families[info.queueFamilyIndexCount++] = (uint32_t)__builtin_ctzll(left);
#ifdef VK_KHR_maintenance5
    const VkBufferUsageFlags2CreateInfoKHR wide = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR, NULL,
                                                   buffer->usage};
    info.pNext = buffer->wide_usage ? &wide : NULL;
#endif
    vkf_send_RemakeBuffer(device, handle, &info);
}

static void note_binding(VkBuffer handle, VkDeviceMemory memory, VkDeviceSize offset)
{
    struct vkf_buffer *buffer = vkf_buffer_from(handle);
    if (!buffer)
        return;

    buffer->resource.span = vkf_memory_span(memory, offset, buffer->size);
    if (buffer->has_address)
        vkf_expose(buffer->resource.base.device, &buffer->exposure, buffer->resource.span, VKF_ROUTE_ADDRESS);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory,
                                                    VkDeviceSize memoryOffset)
{
    remake_if_shared(device, buffer, memory);
    note_binding(buffer, memory, memoryOffset);
    return vkf_send_BindBufferMemory(device, buffer, memory, memoryOffset);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_BindBufferMemory2(VkDevice device, uint32_t count,
                                                     const VkBindBufferMemoryInfo *pBindInfos)
{
    for (uint32_t i = 0; i < count; i++) {
        remake_if_shared(device, pBindInfos[i].buffer, pBindInfos[i].memory);
        note_binding(pBindInfos[i].buffer, pBindInfos[i].memory, pBindInfos[i].memoryOffset);
    }

    VkResult result = vkf_send_BindBufferMemory2(device, count, pBindInfos);
    for (uint32_t i = 0; i < count; i++)
        vkf_binding_report(pBindInfos[i].pNext, result);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateBufferView(VkDevice device, const VkBufferViewCreateInfo *pCreateInfo,
                                                    const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                    VkBufferView *pView)
{
    struct vkf_resource *view = vkf_object_create(device, VK_OBJECT_TYPE_BUFFER_VIEW, sizeof *view, NULL, pView);
    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    view->span = vkf_span_part(vkf_resource_span((uint64_t)pCreateInfo->buffer, VK_OBJECT_TYPE_BUFFER),
                               pCreateInfo->offset, pCreateInfo->range);
    return vkf_object_created(&view->base, vkf_send_CreateBufferView(device, pCreateInfo, pView), pView);
}
