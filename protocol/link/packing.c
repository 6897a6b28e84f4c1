#include "protocol/link/packing.h"

#include <lz4.h>
#include <string.h>

#include "protocol/link/differences.h"
#include "protocol/support/system.h"
#include "vkferry/macros.h"

enum {
    /* Smaller frames share a packet with their neighbours whether compressed or not. */
    WORTH_COMPRESSING = 128,
    WORTH_KEEPING = 512,
    BURST_OF_CALLS = 4 << 10,
    SAMPLED_FROM = 128 << 10,
    SAMPLE_SIZE = 4 << 10,
    SAMPLE_COUNT = 4,
    /* Likeness is judged by this many words, of which this share in a hundred must agree. */
    PROBES = 96,
    ALIKE = 70,
    /* LZ4 reaches back 64 KiB, which must take in the same place of the earlier recording. */
    DICTIONARY_UP_TO = 56 << 10,
    SLOTS_SIZE = VKF_LARGE_SLOTS * VKF_MAX_FRAME + (VKF_SLOTS - VKF_LARGE_SLOTS) * VKF_SMALL_SLOT_SIZE,
    /* Room for a frame's differences follows the slots. */
    HISTORY_SIZE = SLOTS_SIZE + VKF_MAX_FRAME,
};

void vkf_history_finish(struct vkf_history *history)
{
    vkf_pages_destroy(history->pages, HISTORY_SIZE);
    *history = (struct vkf_history){0};
}

static bool has_pages(struct vkf_history *history)
{
    return history->pages || (history->pages = vkf_pages_create(HISTORY_SIZE));
}

static uint8_t *bytes_of(const struct vkf_history *history, unsigned slot)
{
    const size_t large = VKF_MIN(slot, VKF_LARGE_SLOTS);

    return history->pages + large * VKF_MAX_FRAME + (slot - large) * VKF_SMALL_SLOT_SIZE;
}

static void keep(struct vkf_history *history, unsigned slot, const uint8_t *bytes, uint32_t size)
{
    memcpy(bytes_of(history, slot), bytes, size);
    history->sizes[slot] = size;
    history->used_at[slot] = ++history->uses;
}

static void xor_into(uint8_t *to, const uint8_t *from, size_t size)
{
    typedef uint64_t block __attribute__((vector_size(16), aligned(1), may_alias));
    size_t at = 0;

    for (; at + sizeof(block) <= size; at += sizeof(block))
        *(block *)(to + at) ^= *(const block *)(from + at);
    for (; at < size; at++)
        to[at] ^= from[at];
}

/* Saving under a sixteenth does not pay for decompressing. */
static int most_for(uint32_t size)
{
    return (int)(size - size / 16);
}

/* These return the compressed size, or 0. */
static int compress(const uint8_t *bytes, uint32_t size, uint8_t *out)
{
    return LZ4_compress_default((const char *)bytes, (char *)out, (int)size, most_for(size));
}

static int compress_after(const uint8_t *earlier, uint32_t earlier_size, const uint8_t *bytes, uint32_t size,
                          uint8_t *out)
{
    LZ4_stream_t stream;

    LZ4_initStream(&stream, sizeof stream);
    LZ4_loadDict(&stream, (const char *)earlier, (int)earlier_size);
    return LZ4_compress_fast_continue(&stream, (const char *)bytes, (char *)out, (int)size, most_for(size), 1);
}

/* Bulk data is often compressed already, and LZ4 would go over all of it to find that out. It also comes in long
 * runs, so one sample will do after a frame that had no promise. */
static bool is_promising(struct vkf_history *history, const uint8_t *bytes, uint32_t size)
{
    uint8_t out[SAMPLE_SIZE];

    if (size < SAMPLED_FROM)
        return size >= WORTH_COMPRESSING;

    const uint32_t first = history->unpromising % SAMPLE_COUNT;
    const uint32_t end = history->unpromising ? first + 1 : SAMPLE_COUNT;
    bool promising = false;
    for (uint32_t i = first; i < end && !promising; i++)
        promising = compress(bytes + (size - SAMPLE_SIZE) / (SAMPLE_COUNT - 1) * i, SAMPLE_SIZE, out);
    history->unpromising = promising ? 0 : history->unpromising + 1;
    return promising;
}

