/* Objects that one call creates together, and of which some may fail: pipelines and shaders. Lives on the stack. */
#pragma once

#include "client_icd/core/object.h"

struct vkf_batch {
    VkDevice device;
    VkObjectType type;
    uint32_t count;
    void *handles; /* the program's array */
    struct vkf_object **objects;
};

/* Makes the objects and stores their handles. Returns false when out of memory; vkf_batch_end() follows either way. */
bool vkf_batch_begin(struct vkf_batch *batch);

/* Keeps the objects whose handles are still set, unless `none_made`. Returns `result`. */
VkResult vkf_batch_end(struct vkf_batch *batch, VkResult result, bool none_made);
