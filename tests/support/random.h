/* A seeded random generator (SplitMix64), so that a property test repeats exactly. One thread to a generator. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct vkf_random {
    uint64_t state;
};

/* Prints the seed. VKF_TEST_SEED in the environment replaces it, to explore or to repeat a failure. */
void vkf_random_init(struct vkf_random *random, uint64_t seed);

uint64_t vkf_random_next(struct vkf_random *random);

/* From 0 to `bound` - 1. `bound` is not 0. */
uint64_t vkf_random_below(struct vkf_random *random, uint64_t bound);

/* From `low` to `high`, both included. */
uint64_t vkf_random_between(struct vkf_random *random, uint64_t low, uint64_t high);

void vkf_random_fill(struct vkf_random *random, void *bytes, size_t size);
