/* The client's copy of a mappable allocation, and how it is kept equal to the real one.
 *
 * A page that the device may write is shadowed: both ends keep what they last agreed on, and exchange only the bytes
 * that differ from it. Any other page belongs to the host alone, needs no shadow, and travels whole when it has
 * changed, which a digest tells. A mirror without `pages` shadows them all.
 *
 * A mirror starts as zeros, and the real memory as anything. A page is settled once the two are known to agree, which
 * is seen to only when work first reaches it.
 *
 * All but vkf_mirror_apply() run under the link's upload lock. */
#pragma once

#include "client_icd/core/object.h"
#include "client_icd/memory/page_set.h"
#include "protocol/codec/reader.h"

/* A fault costs as much as looking at a page many times over. So a page that has been written is left
 * unprotected and looked at, and loses a degree of heat each time that it has not changed. Most are written only once,
 * so the first write gives little heat. */
enum vkf_heat { VKF_HEAT_UNWRITTEN, VKF_HEAT_PROTECTED, VKF_HEAT_COOL, VKF_HEAT_NEW, VKF_HEAT_HOT = VKF_HEAT_COOL + 8 };

struct vkf_tracked_page {
    uint64_t digest[2]; /* of what was last sent, unless the page is shadowed */
    _Atomic uint8_t heat;
};

struct vkf_mirror {
    struct vkf_object *memory;
    uint64_t size, page_size;
    /* NULL until the first mapping, and then constant. The shadow's contents are under the link's memory lock. */
    uint8_t *bytes, *shadow;
    struct vkf_tracked_page *pages;
    bool watched;                 /* by the tracker; otherwise any page may have been written */
    uint64_t allowed_shadow;      /* its share of the device's `small_shadows` */
    struct vkf_page_set shadowed; /* before the first mapping: what the device may have written */
    struct vkf_page_set settled;
};

bool vkf_mirror_init(struct vkf_mirror *mirror, struct vkf_object *memory, uint64_t size);
void vkf_mirror_finish(struct vkf_mirror *mirror);

/* The first mapping, which fills in `bytes` unless it fails. Sets `*fetching` if the worker is going to send what the
 * device has written. */
void vkf_mirror_open(struct vkf_mirror *mirror, bool *fetching);

/* Ahead of work that may write the bytes [start, end). */
void vkf_mirror_expect_device_writes(struct vkf_mirror *mirror, uint64_t start, uint64_t end);

/* Queues the host's writes to at least those bytes. A failure loses the link. */
void vkf_mirror_upload(struct vkf_mirror *mirror, uint64_t start, uint64_t end);

/* Stores the device's writes. For the receiving thread. */
void vkf_mirror_apply(struct vkf_mirror *mirror, struct vkf_reader *r);
