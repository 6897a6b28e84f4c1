#include "protocol/support/array.h"

#include <stdlib.h>

#include "vkferry/macros.h"

bool vkf_array_reserve(struct vkf_array *array, size_t more, size_t item_size)
{
    if (more <= array->capacity - array->count)
        return true;
    if (more > SIZE_MAX / 4 - array->count)
        return false;

    size_t capacity = VKF_MAX(array->count + more, VKF_MAX(array->capacity * 2, 8));
    void *items = reallocarray(array->items, capacity, item_size);
    if (!items)
        return false;
    array->items = items;
    array->capacity = capacity;
    return true;
}

static int compare_u64(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

void vkf_array_sort_unique(struct vkf_array *array)
{
    if (array->count < 2)
        return;

    uint64_t *values = array->items;
    qsort(values, array->count, sizeof *values, compare_u64);
    size_t kept = 1;
    for (size_t i = 1; i < array->count; i++) {
        if (values[i] != values[kept - 1])
            values[kept++] = values[i];
    }
    array->count = kept;
}

void vkf_array_finish(struct vkf_array *array)
{
    free(array->items);
    *array = (struct vkf_array){0};
}
