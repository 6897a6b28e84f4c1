/* Zeroes new allocations, since some drivers hand out video memory as its last user left it. For the stream's thread.
 */
#pragma once

#include "server/worker/call.h"
#include "server/worker/device.h"

struct vkf_scrubber;

/* Whether the device's allocations need it. */
bool vkf_scrub_is_needed(const struct vkf_session *session, const struct vkf_worker_physical_device *physical);

/* Asks for one more queue if the device has one to spare, so that an allocation need not wait for the program's work.
 * Returns false when out of memory. */
bool vkf_scrub_add_queue(struct vkf_call *call, VkDeviceCreateInfo *info);

/* `info` is what the device was created with. NULL when out of memory. */
struct vkf_scrubber *vkf_scrubber_create(struct vkf_worker_device *device, const VkDeviceCreateInfo *info);

/* Once the queues have stopped. Takes NULL. */
void vkf_scrubber_destroy(struct vkf_scrubber *scrubber);

/* Like vkAllocateMemory, for the memory that `entry` is about to stand for. It may keep the entry pinned. */
VkResult vkf_scrubber_allocate(struct vkf_scrubber *scrubber, const VkMemoryAllocateInfo *info, struct vkf_entry *entry,
                               VkDeviceMemory *memory);

/* Unpins the entries that it is done with. Takes NULL. */
void vkf_scrubber_collect(struct vkf_scrubber *scrubber);
