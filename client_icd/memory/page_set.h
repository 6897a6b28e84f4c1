/* A set of the pages of one allocation, addressed by byte offsets on page boundaries. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct vkf_page_set {
    uint64_t *words;
    unsigned shift;
};

bool vkf_page_set_init(struct vkf_page_set *set, uint64_t size, uint64_t page_size);
void vkf_page_set_finish(struct vkf_page_set *set);

void vkf_page_set_add(struct vkf_page_set *set, uint64_t start, uint64_t end);
bool vkf_page_set_has(const struct vkf_page_set *set, uint64_t offset);

/* Where the run of pages that begins at `start`, all in the set or all outside it, ends; at most `end`. */
uint64_t vkf_page_set_run_end(const struct vkf_page_set *set, uint64_t start, uint64_t end);
