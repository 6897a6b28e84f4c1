/* The table behind vkGetInstanceProcAddr and vkGetDeviceProcAddr. It is generated, and sorted by name. */
#pragma once

#include "protocol/codec/offer.h"

enum vkf_level { VKF_LEVEL_GLOBAL, VKF_LEVEL_INSTANCE, VKF_LEVEL_PHYSICAL_DEVICE, VKF_LEVEL_DEVICE };

struct vkf_entry_point {
    const char *name;
    PFN_vkVoidFunction function;
    enum vkf_level level;
    struct vkf_origin origin;
};

extern const struct vkf_entry_point vkf_entry_points[];
extern const size_t vkf_entry_point_count;
