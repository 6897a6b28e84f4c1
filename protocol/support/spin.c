#include "protocol/support/spin.h"

#include <sched.h>

#include "protocol/support/system.h"
#include "vkferry/macros.h"

/* On a busy machine, yielding can cost a whole time slice, which is what a few dozen successes save. A failure
 * therefore doubles the proof, and that many successes halve it again. */
enum { FIRST_PROOF = 4, MAX_PROOF = 1024, DECAY = 32 };

void vkf_spin_note(struct vkf_spin *spin, bool polled, uint64_t elapsed)
{
    const bool is_short = elapsed < VKF_SPIN_NANOSECONDS;

    if (polled && !is_short)
        spin->pending = spin->proof = VKF_MIN(2 * spin->proof + FIRST_PROOF, (uint32_t)MAX_PROOF);
    else if (polled && spin->proof)
        spin->proof -= spin->proof / DECAY + 1;
    else if (!polled && is_short && spin->pending)
        spin->pending--;
}

bool vkf_spin_pause(uint64_t deadline)
{
    sched_yield();
    return vkf_now() < deadline;
}
