/* The implicit rules of a vkCmd*, in a form that takes two mask tests. generated/rules.h has those of each command. */
#pragma once

#include "vkferry/vulkan.h"

/* What is true of a command buffer just now. */
enum vkf_condition {
    VKF_NOT_RECORDING = 1 << 0,
    VKF_SECONDARY = 1 << 1,
    VKF_INSIDE_PASS = 1 << 2,
    VKF_OUTSIDE_PASS = 1 << 3,
    VKF_INSIDE_VIDEO = 1 << 4,
    VKF_OUTSIDE_VIDEO = 1 << 5,
    VKF_SUSPENDED = 1 << 6,
    /* Breaks no rule. It sends the first action down the slow path, where it is noted for the check at submit. */
    VKF_NO_WORK_YET = 1 << 7,
};

enum { VKF_MAX_REQUIRED_POINTERS = 6 };

struct vkf_rules {
    const char *name;                                /* as the command's VUIDs have it */
    uint32_t forbidden;                              /* of enum vkf_condition */
    VkQueueFlags queues;                             /* any one will do */
    const char *pointers[VKF_MAX_REQUIRED_POINTERS]; /* the parameters that must not be null */
};
