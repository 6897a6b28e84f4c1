/* Freed blocks of one size, kept for the next object. Programs make and destroy objects in bursts, which malloc()
 * serves from its slow path. A zeroed list is empty. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* AddressSanitizer must see each block freed. */
#ifdef __SANITIZE_ADDRESS__
enum { VKF_MAX_SPARES = 0 };
#else
enum { VKF_MAX_SPARES = 1024 };
#endif

struct vkf_spares {
    void *first; /* each begins with the address of the next */
    int count;
};

/* NULL if there is none. */
static inline void *vkf_spares_take(struct vkf_spares *spares)
{
    void *block = spares->first;

    if (block) {
        memcpy(&spares->first, block, sizeof spares->first);
        spares->count--;
    }
    return block;
}

/* Returns false if there are enough, and the block is still the caller's. */
static inline bool vkf_spares_keep(struct vkf_spares *spares, void *block)
{
    if (spares->count >= VKF_MAX_SPARES)
        return false;
    memcpy(block, &spares->first, sizeof spares->first);
    spares->first = block;
    spares->count++;
    return true;
}

static inline void vkf_spares_finish(struct vkf_spares *spares)
{
    while (spares->first)
        free(vkf_spares_take(spares));
}
