/* The inner loops of deltas, once for each kind of processor. All give the same bytes. */
#pragma once

#include "protocol/delta/delta.h"

#define VKF_WHOLE_BLOCK UINT64_MAX

struct vkf_tile {
    uint64_t offset, changed, partial;
};

struct vkf_delta_kernel {
    const char *name;
    bool (*is_usable)(void); /* NULL if it always is */
    /* Appends those of the first `count` blocks that differ, and marks them in the tile. Returns the new end. */
    uint8_t *(*encode)(uint8_t *out, struct vkf_tile *tile, const uint8_t *bytes, uint8_t *shadow, unsigned count);
    /* Stores the blocks that follow a tile's header. Returns their end. */
    const uint8_t *(*apply)(const uint8_t *in, const struct vkf_tile *tile, uint8_t *bytes, uint8_t *shadow);
};

/* The fastest first, and a portable one last. Ends in an entry without a name. */
extern const struct vkf_delta_kernel vkf_delta_kernels[];

/* The one in use: the first that this processor can run. Tests may put another here. */
extern const struct vkf_delta_kernel *vkf_delta_kernel;
