/* vkmark and GTK 4 as Debian 13 has them. Each runs natively and through vkferry at once, on a desktop for each. */
#include <stdlib.h>

#include "tests/programs/programs.h"
#include "tests/wsi/desktop.h"

struct run {
    struct vkf_desktop *desktop;
    struct vkf_rig_process process;
    xcb_window_t window;
};

static struct run native, remote;

static int start_desktops(VKF_UNUSED void **state)
{
    native.desktop = vkf_desktop_start(VKF_DESKTOP_ORDINARY);
    remote.desktop = vkf_desktop_start(VKF_DESKTOP_ORDINARY);
    setenv("VKFERRY_FRAMES", "lossless", 1);
    setenv("GALLIVM_PERF", "nopt", 1); /* lavapipe then compiles faster */
    return 0;
}

static int stop_desktops(VKF_UNUSED void **state)
{
    vkf_desktop_stop(remote.desktop);
    vkf_desktop_stop(native.desktop);
    return 0;
}

static void start(struct run *run, const struct vkf_rig_command *command)
{
    if (run == &native)
        vkf_rig_select_driver(vkf_rig_variant()->driver);
    else
        vkf_rig_select_server(vkf_rig_shared_server());
    setenv("DISPLAY", run->desktop->name, 1);
    vkf_desktop_await_no_window(run->desktop);
    vkf_rig_process_start(&run->process, command);
    run->window = vkf_desktop_await_window(run->desktop);
}

static bool is_plain(const struct vkf_shot *shot)
{
    size_t edges = 0;

    for (size_t i = 1; i < vkf_shot_area(shot); i++)
        edges += shot->pixels[i] != shot->pixels[i - 1];
    return edges < 300;
}

static bool windows_match(void)
{
    struct vkf_shot shot = vkf_desktop_shoot(remote.desktop, remote.window);
    struct vkf_shot expected = vkf_desktop_shoot(native.desktop, native.window);
    bool same = !is_plain(&expected) && vkf_shots_are_equal(&shot, &expected);

    free(expected.pixels);
    free(shot.pixels);
    return same;
}

/* Both programs print `sign` once they have a picture worth comparing. */
static void assert_draws_alike(const char *const *argv, const char *const *environment, const char *sign)
{
    const struct vkf_rig_command command = {.argv = argv, .environment = environment, .merge_output = true};

    start(&remote, &command);
    free(vkf_rig_process_await_line(&remote.process, sign));
    start(&native, &command);
    free(vkf_rig_process_await_line(&native.process, sign));
    /* Both drivers may have many shaders to compile first. */
    for (const uint64_t deadline = vkf_rig_now_ms() + VKF_PROGRAM_LIMIT_MS; !windows_match(); vkf_rig_sleep_ms(100)) {
        if (vkf_rig_now_ms() > deadline)
            vkf_fail("%s never showed its native picture", argv[0]);
    }
    vkf_rig_process_finish(&native.process);
    vkf_rig_process_finish(&remote.process);
}

static void vkmark_draws_the_native_frame_of_each_scene(VKF_UNUSED void **state)
{
    for (const char *const *scene = VKF_STRINGS("vertex", "texture", "shading", "effect2d", "desktop", "cube"); *scene;
         scene++) {
        print_message("%s\n", *scene);
        assert_draws_alike(VKF_STRINGS("vkmark", "--winsys", "xcb", "--size", "200x150", "--benchmark", *scene),
                           VKF_STRINGS(("LD_PRELOAD=" STEPPING_CLOCK)), "the clock has stopped");
    }
}

static void a_gtk_demo_draws_the_native_window(VKF_UNUSED void **state)
{
    /* GTK falls back on another renderer without failing, so the sign is that it has not. */
    assert_draws_alike(VKF_STRINGS("gtk4-demo"),
                       VKF_STRINGS("GSK_RENDERER=vulkan", "GSK_DEBUG=renderer", "GDK_BACKEND=x11", "GDK_DISABLE=gl",
                                   "GTK_A11Y=none", "GSETTINGS_BACKEND=memory", "DBUS_SESSION_BUS_ADDRESS=disabled:"),
                       "Using renderer 'GskVulkanRenderer'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vkmark_draws_the_native_frame_of_each_scene),
        cmocka_unit_test(a_gtk_demo_draws_the_native_window),
    };

    return cmocka_run_group_tests(tests, start_desktops, stop_desktops);
}
