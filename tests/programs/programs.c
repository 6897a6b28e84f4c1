#include "tests/programs/programs.h"

#include <stdlib.h>
#include <string.h>

static struct vkf_rig_outcome run(const char *const *argv, bool with_layer)
{
    const char *const layer[] = {VKF_RIG_LAYER_VARIABLES, NULL};

    return vkf_rig_run_successfully(&(struct vkf_rig_command){
        .argv = argv,
        .environment = with_layer ? layer : NULL,
        .limit_ms = VKF_PROGRAM_LIMIT_MS,
    });
}

static void select_native(void)
{
    vkf_rig_select_driver(vkf_rig_variant()->driver);
    unsetenv("VKFERRY_SERVER");
}

struct vkf_rig_outcome vkf_run_natively(const char *const *argv)
{
    select_native();
    return run(argv, false);
}

struct vkf_rig_outcome vkf_run_through(const struct vkf_rig_server *server, const char *const *argv, bool with_layer)
{
    if (!server) {
        select_native();
        return run(argv, with_layer);
    }
    vkf_rig_select_server(server);
    vkf_rig_stats_begin();
    struct vkf_rig_outcome outcome = run(argv, with_layer);
    struct vkf_rig_stats stats = vkf_rig_stats_end();
    assert_true(stats.round_trips > 0);
    return outcome;
}

struct vkf_rig_server *vkf_variant_server(void)
{
    return vkf_rig_variant()->native ? NULL : vkf_rig_shared_server();
}

static const char *native_picture(size_t *size)
{
    static char *picture;
    static size_t picture_size;

    if (!picture) {
        char *path = vkf_rig_scratch_path("native.png");
        struct vkf_rig_outcome outcome = vkf_run_natively(VKF_STRINGS(VKF_EXAMPLE, path, VKF_EXAMPLE_WIDTH));
        picture = vkf_rig_read_file(path, &picture_size);
        vkf_rig_outcome_finish(&outcome);
        free(path);
    }
    *size = picture_size;
    return picture;
}

void vkf_assert_native_picture(const char *path)
{
    size_t expected_size;
    size_t size;
    const char *expected = native_picture(&expected_size);
    char *picture = vkf_rig_read_file(path, &size);

    /* Two blank pictures would be equal too, but would compress to far less than this. */
    assert_true(expected_size > VKF_KIB(20));
    if (size != expected_size || memcmp(picture, expected, size) != 0)
        vkf_fail("the picture (%zu bytes) differs from the native one (%zu bytes)", size, expected_size);
    free(picture);
}
