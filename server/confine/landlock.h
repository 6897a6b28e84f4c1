/* Builds the set of files that a process may open. Landlock can only allow, so to hide a file inside a tree, the tree
 * is allowed entry by entry around it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "protocol/support/array.h"

enum vkf_access {
    VKF_ACCESS_LIST,      /* a folder's names */
    VKF_ACCESS_LIBRARIES, /* a folder's names, and the libraries and manifests that are directly in it */
    VKF_ACCESS_READ,
    VKF_ACCESS_WRITE, /* reading and writing files that exist */
    VKF_ACCESS_ALL,   /* also making and removing files and folders */
};

struct vkf_landlock {
    int ruleset;
    uint64_t handled;
    struct vkf_array marks;
    int error; /* the first that must not be passed over */
};

/* Below 1, with errno, if the kernel has none. */
int vkf_landlock_version(void);

void vkf_landlock_init(struct vkf_landlock *rules);

/* Before anything is allowed. `with_neighbours` also hides the other files in its folder, such as an editor's backup or
 * the file that is about to replace it, but for libraries and manifests. An empty path hides nothing. */
void vkf_landlock_hide(struct vkf_landlock *rules, const char *path, bool with_neighbours);

/* A path that does not exist is passed over. */
void vkf_landlock_allow(struct vkf_landlock *rules, const char *path, enum vkf_access access);

/* Restricts the calling thread and frees the rules. Returns false with errno if any step has failed. */
bool vkf_landlock_enforce(struct vkf_landlock *rules);
