#include "client_icd/memory/mirror.h"

#include <unistd.h>

#include "client_icd/core/device.h"
#include "client_icd/link/link.h"
#include "generated/remote.h"
#include "protocol/delta/delta.h"
#include "protocol/link/messages.h"
#include "protocol/support/system.h"

/* Up to this size, comparing a whole allocation costs about as much as a scan and a few page faults. */
#define COMPARED_SIZE VKF_KIB(128)

static uint64_t mapped_size(const struct vkf_mirror *mirror)
{
    return vkf_round_up(mirror->size, mirror->page_size);
}

bool vkf_mirror_init(struct vkf_mirror *mirror, struct vkf_object *memory, uint64_t size)
{
    *mirror = (struct vkf_mirror){.memory = memory, .size = size, .page_size = (uint64_t)getpagesize()};
    return vkf_page_set_init(&mirror->shadowed, size, mirror->page_size) &&
           vkf_page_set_init(&mirror->sent, size, mirror->page_size);
}

void vkf_mirror_finish(struct vkf_mirror *mirror)
{
    if (mirror->bytes) {
        vkf_pages_destroy(mirror->bytes, mapped_size(mirror));
        vkf_pages_destroy(mirror->shadow, mapped_size(mirror));
    }
    vkf_page_set_finish(&mirror->shadowed);
    vkf_page_set_finish(&mirror->sent);
}

static bool list_shadowed(const struct vkf_mirror *mirror, struct vkf_array *spans)
{
    for (uint64_t start = 0, end; start < mirror->size; start = end) {
        end = vkf_page_set_run_end(&mirror->shadowed, start, mirror->size);
        VkfSpan span = {vkf_id(mirror->memory), start, end - start};
        if (vkf_page_set_has(&mirror->shadowed, start) && !vkf_array_push(spans, &span))
            return false;
    }
    return true;
}

VkResult vkf_mirror_open(struct vkf_mirror *mirror, bool *fetching)
{
    struct vkf_link *link = mirror->memory->link;
    uint8_t *bytes = vkf_pages_create(mapped_size(mirror));
    uint8_t *shadow = vkf_pages_create(mapped_size(mirror));
    struct vkf_array written = {0};

    if (!bytes || !shadow || !list_shadowed(mirror, &written)) {
        vkf_pages_destroy(bytes, mapped_size(mirror));
        vkf_pages_destroy(shadow, mapped_size(mirror));
        vkf_array_finish(&written);
        return VK_ERROR_MEMORY_MAP_FAILED;
    }

    bool tracked =
        mirror->size > COMPARED_SIZE && vkf_tracker_watch(&link->tracker, bytes, (size_t)mapped_size(mirror));
    pthread_mutex_lock(&link->memory_lock);
    mirror->bytes = bytes;
    mirror->shadow = shadow;
    mirror->tracked = tracked;
    pthread_mutex_unlock(&link->memory_lock);

    /* Vulkan keeps mappings usable on a lost device, so a failure to send is no failure to map. */
    vkf_send_MirrorMemory(vkf_device_handle(mirror->memory->device), vkf_id(mirror->memory), (uint32_t)written.count,
                          written.items);
    *fetching = written.count;
    vkf_array_finish(&written);
    return VK_SUCCESS;
}

static struct vkf_writer *begin_message(struct vkf_link *link, uint32_t opcode, size_t *start)
{
    vkf_writer_clear(&link->upload_buffer);
    *start = vkf_put_start(&link->upload_buffer, opcode);
    vkf_put_u32(&link->upload_buffer, 0);
    return &link->upload_buffer;
}

static void send_message(struct vkf_link *link, size_t start)
{
    struct vkf_writer *w = &link->upload_buffer;

    vkf_put_length(w, start);
    if (w->failed)
        vkf_link_lose(link, "there is no memory to send the program's writes with");
    else
        vkf_link_send(link, VKF_KIND_MEMORY, w->bytes, w->size, VKF_QUEUE);
}

/* From the shadow if the pages have one from now on. */
static void send_whole(struct vkf_mirror *mirror, uint64_t from, uint64_t to, bool shadowed)
{
    struct vkf_link *link = mirror->memory->link;

    for (to = VKF_MIN(to, mirror->size); from < to && !link->lost; from += VKF_MEMORY_CHUNK) {
        uint32_t size = (uint32_t)VKF_MIN(to - from, VKF_MEMORY_CHUNK);
        if (shadowed)
            memcpy(mirror->shadow + from, mirror->bytes + from, size);

        size_t start;
        struct vkf_writer *w = begin_message(link, VKF_OP_WriteMemory, &start);
        vkf_put_WriteMemory(w, vkf_device_handle(mirror->memory->device), vkf_id(mirror->memory), from, shadowed, size,
                            (shadowed ? mirror->shadow : mirror->bytes) + from);
        send_message(link, start);
    }
}

