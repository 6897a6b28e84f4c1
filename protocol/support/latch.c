#include "protocol/support/latch.h"

#include <pthread.h>
#include <time.h>

enum { TURNS = 4000, NAP_NANOSECONDS = 20 * 1000 };

void vkf_latch_await(struct vkf_latch *latch)
{
    for (int turn = 0; turn < TURNS; turn++) {
        if (!atomic_load_explicit(&latch->closed, memory_order_relaxed))
            return;
    }

    /* The holder has lost its core. Yielding would not give it back if this thread has the higher priority. */
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    pthread_setcancelstate(cancel_state, NULL);
}
