/* Allocations, and keeping the mapped ones equal to the client's mirrors. */
#pragma once

#include "server/worker/device.h"

/* The state of its entry. */
struct vkf_worker_memory {
    VkDeviceSize size;
    VkMemoryType type;
    void *shared; /* the client's pages, if it is made of them; it is then never mirrored */
    /* Guards the two below and what they point to. Never held during a send. */
    pthread_mutex_t lock;
    uint8_t *mapped; /* NULL until the client maps it */
    uint8_t *shadow; /* what the client has, in the pages that the device may write */
};

/* Queues how much the client may allocate without waiting. */
void vkf_memory_grant(struct vkf_worker_device *device);

/* Queues what the device has changed in those bytes. Any thread that has the entry pinned may call. */
void vkf_memory_download(struct vkf_entry *entry, uint64_t offset, uint64_t size);
