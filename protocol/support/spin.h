/* Decides whether a wait polls for a moment before it sleeps. Waking a thread takes as long as a small submission does,
 * but polling takes a core from the real driver, or from other programs. So it goes on only while it pays.
 *
 * One thread at a time. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { VKF_SPIN_NANOSECONDS = 250 * 1000 };

struct vkf_spin {
    uint32_t proof;   /* short waits that must be slept through after polling has failed */
    uint32_t pending; /* how many of those are still to come */
};

/* Does not poll until waits have shown themselves short. */
#define VKF_SPIN_INIT ((struct vkf_spin){.pending = 8})

static inline bool vkf_spin_pays(const struct vkf_spin *spin)
{
    return spin->pending == 0;
}

/* After each wait that had to. */
void vkf_spin_note(struct vkf_spin *spin, bool polled, uint64_t elapsed);

/* Between two polls. Lets other threads run, since one of them may be the awaited. Returns false at the deadline. */
bool vkf_spin_pause(uint64_t deadline);
