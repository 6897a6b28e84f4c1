/* Calls with which the server's CPU reads or writes an image. Like a submission, they need the program's writes to a
 * mapping first, and what they write must be in the mapping when they return. Any thread may call. */
#pragma once

#include "client_icd/memory/reach.h"

void vkf_host_access_add(struct vkf_reach *reach, VkImage image, bool writes);

/* Ahead of the call. */
void vkf_host_access_begin(VkDevice device, struct vkf_reach *reach);

/* After it. Costs a round trip if it may have written mapped memory. Finishes the reach, and returns the first error.
 */
VkResult vkf_host_access_end(VkDevice device, struct vkf_reach *reach, VkResult result);
