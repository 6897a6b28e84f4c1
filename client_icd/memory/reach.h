/* Which bytes of mappable memory some work may read and write. A zeroed one is empty. Not thread-safe. */
#pragma once

#include "generated/structs.h"
#include "protocol/support/array.h"

struct vkf_reach {
    /* Of VkfSpan. What may be written is among `touched` too. */
    struct vkf_array touched, written;
    bool failed; /* a span was lost for lack of memory */
};

/* Passes over a span without memory, which is what resources in unmappable memory have. */
void vkf_reach_add(struct vkf_reach *reach, VkfSpan span, bool writes);
void vkf_reach_include(struct vkf_reach *reach, const struct vkf_reach *other);

/* Sorts the spans and joins those that meet. */
void vkf_reach_merge(struct vkf_reach *reach);

void vkf_reach_clear(struct vkf_reach *reach);
void vkf_reach_finish(struct vkf_reach *reach);

/* A part of a span, cut to fit. `size` may be VK_WHOLE_SIZE. */
static inline VkfSpan vkf_span_part(VkfSpan span, VkDeviceSize offset, VkDeviceSize size)
{
    offset = VKF_MIN(offset, span.size);
    return (VkfSpan){span.memory, span.offset + offset, VKF_MIN(size, span.size - offset)};
}
