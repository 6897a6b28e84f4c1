#include "tests/support/random.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vkferry/macros.h"

void vkf_random_init(struct vkf_random *random, uint64_t seed)
{
    const char *chosen = getenv("VKF_TEST_SEED");

    random->state = chosen ? strtoull(chosen, NULL, 0) : seed;
    printf("seed %" PRIu64 "\n", random->state);
}

uint64_t vkf_random_next(struct vkf_random *random)
{
    random->state += 0x9e3779b97f4a7c15;
    uint64_t value = random->state;
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
    value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
    return value ^ (value >> 31);
}

uint64_t vkf_random_below(struct vkf_random *random, uint64_t bound)
{
    return vkf_random_next(random) % bound;
}

uint64_t vkf_random_between(struct vkf_random *random, uint64_t low, uint64_t high)
{
    uint64_t count = high - low + 1;

    return count ? low + vkf_random_below(random, count) : vkf_random_next(random);
}

void vkf_random_fill(struct vkf_random *random, void *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
        uint64_t value = vkf_random_next(random);
        memcpy((char *)bytes + done, &value, VKF_MIN(sizeof(value), size - done));
    }
}
