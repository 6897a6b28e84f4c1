#include "protocol/codec/writer.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 1024 };

void vkf_writer_finish(struct vkf_writer *w)
{
    if (w->bytes && !w->borrowed) {
        if (w->allocator)
            w->allocator->pfnFree(w->allocator->pUserData, w->bytes);
        else
            free(w->bytes);
    }
    w->bytes = NULL;
    w->capacity = 0;
    w->borrowed = false;
    vkf_writer_clear(w);
}

static void *reallocate(const VkAllocationCallbacks *allocator, void *bytes, size_t size)
{
    if (!allocator)
        return realloc(bytes, size);
    if (!bytes)
        return allocator->pfnAllocation(allocator->pUserData, size, sizeof(uint64_t),
                                        VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    return allocator->pfnReallocation(allocator->pUserData, bytes, size, sizeof(uint64_t),
                                      VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
}

bool vkf_writer_grow(struct vkf_writer *w, uint64_t more)
{
    if (w->failed || more > VKF_MAX_MESSAGE - w->size) {
        w->failed = true;
        return false;
    }

    size_t doubled = VKF_MIN(VKF_MAX(w->capacity * 2, (size_t)FIRST_CAPACITY), VKF_MAX_MESSAGE);
    size_t capacity = VKF_MAX(w->size + (size_t)more, doubled);
    uint8_t *bytes = reallocate(w->allocator, w->borrowed ? NULL : w->bytes, capacity);
    if (!bytes) {
        w->failed = true;
        return false;
    }
    if (w->borrowed)
        memcpy(bytes, w->bytes, w->size);
    w->bytes = bytes;
    w->capacity = capacity;
    w->borrowed = false;
    return true;
}

void vkf_put_growing(struct vkf_writer *w, const void *bytes, uint64_t size)
{
    if (vkf_writer_grow(w, size)) {
        memcpy(w->bytes + w->size, bytes, (size_t)size);
        w->size += (size_t)size;
    }
}

void vkf_put_string(struct vkf_writer *w, const char *text)
{
    size_t length = text ? strlen(text) : 0;

    vkf_put_u32(w, (uint32_t)length);
    vkf_put(w, text, length);
}
