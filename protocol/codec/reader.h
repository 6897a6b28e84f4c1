/* Decodes the flat encoding from bytes that nobody vouches for. The first error sticks: from then on every read gives
 * zeros and every pointer is null, so callers check once, before they use what they read. One thread at a time. */
#pragma once

#include "protocol/codec/arena.h"
#include "vkferry/vulkan.h"

struct vkf_reader {
    const uint8_t *at, *end;
    const char *error;
    /* Owns whatever decoded pointers point to. Not needed for replies, which fill the caller's memory. */
    struct vkf_arena *arena;
    /* Turns an id into a handle, or fails the reader. Without it a handle is its id. */
    uint64_t (*resolve)(struct vkf_reader *r, uint64_t id, VkObjectType type);
    uint32_t depth;
};

static inline struct vkf_reader vkf_reader_over(const void *bytes, size_t size)
{
    return (struct vkf_reader){.at = bytes, .end = size ? (const uint8_t *)bytes + size : bytes};
}

VKF_INLINE size_t vkf_reader_left(const struct vkf_reader *r)
{
    return (size_t)(r->end - r->at);
}

/* `cause` outlives the reader. */
void vkf_reader_fail(struct vkf_reader *r, const char *cause);

/* The next bytes where they lie, unaligned, or NULL. */
VKF_INLINE const uint8_t *vkf_get_in_place(struct vkf_reader *r, uint64_t size)
{
    if (VKF_UNLIKELY(size > vkf_reader_left(r))) {
        vkf_reader_fail(r, "it is cut short");
        return NULL;
    }

    const uint8_t *bytes = r->at;
    r->at += size;
    return bytes;
}

/* Fails the reader, and zeroes `out`. */
void vkf_get_past_end(struct vkf_reader *r, void *out, size_t size) __attribute__((cold));

VKF_INLINE void vkf_get(struct vkf_reader *r, void *out, size_t size)
{
    const uint8_t *bytes = r->at;

    if (VKF_UNLIKELY(size > vkf_reader_left(r))) {
        vkf_get_past_end(r, out, size);
    } else if (size) {
        memcpy(out, bytes, size);
        r->at = bytes + size;
    }
}

VKF_INLINE uint32_t vkf_get_u32(struct vkf_reader *r)
{
    uint32_t value;
    vkf_get(r, &value, sizeof value);
    return value;
}

VKF_INLINE uint64_t vkf_get_u64(struct vkf_reader *r)
{
    uint64_t value;
    vkf_get(r, &value, sizeof value);
    return value;
}

VKF_INLINE bool vkf_get_present(struct vkf_reader *r, bool required)
{
    uint8_t present;

    vkf_get(r, &present, 1);
    if (VKF_UNLIKELY(!present && required))
        vkf_reader_fail(r, "a pointer that Vulkan requires is null");
    return present;
}

VKF_INLINE uint64_t vkf_get_handle(struct vkf_reader *r, VkObjectType type)
{
    uint64_t id = vkf_get_u64(r);
    return id && r->resolve ? r->resolve(r, id, type) : id;
}

size_t vkf_get_count(struct vkf_reader *r, size_t most);

static inline size_t vkf_get_size(struct vkf_reader *r)
{
    return vkf_get_count(r, SIZE_MAX);
}

/* Zeroed room for the driver to fill. */
void *vkf_get_room(struct vkf_reader *r, uint64_t count, size_t item_size);

/* Zeroed room for items that follow in the input, each at least one byte of it. */
void *vkf_get_items(struct vkf_reader *r, uint64_t count, size_t item_size);

/* An aligned copy of items that are encoded as they lie in memory. */
void *vkf_get_array(struct vkf_reader *r, uint64_t count, size_t item_size);

const char *vkf_get_string(struct vkf_reader *r);

/* Reads what vkf_put_start() wrote, and narrows the reader to that part. Returns what vkf_get_end() needs. */
static inline const uint8_t *vkf_get_start(struct vkf_reader *r, uint32_t *code)
{
    *code = vkf_get_u32(r);
    uint32_t length = vkf_get_u32(r);
    const uint8_t *outer_end = r->end;

    if (length > vkf_reader_left(r))
        vkf_reader_fail(r, "it is cut short");
    else
        r->end = r->at + length;
    return outer_end;
}

/* Skips the rest of the part, which a later release may have added. */
static inline void vkf_get_end(struct vkf_reader *r, const uint8_t *outer_end)
{
    r->at = r->error ? outer_end : r->end;
    r->end = outer_end;
}
