#include "client_icd/objects/batch.h"

#include <stdlib.h>

static void *handle_at(const struct vkf_batch *batch, uint32_t index)
{
    return (char *)batch->handles + index * sizeof(uint64_t);
}

bool vkf_batch_begin(struct vkf_batch *batch)
{
    batch->objects = calloc(batch->count, sizeof *batch->objects);
    for (uint32_t i = 0; batch->objects && i < batch->count; i++) {
        batch->objects[i] =
            vkf_object_create(batch->device, batch->type, sizeof(struct vkf_object), NULL, handle_at(batch, i));
        if (!batch->objects[i])
            return false;
    }
    return batch->objects;
}

VkResult vkf_batch_end(struct vkf_batch *batch, VkResult result, bool none_made)
{
    for (uint32_t i = 0; i < batch->count; i++) {
        uint64_t handle;
        if (none_made)
            memset(handle_at(batch, i), 0, sizeof handle);
        memcpy(&handle, handle_at(batch, i), sizeof handle);
        if (batch->objects && batch->objects[i] && !handle)
            vkf_object_created(batch->objects[i], VK_ERROR_UNKNOWN, handle_at(batch, i));
    }
    free(batch->objects);
    return result;
}