/* How many in a hundred words stand at the same place in both. Zeros would agree by chance, so they do not count. The
 * golden ratio spreads the probes evenly, and out of step with any period that the commands have. */
static unsigned likeness(const uint8_t *earlier, uint32_t earlier_size, const uint8_t *bytes, uint32_t size)
{
    const uint32_t zero = 0;
    unsigned counted = 0;
    unsigned agreed = 0;

    for (uint32_t i = 1; i <= PROBES; i++) {
        const size_t at = (uint64_t)(i * 0x9e3779b9u) * (size - sizeof zero) >> 32;
        if (memcmp(bytes + at, &zero, sizeof zero) == 0)
            continue;
        counted++;
        agreed += at + sizeof zero <= earlier_size && memcmp(bytes + at, earlier + at, sizeof zero) == 0;
    }
    return counted ? agreed * 100 / counted : 0;
}

/* Commands that are out of step by a whole number of draws look alike too, so a sample has the last word. */
static bool does_xor_pay(const uint8_t *earlier, uint32_t earlier_size, const uint8_t *bytes, uint32_t size)
{
    const uint32_t common = VKF_MIN(size, earlier_size);
    const uint32_t length = VKF_MIN(common, (uint32_t)SAMPLE_SIZE);
    const size_t at = (common - length) / 2;
    uint8_t difference[SAMPLE_SIZE];
    uint8_t out[SAMPLE_SIZE];

    memcpy(difference, earlier + at, length);
    xor_into(difference, bytes + at, length);
    const int xored = compress(difference, length, out);
    const int plain = compress(bytes + at, length, out);
    return xored && (!plain || xored < plain);
}

struct candidates {
    unsigned oldest;
    unsigned nearest, best; /* in size and in likeness; VKF_SLOTS if there is none */
};

static struct candidates find_candidates(const struct vkf_history *history, const uint8_t *bytes, uint32_t size)
{
    const unsigned first = size > VKF_SMALL_SLOT_SIZE ? 0 : VKF_LARGE_SLOTS;
    const unsigned end = first ? VKF_SLOTS : VKF_LARGE_SLOTS;
    struct candidates found = {.oldest = first, .nearest = VKF_SLOTS, .best = VKF_SLOTS};
    uint32_t least_distance = size / 4;
    unsigned most_likeness = ALIKE;

    for (unsigned slot = first; slot < end; slot++) {
        const uint32_t distance = VKF_MAX(size, history->sizes[slot]) - VKF_MIN(size, history->sizes[slot]);
        if (history->used_at[slot] < history->used_at[found.oldest])
            found.oldest = slot;
        if (distance > size / 4)
            continue;
        if (distance <= least_distance) {
            least_distance = distance;
            found.nearest = slot;
        }
        const unsigned alike = likeness(bytes_of(history, slot), history->sizes[slot], bytes, size);
        if (alike >= most_likeness) {
            most_likeness = alike;
            found.best = slot;
        }
    }
    return found;
}

/* Chooses the slot, and the flag for how its contents are used. */
static void plan(const struct vkf_history *history, struct vkf_frame_header *header, const uint8_t *bytes)
{
    const struct candidates found = find_candidates(history, bytes, header->size);

    header->flags |= VKF_FRAME_KEPT;
    header->slot = (uint8_t)found.oldest;
    if (found.best < VKF_SLOTS &&
        does_xor_pay(bytes_of(history, found.best), history->sizes[found.best], bytes, header->size)) {
        header->flags |= VKF_FRAME_XORED;
        header->slot = (uint8_t)found.best;
    } else if (found.nearest < VKF_SLOTS && header->size <= DICTIONARY_UP_TO) {
        header->flags |= VKF_FRAME_DICTIONARY;
        header->slot = (uint8_t)found.nearest;
    }
}

