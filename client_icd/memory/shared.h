/* Mappable memory whose pages the worker has too. Any thread may call; the functions take the link's memory lock.
 *
 * One sparse file serves a session, and each allocation gets the next range of it. No range is ever used twice, so the
 * client need not learn when the worker is done with one. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "protocol/support/list.h"

struct vkf_link;

/* Part of a link. */
struct vkf_shared_file {
    int descriptor; /* or -1 */
    uint64_t size, used;
    atomic_uint range_count;
    struct vkf_list mapped; /* of ranges */
};

/* Part of an allocation. A zeroed one is not shared. */
struct vkf_shared_range {
    uint64_t offset, size;
    uint8_t *bytes; /* NULL until the first mapping */
    struct vkf_list node;
};

void vkf_shared_file_init(struct vkf_shared_file *file);
void vkf_shared_file_finish(struct vkf_shared_file *file);

/* Ahead of the hello. Makes the file if the link can carry one, and returns its number among the descriptors, or 0. */
uint32_t vkf_shared_file_offer(struct vkf_link *link);

/* With the welcome, which says how much of the file the worker takes. */
void vkf_shared_file_accepted(struct vkf_link *link, uint64_t size);

/* For the child of a fork, with the link frozen. From now on the child's writes stay its own. */
void vkf_shared_file_disown(struct vkf_shared_file *file);

/* Returns false if the file has no room. */
bool vkf_shared_range_init(struct vkf_shared_range *range, struct vkf_link *link, uint64_t size);
void vkf_shared_range_finish(struct vkf_shared_range *range, struct vkf_link *link);

/* Fills in `bytes`, which then last as long as the range does. */
bool vkf_shared_range_map(struct vkf_shared_range *range, struct vkf_link *link);
