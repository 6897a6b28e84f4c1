/* A growing array of items of one size. A zeroed one is empty. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

struct vkf_array {
    void *items;
    size_t count, capacity;
};

/* Both return false when out of memory, and leave the array as it was. */
bool vkf_array_reserve(struct vkf_array *array, size_t more, size_t item_size);

static inline bool vkf_array_append(struct vkf_array *array, const void *items, size_t count, size_t item_size)
{
    if (count == 0)
        return true;
    if (count > array->capacity - array->count && !vkf_array_reserve(array, count, item_size))
        return false;
    memcpy((char *)array->items + array->count * item_size, items, count * item_size);
    array->count += count;
    return true;
}

/* Sorts an array of uint64_t and drops repeats. */
void vkf_array_sort_unique(struct vkf_array *array);

void vkf_array_finish(struct vkf_array *array);

#define vkf_array_push(array, item) vkf_array_append((array), (item), 1, sizeof *(item))

// NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type.
#define vkf_array_for_each(type, item, array)                                                                          \
    for (type *item = (array)->items; item && item < (type *)(array)->items + (array)->count; item++)
// NOLINTEND(bugprone-macro-parentheses)
