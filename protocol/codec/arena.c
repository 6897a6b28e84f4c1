#include "protocol/codec/arena.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK_SIZE = 16 << 10 };

struct vkf_arena_block {
    struct vkf_arena_block *next;
    _Alignas(VKF_ARENA_ALIGNMENT) uint8_t bytes[];
};

bool vkf_arena_grow(struct vkf_arena *arena, uint64_t size)
{
    const uint64_t allowed = VKF_MAX_DECODED - arena->total;
    if (size > allowed)
        return false;

    const size_t block_size = (size_t)VKF_MIN(VKF_MAX(vkf_round_up(size, VKF_ARENA_ALIGNMENT), BLOCK_SIZE), allowed);
    struct vkf_arena_block *block = calloc(1, sizeof *block + block_size);
    if (!block)
        return false;
    block->next = arena->blocks;
    *arena = (struct vkf_arena){block, block->bytes, block_size, arena->total + block_size};
    return true;
}

void vkf_arena_reset(struct vkf_arena *arena)
{
    if (arena->total != BLOCK_SIZE) {
        vkf_arena_finish(arena);
    } else if (arena->left < BLOCK_SIZE) {
        arena->next = memset(arena->blocks->bytes, 0, BLOCK_SIZE - arena->left);
        arena->left = BLOCK_SIZE;
    }
}

void vkf_arena_finish(struct vkf_arena *arena)
{
    while (arena->blocks) {
        struct vkf_arena_block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
    *arena = (struct vkf_arena){0};
}
