#include "protocol/support/spin.h"

#include <sched.h>

#include "protocol/support/system.h"
#include "vkferry/macros.h"

/* On a busy machine, yielding can cost a whole time slice, which is what some fifty successes save. A success therefore
 * takes one off the proof, and a failure more than doubles it. */
enum { FIRST_PROOF = 8, MAX_PROOF = 1024 };

void vkf_spin_note(struct vkf_spin *spin, bool polled, uint64_t elapsed)
{
    const bool is_short = elapsed < VKF_SPIN_NANOSECONDS;

    if (polled && !is_short)
        spin->pending = spin->proof = VKF_MIN(2 * spin->proof + FIRST_PROOF, (uint32_t)MAX_PROOF);
    else if (polled && spin->proof)
        spin->proof--;
    else if (!polled && is_short && spin->pending)
        spin->pending--;
}

bool vkf_spin_pause(uint64_t deadline)
{
    sched_yield();
    return vkf_now() < deadline;
}
