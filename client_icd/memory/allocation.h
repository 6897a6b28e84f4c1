/* Device memory. Any thread may call. */
#pragma once

#include "client_icd/core/device.h"
#include "client_icd/memory/mirror.h"
#include "client_icd/memory/shared.h"

struct vkf_memory {
    struct vkf_object base;
    VkDeviceSize size;
    uint32_t heap;
    /* Mappable memory has one of these two. */
    struct vkf_shared_range shared;
    struct vkf_mirror mirror;
    struct vkf_exposure exposure;
    atomic_bool asked_for_base;
    atomic_uint_least64_t base_address; /* 0 until the worker has reported it */
};

VKF_DEFINE_CAST(memory, VkDeviceMemory, DEVICE_MEMORY)

static inline bool vkf_memory_is_shared(VkDeviceMemory handle)
{
    const struct vkf_memory *memory = vkf_memory_from(handle);
    return memory && memory->shared.offset;
}

/* A span without memory unless the allocation has a mirror, so nothing is ever done for the rest. */
VkfSpan vkf_memory_span(VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize size);

/* Whether the allocation with that id exists and has ever been mapped. Takes the link's memory lock. */
bool vkf_memory_is_mirrored(uint64_t id);

/* The program is all but sure to read that many bytes of it, and may map it only after the device has written them. If
 * they are most of it, mirrors it now, so that the writes come with their completion. */
void vkf_memory_expect_mapping(VkDeviceMemory handle, VkDeviceSize size);

/* From now on any work may read and write any of it. */
void vkf_memory_expose(VkDeviceMemory handle);

/* Queues the host's writes to what the reach touches, and gets ready for the device's. The reach is merged. */
void vkf_memory_upload(struct vkf_link *link, const struct vkf_reach *reach);

/* For the receiving thread. */
void vkf_memory_on_delta(struct vkf_object *object, struct vkf_reader *r);
void vkf_memory_on_allowance(struct vkf_object *object, struct vkf_reader *r);
