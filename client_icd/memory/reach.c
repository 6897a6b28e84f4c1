#include "client_icd/memory/reach.h"

#include <stdlib.h>

/* Grows `span` to cover `other` if the two meet. */
static bool absorb(VkfSpan *span, VkfSpan other)
{
    uint64_t end = span->offset + span->size;

    if (span->memory != other.memory || other.offset < span->offset || other.offset > end)
        return false;
    span->size = VKF_MAX(end, other.offset + other.size) - span->offset;
    return true;
}

static bool add(struct vkf_array *spans, VkfSpan span)
{
    return (spans->count && absorb((VkfSpan *)spans->items + spans->count - 1, span)) || vkf_array_push(spans, &span);
}

void vkf_reach_add(struct vkf_reach *reach, VkfSpan span, bool writes)
{
    if (span.memory && span.size)
        reach->failed |= !add(&reach->touched, span) || (writes && !add(&reach->written, span));
}

void vkf_reach_include(struct vkf_reach *reach, const struct vkf_reach *other)
{
    reach->failed |= other->failed ||
                     !vkf_array_append(&reach->touched, other->touched.items, other->touched.count, sizeof(VkfSpan)) ||
                     !vkf_array_append(&reach->written, other->written.items, other->written.count, sizeof(VkfSpan));
}

static int compare_spans(const void *left, const void *right)
{
    const VkfSpan *a = left;
    const VkfSpan *b = right;

    if (a->memory != b->memory)
        return a->memory < b->memory ? -1 : 1;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

static void merge(struct vkf_array *array)
{
    if (array->count < 2)
        return;

    VkfSpan *spans = array->items;
    qsort(spans, array->count, sizeof *spans, compare_spans);
    size_t last = 0;
    for (size_t i = 1; i < array->count; i++) {
        if (!absorb(&spans[last], spans[i]))
            spans[++last] = spans[i];
    }
    array->count = last + 1;
}

void vkf_reach_merge(struct vkf_reach *reach)
{
    merge(&reach->touched);
    merge(&reach->written);
}

void vkf_reach_clear(struct vkf_reach *reach)
{
    reach->touched.count = reach->written.count = 0;
    reach->failed = false;
}

void vkf_reach_finish(struct vkf_reach *reach)
{
    vkf_array_finish(&reach->touched);
    vkf_array_finish(&reach->written);
    reach->failed = false;
}
