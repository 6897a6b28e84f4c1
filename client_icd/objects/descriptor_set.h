/* Descriptor sets: which mappable memory each descriptor leads to, so that a submit knows what its shaders reach. */
#pragma once

#include "client_icd/memory/reach.h"
#include "client_icd/objects/descriptor_layout.h"
#include "protocol/support/list.h"

struct vkf_descriptor {
    VkfSpan span;
    bool writes;
};

struct vkf_descriptor_set {
    struct vkf_object base;
    struct vkf_descriptor_pool *pool;
    struct vkf_list node; /* in the pool */
    struct vkf_descriptor_layout *layout;
    uint32_t variable_count;

    /* NULL until one leads to mappable memory. Under the link's memory lock: update-after-bind lets several threads
     * write one set while another submits it. */
    _Atomic(struct vkf_descriptor *) descriptors;
    struct vkf_reach reach;
    bool reach_is_stale;
};

VKF_DEFINE_CAST(descriptor_set, VkDescriptorSet, DESCRIPTOR_SET)

/* One element of a write, whose type is not of the chained class. */
struct vkf_descriptor vkf_descriptor_written(const VkWriteDescriptorSet *write, uint32_t index);

/* Adds what the set's descriptors lead to now. */
void vkf_descriptor_set_reach(uint64_t id, struct vkf_reach *reach);
