#include "protocol/link/differences.h"

#include <stdbool.h>
#include <string.h>

#include "vkferry/macros.h"

/* Both ends must agree on these. */
enum { SHAPE_BITS = 8 };
#define SHAPE_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)

typedef uint8_t wide __attribute__((vector_size(16), aligned(1), may_alias));
typedef uint8_t narrow __attribute__((vector_size(4), aligned(1), may_alias));

/* By the byte, since fields are not aligned. */
VKF_INLINE void combine(uint8_t *to, const uint8_t *earlier, uint32_t size, bool add)
{
    uint32_t at = 0;

    for (; at + sizeof(wide) <= size; at += sizeof(wide))
        *(wide *)(to + at) += add ? *(const wide *)(earlier + at) : -*(const wide *)(earlier + at);
    for (; at + sizeof(narrow) <= size; at += sizeof(narrow))
        *(narrow *)(to + at) += add ? *(const narrow *)(earlier + at) : -*(const narrow *)(earlier + at);
    for (; at < size; at++)
        to[at] += add ? earlier[at] : -earlier[at];
}

/* A message's shape is its code and its length, which stay as they are. `plain` is right up to the message at hand. */
VKF_INLINE void combine_all(uint8_t *to, const uint8_t *plain, uint32_t size, bool add)
{
    uint32_t latest[1 << SHAPE_BITS] = {0}; /* where the contents begin */
    uint64_t shape;

    for (uint32_t at = 0; size - at >= sizeof shape;) {
        memcpy(&shape, plain + at, sizeof shape);
        at += sizeof shape;
        const uint32_t length = (uint32_t)(shape >> 32);
        if (length > size - at)
            return;

        uint32_t *earlier = &latest[shape * SHAPE_MULTIPLIER >> (64 - SHAPE_BITS)];
        if (*earlier && memcmp(plain + *earlier - sizeof shape, &shape, sizeof shape) == 0)
            combine(to + at, plain + *earlier, length, add);
        *earlier = at;
        at += length;
    }
}

void vkf_differences_make(uint8_t *out, const uint8_t *bytes, uint32_t size)
{
    memcpy(out, bytes, size);
    combine_all(out, bytes, size, false);
}

void vkf_differences_undo(uint8_t *bytes, uint32_t size)
{
    combine_all(bytes, bytes, size, true);
}
