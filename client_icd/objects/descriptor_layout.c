#include "client_icd/objects/descriptor_layout.h"

#include <stdlib.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "client_icd/core/device.h"
#include "client_icd/link/request.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

/* An immutable sampler with a Y'CbCr conversion may take a descriptor for each plane. */
enum { MAX_PLANES = 3 };

static int compare_bindings(const void *left, const void *right)
{
    uint32_t a = ((const struct vkf_binding *)left)->number;
    uint32_t b = ((const struct vkf_binding *)right)->number;
    return (a > b) - (a < b);
}

uint64_t vkf_descriptor_index(const struct vkf_descriptor_layout *layout, uint32_t binding, uint32_t element)
{
    const struct vkf_binding *found = bsearch(&(struct vkf_binding){.number = binding}, layout->bindings,
                                              layout->binding_count, sizeof *found, compare_bindings);

    return found && found->type != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? found->first + element : UINT64_MAX;
}

static void read_bindings(struct vkf_descriptor_layout *layout, const VkDescriptorSetLayoutCreateInfo *info)
{
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        VKF_FIND(info->pNext, DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);

    layout->binding_count = info->bindingCount;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->pBindings[i];
        bool may_convert = layout->base.device->converts_ycbcr && binding->pImmutableSamplers &&
                           binding->descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
        layout->bindings[i] = (struct vkf_binding){.number = binding->binding,
                                                   .type = binding->descriptorType,
                                                   .count = binding->descriptorCount,
                                                   .pool_cost = may_convert ? MAX_PLANES : 1};
        if (flags && i < flags->bindingCount)
            layout->variable |= flags->pBindingFlags[i] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
    }

    qsort(layout->bindings, layout->binding_count, sizeof *layout->bindings, compare_bindings);
    for (uint32_t i = 0; i < layout->binding_count; i++) {
        layout->bindings[i].first = layout->descriptor_count;
        if (layout->bindings[i].type != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
            layout->descriptor_count += layout->bindings[i].count;
    }
}

static void take_digest(struct vkf_descriptor_layout *layout, const VkDescriptorSetLayoutCreateInfo *info)
{
    layout->digest[0] = vkf_id(&layout->base);
    if (!(info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT))
        return;

    struct vkf_writer w = {.oracle = &vkf_client_oracle};
    vkf_put_VkDescriptorSetLayoutCreateInfo(&w, info);
    if (!w.failed) {
        const XXH128_hash_t digest = XXH3_128bits(w.bytes, w.size);
        layout->digest[0] = digest.low64;
        layout->digest[1] = digest.high64;
    }
    vkf_writer_finish(&w);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateDescriptorSetLayout(VkDevice device,
                                                             const VkDescriptorSetLayoutCreateInfo *pCreateInfo,
                                                             const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                             VkDescriptorSetLayout *pLayout)
{
    struct vkf_descriptor_layout *layout =
        vkf_object_create(device, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT,
                          sizeof *layout + pCreateInfo->bindingCount * sizeof *layout->bindings, NULL, pLayout);
    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    read_bindings(layout, pCreateInfo);
    take_digest(layout, pCreateInfo);
    return vkf_object_created(&layout->base, vkf_send_CreateDescriptorSetLayout(device, pCreateInfo, pLayout), pLayout);
}

/* Vulkan guarantees support for a layout within maxPerSetDescriptors. The larger kinds of descriptor, immutable
 * samplers and counts that vary are left to the driver all the same. */
static bool is_sure_of_support(const struct vkf_device *device, const VkDescriptorSetLayoutCreateInfo *info)
{
    const VkPhysicalDeviceMaintenance3Properties *limits =
        VKF_FIND(device->physical->properties.pNext, PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES);
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        VKF_FIND(info->pNext, DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
    uint64_t total = 0;

    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->pBindings[i];
        if (binding->descriptorType > VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ||
            (binding->descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER && binding->pImmutableSamplers) ||
            (flags && i < flags->bindingCount && flags->pBindingFlags[i]))
            return false;
        total += binding->descriptorCount;
    }
    if (info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR) {
        const VkPhysicalDevicePushDescriptorPropertiesKHR *push =
            VKF_FIND(device->physical->properties.pNext, PHYSICAL_DEVICE_PUSH_DESCRIPTOR_PROPERTIES_KHR);
        if (!push || total > push->maxPushDescriptors)
            return false;
    }
    return limits && total <= limits->maxPerSetDescriptors;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDescriptorSetLayoutSupport(VkDevice device,
                                                             const VkDescriptorSetLayoutCreateInfo *pCreateInfo,
                                                             VkDescriptorSetLayoutSupport *pSupport)
{
    pSupport->supported = !pSupport->pNext && !vkf_link_of(device)->settings.no_caches &&
                          is_sure_of_support(vkf_device_from(device), pCreateInfo);
    if (!pSupport->supported)
        vkf_ask_GetDescriptorSetLayoutSupport(device, pCreateInfo, pSupport);
}
