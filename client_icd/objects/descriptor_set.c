#include "client_icd/objects/descriptor_set.h"

#include <stdlib.h>

#include "client_icd/link/link.h"
#include "client_icd/objects/resource.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

static VkfSpan buffer_span(VkDescriptorType type, const VkDescriptorBufferInfo *info)
{
    /* A dynamic offset can move the range to anywhere further on. */
    bool moves = type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;

    return vkf_span_part(vkf_resource_span((uint64_t)info->buffer, VK_OBJECT_TYPE_BUFFER), info->offset,
                         moves ? VK_WHOLE_SIZE : info->range);
}

struct vkf_descriptor vkf_descriptor_written(const VkWriteDescriptorSet *write, uint32_t index)
{
    const VkDescriptorType type = write->descriptorType;
    struct vkf_descriptor descriptor = {
        .writes = type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER ||
                  type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC};

    if (vkf_descriptor_class(type) == VKF_DESCRIPTOR_BUFFER)
        descriptor.span = buffer_span(type, &write->pBufferInfo[index]);
    else if (vkf_descriptor_class(type) == VKF_DESCRIPTOR_TEXEL)
        descriptor.span = vkf_resource_span((uint64_t)write->pTexelBufferView[index], VK_OBJECT_TYPE_BUFFER_VIEW);
    else if (type != VK_DESCRIPTOR_TYPE_SAMPLER)
        descriptor.span = vkf_resource_span((uint64_t)write->pImageInfo[index].imageView, VK_OBJECT_TYPE_IMAGE_VIEW);
    return descriptor;
}

static uint64_t descriptor_count(const struct vkf_descriptor_set *set)
{
    const struct vkf_descriptor_layout *layout = set->layout;

    if (!layout->variable)
        return layout->descriptor_count;
    return VKF_MIN(layout->descriptor_count, layout->bindings[layout->binding_count - 1].first + set->variable_count);
}

static void store(struct vkf_descriptor_set *set, uint64_t index, struct vkf_descriptor descriptor)
{
    struct vkf_link *link = set->base.link;

    if ((!descriptor.span.memory && !set->descriptors) || index >= descriptor_count(set))
        return;

    pthread_mutex_lock(&link->memory_lock);
    if (!set->descriptors)
        set->descriptors = calloc((size_t)descriptor_count(set), sizeof descriptor);
    struct vkf_descriptor *descriptors = set->descriptors;
    if (descriptors)
        descriptors[index] = descriptor;
    set->reach_is_stale = true;
    pthread_mutex_unlock(&link->memory_lock);
    if (!descriptors)
        vkf_link_lose(link, "there is no memory to keep track of a descriptor set");
}

static struct vkf_descriptor load(struct vkf_descriptor_set *set, uint64_t index)
{
    if (!set->descriptors || index >= descriptor_count(set))
        return (struct vkf_descriptor){0};

    pthread_mutex_lock(&set->base.link->memory_lock);
    struct vkf_descriptor descriptor = set->descriptors[index];
    pthread_mutex_unlock(&set->base.link->memory_lock);
    return descriptor;
}

static void apply_write(const VkWriteDescriptorSet *write)
{
    struct vkf_descriptor_set *set = vkf_descriptor_set_from(write->dstSet);
    if (!set || vkf_descriptor_class(write->descriptorType) == VKF_DESCRIPTOR_CHAINED)
        return;

    uint64_t first = vkf_descriptor_index(set->layout, write->dstBinding, write->dstArrayElement);
    for (uint32_t i = 0; first != UINT64_MAX && i < write->descriptorCount; i++)
        store(set, first + i, vkf_descriptor_written(write, i));
}

static void apply_copy(const VkCopyDescriptorSet *copy)
{
    struct vkf_descriptor_set *source = vkf_descriptor_set_from(copy->srcSet);
    struct vkf_descriptor_set *target = vkf_descriptor_set_from(copy->dstSet);
    if (!source || !target)
        return;

    uint64_t from = vkf_descriptor_index(source->layout, copy->srcBinding, copy->srcArrayElement);
    uint64_t to = vkf_descriptor_index(target->layout, copy->dstBinding, copy->dstArrayElement);
    for (uint32_t i = 0; from != UINT64_MAX && to != UINT64_MAX && i < copy->descriptorCount; i++)
        store(target, to + i, load(source, from + i));
}

VKAPI_ATTR void VKAPI_CALL vkf_UpdateDescriptorSets(VkDevice device, uint32_t writeCount,
                                                    const VkWriteDescriptorSet *pWrites, uint32_t copyCount,
                                                    const VkCopyDescriptorSet *pCopies)
{
    for (uint32_t i = 0; i < writeCount; i++)
        apply_write(&pWrites[i]);
    for (uint32_t i = 0; i < copyCount; i++)
        apply_copy(&pCopies[i]);
    vkf_send_UpdateDescriptorSets(device, writeCount, pWrites, copyCount, pCopies);
}

void vkf_descriptor_set_reach(uint64_t id, struct vkf_reach *reach)
{
    struct vkf_descriptor_set *set = vkf_object_find(id, VK_OBJECT_TYPE_DESCRIPTOR_SET);
    const struct vkf_descriptor *descriptors = set ? set->descriptors : NULL;
    if (!descriptors)
        return;

    pthread_mutex_lock(&set->base.link->memory_lock);
    if (set->reach_is_stale) {
        vkf_reach_clear(&set->reach);
        for (uint64_t i = 0, count = descriptor_count(set); i < count; i++)
            vkf_reach_add(&set->reach, descriptors[i].span, descriptors[i].writes);
        vkf_reach_merge(&set->reach);
        set->reach_is_stale = set->reach.failed;
    }
    vkf_reach_include(reach, &set->reach);
    pthread_mutex_unlock(&set->base.link->memory_lock);
}
