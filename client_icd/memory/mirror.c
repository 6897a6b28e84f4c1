/* A mirror's life, and the device's writes. The host's are in upload.c. */
#include "client_icd/memory/mirror.h"

#include <stdlib.h>
#include <unistd.h>

#include "client_icd/core/device.h"
#include "client_icd/link/link.h"
#include "generated/remote.h"
#include "protocol/delta/delta.h"
#include "protocol/support/system.h"

/* Up to this size, comparing a whole allocation costs about as much as a scan and a few page faults. */
#define COMPARED_SIZE VKF_KIB(128)

/* A shadow makes for the smallest messages, but doubles the memory. So only this much of a device's small allocations
 * gets one unasked, which covers the few that a program rewrites for every frame. */
#define SMALL_SHADOWS VKF_KIB(512)

static uint64_t mapped_size(const struct vkf_mirror *mirror)
{
    return vkf_round_up(mirror->size, mirror->page_size);
}

bool vkf_mirror_init(struct vkf_mirror *mirror, struct vkf_object *memory, uint64_t size)
{
    *mirror = (struct vkf_mirror){.memory = memory, .size = size, .page_size = (uint64_t)getpagesize()};
    return vkf_page_set_init(&mirror->shadowed, size, mirror->page_size) &&
           vkf_page_set_init(&mirror->settled, size, mirror->page_size);
}

void vkf_mirror_finish(struct vkf_mirror *mirror)
{
    if (mirror->bytes) {
        vkf_pages_destroy(mirror->bytes, mapped_size(mirror));
        vkf_pages_destroy(mirror->shadow, mapped_size(mirror));
    }
    if (mirror->allowed_shadow)
        mirror->memory->device->small_shadows -= mirror->allowed_shadow;
    vkf_page_set_finish(&mirror->shadowed);
    vkf_page_set_finish(&mirror->settled);
    free(mirror->pages);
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

/* Returns whether the mirror is to do without a shadow of the pages that the device cannot write. */
static bool choose_method(struct vkf_mirror *mirror, uint8_t *bytes)
{
    struct vkf_link *link = mirror->memory->link;
    struct vkf_device *device = mirror->memory->device;
    const uint64_t size = mapped_size(mirror);

    if (mirror->size > COMPARED_SIZE) {
        mirror->watched = vkf_tracker_watch(&link->tracker, bytes, (size_t)size);
        return mirror->watched;
    }
    if (device->small_shadows + size > SMALL_SHADOWS)
        return !link->settings.no_page_tracking;
    mirror->allowed_shadow = size;
    device->small_shadows += size;
    return false;
}

void vkf_mirror_open(struct vkf_mirror *mirror, bool *fetching)
{
    struct vkf_link *link = mirror->memory->link;
    uint8_t *bytes = vkf_pages_create(mapped_size(mirror));
    uint8_t *shadow = vkf_pages_create(mapped_size(mirror));
    struct vkf_array written = {0};

    if (!bytes || !shadow || !list_shadowed(mirror, &written)) {
        vkf_pages_destroy(bytes, mapped_size(mirror));
        vkf_pages_destroy(shadow, mapped_size(mirror));
        vkf_array_finish(&written);
        return;
    }

    const size_t page_count = (size_t)(mapped_size(mirror) / mirror->page_size);
    struct vkf_tracked_page *pages = choose_method(mirror, bytes) ? calloc(page_count, sizeof *pages) : NULL;
    mirror->watched &= pages != NULL;
    pthread_mutex_lock(&link->memory_lock);
    mirror->bytes = bytes;
    mirror->shadow = shadow;
    mirror->pages = pages;
    pthread_mutex_unlock(&link->memory_lock);

    /* Vulkan keeps mappings usable on a lost device, so a failure to send is no failure to map. */
    vkf_send_MirrorMemory(vkf_device_handle(mirror->memory->device), vkf_id(mirror->memory), (uint32_t)written.count,
                          written.items);
    *fetching = written.count;
    vkf_array_finish(&written);
    link->stats.mapped[mirror->watched ? VKF_MAPPED_TRACKED : VKF_MAPPED_COMPARED] += mirror->size;
}

/* The device's writes to a page are likely to recur too, and must not fault one by one. */
static void warm(struct vkf_mirror *mirror, struct vkf_extent extent, size_t delta_size)
{
    uint64_t first = extent.start / mirror->page_size;
    uint64_t end = vkf_round_up(extent.end, mirror->page_size) / mirror->page_size;
    bool any_protected = false;

    if (delta_size < (extent.end - extent.start) / 2)
        return;
    for (uint64_t page = first; page < end; page++)
        any_protected |= atomic_exchange(&mirror->pages[page].heat, VKF_HEAT_HOT) < VKF_HEAT_COOL;
    if (any_protected)
        vkf_tracker_unprotect(&mirror->memory->link->tracker, mirror->bytes + first * mirror->page_size,
                              (size_t)((end - first) * mirror->page_size));
}

void vkf_mirror_apply(struct vkf_mirror *mirror, struct vkf_reader *r)
{
    struct vkf_link *link = mirror->memory->link;
    struct vkf_extent extent;

    pthread_mutex_lock(&link->memory_lock);
    if (mirror->bytes && vkf_delta_check(r->at, vkf_reader_left(r), mirror->size, &extent)) {
        if (mirror->watched)
            warm(mirror, extent, vkf_reader_left(r));
        vkf_delta_apply(r->at, vkf_reader_left(r), mirror->bytes, mirror->shadow);
    } else {
        vkf_reader_fail(r, "it changes bytes that are not mapped");
    }
    pthread_mutex_unlock(&link->memory_lock);
}
