/* The objects that exist when an input of fuzz_calls begins: one of each type but the swapchain. */
#pragma once

#include "protocol/codec/id.h"
#include "vkferry/vulkan.h"

/* Clear of the ids that the client's first objects get, so that a recorded session runs beside them. */
static inline uint64_t fuzz_id_of(VkObjectType type)
{
    const uint32_t first = 1024;

    if (type == VK_OBJECT_TYPE_PHYSICAL_DEVICE)
        return 1;
    /* The values of extension n begin at 1,000,000,000 + 1,000 (n - 1). */
    return VKF_ID_MARK | (first + (type < 1000000000 ? type : 64 + type / 1000 % 1000 * 4 + type % 4));
}

#define ID(TYPE) fuzz_id_of(VK_OBJECT_TYPE_##TYPE)

/* What the encoder takes for one. */
#define DISPATCHABLE(Handle, TYPE) ((Handle)(&(struct vkf_dispatchable){.id = ID(TYPE)}))
