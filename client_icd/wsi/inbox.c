#include "client_icd/wsi/inbox.h"

#include "protocol/support/system.h"

void vkf_inbox_add(struct vkf_inbox *inbox, struct vkf_reader *r, size_t limit)
{
    struct vkf_writer *update = &inbox->updates[inbox->complete % VKF_COUNT(inbox->updates)];
    uint64_t sent = vkf_get_u64(r);
    uint32_t round_trip = vkf_get_u32(r);
    uint32_t flags = vkf_get_u32(r);
    size_t size = vkf_reader_left(r);

    if (inbox->complete - inbox->taken >= VKF_MAX_OPEN_UPDATES)
        vkf_reader_fail(r, "frames come faster than they were acknowledged");
    else if (size > limit - update->size)
        vkf_reader_fail(r, "a frame is longer than its picture allows");
    if (r->error)
        return;

    vkf_meter_note(&inbox->meter, sent, vkf_now(), size, flags & VKF_PIECE_LAST);
    vkf_put(update, r->at, size);
    if (update->failed) {
        vkf_reader_fail(r, "there is no memory for a frame");
        return;
    }
    inbox->flags |= flags;
    inbox->round_trip = round_trip;
    if (flags & VKF_PIECE_LAST)
        inbox->complete++;
}

bool vkf_inbox_take(struct vkf_inbox *inbox, struct vkf_writer *update)
{
    if (inbox->taken == inbox->complete)
        return false;

    struct vkf_writer *oldest = &inbox->updates[inbox->taken++ % VKF_COUNT(inbox->updates)];
    struct vkf_writer spare = *update;
    *update = *oldest;
    *oldest = spare;
    vkf_writer_clear(oldest);
    return true;
}

void vkf_inbox_finish(struct vkf_inbox *inbox)
{
    for (size_t i = 0; i < VKF_COUNT(inbox->updates); i++)
        vkf_writer_finish(&inbox->updates[i]);
}
