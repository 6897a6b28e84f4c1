#include "protocol/codec/arena.h"

#include <stdlib.h>
#include <string.h>

#include "vkferry/macros.h"

/* A shader binary needs the most alignment. */
enum { BLOCK_SIZE = 16 << 10, ALIGNMENT = 16 };

struct vkf_arena_block {
    struct vkf_arena_block *next;
    size_t size;
    _Alignas(ALIGNMENT) uint64_t words[];
};

void *vkf_arena_take(struct vkf_arena *arena, uint64_t size)
{
    if (size > VKF_MAX_DECODED - arena->total)
        return NULL;

    size_t rounded = (size_t)vkf_round_up(size, ALIGNMENT);
    if (!arena->blocks || rounded > arena->blocks->size - arena->used) {
        size_t block_size = VKF_MAX(rounded, (size_t)BLOCK_SIZE);
        struct vkf_arena_block *block = calloc(1, sizeof *block + block_size);
        if (!block)
            return NULL;
        block->next = arena->blocks;
        block->size = block_size;
        arena->blocks = block;
        arena->used = 0;
    }

    void *bytes = (char *)arena->blocks->words + arena->used;
    arena->used += rounded;
    arena->total += rounded;
    return bytes;
}

void vkf_arena_reset(struct vkf_arena *arena)
{
    struct vkf_arena_block *block = arena->blocks;

    if (!block || block->next || block->size != BLOCK_SIZE) {
        vkf_arena_finish(arena);
        return;
    }
    if (arena->used)
        memset(block->words, 0, arena->used);
    arena->used = 0;
    arena->total = 0;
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
