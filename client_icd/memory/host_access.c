#include "client_icd/memory/host_access.h"

#include "client_icd/link/link.h"
#include "client_icd/memory/allocation.h"
#include "client_icd/objects/resource.h"
#include "generated/remote.h"

void vkf_host_access_add(struct vkf_reach *reach, VkImage image, bool writes)
{
    vkf_reach_add(reach, vkf_resource_span((uint64_t)image, VK_OBJECT_TYPE_IMAGE), writes);
}

void vkf_host_access_begin(VkDevice device, struct vkf_reach *reach)
{
    vkf_exposures_reach(vkf_device_from(device), false, reach);
    vkf_reach_merge(reach);
    vkf_memory_upload(vkf_link_of(device), reach);
}

/* Memory that is not mapped yet gets these bytes with its first mapping. */
static bool is_any_mapped(struct vkf_link *link, const struct vkf_array *spans)
{
    bool mapped = false;

    vkf_array_for_each (const VkfSpan, span, spans) {
        struct vkf_memory *memory = vkf_object_acquire(span->memory, VK_OBJECT_TYPE_DEVICE_MEMORY);
        if (!memory)
            continue;
        pthread_mutex_lock(&link->memory_lock);
        mapped |= memory->mirror.bytes != NULL;
        pthread_mutex_unlock(&link->memory_lock);
        vkf_object_unref(&memory->base);
    }
    return mapped;
}

VkResult vkf_host_access_end(VkDevice device, struct vkf_reach *reach, VkResult result)
{
    if (result == VK_SUCCESS && is_any_mapped(vkf_link_of(device), &reach->written))
        result = vkf_call_FetchMemory(device, (uint32_t)reach->written.count, reach->written.items);
    vkf_reach_finish(reach);
    return result;
}
