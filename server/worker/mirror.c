/* The worker's half of mapped memory: storing the host's writes, and finding the device's by comparison. */
#include <stdlib.h>

#if defined(__x86_64__) || defined(__i386__)
#include <smmintrin.h>
#endif

#include "generated/serve.h"
#include "protocol/delta/delta.h"
#include "protocol/link/messages.h"
#include "protocol/support/system.h"
#include "server/worker/memory.h"

/* `operation` is the driver's flush or invalidate. */
static void maintain(const struct vkf_entry *entry, PFN_vkFlushMappedMemoryRanges operation, uint64_t start,
                     uint64_t end)
{
    const struct vkf_worker_memory *memory = entry->state;
    if (memory->type.propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT || start == end)
        return;

    VkDeviceSize atom = entry->device->physical->atom_size;
    VkMappedMemoryRange range = {.sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
                                 .memory = (VkDeviceMemory)entry->handle,
                                 .offset = vkf_round_down(start, atom)};
    range.size = VKF_MIN(vkf_round_up(end, atom), memory->size) - range.offset;
    operation(entry->device->handle, 1, &range);
}

#if defined(__x86_64__) || defined(__i386__)
/* Streaming loads fetch write-combined memory a line at a time, where plain ones make a bus trip each. */
__attribute__((target("sse4.1"))) static size_t stream(uint8_t *to, const uint8_t *from, size_t size)
{
    size_t at = 0;

    for (; at + sizeof(__m128i) <= size; at += sizeof(__m128i))
        _mm_storeu_si128((void *)(to + at), _mm_stream_load_si128((void *)(from + at)));
    return at;
}
#endif

/* Uncached memory is so slow to read that it is read once, into a buffer that the comparison can go over twice. */
static const uint8_t *readable(struct vkf_session *session, const struct vkf_worker_memory *memory, uint64_t offset,
                               size_t size)
{
    const uint8_t *bytes = memory->mapped + offset;

    if (memory->type.propertyFlags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT)
        return bytes;
    if (!session->bounce && !(session->bounce = malloc(VKF_MEMORY_CHUNK)))
        return bytes;

    size_t done = 0;
#if defined(__x86_64__) || defined(__i386__)
    if (__builtin_cpu_supports("sse4.1") && (uintptr_t)bytes % sizeof(__m128i) == 0)
        done = stream(session->bounce, bytes, size);
#endif
    memcpy(session->bounce + done, bytes + done, size - done);
    return session->bounce;
}

/* Returns false if the client has not mapped the memory. */
static bool download_chunk(struct vkf_session *session, struct vkf_entry *entry, uint64_t offset, size_t size)
{
    struct vkf_worker_memory *memory = entry->state;
    struct vkf_writer *w = &session->download_buffer;

    pthread_mutex_lock(&session->download_lock);
    vkf_writer_clear(w);
    vkf_put_start(w, VKF_MESSAGE_MEMORY);
    vkf_put_u64(w, entry->id);
    size_t empty = w->size;

    pthread_mutex_lock(&memory->lock);
    bool mapped = memory->mapped;
    if (mapped) {
        maintain(entry, entry->vk->InvalidateMappedMemoryRanges, offset, offset + size);
        vkf_delta_encode(w, readable(session, memory, offset, size), memory->shadow + offset, offset, size);
    }
    pthread_mutex_unlock(&memory->lock);

    if (w->size > empty || w->failed)
        vkf_session_send(session, VKF_KIND_MEMORY, w, VKF_QUEUE);
    pthread_mutex_unlock(&session->download_lock);
    return mapped;
}

void vkf_memory_download(struct vkf_entry *entry, uint64_t offset, uint64_t size)
{
    const struct vkf_worker_memory *memory = entry->state;
    uint64_t end = VKF_MIN(vkf_round_up(offset + size, VKF_DELTA_BLOCK), memory->size);

    for (offset = vkf_round_down(offset, VKF_DELTA_BLOCK); offset < end; offset += VKF_MEMORY_CHUNK) {
        if (!download_chunk(entry->device->session, entry, offset, (size_t)VKF_MIN(end - offset, VKF_MEMORY_CHUNK)))
            return;
    }
}

static bool are_in_order(const VkfSpan *spans, uint32_t count, uint64_t limit)
{
    uint64_t end = 0;

    for (uint32_t i = 0; i < count; i++) {
        if (spans[i].offset < end || spans[i].offset > limit || spans[i].size > limit - spans[i].offset)
            return false;
        end = spans[i].offset + spans[i].size;
    }
    return true;
}

