/* The example draws the native picture through vkferry, and the Khronos validation layer objects on neither side. */
#include <stdlib.h>
#include <string.h>

#include "tests/programs/programs.h"

static struct vkf_rig_outcome draw_native_picture(const struct vkf_rig_server *server, bool with_layer)
{
    char *path = vkf_rig_scratch_path("picture.png");
    struct vkf_rig_outcome outcome =
        vkf_run_through(server, VKF_STRINGS(VKF_EXAMPLE, path, VKF_EXAMPLE_WIDTH), with_layer);

    vkf_assert_contains(outcome.out, vkf_rig_variant()->driver->device_name);
    if (server)
        vkf_assert_contains(outcome.out, "Rendering on vkferry (");
    if (strstr(outcome.err, "VUID-"))
        vkf_fail("the driver reported a broken rule:\n%s", outcome.err);
    vkf_assert_native_picture(path);
    free(path);
    return outcome;
}

static void picture_equals_the_native_one(VKF_UNUSED void **state)
{
    struct vkf_rig_outcome outcome = draw_native_picture(vkf_variant_server(), false);

    vkf_rig_outcome_finish(&outcome);
}

static void validation_layer_is_silent_above_the_client_and_under_the_server(VKF_UNUSED void **state)
{
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();

    options.checked = true;
    struct vkf_rig_server *server = vkf_rig_variant()->native ? NULL : vkf_rig_server_start(&options);
    struct vkf_rig_outcome outcome = draw_native_picture(server, true);

    if (!vkf_rig_layer_is_active(outcome.out) || vkf_rig_layer_complaints(outcome.out))
        vkf_fail("above the client, the validation layer is missing or complains:\n%s", outcome.out);
    vkf_rig_outcome_finish(&outcome);
    if (server) {
        vkf_rig_server_check_layer(server);
        vkf_rig_server_stop(server);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(picture_equals_the_native_one),
        cmocka_unit_test(validation_layer_is_silent_above_the_client_and_under_the_server),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
