#include "client_icd/memory/page_set.h"

#include <stdlib.h>

#include "vkferry/macros.h"

bool vkf_page_set_init(struct vkf_page_set *set, uint64_t size, uint64_t page_size)
{
    set->shift = (unsigned)__builtin_ctzll(page_size);
    uint64_t words = (size >> set->shift) / 64 + 1;
    set->words = words <= SIZE_MAX / 8 ? calloc((size_t)words, sizeof *set->words) : NULL;
    return set->words;
}

void vkf_page_set_finish(struct vkf_page_set *set)
{
    free(set->words);
    set->words = NULL;
}

void vkf_page_set_add(struct vkf_page_set *set, uint64_t start, uint64_t end)
{
    for (uint64_t page = start >> set->shift, last = end >> set->shift; page < last;) {
        uint64_t count = VKF_MIN(64 - page % 64, last - page);
        set->words[page / 64] |= UINT64_MAX >> (64 - count) << page % 64;
        page += count;
    }
}

bool vkf_page_set_has(const struct vkf_page_set *set, uint64_t offset)
{
    uint64_t page = offset >> set->shift;
    return set->words[page / 64] >> page % 64 & 1;
}

uint64_t vkf_page_set_run_end(const struct vkf_page_set *set, uint64_t start, uint64_t end)
{
    const uint64_t same = vkf_page_set_has(set, start) ? UINT64_MAX : 0;

    for (uint64_t page = start >> set->shift; page << set->shift < end; page += 64 - page % 64) {
        uint64_t differing = (set->words[page / 64] ^ same) >> page % 64;
        if (differing)
            return VKF_MIN((page + (uint64_t)__builtin_ctzll(differing)) << set->shift, end);
    }
    return end;
}
