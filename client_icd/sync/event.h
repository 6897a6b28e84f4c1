/* Events. The worker pushes the state that the device leaves them in. */
#pragma once

#include "client_icd/core/object.h"
#include "protocol/codec/reader.h"

struct vkf_event {
    struct vkf_object base;
    bool device_only;
    /* Under the link's state lock. */
    bool set;
    uint64_t host_changes;
};

VKF_DEFINE_CAST(event, VkEvent, EVENT)

/* For the receiving thread. */
void vkf_event_on_state(struct vkf_object *object, struct vkf_reader *r);
