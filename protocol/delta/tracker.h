/* Asks the kernel which pages the program has written, with userfaultfd's asynchronous write protection and
 * PAGEMAP_SCAN (Linux 6.7). No signal is raised, and system calls may write the pages too. One thread at a time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct vkf_tracker {
    bool wanted; /* and not yet opened */
    int faults, pagemap;
    int refusal; /* the errno value with which opening failed, or 0 */
};

void vkf_tracker_init(struct vkf_tracker *tracker, bool wanted);
void vkf_tracker_finish(struct vkf_tracker *tracker);

/* Starts with every page clean, and lasts until they are unmapped. Returns false where the kernel refuses. */
bool vkf_tracker_watch(struct vkf_tracker *tracker, void *pages, size_t size);

/* Reports each run of written pages in [start, end), as offsets from `pages`. They stay written, and free to write
 * again, until they are protected. Should the kernel fail to answer, all pages count as written. */
void vkf_tracker_find(const struct vkf_tracker *tracker, const void *pages, uint64_t start, uint64_t end,
                      void (*found)(void *context, uint64_t start, uint64_t end), void *context);

/* Marks watched pages as clean. The next write to each costs a fault. */
void vkf_tracker_protect(const struct vkf_tracker *tracker, void *pages, size_t size);

/* Marks them as written, in one call rather than a fault for each. Needs no lock. */
void vkf_tracker_unprotect(const struct vkf_tracker *tracker, void *pages, size_t size);
