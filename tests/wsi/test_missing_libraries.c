/* Machines without window or codec libraries. An empty file ahead of a library in the search path stands for none. */
#include <fcntl.h>
#include <libavcodec/version.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/programs/programs.h"
#include "tests/wsi/easel.h"

#define AVCODEC ("libavcodec.so." AV_STRINGIFY(LIBAVCODEC_VERSION_MAJOR))

/* A variable that hides them, for free(). */
static char *hiding(const char *const *sonames)
{
    char *folder = vkf_rig_scratch_path("libraries");

    assert_int_equal(mkdir(folder, 0700), 0);
    for (; *sonames; sonames++) {
        char *path = vkf_rig_format("%s/%s", folder, *sonames);
        assert_int_equal(close(creat(path, 0600)), 0);
        free(path);
    }
    char *variable = vkf_rig_format("LD_LIBRARY_PATH=%s", folder);
    free(folder);
    return variable;
}

static void neither_end_is_linked_to_them(VKF_UNUSED void **state)
{
    struct vkf_rig_outcome outcome = vkf_rig_run_successfully(
        &(struct vkf_rig_command){.argv = VKF_STRINGS("readelf", "--dynamic", VKF_DRIVER_LIBRARY, VKF_RIG_DAEMON)});

    vkf_assert_contains(outcome.out, "[libc.so");
    for (const char *const *name = VKF_STRINGS("[libX", "[libxcb", "[libwayland", "[libav", "264"); *name; name++) {
        for (const char *line = outcome.out; (line = strstr(line, "(NEEDED)")); line++)
            assert_null(memmem(line, strcspn(line, "\n"), *name, strlen(*name)));
    }
    vkf_rig_outcome_finish(&outcome);
}

static void the_driver_renders_without_any_of_them(VKF_UNUSED void **state)
{
    char *variable =
        hiding(VKF_STRINGS(AVCODEC, "libxcb.so.1", "libX11.so.6", "libX11-xcb.so.1", "libwayland-client.so.0"));
    char *path = vkf_rig_scratch_path("picture.png");
    /* Mesa's layer for choosing devices is linked to some of them. */
    struct vkf_rig_outcome outcome =
        vkf_run_through(vkf_rig_shared_server(),
                        VKF_STRINGS("env", variable, "NODEVICE_SELECT=1", VKF_EXAMPLE, path, VKF_EXAMPLE_WIDTH), false);

    assert_null(strstr(outcome.err, "vkferry:"));
    vkf_assert_native_picture(path);
    vkf_rig_outcome_finish(&outcome);
    free(path);
    free(variable);
}

static void assert_lossless_and_said_once(const struct vkf_rig_server *server, const char *variable, const char *cause)
{
    struct vkf_rig_outcome outcome = vkf_rig_run_successfully(
        &(struct vkf_rig_command){.argv = VKF_STRINGS("vkcube", "--c", "10"),
                                  .environment = VKF_STRINGS(VKF_RIG_CLIENT_VARIABLES(server), "VKFERRY_FRAMES=h264",
                                                             "VKFERRY_STATS=-", variable)});
    struct vkf_rig_stats stats = vkf_rig_stats_parse(outcome.err);

    assert_int_equal(vkf_rig_occurrences(outcome.err, "frames stay lossless"), 1);
    vkf_assert_contains(outcome.err, cause);
    assert_int_equal(vkf_frames_of(&stats, "shown"), 10);
    assert_int_equal(vkf_frames_of(&stats, "in h264"), 0);
    vkf_rig_outcome_finish(&outcome);
}

static void a_client_without_a_codec_stays_lossless_and_says_so_once(VKF_UNUSED void **state)
{
    char *variable = hiding(VKF_STRINGS(AVCODEC));

    assert_lossless_and_said_once(vkf_rig_shared_server(), variable, AVCODEC);
    free(variable);
}

static void a_server_without_a_codec_stays_lossless_and_says_so_once(VKF_UNUSED void **state)
{
    char *variable = hiding(VKF_STRINGS(AVCODEC));
    struct vkf_rig_server *server =
        vkf_rig_server_start(&(struct vkf_rig_server_options){.environment = VKF_STRINGS(variable)});

    assert_lossless_and_said_once(server, NULL, "the server has no H.264 encoder");
    char *log = vkf_rig_server_log(server);
    assert_int_equal(vkf_rig_occurrences(log, AVCODEC), 1);
    free(log);
    vkf_rig_server_stop(server);
    free(variable);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neither_end_is_linked_to_them),
        cmocka_unit_test(the_driver_renders_without_any_of_them),
        cmocka_unit_test(a_client_without_a_codec_stays_lossless_and_says_so_once),
        cmocka_unit_test(a_server_without_a_codec_stays_lossless_and_says_so_once),
    };

    return cmocka_run_group_tests(tests, vkf_desktop_setup, vkf_desktop_teardown);
}
