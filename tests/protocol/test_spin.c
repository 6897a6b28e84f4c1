/* When waits poll. */
#include "protocol/support/spin.h"
#include "tests/support/check.h"

enum { SHORT = VKF_SPIN_NANOSECONDS / 2, LONG = VKF_SPIN_NANOSECONDS * 10, WAITS = 10000 };

/* How many waits poll if every `period`th is long. */
static unsigned count_polls(struct vkf_spin *spin, unsigned period)
{
    unsigned polls = 0;

    for (unsigned i = 1; i <= WAITS; i++) {
        const bool polled = vkf_spin_pays(spin);
        vkf_spin_note(spin, polled, i % period ? SHORT : LONG);
        polls += polled;
    }
    return polls;
}

static void long_waits_never_poll(VKF_UNUSED void **state)
{
    assert_int_equal(count_polls(&VKF_SPIN_INIT, 1), 0);
}

static void waits_that_are_often_long_seldom_poll(VKF_UNUSED void **state)
{
    assert_in_range(count_polls(&VKF_SPIN_INIT, 2), 0, WAITS / 100);
    assert_in_range(count_polls(&VKF_SPIN_INIT, 8), 0, WAITS / 50);
}

static void a_rare_long_wait_hardly_stops_the_polling(VKF_UNUSED void **state)
{
    assert_in_range(count_polls(&VKF_SPIN_INIT, 500), WAITS * 97 / 100, WAITS);
}

static void polling_comes_back_once_waits_are_short_again(VKF_UNUSED void **state)
{
    struct vkf_spin spin = VKF_SPIN_INIT;

    count_polls(&spin, 2);
    assert_in_range(count_polls(&spin, UINT32_MAX), WAITS * 85 / 100, WAITS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(long_waits_never_poll),
        cmocka_unit_test(waits_that_are_often_long_seldom_poll),
        cmocka_unit_test(a_rare_long_wait_hardly_stops_the_polling),
        cmocka_unit_test(polling_comes_back_once_waits_are_short_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
