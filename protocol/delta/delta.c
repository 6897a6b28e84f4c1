#include "protocol/delta/delta.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "protocol/codec/reader.h"

#define WHOLE_BLOCK UINT64_MAX

struct tile {
    uint64_t offset, changed, partial;
};

/* A bit for each byte that differs between two blocks. */
static uint64_t differing_bytes(const uint8_t *a, const uint8_t *b)
{
    uint64_t mask = 0;

#ifdef __SSE2__
    for (unsigned i = 0; i < VKF_DELTA_BLOCK; i += 16) {
        __m128i same = _mm_cmpeq_epi8(_mm_loadu_si128((const void *)(a + i)), _mm_loadu_si128((const void *)(b + i)));
        mask |= (uint64_t)(uint16_t)~_mm_movemask_epi8(same) << i;
    }
#else
    const uint64_t low_bits = 0x7f7f7f7f7f7f7f7fu;
    for (unsigned i = 0; i < VKF_DELTA_BLOCK; i += 8) {
        uint64_t x, y;
        memcpy(&x, a + i, sizeof x);
        memcpy(&y, b + i, sizeof y);
        x ^= y;
        /* Sets the top bit of each byte that is not zero, then gathers the eight top bits. */
        x = (((x & low_bits) + low_bits) | x) & ~low_bits;
        mask |= ((x >> 7) * 0x0102040810204080u >> 56) << i;
    }
#endif
    return mask;
}

/* `out` has room for a whole tile. Returns how much of it was used. */
static size_t encode_tile(uint8_t *out, const uint8_t *bytes, uint8_t *shadow, uint64_t offset, size_t size)
{
    struct tile tile = {.offset = offset};
    uint8_t *at = out + sizeof tile;

    for (size_t start = 0; start < size; start += VKF_DELTA_BLOCK) {
        size_t length = VKF_MIN(size - start, (size_t)VKF_DELTA_BLOCK);
        uint8_t now[VKF_DELTA_BLOCK];
        uint64_t mask;
        if (VKF_LIKELY(length == VKF_DELTA_BLOCK)) {
            memcpy(now, bytes + start, sizeof now);
            /* Keeps the compiler from reading the live bytes again in place of the snapshot. */
            __asm__ volatile("" : "+m"(now));
            if (!(mask = differing_bytes(now, shadow + start)))
                continue;
            memcpy(shadow + start, now, sizeof now);
        } else {
            uint8_t before[VKF_DELTA_BLOCK] = {0};
            memset(now, 0, sizeof now);
            memcpy(now, bytes + start, length);
            memcpy(before, shadow + start, length);
            if (!(mask = differing_bytes(now, before)))
                continue;
            memcpy(shadow + start, now, length);
        }

        uint64_t bit = (uint64_t)1 << start / VKF_DELTA_BLOCK;
        tile.changed |= bit;
        if (mask != WHOLE_BLOCK) {
            tile.partial |= bit;
            memcpy(at, &mask, sizeof mask);
            at += sizeof mask;
        }
        memcpy(at, now, sizeof now);
        at += sizeof now;
    }
    memcpy(out, &tile, sizeof tile);
    return tile.changed ? (size_t)(at - out) : 0;
}

void vkf_delta_encode(struct vkf_writer *w, const uint8_t *bytes, uint8_t *shadow, uint64_t offset, size_t size)
{
    for (size_t start = 0; start < size; start += VKF_DELTA_TILE) {
        size_t length = VKF_MIN(size - start, (size_t)VKF_DELTA_TILE);
        if (memcmp(bytes + start, shadow + start, length) == 0)
            continue;
        uint8_t *room = vkf_writer_room(w, sizeof(struct tile) + VKF_DELTA_TILE + 64 * sizeof(uint64_t));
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
        struct tile tile;
        vkf_get(&r, &tile, sizeof tile);
        if (!tile.changed || tile.partial & ~tile.changed || tile.offset >= limit || tile.offset % VKF_DELTA_BLOCK)
            return false;
        if (!vkf_get_in_place(&r, (size_t)__builtin_popcountll(tile.changed) * VKF_DELTA_BLOCK +
                                      (size_t)__builtin_popcountll(tile.partial) * sizeof(uint64_t)))
            return false;

        /* Only the last block can reach past the limit, and its mask says how far it goes. */
        unsigned last = 63 - (unsigned)__builtin_clzll(tile.changed);
        uint64_t mask = WHOLE_BLOCK;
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

static void store_masked(uint8_t *bytes, uint8_t *shadow, const uint8_t *block, uint64_t mask)
{
    for (unsigned word = 0; mask; word += 8, mask >>= 8) {
        if ((uint8_t)mask == UINT8_MAX) {
            memcpy(bytes + word, block + word, 8);
            memcpy(shadow + word, block + word, 8);
            continue;
        }
        for (unsigned bits = (uint8_t)mask; bits; bits &= bits - 1) {
            unsigned i = word + (unsigned)__builtin_ctz(bits);
            bytes[i] = shadow[i] = block[i];
        }
    }
}

void vkf_delta_apply(const uint8_t *delta, size_t size, uint8_t *bytes, uint8_t *shadow)
{
    for (size_t at = 0; at < size;) {
        struct tile tile;
        memcpy(&tile, delta + at, sizeof tile);
        at += sizeof tile;

        for (uint64_t left = tile.changed; left; left &= left - 1, at += VKF_DELTA_BLOCK) {
            unsigned block = (unsigned)__builtin_ctzll(left);
            size_t offset = (size_t)tile.offset + (size_t)block * VKF_DELTA_BLOCK;
            if (tile.partial >> block & 1) {
                uint64_t mask;
                memcpy(&mask, delta + at, sizeof mask);
                at += sizeof mask;
                store_masked(bytes + offset, shadow + offset, delta + at, mask);
            } else {
                memcpy(bytes + offset, delta + at, VKF_DELTA_BLOCK);
                memcpy(shadow + offset, delta + at, VKF_DELTA_BLOCK);
            }
        }
    }
}
