/* Finding the host's writes to a mirror, and sending them. */
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "client_icd/core/device.h"
#include "client_icd/link/link.h"
#include "client_icd/memory/mirror.h"
#include "generated/calls.h"
#include "protocol/delta/delta.h"
#include "protocol/link/messages.h"

enum encoding { DELTA, PAGES, SHADOWED_PAGES };

/* A message that is being filled in the link's upload buffer. A zeroed one with its mirror set is not yet begun. */
struct parcel {
    struct vkf_mirror *mirror;
    enum encoding encoding;
    size_t start, payload; /* in the buffer */
    uint64_t end;          /* in the mirror, of what it covers */
};

static void send_parcel(struct parcel *parcel)
{
    struct vkf_link *link = parcel->mirror->memory->link;
    struct vkf_writer *w = &link->upload_buffer;
    if (!parcel->start)
        return;

    vkf_put_length(w, parcel->start);
    if (w->failed)
        vkf_link_lose(link, "there is no memory to send the program's writes with");
    else if (w->size > parcel->payload)
        vkf_link_send(link, VKF_KIND_MEMORY, w->bytes, w->size, VKF_QUEUE);
    parcel->start = 0;
}

/* The writer to append the bytes at `offset` to. Whole pages share a message only if they are neighbours. */
static struct vkf_writer *open_parcel(struct parcel *parcel, enum encoding encoding, uint64_t offset)
{
    struct vkf_object *memory = parcel->mirror->memory;
    struct vkf_writer *w = &memory->link->upload_buffer;

    if (parcel->start && parcel->encoding == encoding && (encoding == DELTA || parcel->end == offset) &&
        w->size - parcel->payload < VKF_MEMORY_CHUNK)
        return w;

    send_parcel(parcel);
    vkf_writer_clear(w);
    parcel->start = vkf_put_start(w, encoding == DELTA ? VKF_OP_PatchMemory : VKF_OP_WriteMemory);
    vkf_put_u32(w, 0);
    if (encoding == DELTA)
        vkf_put_PatchMemory(w, vkf_device_handle(memory->device), vkf_id(memory));
    else
        vkf_put_WriteMemory(w, vkf_device_handle(memory->device), vkf_id(memory), offset, encoding == SHADOWED_PAGES);
    parcel->encoding = encoding;
    parcel->payload = w->size;
    parcel->end = offset;
    return w;
}

/* The allocation may end within the last piece. */
static size_t piece_size(const struct vkf_mirror *mirror, uint64_t offset, uint64_t size)
{
    return (size_t)VKF_MIN(size, mirror->size - offset);
}

/* This and the next return whether anything had changed. */
static bool add_delta(struct parcel *parcel, uint64_t offset, uint64_t size)
{
    struct vkf_mirror *mirror = parcel->mirror;
    struct vkf_writer *w = open_parcel(parcel, DELTA, offset);
    size_t before = w->size;

    pthread_mutex_lock(&mirror->memory->link->memory_lock);
    vkf_delta_encode(w, mirror->bytes + offset, mirror->shadow + offset, offset, piece_size(mirror, offset, size));
    pthread_mutex_unlock(&mirror->memory->link->memory_lock);
    return w->size != before;
}

static bool has_digest(const struct vkf_tracked_page *page, XXH128_hash_t digest)
{
    return digest.low64 == page->digest[0] && digest.high64 == page->digest[1];
}

static bool add_page(struct parcel *parcel, uint64_t offset, struct vkf_tracked_page *page)
{
    size_t size = piece_size(parcel->mirror, offset, parcel->mirror->page_size);

    /* One that had not changed last time is not worth copying unseen. */
    if (page->heat >= VKF_HEAT_COOL && page->heat < VKF_HEAT_HOT &&
        has_digest(page, XXH3_128bits(parcel->mirror->bytes + offset, size)))
        return false;

    struct vkf_writer *w = open_parcel(parcel, PAGES, offset);
    uint8_t *copy = vkf_writer_room(w, size);
    if (!copy)
        return false;

    /* Of the copy: other threads may be writing the page, and the digest has to stand for what is sent. */
    memcpy(copy, parcel->mirror->bytes + offset, size);
    XXH128_hash_t digest = XXH3_128bits(copy, size);
    if (has_digest(page, digest))
        return false;
    page->digest[0] = digest.low64;
    page->digest[1] = digest.high64;
    w->size += size;
    parcel->end = offset + size;
    return true;
}

static struct vkf_tracked_page *page_at(const struct vkf_mirror *mirror, uint64_t offset)
{
    return &mirror->pages[offset >> mirror->shadowed.shift];
}

static bool is_due_for_protection(const struct vkf_mirror *mirror, uint64_t offset)
{
    return mirror->watched && page_at(mirror, offset)->heat == VKF_HEAT_COOL;
}

static void examine(struct parcel *parcel, uint64_t offset, bool protected)
{
    struct vkf_mirror *mirror = parcel->mirror;
    struct vkf_tracked_page *page = page_at(mirror, offset);
    bool changed = vkf_page_set_has(&mirror->shadowed, offset) ? add_delta(parcel, offset, mirror->page_size)
                                                               : add_page(parcel, offset, page);

    uint8_t heat = page->heat;
    if (protected)
        heat = VKF_HEAT_PROTECTED;
    else if (heat == VKF_HEAT_UNWRITTEN)
        heat = VKF_HEAT_NEW;
    else
        heat = changed || heat == VKF_HEAT_PROTECTED ? VKF_HEAT_HOT : VKF_MAX(heat - 1, VKF_HEAT_COOL);
    atomic_store_explicit(&page->heat, heat, memory_order_relaxed);
}

