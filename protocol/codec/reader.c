#include "protocol/codec/reader.h"

void vkf_reader_fail(struct vkf_reader *r, const char *cause)
{
    if (!r->error)
        r->error = cause;
    r->at = r->end;
}

void vkf_get_past_end(struct vkf_reader *r, void *out, size_t size)
{
    vkf_reader_fail(r, "it is cut short");
    memset(out, 0, size);
}

size_t vkf_get_count(struct vkf_reader *r, size_t most)
{
    uint64_t count = vkf_get_u64(r);

    if (count <= most)
        return (size_t)count;
    vkf_reader_fail(r, "a count is larger than the room for it");
    return 0;
}

void *vkf_get_room(struct vkf_reader *r, uint64_t count, size_t item_size)
{
    if (r->error)
        return NULL;

    void *room = r->arena && count <= VKF_MAX_DECODED ? vkf_arena_take(r->arena, count * item_size) : NULL;
    if (!room)
        vkf_reader_fail(r, "it needs more memory than one message may have");
    return room;
}

void *vkf_get_items(struct vkf_reader *r, uint64_t count, size_t item_size)
{
    if (count > vkf_reader_left(r))
        vkf_reader_fail(r, "it is cut short");
    return vkf_get_room(r, count, item_size);
}

void *vkf_get_array(struct vkf_reader *r, uint64_t count, size_t item_size)
{
    const uint8_t *bytes = vkf_get_in_place(r, count > UINT32_MAX ? UINT64_MAX : count * item_size);
    void *items = vkf_get_room(r, count, item_size);

    if (items && bytes)
        memcpy(items, bytes, (size_t)count * item_size);
    return items;
}

const char *vkf_get_string(struct vkf_reader *r)
{
    uint32_t length = vkf_get_u32(r);
    const uint8_t *bytes = vkf_get_in_place(r, length);
    char *text = vkf_get_room(r, (uint64_t)length + 1, 1);

    if (text && bytes)
        memcpy(text, bytes, length);
    return text;
}
