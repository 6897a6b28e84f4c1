/* Reading drivers' manifests, and finding vkferry's as the Vulkan loader would. */
#pragma once

#include <limits.h>
#include <stdbool.h>

struct vkf_manifest {
    char library[PATH_MAX]; /* a path, or a bare name for the dynamic linker to look up */
    unsigned bits;          /* 0 if it does not say */
};

/* Returns the cause of a failure, or NULL. */
const char *vkf_manifest_read(struct vkf_manifest *manifest, const char *path);

/* Calls `visit` for each of vkferry's manifests in a list of files and folders between colons, until it returns true.
 * Returns whether it has. A file with the name of one need not exist. */
bool vkf_manifests_visit(const char *list, bool (*visit)(const char *path, void *context), void *context);

/* The same for the places that the loader searches when no variable replaces them. */
bool vkf_manifests_visit_installed(bool (*visit)(const char *path, void *context), void *context);
