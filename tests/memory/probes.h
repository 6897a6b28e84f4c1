/* What the kernel says of this process's mappings, and ways of making it refuse things. */
#pragma once

#include "tests/support/rig.h"

#define VKF_SHARED_FILE_NAME "memfd:vkferry-memory"

bool vkf_kernel_can_track(void);
bool vkf_is_tracked(const void *pointer);
bool vkf_is_shared(const void *pointer);

/* Whether a descriptor of this process is a driver's file for shared memory. */
bool vkf_is_shared_file(int descriptor);

/* As a container's filter does. It lasts as long as the process. */
void vkf_refuse_system_call(unsigned number);

/* Has the device copy the host's bytes from the buffer's start to its end, and returns whether the pages are shared. */
bool vkf_works_and_is_shared(struct vkf_rig_device *device, struct vkf_rig_buffer buffer);
