/* Telling the client what the device has done to events. */
#pragma once

#include "server/worker/device.h"

/* What one submission has last seen of an event. */
struct vkf_event_watch {
    struct vkf_entry *event; /* pinned */
    VkResult status;
    uint64_t host_changes;
    bool unsent;
};

/* For the stream's thread. Returns false when out of memory. */
bool vkf_event_watch_init(struct vkf_event_watch *watch, struct vkf_entry *event);

/* The other two run under the device's event lock, which keeps two queues' reports in the order of their readings.
 * Reads the event, and returns whether the client has yet to hear of its state. */
bool vkf_event_poll(struct vkf_event_watch *watch);

/* Queues what the last poll found. */
void vkf_event_report(struct vkf_event_watch *watch);
