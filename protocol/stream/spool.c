#include "protocol/stream/spool.h"

#include "protocol/support/system.h"
#include "vkferry/macros.h"

static size_t slot_of(uint64_t position)
{
    return (size_t)(position / VKF_SPOOL_BLOCK % VKF_SPOOL_BLOCKS);
}

struct iovec vkf_spool_room(struct vkf_spool *spool)
{
    uint8_t **block = &spool->blocks[slot_of(spool->end)];
    const size_t offset = spool->end % VKF_SPOOL_BLOCK;

    if (!*block) {
        *block = spool->spare_count ? spool->spares[--spool->spare_count] : vkf_pages_create(VKF_SPOOL_BLOCK);
        spool->unused_spares = VKF_MIN(spool->unused_spares, spool->spare_count);
    }
    return (struct iovec){*block ? *block + offset : NULL, VKF_SPOOL_BLOCK - offset};
}

struct iovec vkf_spool_at(const struct vkf_spool *spool, uint64_t position)
{
    const size_t offset = position % VKF_SPOOL_BLOCK;

    return (struct iovec){spool->blocks[slot_of(position)] + offset,
                          VKF_MIN(VKF_SPOOL_BLOCK - offset, (size_t)(spool->end - position))};
}

void vkf_spool_drop_until(struct vkf_spool *spool, uint64_t position)
{
    for (uint64_t at = vkf_round_down(spool->start, VKF_SPOOL_BLOCK); at + VKF_SPOOL_BLOCK <= position;
         at += VKF_SPOOL_BLOCK) {
        spool->spares[spool->spare_count++] = spool->blocks[slot_of(at)];
        spool->blocks[slot_of(at)] = NULL;
    }
    spool->start = position;
}

void vkf_spool_trim(struct vkf_spool *spool)
{
    for (; spool->unused_spares; spool->unused_spares--)
        vkf_pages_destroy(spool->spares[--spool->spare_count], VKF_SPOOL_BLOCK);
    spool->unused_spares = spool->spare_count;
}

void vkf_spool_finish(struct vkf_spool *spool)
{
    spool->unused_spares = spool->spare_count;
    vkf_spool_trim(spool);
    for (size_t i = 0; i < VKF_SPOOL_BLOCKS; i++)
        vkf_pages_destroy(spool->blocks[i], VKF_SPOOL_BLOCK);
}
