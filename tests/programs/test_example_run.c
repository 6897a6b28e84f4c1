/* `vkferry run` takes the example to the remote device although a local driver is visible. */
#include <stdlib.h>

#include "tests/programs/programs.h"

static void assert_draws_remotely(const char *const *argv, const char *path)
{
    vkf_rig_stats_begin();
    struct vkf_rig_outcome outcome = vkf_run_natively(argv);
    struct vkf_rig_stats stats = vkf_rig_stats_end();

    vkf_assert_contains(outcome.out, "Rendering on vkferry (llvmpipe");
    assert_true(stats.commands > 0);
    vkf_assert_native_picture(path);
    vkf_rig_outcome_finish(&outcome);
}

static void run_starts_a_private_server(VKF_UNUSED void **state)
{
    char *path = vkf_rig_scratch_path("private.png");

    assert_draws_remotely(VKF_STRINGS(VKF_RIG_COMMAND, "run", "--", VKF_EXAMPLE, path, VKF_EXAMPLE_WIDTH), path);
    free(path);
}

static void run_uses_the_named_server(VKF_UNUSED void **state)
{
    char *path = vkf_rig_scratch_path("named.png");
    const char *address = vkf_rig_shared_server()->address;

    assert_draws_remotely(
        VKF_STRINGS(VKF_RIG_COMMAND, "run", "--server", address, "--", VKF_EXAMPLE, path, VKF_EXAMPLE_WIDTH), path);
    free(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(run_starts_a_private_server),
        cmocka_unit_test(run_uses_the_named_server),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