VkResult vkf_serve_MirrorMemory(struct vkf_call *call, struct vkf_args_MirrorMemory *args)
{
    struct vkf_entry *entry = vkf_call_find(call, args->memory, VK_OBJECT_TYPE_DEVICE_MEMORY);
    struct vkf_worker_memory *memory = entry ? entry->state : NULL;
    if (!memory || memory->shared || !(memory->type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) ||
        !are_in_order(args->pWritten, args->writtenCount, memory->size))
        return VK_ERROR_MEMORY_MAP_FAILED;
    if (memory->mapped)
        return VK_SUCCESS;

    void *mapped;
    if (!memory->shadow && !(memory->shadow = vkf_pages_create(memory->size)))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = call->vk->MapMemory(args->device, (VkDeviceMemory)entry->handle, 0, VK_WHOLE_SIZE, 0, &mapped);
    if (result != VK_SUCCESS)
        return result;

    pthread_mutex_lock(&memory->lock);
    memory->mapped = mapped;
    pthread_mutex_unlock(&memory->lock);
    for (uint32_t i = 0; i < args->writtenCount; i++)
        vkf_memory_download(entry, args->pWritten[i].offset, args->pWritten[i].size);
    return VK_SUCCESS;
}

/* Writes to memory that is gone are dropped: one thread of the program may free what another's submit was sending. */

static struct vkf_entry *find_mapped(struct vkf_call *call, uint64_t id, uint64_t offset, uint64_t size)
{
    struct vkf_entry *entry = vkf_call_find(call, id, VK_OBJECT_TYPE_DEVICE_MEMORY);
    if (!entry || size == 0)
        return NULL;

    const struct vkf_worker_memory *memory = entry->state;
    if (memory->mapped && offset <= memory->size && size <= memory->size - offset)
        return entry;
    vkf_reader_fail(&call->reader, "it writes bytes that are not mapped");
    return NULL;
}

/* No other thread looks at pages that the device has never written. Reading first spares a software driver's untouched
 * ones from being allocated. */
void vkf_serve_ClearMemory(struct vkf_call *call, struct vkf_args_ClearMemory *args)
{
    static const uint8_t zeros[VKF_DELTA_TILE];
    const VkMemoryPropertyFlags cheap = VK_MEMORY_PROPERTY_HOST_CACHED_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    struct vkf_entry *entry = find_mapped(call, args->memory, args->offset, args->size);
    if (!entry || entry->device->scrubber) /* which has zeroed it all */
        return;

    const struct vkf_worker_memory *memory = entry->state;
    const uint64_t end = args->offset + args->size;
    for (uint64_t at = args->offset; at < end; at += sizeof zeros) {
        size_t size = (size_t)VKF_MIN(end - at, sizeof zeros);
        if ((memory->type.propertyFlags & cheap) != cheap || memcmp(memory->mapped + at, zeros, size) != 0)
            memset(memory->mapped + at, 0, size);
    }
    maintain(entry, call->vk->FlushMappedMemoryRanges, args->offset, end);
}

void vkf_serve_WriteMemory(struct vkf_call *call, struct vkf_args_WriteMemory *args)
{
    const size_t size = vkf_reader_left(&call->reader);
    struct vkf_entry *entry = find_mapped(call, args->memory, args->offset, size);
    if (!entry)
        return;

    struct vkf_worker_memory *memory = entry->state;
    pthread_mutex_lock(&memory->lock);
    memcpy(memory->mapped + args->offset, call->reader.at, size);
    if (args->shadowed)
        memcpy(memory->shadow + args->offset, call->reader.at, size);
    maintain(entry, call->vk->FlushMappedMemoryRanges, args->offset, args->offset + size);
    pthread_mutex_unlock(&memory->lock);
}

void vkf_serve_PatchMemory(struct vkf_call *call, struct vkf_args_PatchMemory *args)
{
    struct vkf_entry *entry = vkf_call_find(call, args->memory, VK_OBJECT_TYPE_DEVICE_MEMORY);
    if (!entry)
        return;

    struct vkf_worker_memory *memory = entry->state;
    const uint8_t *delta = call->reader.at;
    size_t size = vkf_reader_left(&call->reader);
    struct vkf_extent extent;
    if (!memory->mapped || !vkf_delta_check(delta, size, memory->size, &extent)) {
        vkf_reader_fail(&call->reader, "it writes bytes that are not mapped");
        return;
    }
    /* A flush writes whole atoms back, so the host's cache must not hold stale neighbours. */
    pthread_mutex_lock(&memory->lock);
    maintain(entry, call->vk->InvalidateMappedMemoryRanges, extent.start, extent.end);
    vkf_delta_apply(delta, size, memory->mapped, memory->shadow);
    maintain(entry, call->vk->FlushMappedMemoryRanges, extent.start, extent.end);
    pthread_mutex_unlock(&memory->lock);
}
