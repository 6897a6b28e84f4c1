/* Libraries that are loaded on demand, so that nothing needs them until it uses them. Any thread may call. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct vkf_symbol {
    const char *name;
    void *place; /* of a pointer to it */
};

/* For X-macro lists of symbols: a member that points to one, and its row for a structure called `loaded`. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): `name` is being declared.
#define VKF_SYMBOL_MEMBER(name) __typeof__(name) *name;
#define VKF_SYMBOL_ROW(name) {#name, (void *)&loaded.name},

/* The library stays loaded: the program may use it too, and many do not survive unloading. `symbols` ends with a zeroed
 * row. On failure, `cause` says why. */
bool vkf_library_load(const char *soname, const struct vkf_symbol *symbols, char *cause, size_t cause_size);
