#include "client_icd/objects/descriptor_template.h"

#include "client_icd/link/link.h"
#include "generated/entry_points.h"

struct vkf_template {
    struct vkf_object base;
    VkPipelineBindPoint bind_point;
    uint32_t entry_count;
    VkDescriptorUpdateTemplateEntry entries[];
};

VKF_DEFINE_CAST(template, VkDescriptorUpdateTemplate, DESCRIPTOR_UPDATE_TEMPLATE)

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateDescriptorUpdateTemplate(VkDevice device,
                                                                  const VkDescriptorUpdateTemplateCreateInfo *pInfo,
                                                                  const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                                  VkDescriptorUpdateTemplate *pTemplate)
{
    static const struct vkf_object_class class = {.silent = true};
    uint32_t count = pInfo->descriptorUpdateEntryCount;
    struct vkf_template *template =
        vkf_object_create(device, VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE,
                          sizeof *template + count * sizeof *template->entries, &class, pTemplate);
    if (!template)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    template->bind_point = pInfo->pipelineBindPoint;
    for (uint32_t i = 0; i < count; i++) {
        /* A template may have empty entries, but a write may not. */
        if (pInfo->pDescriptorUpdateEntries[i].descriptorCount)
            template->entries[template->entry_count++] = pInfo->pDescriptorUpdateEntries[i];
    }
    return VK_SUCCESS;
}

static void *gather(const VkDescriptorUpdateTemplateEntry *entry, const char *data, size_t size,
                    struct vkf_arena *arena)
{
    char *items = vkf_arena_take(arena, (uint64_t)entry->descriptorCount * size);

    for (uint32_t i = 0; items && i < entry->descriptorCount; i++)
        memcpy(items + i * size, data + entry->offset + i * entry->stride, size);
    return items;
}

static void *chain_structures(const VkDescriptorUpdateTemplateEntry *entry, const char *data, struct vkf_arena *arena)
{
    VkWriteDescriptorSetAccelerationStructureKHR *chained = vkf_arena_take(arena, sizeof *chained);
    const VkAccelerationStructureKHR *structures = gather(entry, data, sizeof *structures, arena);

    if (!chained || !structures)
        return NULL;
    *chained = (VkWriteDescriptorSetAccelerationStructureKHR){
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, NULL, entry->descriptorCount, structures};
    return chained;
}

static bool fill_write(VkWriteDescriptorSet *write, const VkDescriptorUpdateTemplateEntry *entry, const char *data,
                       struct vkf_arena *arena)
{
    switch (vkf_descriptor_class(entry->descriptorType)) {
    case VKF_DESCRIPTOR_IMAGE:
        return (write->pImageInfo = gather(entry, data, sizeof(VkDescriptorImageInfo), arena));
    case VKF_DESCRIPTOR_BUFFER:
        return (write->pBufferInfo = gather(entry, data, sizeof(VkDescriptorBufferInfo), arena));
    case VKF_DESCRIPTOR_TEXEL:
        return (write->pTexelBufferView = gather(entry, data, sizeof(VkBufferView), arena));
    case VKF_DESCRIPTOR_CHAINED:
        break;
    }
    if (entry->descriptorType == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
        return (write->pNext = chain_structures(entry, data, arena));

    VkWriteDescriptorSetInlineUniformBlock *block = vkf_arena_take(arena, sizeof *block);
    if (block)
        *block = (VkWriteDescriptorSetInlineUniformBlock){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                                                          NULL, entry->descriptorCount, data + entry->offset};
    return (write->pNext = block);
}

bool vkf_template_expand(VkDescriptorUpdateTemplate handle, VkDescriptorSet set, const void *data,
                         struct vkf_arena *arena, struct vkf_template_writes *out)
{
    const struct vkf_template *template = vkf_template_from(handle);
    VkWriteDescriptorSet *writes = template ? vkf_arena_take(arena, template->entry_count * sizeof *writes) : NULL;
    if (!writes)
        return false;

    *out = (struct vkf_template_writes){template->bind_point, template->entry_count, writes};
    for (uint32_t i = 0; i < template->entry_count; i++) {
        const VkDescriptorUpdateTemplateEntry *entry = &template->entries[i];
        writes[i] = (VkWriteDescriptorSet){.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                           .dstSet = set,
                                           .dstBinding = entry->dstBinding,
                                           .dstArrayElement = entry->dstArrayElement,
                                           .descriptorCount = entry->descriptorCount,
                                           .descriptorType = entry->descriptorType};
        if (!fill_write(&writes[i], entry, data, arena))
            return false;
    }
    return true;
}

VKAPI_ATTR void VKAPI_CALL vkf_UpdateDescriptorSetWithTemplate(VkDevice device, VkDescriptorSet set,
                                                               VkDescriptorUpdateTemplate template, const void *pData)
{
    struct vkf_arena arena = {0};
    struct vkf_template_writes expanded;

    if (vkf_template_expand(template, set, pData, &arena, &expanded))
        vkf_UpdateDescriptorSets(device, expanded.count, expanded.writes, 0, NULL);
    else
        vkf_link_lose(vkf_link_of(device), "a descriptor update has no valid template, or no memory");
    vkf_arena_finish(&arena);
}
