/* Mapping, and when the bytes of a mapping travel. */
#include "client_icd/link/link.h"
#include "client_icd/memory/allocation.h"
#include "client_icd/sync/submission.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

/* Looking at the bytes between two spans this close is cheaper than looking twice. */
#define BRIDGED_GAP VKF_KIB(16)

static void visit_spans(const struct vkf_array *array, uint64_t gap,
                        void (*visit)(struct vkf_mirror *mirror, uint64_t start, uint64_t end))
{
    const VkfSpan *spans = array->items;

    for (size_t i = 0; i < array->count;) {
        /* Spans outlive their memory: a descriptor that no shader uses may point into memory that was freed. */
        const uint64_t id = spans[i].memory;
        struct vkf_memory *memory = vkf_object_acquire(id, VK_OBJECT_TYPE_DEVICE_MEMORY);

        while (i < array->count && spans[i].memory == id) {
            uint64_t start = spans[i].offset;
            uint64_t end = start;
            for (; i < array->count && spans[i].memory == id && spans[i].offset <= end + gap; i++)
                end = spans[i].offset + spans[i].size;
            if (memory)
                visit(&memory->mirror, start, end);
        }
        if (memory)
            vkf_object_unref(&memory->base);
    }
}

void vkf_memory_upload(struct vkf_link *link, const struct vkf_reach *reach)
{
    if (reach->failed)
        vkf_link_lose(link, "there is no memory to find the program's writes with");
    if (!reach->touched.count || link->lost)
        return;

    pthread_mutex_lock(&link->upload_lock);
    visit_spans(&reach->written, 0, vkf_mirror_expect_device_writes);
    visit_spans(&reach->touched, BRIDGED_GAP, vkf_mirror_upload);
    pthread_mutex_unlock(&link->upload_lock);
}

bool vkf_memory_is_mirrored(uint64_t id)
{
    struct vkf_memory *memory = vkf_object_acquire(id, VK_OBJECT_TYPE_DEVICE_MEMORY);
    if (!memory)
        return false;

    pthread_mutex_lock(&memory->base.link->memory_lock);
    bool mirrored = memory->mirror.bytes;
    pthread_mutex_unlock(&memory->base.link->memory_lock);
    vkf_object_unref(&memory->base);
    return mirrored;
}

void vkf_memory_on_delta(struct vkf_object *object, struct vkf_reader *r)
{
    struct vkf_memory *memory = (struct vkf_memory *)object;

    if (memory->mirror.memory)
        vkf_mirror_apply(&memory->mirror, r);
    else
        vkf_reader_fail(r, "it changes memory that has no mirror");
}

static bool device_may_have_written(const struct vkf_mirror *mirror)
{
    return vkf_page_set_has(&mirror->shadowed, 0) ||
           vkf_page_set_run_end(&mirror->shadowed, 0, mirror->size) < mirror->size;
}

void vkf_memory_expect_mapping(VkDeviceMemory handle, VkDeviceSize size)
{
    struct vkf_memory *memory = vkf_memory_from(handle);
    if (!memory || !memory->mirror.memory || size <= memory->size / 2)
        return;

    bool fetching;
    pthread_mutex_lock(&memory->base.link->upload_lock);
    if (!memory->mirror.bytes && !device_may_have_written(&memory->mirror))
        vkf_mirror_open(&memory->mirror, &fetching);
    pthread_mutex_unlock(&memory->base.link->upload_lock);
}

/* These two cover the whole allocation and outlive the mapping, so only the first one costs anything. */

static uint8_t *map_shared(struct vkf_memory *memory)
{
    struct vkf_link *link = memory->base.link;

    if (!memory->shared.bytes && vkf_shared_range_map(&memory->shared, link))
        link->stats.mapped[VKF_MAPPED_SHARED] += memory->size;
    return memory->shared.bytes;
}

static uint8_t *map_mirror(struct vkf_memory *memory)
{
    struct vkf_link *link = memory->base.link;
    bool fetching = false;
    if (memory->mirror.bytes || !memory->mirror.memory)
        return memory->mirror.bytes;

    pthread_mutex_lock(&link->upload_lock);
    if (!memory->mirror.bytes)
        vkf_mirror_open(&memory->mirror, &fetching);
    pthread_mutex_unlock(&link->upload_lock);
    /* The reply follows the contents. Waiting for it outside the lock lets other threads go on submitting. */
    if (fetching)
        vkf_call_MirrorMemory(vkf_device_handle(memory->base.device), vkf_id(&memory->base), 0, NULL);
    return memory->mirror.bytes;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_MapMemory(VkDevice device VKF_UNUSED, VkDeviceMemory handle, VkDeviceSize offset,
                                             VkDeviceSize size VKF_UNUSED, VkMemoryMapFlags flags VKF_UNUSED,
                                             void **ppData)
{
    struct vkf_memory *memory = vkf_memory_from(handle);
    uint8_t *bytes = NULL;

    if (memory && offset <= memory->size)
        bytes = memory->shared.offset ? map_shared(memory) : map_mirror(memory);
    *ppData = bytes ? bytes + offset : NULL;
    return bytes ? VK_SUCCESS : VK_ERROR_MEMORY_MAP_FAILED;
}

#ifdef VK_KHR_map_memory2
VKAPI_ATTR VkResult VKAPI_CALL vkf_MapMemory2(VkDevice device, const VkMemoryMapInfoKHR *pInfo, void **ppData)
{
    return vkf_MapMemory(device, pInfo->memory, pInfo->offset, pInfo->size, pInfo->flags, ppData);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_UnmapMemory2(VkDevice device, const VkMemoryUnmapInfoKHR *pInfo)
{
    vkf_UnmapMemory(device, pInfo->memory);
    return VK_SUCCESS;
}
#endif

/* Later work takes the writes along when it is submitted, so a flush or an unmap matters only to work that is already
 * pending and has yet to start. */

VKAPI_ATTR void VKAPI_CALL vkf_UnmapMemory(VkDevice device, VkDeviceMemory handle VKF_UNUSED)
{
    vkf_upload_for_gated_work(vkf_device_from(device));
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_FlushMappedMemoryRanges(VkDevice device, uint32_t count VKF_UNUSED,
                                                           const VkMappedMemoryRange *pRanges VKF_UNUSED)
{
    vkf_upload_for_gated_work(vkf_device_from(device));
    return VK_SUCCESS;
}

/* The device's writes arrive ahead of the completion that lets the program read them, coherent or not. */
VKAPI_ATTR VkResult VKAPI_CALL vkf_InvalidateMappedMemoryRanges(VkDevice device VKF_UNUSED, uint32_t count VKF_UNUSED,
                                                                const VkMappedMemoryRange *pRanges VKF_UNUSED)
{
    return VK_SUCCESS;
}
