/* Takes out of a device's description what vkferry does not offer. Any thread may call. */
#pragma once

#include "client_icd/core/physical_device.h"

/* Once, while the physical device is made. */
void vkf_hide_what_is_not_offered(struct vkf_physical_device *device);

/* Whether a VkDeviceCreateInfo's chain enables a feature that is hidden, which the real device might accept. */
bool vkf_enables_hidden_feature(const struct vkf_physical_device *device, const void *chain);

/* Answers a call that needs a hidden feature. */
VkResult vkf_refuse(const char *function, const char *feature);
