/* Fences, which exist in the client alone: each is a point on a queue. */
#pragma once

#include "client_icd/sync/queue.h"

/* The fence, which may be null, is signalled once the point has passed. Under the link's state lock. */
void vkf_fence_arm(VkFence handle, struct vkf_point point);
