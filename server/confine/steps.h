/* The parts of vkf_confine(). One that fails returns false and leaves the cause in errno. */
#pragma once

#include <string.h>

#include "server/confine/confine.h"

struct vkf_landlock;

/* An exception's kind is its first byte, and its text follows. */
#define vkf_for_each_exception(item, confinement)                                                                      \
    for (const char *item = (confinement)->exceptions; *(item); (item) += strlen(item) + 1)

/* Where the daemon's environment would put the caches, or empty. */
void vkf_cache_default(char root[PATH_MAX]);

/* Makes the tenant's folder, and points the drivers' variables at it. */
bool vkf_cache_enter(const char *root, const char *tenant, char folder[PATH_MAX]);

/* What drivers need of the system. */
void vkf_allow_system_paths(struct vkf_landlock *rules);

/* The drivers and layers that the Vulkan loader would find. */
void vkf_allow_manifests(struct vkf_landlock *rules);

/* Calls `visit` for each entry of a variable that holds a list with colons, or of `otherwise`, which may be NULL. */
void vkf_visit_listed(struct vkf_landlock *rules, const char *variable, const char *otherwise,
                      void (*visit)(struct vkf_landlock *rules, const char *path));

bool vkf_limit_resources(void);
bool vkf_drop_privileges(void);

bool vkf_is_system_call(const char *name);
bool vkf_filter_calls(const struct vkf_confinement *confinement);
