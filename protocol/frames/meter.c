#include "protocol/frames/meter.h"

enum {
    /* Two clocks part by less than one part in so many. */
    DRIFT = 5000,
    /* A smaller update says more about the scheduler than about the link. */
    LARGE_UPDATE = 4096,
};

void vkf_meter_note(struct vkf_meter *meter, uint64_t sent, uint64_t arrived, size_t size, bool ends_update)
{
    VkfReceipt *receipt = &meter->receipt;
    uint64_t delay = arrived - sent;

    meter->least_delay += (arrived - meter->last_arrived) / DRIFT;
    if (!meter->last_arrived || (int64_t)(delay - meter->least_delay) < 0)
        meter->least_delay = delay;

    /* The link turned to this piece when it could have arrived, or when the one before it did. */
    uint64_t late = delay - meter->least_delay;
    receipt->busy += VKF_MIN(late, arrived - meter->last_arrived);
    receipt->bytes += size;
    meter->last_sent = sent;
    meter->last_arrived = arrived;

    if (!meter->update_bytes)
        meter->update_due = arrived - late;
    meter->update_bytes += size;
    uint64_t transit = VKF_MAX(arrived - meter->update_due, 1);
    if (ends_update && meter->update_bytes >= LARGE_UPDATE && (!receipt->transit || transit < receipt->transit))
        receipt->transit = transit;
    if (ends_update)
        meter->update_bytes = 0;
}

VkfReceipt vkf_meter_take_receipt(struct vkf_meter *meter, uint64_t now)
{
    VkfReceipt receipt = meter->receipt;

    receipt.echo = meter->last_arrived ? meter->last_sent + (now - meter->last_arrived) : 0;
    meter->receipt.transit = 0;
    return receipt;
}