static void send_changes(struct vkf_mirror *mirror, uint64_t from, uint64_t to)
{
    struct vkf_link *link = mirror->memory->link;

    for (to = VKF_MIN(to, mirror->size); from < to && !link->lost; from += VKF_MEMORY_CHUNK) {
        size_t start;
        struct vkf_writer *w = begin_message(link, VKF_OP_PatchMemory, &start);
        vkf_put_PatchMemory(w, vkf_device_handle(mirror->memory->device), vkf_id(mirror->memory));

        size_t empty = w->size;
        pthread_mutex_lock(&link->memory_lock);
        vkf_delta_encode(w, mirror->bytes + from, mirror->shadow + from, from,
                         (size_t)VKF_MIN(to - from, VKF_MEMORY_CHUNK));
        pthread_mutex_unlock(&link->memory_lock);
        if (w->size > empty || w->failed)
            send_message(link, start);
    }
}

static void note_written(void *mirror, uint64_t start, uint64_t end)
{
    vkf_page_set_add(&((struct vkf_mirror *)mirror)->sent, start, end);
}

/* The device has never written these pages, so nothing else touches their shadow. Those that the host never wrote
 * either are zero in all four places already. */
static void start_shadowing(struct vkf_mirror *mirror, uint64_t start, uint64_t end)
{
    vkf_tracker_collect(&mirror->memory->link->tracker, mirror->bytes, start, end, note_written, mirror);
    for (uint64_t run_end; start < end; start = run_end) {
        run_end = vkf_page_set_run_end(&mirror->sent, start, end);
        if (vkf_page_set_has(&mirror->sent, start))
            send_whole(mirror, start, run_end, true);
    }
}

void vkf_mirror_expect_device_writes(struct vkf_mirror *mirror, uint64_t start, uint64_t end)
{
    start = vkf_round_down(start, mirror->page_size);
    end = vkf_round_up(end, mirror->page_size);
    for (uint64_t run_end; start < end; start = run_end) {
        run_end = vkf_page_set_run_end(&mirror->shadowed, start, end);
        if (vkf_page_set_has(&mirror->shadowed, start))
            continue;
        if (mirror->tracked)
            start_shadowing(mirror, start, run_end);
        vkf_page_set_add(&mirror->shadowed, start, run_end);
    }
}

static void send_written(void *context, uint64_t start, uint64_t end)
{
    struct vkf_mirror *mirror = context;

    for (uint64_t run_end; start < end; start = run_end) {
        run_end = vkf_page_set_run_end(&mirror->shadowed, start, end);
        if (vkf_page_set_has(&mirror->shadowed, start)) {
            send_changes(mirror, start, run_end);
        } else {
            vkf_page_set_add(&mirror->sent, start, run_end);
            send_whole(mirror, start, run_end, false);
        }
    }
}

void vkf_mirror_upload(struct vkf_mirror *mirror, uint64_t start, uint64_t end)
{
    if (mirror->tracked)
        vkf_tracker_collect(&mirror->memory->link->tracker, mirror->bytes, vkf_round_down(start, mirror->page_size),
                            vkf_round_up(end, mirror->page_size), send_written, mirror);
    else if (mirror->bytes)
        send_changes(mirror, vkf_round_down(start, VKF_DELTA_BLOCK), vkf_round_up(end, VKF_DELTA_BLOCK));
}

void vkf_mirror_apply(struct vkf_mirror *mirror, struct vkf_reader *r)
{
    struct vkf_link *link = mirror->memory->link;
    struct vkf_extent extent;

    pthread_mutex_lock(&link->memory_lock);
    if (mirror->bytes && vkf_delta_check(r->at, vkf_reader_left(r), mirror->size, &extent)) {
        uint64_t first = vkf_round_down(extent.start, mirror->page_size);
        uint64_t size = vkf_round_up(extent.end, mirror->page_size) - first;
        if (mirror->tracked && size > 2 * mirror->page_size && vkf_reader_left(r) > size / 2)
            vkf_tracker_expect_writes(&link->tracker, mirror->bytes + first, (size_t)size);
        vkf_delta_apply(r->at, vkf_reader_left(r), mirror->bytes, mirror->shadow);
    } else {
        vkf_reader_fail(r, "it changes bytes that are not mapped");
    }
    pthread_mutex_unlock(&link->memory_lock);
}
