#include "client_icd/link/echo.h"

#include "client_icd/link/link.h"
#include "generated/calls.h"
#include "protocol/support/system.h"

#define SLOW_ROUND_TRIP VKF_MILLISECONDS(3)

enum { FEWEST_ECHOES = 2, ENOUGH_ECHOES = 4, MOST_ECHOES = 32 };

bool vkf_echo_send(struct vkf_link *link)
{
    struct vkf_echoes *echoes = &link->echoes;
    const unsigned count = echoes->count;

    /* Load makes an echo slower and never quicker, so one quick echo settles the matter. */
    if ((count && echoes->quickest < SLOW_ROUND_TRIP) || count >= MOST_ECHOES || link->settings.no_run_ahead ||
        link->settings.no_async || !atomic_compare_exchange_strong(&echoes->sent_at, &(uint64_t){0}, vkf_now()))
        return false;

    const struct vkf_dispatchable first_physical_device = {.id = 1};
    uint8_t bytes[32];
    struct vkf_writer w;
    vkf_writer_init(&w, bytes, sizeof bytes);
    size_t start = vkf_put_start(&w, VKF_OP_Echo);
    vkf_put_u32(&w, 0);
    vkf_put_Echo(&w, (VkPhysicalDevice)&first_physical_device);
    vkf_put_length(&w, start);
    return vkf_link_send(link, VKF_KIND_CONTROL, w.bytes, w.size, VKF_QUEUE) == VK_SUCCESS;
}

void vkf_echo_on_answer(struct vkf_link *link)
{
    struct vkf_echoes *echoes = &link->echoes;
    if (!echoes->sent_at)
        return;

    const uint64_t elapsed = vkf_now() - echoes->sent_at;
    if (!echoes->count || elapsed < echoes->quickest)
        echoes->quickest = elapsed;
    echoes->count++;
    echoes->sent_at = 0;
}

/* A busy machine may have delayed all of a few echoes, so the fewer there are, the slower they must have been. */
uint64_t vkf_slow_round_trip(const struct vkf_link *link)
{
    const unsigned count = VKF_MIN(link->echoes.count, (unsigned)ENOUGH_ECHOES);
    const uint64_t quickest = link->echoes.quickest;

    return count >= FEWEST_ECHOES && quickest >= SLOW_ROUND_TRIP << (ENOUGH_ECHOES - count) ? quickest : 0;
}
