/* A growing array of items of one size. A zeroed one is empty. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct vkf_array {
    void *items;
    size_t count, capacity;
};

/* Both return false when out of memory, and leave the array as it was. */
bool vkf_array_reserve(struct vkf_array *array, size_t more, size_t item_size);
bool vkf_array_append(struct vkf_array *array, const void *items, size_t count, size_t item_size);

/* Sorts an array of uint64_t and drops repeats. */
void vkf_array_sort_unique(struct vkf_array *array);

void vkf_array_finish(struct vkf_array *array);

#define vkf_array_push(array, item) vkf_array_append((array), (item), 1, sizeof *(item))

// NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type.
#define vkf_array_for_each(type, item, array)                                                                          \
    for (type *item = (array)->items; item && item < (type *)(array)->items + (array)->count; item++)
// NOLINTEND(bugprone-macro-parentheses)
