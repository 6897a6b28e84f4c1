/* Appends the flat encoding to a growing buffer. A failure sticks, so callers check once, at the end.
 * One thread at a time. */
#pragma once

#include "protocol/codec/id.h"
#include "protocol/codec/scope.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "values are copied to the wire as they lie in memory");

/* The most that one call, one reply or one command buffer may take. */
#define VKF_MAX_MESSAGE ((size_t)1 << 30)

/* What recording a handle means for its object. */
enum vkf_use {
    VKF_USE_NAME,  /* destroying it invalidates the command buffer */
    VKF_USE_READ,  /* that, and the device may read its memory */
    VKF_USE_WRITE, /* that, and the device may write it */
    VKF_USE_HOLD,  /* it may be destroyed at any time, so it is kept until the batch has left */
};

/* Is told of the handles that pass through a writer. `recent` filters out most repeats; zero it to start afresh. */
struct vkf_watch {
    uint64_t recent[64];
    void (*note)(struct vkf_watch *watch, uint64_t id, enum vkf_use use);
};

/* A zeroed writer is empty and uses malloc(). */
struct vkf_writer {
    uint8_t *bytes;
    size_t size, capacity;
    bool failed;
    bool borrowed; /* `bytes` is the caller's first buffer */
    const VkAllocationCallbacks *allocator;
    const struct vkf_oracle *oracle; /* needed for pipelines and descriptor writes */
    struct vkf_watch *watch;
    struct vkf_scope scope;
    uint32_t depth;
};

/* Starts in the caller's buffer, and moves to the heap on outgrowing it. */
static inline void vkf_writer_init(struct vkf_writer *w, void *buffer, size_t capacity)
{
    *w = (struct vkf_writer){.bytes = buffer, .capacity = capacity, .borrowed = true};
}

/* Frees the bytes. The writer stays usable, with its allocator, oracle and watch. */
void vkf_writer_finish(struct vkf_writer *w);

static inline void vkf_writer_clear(struct vkf_writer *w)
{
    w->size = 0;
    w->failed = false;
}

bool vkf_writer_grow(struct vkf_writer *w, uint64_t more);

/* Room for `size` more bytes, or NULL. They count once the caller has added them to `w->size`. */
VKF_INLINE uint8_t *vkf_writer_room(struct vkf_writer *w, uint64_t size)
{
    if (VKF_UNLIKELY(size > w->capacity - w->size) && !vkf_writer_grow(w, size))
        return NULL;
    return w->bytes + w->size;
}

void vkf_put_growing(struct vkf_writer *w, const void *bytes, uint64_t size) __attribute__((cold));

VKF_INLINE void vkf_put(struct vkf_writer *w, const void *bytes, uint64_t size)
{
    const size_t before = w->size;

    if (VKF_UNLIKELY(size > w->capacity - before)) {
        vkf_put_growing(w, bytes, size);
    } else if (size) {
        // NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): a writer without bytes has no capacity.
        memcpy(w->bytes + before, bytes, (size_t)size);
        w->size = before + (size_t)size;
    }
}

VKF_INLINE void vkf_put_u32(struct vkf_writer *w, uint32_t value)
{
    vkf_put(w, &value, sizeof value);
}

VKF_INLINE void vkf_put_u64(struct vkf_writer *w, uint64_t value)
{
    vkf_put(w, &value, sizeof value);
}

VKF_INLINE bool vkf_put_present(struct vkf_writer *w, bool present)
{
    vkf_put(w, &(uint8_t){present}, 1);
    return present;
}

VKF_INLINE void vkf_put_array(struct vkf_writer *w, const void *items, uint64_t count, size_t item_size)
{
    vkf_put(w, items, count > VKF_MAX_MESSAGE ? UINT64_MAX : count * item_size);
}

void vkf_put_string(struct vkf_writer *w, const char *text);

static inline void vkf_watch_note(struct vkf_watch *watch, uint64_t id, enum vkf_use use)
{
    uint64_t key = id ^ (uint64_t)use << 62;
    uint64_t *recent = &watch->recent[(id + (uint64_t)use * 16) % VKF_COUNT(watch->recent)];

    if (VKF_UNLIKELY(*recent != key) && id) {
        *recent = key;
        watch->note(watch, id, use);
    }
}

VKF_INLINE void vkf_put_handle(struct vkf_writer *w, uint64_t id, enum vkf_use use)
{
    if (w->watch)
        vkf_watch_note(w->watch, id, use);
    vkf_put_u64(w, id);
}

static inline void vkf_put_handle_if_live(struct vkf_writer *w, uint64_t id, VkObjectType type, enum vkf_use use)
{
    vkf_put_handle(w, id && w->oracle->is_live(id, type) ? id : 0, use);
}

VKF_INLINE void vkf_put_dispatchable(struct vkf_writer *w, const void *handle)
{
    vkf_put_handle(w, handle ? ((const struct vkf_dispatchable *)handle)->id : 0, VKF_USE_NAME);
}

/* A message, a recorded command and a chained structure are each a 32-bit code, a 32-bit length and that many bytes.
 * Returns what vkf_put_length() needs once the bytes are written. */
VKF_INLINE size_t vkf_put_start(struct vkf_writer *w, uint32_t code)
{
    vkf_put_u64(w, code);
    return w->size;
}

VKF_INLINE void vkf_put_length(struct vkf_writer *w, size_t start)
{
    uint32_t length = (uint32_t)(w->size - start);

    if (VKF_LIKELY(!w->failed))
        // NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): vkf_put_start() either made the bytes or failed.
        memcpy(w->bytes + start - sizeof length, &length, sizeof length);
}
