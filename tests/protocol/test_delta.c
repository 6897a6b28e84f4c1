/* Deltas against a plain model. Every kernel that this processor can run has its turn. */
#include <stdio.h>
#include <stdlib.h>

#include "protocol/delta/kernel.h"
#include "protocol/link/channel.h"
#include "protocol/link/messages.h"
#include "tests/support/check.h"
#include "tests/support/random.h"

enum { ROUNDS = 400 };

/* Each array is a block of exactly `size` bytes. The receiver's two differ from the sender's everywhere, as if the
 * other side had written them all. */
struct scene {
    size_t size, offset, length;
    uint8_t *before, *bytes, *shadow, *target, *target_shadow;
    struct vkf_writer delta;
};

static uint8_t *copy_of(const uint8_t *bytes, size_t size)
{
    return memcpy(vkf_rig_allocate(size), bytes, size);
}

static void write_runs(struct vkf_random *random, uint8_t *bytes, size_t size)
{
    for (uint64_t runs = vkf_random_below(random, 12); runs; runs--) {
        size_t start = vkf_random_below(random, 4) ? vkf_random_below(random, size) : size - 1;
        size_t end = start + 1 + vkf_random_below(random, vkf_random_below(random, 2) ? 3 : 400);
        /* One bit is the difference that a word-wise comparison is most likely to lose. */
        for (size_t i = start; i < VKF_MIN(end, size); i++)
            bytes[i] ^= 1 << vkf_random_below(random, 8);
    }
}

static struct scene scene_create(struct vkf_random *random)
{
    struct scene s = {.size = vkf_random_between(random, 1, vkf_random_below(random, 2) ? 200 : 4 * VKF_DELTA_TILE)};

    s.offset = vkf_random_below(random, 2) ? 0 : vkf_round_down(vkf_random_below(random, s.size), VKF_DELTA_BLOCK);
    s.length = vkf_random_below(random, 2) ? s.size - s.offset : vkf_random_between(random, 0, s.size - s.offset);
    s.before = vkf_rig_allocate(s.size);
    vkf_random_fill(random, s.before, s.size);
    s.shadow = copy_of(s.before, s.size);
    s.bytes = copy_of(s.before, s.size);
    write_runs(random, s.bytes, s.size);
    s.target = vkf_rig_allocate(s.size);
    for (size_t i = 0; i < s.size; i++)
        s.target[i] = ~s.bytes[i];
    s.target_shadow = copy_of(s.target, s.size);
    vkf_delta_encode(&s.delta, s.bytes + s.offset, s.shadow + s.offset, s.offset, s.length);
    assert_false(s.delta.failed);
    return s;
}

static void for_each_scene(uint64_t seed, void (*check)(struct scene *s, struct vkf_random *random))
{
    struct vkf_random random;

    vkf_random_init(&random, seed);
    for (unsigned round = 0; round < ROUNDS; round++) {
        struct scene s = scene_create(&random);
        check(&s, &random);
        free(s.before);
        free(s.bytes);
        free(s.shadow);
        free(s.target);
        free(s.target_shadow);
        vkf_writer_finish(&s.delta);
    }
}

static void check_against_model(struct scene *s, VKF_UNUSED struct vkf_random *random)
{
    struct vkf_extent extent;
    size_t end = 0;

    assert_true(vkf_delta_check(s->delta.bytes, s->delta.size, s->size, &extent));
    vkf_delta_apply(s->delta.bytes, s->delta.size, s->target, s->target_shadow);
    for (size_t i = 0; i < s->size; i++) {
        bool changed = i >= s->offset && i < s->offset + s->length && s->bytes[i] != s->before[i];
        assert_int_equal(s->target[i], changed ? s->bytes[i] : (uint8_t)~s->bytes[i]);
        assert_int_equal(s->shadow[i], changed ? s->bytes[i] : s->before[i]);
        assert_true(!changed || i >= extent.start);
        end = changed ? i + 1 : end;
    }
    assert_memory_equal(s->target_shadow, s->target, s->size);
    assert_int_equal(extent.end, end);
    assert_int_equal(s->delta.size == 0, end == 0);
    assert_true(end == 0 || !vkf_delta_check(s->delta.bytes, s->delta.size, end - 1, &extent));
}

