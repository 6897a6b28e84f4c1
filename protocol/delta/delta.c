#include "protocol/delta/delta.h"

#include "protocol/codec/reader.h"
#include "protocol/delta/kernel.h"

/* The block in which the memory ends is compared as if zeros followed. */
static uint8_t *encode_short_block(uint8_t *out, struct vkf_tile *tile, const uint8_t *bytes, uint8_t *shadow,
                                   size_t size)
{
    const size_t block = size / VKF_DELTA_BLOCK;
    const size_t length = size % VKF_DELTA_BLOCK;
    uint8_t now[VKF_DELTA_BLOCK] = {0};
    uint8_t before[VKF_DELTA_BLOCK] = {0};
    struct vkf_tile alone;

    memcpy(now, bytes + size - length, length);
    memcpy(before, shadow + size - length, length);
    out = vkf_delta_kernel->encode(out, &alone, now, before, 1);
    if (alone.changed)
        memcpy(shadow + size - length, before, length);
    tile->changed |= alone.changed << block;
    tile->partial |= alone.partial << block;
    return out;
}

/* `out` has room for a whole tile. Returns how much of it was used. */
static size_t encode_tile(uint8_t *out, const uint8_t *bytes, uint8_t *shadow, uint64_t offset, size_t size)
{
    struct vkf_tile tile = {.offset = offset};
    uint8_t *end = vkf_delta_kernel->encode(out + sizeof tile, &tile, bytes, shadow, (unsigned)size / VKF_DELTA_BLOCK);

    if (size % VKF_DELTA_BLOCK)
        end = encode_short_block(end, &tile, bytes, shadow, size);
    memcpy(out, &tile, sizeof tile);
    return tile.changed ? (size_t)(end - out) : 0;
}

void vkf_delta_encode(struct vkf_writer *w, const uint8_t *bytes, uint8_t *shadow, uint64_t offset, size_t size)
{
    for (size_t start = 0; start < size; start += VKF_DELTA_TILE) {
        size_t length = VKF_MIN(size - start, (size_t)VKF_DELTA_TILE);
        /* Most tiles have not changed, and the C library is quickest to say so. It stops at the first difference. */
        if (memcmp(bytes + start, shadow + start, length) == 0)
            continue;
        uint8_t *room = vkf_writer_room(w, sizeof(struct vkf_tile) + VKF_DELTA_TILE + 64 * sizeof(uint64_t));
        if (!room)
            return;
        w->size += encode_tile(room, bytes + start, shadow + start, offset + start, length);
    }
}

bool vkf_delta_check(const uint8_t *delta, size_t size, uint64_t limit, struct vkf_extent *extent)
{
    struct vkf_reader r = vkf_reader_over(delta, size);

    *extent = (struct vkf_extent){size ? UINT64_MAX : 0, 0};
    while (vkf_reader_left(&r)) {
        struct vkf_tile tile;
        vkf_get(&r, &tile, sizeof tile);
        if (!tile.changed || tile.partial & ~tile.changed || tile.offset >= limit || tile.offset % VKF_DELTA_BLOCK)
            return false;
        if (!vkf_get_in_place(&r, (size_t)__builtin_popcountll(tile.changed) * VKF_DELTA_BLOCK +
                                      (size_t)__builtin_popcountll(tile.partial) * sizeof(uint64_t)))
            return false;

        /* Only the last block can reach past the limit, and its mask says how far it goes. */
        unsigned last = 63 - (unsigned)__builtin_clzll(tile.changed);
        uint64_t mask = VKF_WHOLE_BLOCK;
        if (tile.partial >> last & 1)
            memcpy(&mask, r.at - VKF_DELTA_BLOCK - sizeof mask, sizeof mask);
        if (!mask)
            return false;
        uint64_t end = tile.offset + (uint64_t)last * VKF_DELTA_BLOCK + 64 - (unsigned)__builtin_clzll(mask);
        if (end > limit)
            return false;
        *extent = (struct vkf_extent){VKF_MIN(extent->start, tile.offset), VKF_MAX(extent->end, end)};
    }
    return true;
}

void vkf_delta_apply(const uint8_t *delta, size_t size, uint8_t *bytes, uint8_t *shadow)
{
    for (size_t at = 0; at < size;) {
        struct vkf_tile tile;
        memcpy(&tile, delta + at, sizeof tile);
        at = (size_t)(vkf_delta_kernel->apply(delta + at + sizeof tile, &tile, bytes, shadow) - delta);
    }
}