static int compress_recording(struct vkf_history *history, struct vkf_frame_header *header, const uint8_t *bytes,
                              uint8_t *out)
{
    plan(history, header, bytes);

    uint8_t *earlier = bytes_of(history, header->slot);
    const uint32_t earlier_size = history->sizes[header->slot];
    const uint32_t size = header->size;
    int packed = 0;
    if (header->flags & VKF_FRAME_XORED) {
        if (size > earlier_size)
            memset(earlier + earlier_size, 0, size - earlier_size);
        xor_into(earlier, bytes, size);
        packed = compress(earlier, size, out);
    } else if (header->flags & VKF_FRAME_DICTIONARY) {
        packed = compress_after(earlier, earlier_size, bytes, size, out);
    } else if (is_promising(history, bytes, size)) {
        packed = compress(bytes, size, out);
    }
    if (!packed)
        header->flags &= (uint8_t) ~(VKF_FRAME_XORED | VKF_FRAME_DICTIONARY);
    keep(history, header->slot, bytes, size);
    return packed;
}

/* A larger frame holds one call, such as a shader's code. */
static bool is_burst_of_calls(const struct vkf_frame_header *header)
{
    return header->kind == VKF_KIND_CALLS && header->size >= BURST_OF_CALLS && header->size < SAMPLED_FROM;
}

static int compress_differences(struct vkf_history *history, struct vkf_frame_header *header, const uint8_t *bytes,
                                uint8_t *out)
{
    uint8_t *differences = history->pages + SLOTS_SIZE;

    vkf_differences_make(differences, bytes, header->size);
    const int packed = compress(differences, header->size, out);
    if (packed)
        header->flags |= VKF_FRAME_DIFFERENCES;
    return packed;
}

void vkf_pack(struct vkf_history *history, struct vkf_frame_header *header, const uint8_t *bytes, uint8_t *out)
{
    int packed = 0;

    if (header->kind == VKF_KIND_COMMANDS && header->size >= WORTH_KEEPING && has_pages(history))
        packed = compress_recording(history, header, bytes, out);
    else if (history->sends_differences && is_burst_of_calls(header) && has_pages(history))
        packed = compress_differences(history, header, bytes, out);
    else if (is_promising(history, bytes, header->size))
        packed = compress(bytes, header->size, out);
    if (packed > 0) {
        header->wire_size = (uint32_t)packed;
        header->flags |= VKF_FRAME_COMPRESSED;
    }
}

static const char *check_slot(struct vkf_history *history, const struct vkf_frame_header *header)
{
    const unsigned needed = VKF_FRAME_KEPT | VKF_FRAME_COMPRESSED;

    if (header->flags & (VKF_FRAME_XORED | VKF_FRAME_DICTIONARY) && (header->flags & needed) != needed)
        return "its flags contradict each other";
    if (header->flags & VKF_FRAME_DIFFERENCES && (header->flags & needed) != VKF_FRAME_COMPRESSED)
        return "its flags contradict each other";
    if (!(header->flags & VKF_FRAME_KEPT))
        return NULL;
    if (header->slot >= (header->size > VKF_SMALL_SLOT_SIZE ? VKF_LARGE_SLOTS : VKF_SLOTS))
        return "it does not fit the slot that it names";
    return has_pages(history) ? NULL : "there is no memory to keep it";
}

const char *vkf_unpack(struct vkf_history *history, const struct vkf_frame_header *header, const uint8_t *payload,
                       uint8_t *out)
{
    const char *fault = check_slot(history, header);
    if (fault)
        return fault;

    const bool kept = header->flags & VKF_FRAME_KEPT;
    const uint8_t *earlier = kept ? bytes_of(history, header->slot) : NULL;
    const uint32_t earlier_size = kept ? history->sizes[header->slot] : 0;
    const int dictionary_size = header->flags & VKF_FRAME_DICTIONARY ? (int)earlier_size : 0;
    if (!(header->flags & VKF_FRAME_COMPRESSED))
        memcpy(out, payload, header->size);
    else if (LZ4_decompress_safe_usingDict((const char *)payload, (char *)out, (int)header->wire_size,
                                           (int)header->size, (const char *)earlier,
                                           dictionary_size) != (int)header->size)
        return "it does not decompress";
    if (kept && header->flags & VKF_FRAME_XORED)
        xor_into(out, earlier, VKF_MIN(header->size, earlier_size));
    if (header->flags & VKF_FRAME_DIFFERENCES)
        vkf_differences_undo(out, header->size);
    if (kept)
        keep(history, header->slot, out, header->size);
    return NULL;
}
