/* The client's half of flow control: measures the link from when pieces left and when they arrived. It reads no clock,
 * and the two ends' clocks need not agree. A zeroed one is ready. Not thread-safe. */
#pragma once

#include "protocol/frames/update.h"

struct vkf_meter {
    VkfReceipt receipt;
    uint64_t least_delay; /* that of an idle link, plus the difference of the clocks; may have wrapped */
    uint64_t last_sent, last_arrived;
    uint64_t update_due, update_bytes; /* of the one that is arriving: when it could have begun to, and how much has */
};

void vkf_meter_note(struct vkf_meter *meter, uint64_t sent, uint64_t arrived, size_t size, bool ends_update);

/* All but `updates` and `decoder`. */
VkfReceipt vkf_meter_take_receipt(struct vkf_meter *meter, uint64_t now);
