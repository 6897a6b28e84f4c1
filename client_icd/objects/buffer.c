#include "client_icd/link/link.h"
#include "client_icd/memory/allocation.h"
#include "client_icd/objects/address.h"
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

    const struct vkf_device *device = buffer->resource.base.device;
    const bool plain = !info->flags && !device->base.link->settings.no_caches;
    buffer->lies_at_offset =
        plain && buffer->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT && device->addresses_buffers;
    buffer->is_for_reading_back = plain && buffer->usage == VK_BUFFER_USAGE_TRANSFER_DST_BIT;
}

/* The rule that came with the device. */
static const VkfBufferRule *class_rule(const struct vkf_device *device, const VkBufferCreateInfo *info)
{
    const VkfBufferClasses *classes = &device->buffer_classes;

    if (info->pNext || info->flags || info->usage & ~device->surveyed_usages)
        return NULL;
    for (size_t i = 0; i < VKF_COUNT(classes->usages); i++) {
        if (info->usage & classes->usages[i])
            return &classes->rules[i];
    }
    return NULL;
}

/* A program, like a query pool's mirror, maps as much as it is told to and then uses the whole buffer. */
static bool has_room_for(const VkfNeeds *needs, VkDeviceSize size)
{
    return needs->requirements.size >= size;
}

static bool apply_rule(const VkfBufferRule *rule, VkDeviceSize size, VkfNeeds *needs)
{
    if (size > rule->limit)
        return false;
    *needs = rule->least;
    needs->requirements.size = vkf_round_up(size, rule->least.requirements.size);
    return has_room_for(needs, size);
}

/* Buffers that differ only in size share one answer where the worker has found the driver's rule for sizes. */
static bool predict(VkDevice device, const VkBufferCreateInfo *info, VkfNeeds *needs)
{
    const VkfBufferRule *known = class_rule(vkf_device_from(device), info);
    if (known)
        return apply_rule(known, info->size, needs);
    if (info->size > VKF_PREDICTED_BUFFER_SIZE || vkf_link_of(device)->settings.no_caches ||
        VKF_FIND(info->pNext, BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO))
        return false;

    VkfBufferRule rule;
    VkBufferCreateInfo any = *info;
    any.size = 1;
    return vkf_ask_MeasureBuffer(device, &any, VK_TRUE, &rule) == VK_SUCCESS && apply_rule(&rule, info->size, needs);
}

/* Measuring makes such a buffer on the server, so it also shows whether this one can be made. */
static VkResult measure(VkDevice device, const VkBufferCreateInfo *info, VkfNeeds *needs)
{
    VkfBufferRule rule = {0};
    VkResult result = vkf_ask_MeasureBuffer(device, info, VK_FALSE, &rule);

    *needs = rule.least;
    return result != VK_SUCCESS || has_room_for(needs, info->size) ? result : VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

static VkResult create_twin(VkDevice device, const VkBufferCreateInfo *info, VkfNeeds *needs, VkBuffer *handle)
{
    if (predict(device, info, needs))
        return vkf_send_CreatePredictedBuffer(device, info, &needs->requirements, handle);

    VkResult result = measure(device, info, needs);
    return result == VK_SUCCESS ? vkf_send_CreateBuffer(device, info, handle) : result;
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
    return vkf_object_created(&buffer->resource.base, create_twin(device, pCreateInfo, &buffer->needs, pBuffer),
                              pBuffer);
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

    if (!predict(device, pInfo->pCreateInfo, &needs))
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

/* Once the binding has been sent. */
static void note_binding(VkBuffer handle, VkDeviceMemory memory, VkDeviceSize offset)
{
    struct vkf_buffer *buffer = vkf_buffer_from(handle);
    if (!buffer)
        return;

    buffer->memory = memory;
    buffer->offset = offset;
    buffer->resource.span = vkf_memory_span(memory, offset, buffer->size);
    if (buffer->has_address) {
        vkf_expose(buffer->resource.base.device, &buffer->exposure, buffer->resource.span, VKF_ROUTE_ADDRESS);
        vkf_address_on_bound(buffer);
    }
    if (buffer->is_for_reading_back)
        vkf_memory_expect_mapping(memory, buffer->needs.requirements.size);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory,
                                                    VkDeviceSize memoryOffset)
{
    remake_if_shared(device, buffer, memory);

    VkResult result = vkf_send_BindBufferMemory(device, buffer, memory, memoryOffset);

    note_binding(buffer, memory, memoryOffset);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_BindBufferMemory2(VkDevice device, uint32_t count,
                                                     const VkBindBufferMemoryInfo *pBindInfos)
{
    for (uint32_t i = 0; i < count; i++)
        remake_if_shared(device, pBindInfos[i].buffer, pBindInfos[i].memory);

    VkResult result = vkf_send_BindBufferMemory2(device, count, pBindInfos);

    for (uint32_t i = 0; i < count; i++) {
        note_binding(pBindInfos[i].buffer, pBindInfos[i].memory, pBindInfos[i].memoryOffset);
        vkf_binding_report(pBindInfos[i].pNext, result);
    }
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
