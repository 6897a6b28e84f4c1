/* What the layer in layer/ presents, for the layer and for the tests that rely on it. */
#pragma once

#include "vkferry/macros.h"

enum vkf_shapes_family {
    VKF_SHAPES_GRAPHICS,
    VKF_SHAPES_COMPUTE,
    VKF_SHAPES_TRANSFER, /* its fences are signalled well after its semaphores */
    VKF_SHAPES_FAMILY_COUNT,
};

enum vkf_shapes_heap { VKF_SHAPES_VIDEO_HEAP, VKF_SHAPES_HOST_HEAP, VKF_SHAPES_WINDOW_HEAP, VKF_SHAPES_HEAP_COUNT };

enum vkf_shapes_type {
    VKF_SHAPES_UNMAPPABLE,
    VKF_SHAPES_UNCACHED,
    VKF_SHAPES_NON_COHERENT,
    VKF_SHAPES_WINDOW, /* mappable video memory, of which there is little */
    VKF_SHAPES_TYPE_COUNT,
};

enum { VKF_SHAPES_QUEUES_PER_FAMILY = 2, VKF_SHAPES_ATOM = 256 };

#define VKF_SHAPES_WINDOW_SIZE VKF_MIB(16)
