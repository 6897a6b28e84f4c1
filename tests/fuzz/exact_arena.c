/* Takes the place of protocol/codec/arena.c. Each piece is a block of its own, so that AddressSanitizer sees an access
 * beyond it, and the limit is low, so that no input takes long. */
#include <stdlib.h>

#include "protocol/codec/arena.h"
#include "vkferry/macros.h"

#define LIMIT VKF_MIB(1)

struct vkf_arena_block {
    struct vkf_arena_block *next;
    _Alignas(VKF_ARENA_ALIGNMENT) uint8_t bytes[];
};

/* Whoever asks takes all of the block. */
bool vkf_arena_grow(struct vkf_arena *arena, uint64_t size)
{
    struct vkf_arena_block *block = size <= LIMIT - arena->total ? calloc(1, sizeof *block + size) : NULL;
    if (!block)
        return false;

    block->next = arena->blocks;
    *arena = (struct vkf_arena){block, block->bytes, vkf_round_up(size, VKF_ARENA_ALIGNMENT), arena->total + size};
    return true;
}

void vkf_arena_reset(struct vkf_arena *arena)
{
    vkf_arena_finish(arena);
}

void vkf_arena_finish(struct vkf_arena *arena)
{
    for (struct vkf_arena_block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    *arena = (struct vkf_arena){0};
}
