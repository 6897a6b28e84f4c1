/* The client's copy of a mappable allocation, and how it is kept equal to the real one.
 *
 * A page that the device may write is shadowed: both ends keep what they last agreed on, and exchange only the bytes
 * that differ from it. Any other page belongs to the host alone, needs no shadow, and travels whole when the tracker
 * finds it written. Without the tracker, every page is shadowed.
 *
 * All but vkf_mirror_apply() run under the link's upload lock. */
#pragma once

#include "client_icd/core/object.h"
#include "client_icd/memory/page_set.h"
#include "protocol/codec/reader.h"

struct vkf_mirror {
    struct vkf_object *memory;
    uint64_t size, page_size;
    /* NULL until the first mapping, and then constant. The shadow's contents are under the link's memory lock. */
    uint8_t *bytes, *shadow;
    bool tracked;
    struct vkf_page_set shadowed; /* before the first mapping: what the device may have written */
    struct vkf_page_set sent;     /* pages that have travelled whole, and so are no longer zero */
};

bool vkf_mirror_init(struct vkf_mirror *mirror, struct vkf_object *memory, uint64_t size);
void vkf_mirror_finish(struct vkf_mirror *mirror);

/* The first mapping. Sets `*fetching` if the worker is going to send what the device has written. */
VkResult vkf_mirror_open(struct vkf_mirror *mirror, bool *fetching);

/* Ahead of work that may write the bytes [start, end). */
void vkf_mirror_expect_device_writes(struct vkf_mirror *mirror, uint64_t start, uint64_t end);

/* Queues the host's writes to at least those bytes. A failure loses the link. */
void vkf_mirror_upload(struct vkf_mirror *mirror, uint64_t start, uint64_t end);

/* Stores the device's writes. For the receiving thread. */
void vkf_mirror_apply(struct vkf_mirror *mirror, struct vkf_reader *r);
