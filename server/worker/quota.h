/* A session's share of device memory. The program sees it as the size of each heap. For the stream's thread, but for
 * vkf_quota_release(). */
#pragma once

#include "server/worker/device.h"

/* Cuts the heaps that the driver has reported down to the operator's limit. */
void vkf_quota_cut_heaps(const struct vkf_session *session, struct vkf_worker_physical_device *physical);

/* Turns the driver's budget into the session's. */
void vkf_quota_cut_budget(const struct vkf_worker_physical_device *physical,
                          VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget);

/* How much of what is `unused` the client may allocate without waiting. It replaces the device's last such promise. */
uint64_t vkf_quota_promise(struct vkf_worker_device *device, uint32_t heap, uint64_t unused);
void vkf_quota_withdraw_promises(struct vkf_worker_device *device);

/* Returns false if it does not fit. `awaited` is whether the client would hear of that in time to recover. */
bool vkf_quota_charge(struct vkf_worker_device *device, uint32_t heap, uint64_t size, bool awaited);
void vkf_quota_release(struct vkf_worker_device *device, uint32_t heap, uint64_t size);
