/* Descriptor update templates, which the client turns into ordinary writes. Any thread may call. */
#pragma once

#include "protocol/codec/arena.h"
#include "vkferry/vulkan.h"

struct vkf_template_writes {
    VkPipelineBindPoint bind_point; /* of a template for push descriptors */
    uint32_t count;
    VkWriteDescriptorSet *writes;
};

/* The writes lie in the arena. Returns false when out of memory, or if the handle is no template. */
bool vkf_template_expand(VkDescriptorUpdateTemplate handle, VkDescriptorSet set, const void *data,
                         struct vkf_arena *arena, struct vkf_template_writes *out);