static void exactly_the_changed_bytes_are_stored(VKF_UNUSED void **state)
{
    for_each_scene(1, check_against_model);
}

static void check_damage(struct scene *s, struct vkf_random *random)
{
    for (unsigned i = 0; s->delta.size && i < 30; i++) {
        size_t size = i % 3 ? s->delta.size : vkf_random_between(random, 1, s->delta.size);
        uint8_t *delta = copy_of(s->delta.bytes, size);
        size_t at = vkf_random_below(random, i % 2 ? size : VKF_MIN(size, 32));
        delta[at] ^= 1 << vkf_random_below(random, 8);

        struct vkf_extent extent;
        if (vkf_delta_check(delta, size, s->size, &extent)) {
            assert_true(extent.start < extent.end && extent.end <= s->size);
            vkf_delta_apply(delta, size, s->target, s->target_shadow);
        }
        free(delta);
    }
}

static void a_damaged_delta_is_refused_or_stays_inside_the_memory(VKF_UNUSED void **state)
{
    for_each_scene(2, check_damage);
}

static bool accepts(uint64_t offset, uint64_t changed, uint64_t partial, uint64_t mask, size_t size)
{
    const uint64_t words[20] = {offset, changed, partial, mask};
    struct vkf_extent extent;

    return vkf_delta_check((const uint8_t *)words, size, 130, &extent);
}

static void malformed_deltas_are_refused(VKF_UNUSED void **state)
{
    enum { HEADER = 24, WHOLE = HEADER + 64, MASKED = WHOLE + 8 };

    assert_true(accepts(64, 1, 0, 0, WHOLE));
    assert_true(accepts(64, 2, 2, 3, MASKED));
    assert_false(accepts(64, 2, 2, 4, MASKED));             /* a byte past the end */
    assert_false(accepts(64, 2, 0, 0, WHOLE));              /* a block past the end */
    assert_false(accepts(UINT64_MAX - 63, 2, 0, 0, WHOLE)); /* an offset that wraps */
    assert_false(accepts(1, 1, 0, 0, WHOLE));               /* an unaligned offset */
    assert_false(accepts(0, 0, 0, 0, HEADER));              /* no block */
    assert_false(accepts(0, 1, 2, 1, MASKED));              /* a mask for a block that is not there */
    assert_false(accepts(0, 1, 1, 0, MASKED));              /* an empty mask */
    for (size_t size = 1; size < MASKED + HEADER; size++)
        assert_int_equal(accepts(0, 1, 1, 1, size), size == MASKED);
}

static void the_largest_delta_of_a_chunk_fits_a_frame(VKF_UNUSED void **state)
{
    static uint8_t bytes[VKF_MEMORY_CHUNK], shadow[VKF_MEMORY_CHUNK];
    struct vkf_writer w = {0};

    memset(shadow, 0, sizeof shadow);
    for (size_t i = 0; i < sizeof bytes; i += VKF_DELTA_BLOCK)
        bytes[i] = 1;
    vkf_delta_encode(&w, bytes, shadow, 0, sizeof bytes);
    assert_in_range(w.size, sizeof bytes, VKF_MAX_FRAME - 64);
    vkf_writer_finish(&w);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exactly_the_changed_bytes_are_stored),
        cmocka_unit_test(a_damaged_delta_is_refused_or_stays_inside_the_memory),
        cmocka_unit_test(malformed_deltas_are_refused),
        cmocka_unit_test(the_largest_delta_of_a_chunk_fits_a_frame),
    };
    int failed = 0;

    for (vkf_delta_kernel = vkf_delta_kernels; vkf_delta_kernel->name; vkf_delta_kernel++) {
        bool usable = !vkf_delta_kernel->is_usable || vkf_delta_kernel->is_usable();
        printf("The %s kernel%s\n", vkf_delta_kernel->name, usable ? ":" : " does not run here.");
        failed += usable ? cmocka_run_group_tests(tests, NULL, NULL) : 0;
    }
    return failed;
}
