/* A client that takes a step for each byte of its input, and then prints its VkResult so far. The first step opens the
 * session. Each checks the copy that was under way, makes and checks another, and leaves a third under way. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/confine/errand.h"

enum { TRIP_SIZE = 64 << 10 };

int main(void)
{
    struct vkf_errand errand = {.size = TRIP_SIZE, .random = {(uint64_t)getpid()}, .progress = -1};

    for (bool first = true; getchar() != EOF; first = false) {
        if (first && vkf_errand_open(&errand))
            vkf_errand_submit(&errand);
        for (int trip = 0; trip < 2 && vkf_errand_await(&errand); trip++)
            vkf_errand_submit(&errand);
        printf("%d\n", errand.result);
        fflush(stdout);
    }
    vkf_errand_close(&errand);
    return errand.result == VK_SUCCESS ? EXIT_SUCCESS : EXIT_FAILURE;
}
