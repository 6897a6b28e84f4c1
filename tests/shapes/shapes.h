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

/* A variable that, if set, leaves each device with one queue in all. */
#define VKF_SHAPES_ONE_QUEUE "VKF_SHAPES_ONE_QUEUE"

#define VKF_SHAPES_WINDOW_SIZE VKF_MIB(16)

/* Quirks that a test brings out by using these numbers, and that no probe of the worker's finds. */
enum {
    VKF_SHAPES_MISALIGNED_SIZE = 777 * VKF_SHAPES_ATOM, /* a buffer of this size needs a larger alignment */
    VKF_SHAPES_DISPLACED_SIZE = 779 * VKF_SHAPES_ATOM,  /* and one of this has an address out of line */
    VKF_SHAPES_FRAGMENTING_SETS = 37,                   /* a pool for this many cannot reuse freed descriptors */
    /* A call whose first compute pipeline specialises this constant waits for another such call. */
    VKF_SHAPES_PARTNER_CONSTANT = 4242,
};

/* Host memory is imported as any mappable type, up to this size, and for buffers that were made for it. Those have a
 * coarser alignment and cannot lie in video memory. */
#define VKF_SHAPES_IMPORT_LIMIT VKF_MIB(24)
#define VKF_SHAPES_UNIMPORTABLE_USAGE VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT
enum { VKF_SHAPES_IMPORT_ALIGNMENT = 512 };

/* For the server: "absent" (the extension), "coarse" (its alignment) or "refused" (each import). */
#define VKF_SHAPES_IMPORT_VARIABLE "VKF_SHAPES_IMPORT"