/* Pages are protected before they are read, so that a write in between is seen now or next time. */
static void examine_written(void *context, uint64_t start, uint64_t end)
{
    struct parcel *parcel = context;
    struct vkf_mirror *mirror = parcel->mirror;

    /* Each is sent whole below, or is shadowed and so settled already. */
    vkf_page_set_add(&mirror->settled, start, end);
    while (start < end) {
        bool protect = is_due_for_protection(mirror, start);
        uint64_t run_end = start + mirror->page_size;
        while (run_end < end && is_due_for_protection(mirror, run_end) == protect)
            run_end += mirror->page_size;
        if (protect)
            vkf_tracker_protect(&mirror->memory->link->tracker, mirror->bytes + start, (size_t)(run_end - start));
        for (; start < run_end; start += mirror->page_size)
            examine(parcel, start, protect);
    }
}

/* Like a parcel, it never waits for a reply. */
static void send_clearing(struct vkf_object *memory, uint64_t offset, uint64_t size)
{
    uint8_t bytes[64];
    struct vkf_writer w;

    vkf_writer_init(&w, bytes, sizeof bytes);
    const size_t start = vkf_put_start(&w, VKF_OP_ClearMemory);
    vkf_put_u32(&w, 0);
    vkf_put_ClearMemory(&w, vkf_device_handle(memory->device), vkf_id(memory), offset, size);
    vkf_put_length(&w, start);
    vkf_link_send(memory->link, VKF_KIND_MEMORY, w.bytes, w.size, VKF_QUEUE);
}

/* Has the worker zero those of the pages that are not settled. */
static void settle(struct vkf_mirror *mirror, uint64_t start, uint64_t end)
{
    for (uint64_t run_end; start < end; start = run_end) {
        run_end = vkf_page_set_run_end(&mirror->settled, start, end);
        if (vkf_page_set_has(&mirror->settled, start))
            continue;
        send_clearing(mirror->memory, start, VKF_MIN(run_end, mirror->size) - start);
        vkf_page_set_add(&mirror->settled, start, run_end);
    }
}

static void add_deltas(struct parcel *parcel, uint64_t start, uint64_t end)
{
    /* A parcel may outgrow its chunk by one piece, and still has to fit a frame. */
    const uint64_t piece = VKF_KIB(32);

    for (start = vkf_round_down(start, VKF_DELTA_BLOCK); start < end; start += piece)
        add_delta(parcel, start, VKF_MIN(piece, vkf_round_up(end, VKF_DELTA_BLOCK) - start));
}

void vkf_mirror_upload(struct vkf_mirror *mirror, uint64_t start, uint64_t end)
{
    if (!mirror->bytes)
        return;

    const uint64_t first_page = vkf_round_down(start, mirror->page_size);
    const uint64_t end_page = vkf_round_up(end, mirror->page_size);
    struct parcel parcel = {.mirror = mirror};

    /* Whole pages go first, since those need no zeroing. Deltas go last, since they count on it. */
    if (mirror->watched)
        vkf_tracker_find(&mirror->memory->link->tracker, mirror->bytes, first_page, end_page, examine_written, &parcel);
    else if (mirror->pages)
        examine_written(&parcel, first_page, end_page);
    settle(mirror, first_page, end_page);
    if (!mirror->pages)
        add_deltas(&parcel, start, end);
    send_parcel(&parcel);
}

/* The device has never written these pages, so nothing else touches their shadow. One that has never been sent is made
 * zero on the server and in both shadows, and whatever the host has written to it follows as a delta. */
static void start_shadowing(struct vkf_mirror *mirror, uint64_t start, uint64_t end)
{
    struct parcel parcel = {.mirror = mirror};

    for (uint64_t offset = start; offset < end; offset += mirror->page_size) {
        if (page_at(mirror, offset)->heat == VKF_HEAT_UNWRITTEN)
            continue;
        size_t size = piece_size(mirror, offset, mirror->page_size);
        memcpy(mirror->shadow + offset, mirror->bytes + offset, size);
        vkf_put(open_parcel(&parcel, SHADOWED_PAGES, offset), mirror->shadow + offset, size);
        parcel.end = offset + size;
    }
    send_parcel(&parcel);
}

void vkf_mirror_expect_device_writes(struct vkf_mirror *mirror, uint64_t start, uint64_t end)
{
    start = vkf_round_down(start, mirror->page_size);
    end = vkf_round_up(end, mirror->page_size);
    for (uint64_t run_end; start < end; start = run_end) {
        run_end = vkf_page_set_run_end(&mirror->shadowed, start, end);
        if (vkf_page_set_has(&mirror->shadowed, start))
            continue;
        /* Before the first mapping nothing needs zeroing: that mapping fetches these pages, whatever they hold. */
        if (mirror->bytes)
            settle(mirror, start, run_end);
        else
            vkf_page_set_add(&mirror->settled, start, run_end);
        if (mirror->pages)
            start_shadowing(mirror, start, run_end);
        vkf_page_set_add(&mirror->shadowed, start, run_end);
    }
}
