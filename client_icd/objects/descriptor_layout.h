/* Descriptor set layouts: how a set's descriptors are numbered. Constant once made. */
#pragma once

#include "client_icd/core/object.h"

struct vkf_binding {
    uint32_t number;
    VkDescriptorType type;
    uint32_t count;     /* the most, if it is variable */
    uint32_t pool_cost; /* the most that each descriptor may take from a pool */
    uint64_t first;     /* among the set's descriptors; the bytes of an inline uniform block are none */
};

struct vkf_descriptor_layout {
    struct vkf_object base;
    bool variable; /* the last binding's count is chosen for each set */
    uint64_t descriptor_count;
    uint64_t digest[2]; /* of its create info if it is for descriptor buffers, or else its id */
    uint32_t binding_count;
    struct vkf_binding bindings[]; /* by number */
};

VKF_DEFINE_CAST(descriptor_layout, VkDescriptorSetLayout, DESCRIPTOR_SET_LAYOUT)

/* The descriptor's index in a set, or UINT64_MAX. An element past its binding's end is in the next, as updates need. */
uint64_t vkf_descriptor_index(const struct vkf_descriptor_layout *layout, uint32_t binding, uint32_t element);
