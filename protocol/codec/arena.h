/* Zeroed memory for what one message decodes to, freed all at once. A zeroed arena is empty. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "vkferry/macros.h"

/* The most that one message may decode to. */
#define VKF_MAX_DECODED ((uint64_t)3 << 29)

/* A shader binary needs the most. */
enum { VKF_ARENA_ALIGNMENT = 16 };

struct vkf_arena {
    struct vkf_arena_block *blocks; /* newest first */
    uint8_t *next;                  /* in the newest */
    size_t left;
    uint64_t total; /* of the blocks' sizes */
};

bool vkf_arena_grow(struct vkf_arena *arena, uint64_t size);

/* Aligned for any Vulkan type. NULL past the limit or when out of memory. */
static inline void *vkf_arena_take(struct vkf_arena *arena, uint64_t size)
{
    if (VKF_UNLIKELY(size > arena->left || !arena->next) && !vkf_arena_grow(arena, size))
        return NULL;

    const size_t rounded = (size_t)vkf_round_up(size, VKF_ARENA_ALIGNMENT);
    arena->next += rounded;
    arena->left -= rounded;
    return arena->next - rounded;
}

/* Keeps one small block for the next message. */
void vkf_arena_reset(struct vkf_arena *arena);

void vkf_arena_finish(struct vkf_arena *arena);
