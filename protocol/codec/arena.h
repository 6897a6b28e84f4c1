/* Zeroed memory for what one message decodes to, freed all at once. A zeroed arena is empty. Not thread-safe. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The most that one message may decode to. */
#define VKF_MAX_DECODED ((uint64_t)3 << 29)

struct vkf_arena {
    struct vkf_arena_block *blocks; /* newest first */
    size_t used;                    /* of the newest */
    uint64_t total;
};

/* Aligned for any Vulkan type. NULL past the limit or when out of memory. */
void *vkf_arena_take(struct vkf_arena *arena, uint64_t size);

/* Keeps one small block for the next message. */
void vkf_arena_reset(struct vkf_arena *arena);

void vkf_arena_finish(struct vkf_arena *arena);
