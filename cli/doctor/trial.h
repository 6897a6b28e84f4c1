/* Measures a link by real work on a device. */
#pragma once

#include "cli/doctor/loader.h"

struct vkf_trial {
    double round_trip; /* the median, in seconds */
    double up, down;   /* in bytes a second */
    bool exact;        /* what came back is what was sent */
};

VkResult vkf_trial_run(struct vkf_trial *trial, VkPhysicalDevice physical);
