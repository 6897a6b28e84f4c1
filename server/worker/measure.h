/* What buffers need. For the stream's thread. */
#pragma once

#include "generated/structs.h"
#include "server/worker/device.h"

VkResult vkf_measure_buffer(struct vkf_worker_device *device, const VkBufferCreateInfo *info, VkfNeeds *needs);

/* Ends the session over an answer that the client has given the program. `what` names the answer. */
void vkf_fail_prediction(struct vkf_worker_device *device, const char *what);
