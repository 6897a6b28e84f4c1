/* Programs with windows that others wrote, against their native runs. */
#include <stdlib.h>
#include <unistd.h>

#include "tests/programs/programs.h"
#include "tests/wsi/easel.h"

/* Later releases have one vkcube for all window systems. */
#define VKCUBE_WAYLAND                                                                                                 \
    "sh", "-c", "command -v vkcube-wayland && exec vkcube-wayland \"$@\"; exec vkcube --wsi wayland \"$@\"", "sh"

static void select_device(bool native, const char *encoding)
{
    setenv("VKFERRY_FRAMES", encoding, 1);
    if (native)
        vkf_rig_select_driver(vkf_rig_variant()->driver);
    else
        vkf_rig_select_server(vkf_rig_shared_server());
}

static xcb_window_t start(struct vkf_rig_process *process, const char *const *argv)
{
    vkf_desktop_await_no_window(vkf_shared_desktop);
    vkf_rig_process_start(process, &(struct vkf_rig_command){.argv = argv, .merge_output = true});
    return vkf_desktop_await_window(vkf_shared_desktop);
}

static void close_cleanly(struct vkf_rig_process *process, xcb_window_t window)
{
    vkf_desktop_ask_to_close(vkf_shared_desktop, window);
    assert_int_equal(vkf_rig_process_wait(process), 0);
    vkf_rig_process_finish(process);
}

static struct vkf_rig_stats run_counting(const char *const *argv, const char *const *environment)
{
    vkf_rig_stats_begin();
    struct vkf_rig_outcome outcome = vkf_rig_run_successfully(
        &(struct vkf_rig_command){.argv = argv, .environment = environment, .limit_ms = VKF_PROGRAM_LIMIT_MS});
    assert_int_equal(vkf_rig_layer_complaints(outcome.out), 0);
    vkf_rig_outcome_finish(&outcome);
    return vkf_rig_stats_end();
}

static bool is_teal(uint8_t red, uint8_t green, uint8_t blue)
{
    return green > red + 20 && blue > red + 20;
}

static bool has_the_cube(const struct vkf_shot *shot, VKF_UNUSED const void *context)
{
    return vkf_shot_count(shot, is_teal) > 500;
}

static void vkcube_keeps_the_layer_silent_on_both_sides(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_server_start(&(struct vkf_rig_server_options){.checked = true});

    vkf_rig_select_server(server);
    struct vkf_rig_stats stats = run_counting(VKF_STRINGS("vkcube", "--c", "20"), VKF_STRINGS(VKF_RIG_LAYER_VARIABLES));
    assert_int_equal(vkf_frames_of(&stats, "shown"), 20);
    vkf_rig_server_stop(server);
}

static void vkcube_survives_resizing_and_closes(VKF_UNUSED void **state)
{
    struct vkf_rig_process process;

    select_device(false, "auto");
    xcb_window_t window = start(&process, VKF_STRINGS("vkcube"));
    for (uint32_t i = 0; i < 6; i++) {
        free(vkf_desktop_await(vkf_shared_desktop, window, has_the_cube, NULL).pixels);
        vkf_desktop_resize(vkf_shared_desktop, window, (VkExtent2D){301 + 41 * i, 421 - 17 * i});
    }
    close_cleanly(&process, window);
}

/* Half a turn shows the cube from every angle. */
static void vkcube_in_full_hd_stays_within_its_bytes(VKF_UNUSED void **state)
{
    const char *const argv[] = {"vkcube", "--c", "45", "--width", "1920", "--height", "1080", NULL};

    select_device(false, "lossless");
    struct vkf_rig_stats stats = run_counting(argv, NULL);
    assert_in_range(vkf_frames_of(&stats, "bytes a frame"), 1000, 160000);

    /* A slow machine gives tiles time to be refined. */
    select_device(false, "h264");
    stats = run_counting(argv, NULL);
    uint64_t shown = vkf_frames_of(&stats, "shown");
    assert_int_equal(vkf_frames_of(&stats, "in h264"), shown);
    assert_in_range((vkf_rig_bytes_down_of(&stats, "frames").before - vkf_frames_of(&stats, "bytes of refinement")) /
                        shown,
                    1000, 20000);
}

static bool is_red(uint8_t red, uint8_t green, uint8_t blue)
{
    return red > 100 && red / 2 > VKF_MAX(green, blue);
}

static bool is_green(uint8_t red, uint8_t green, uint8_t blue)
{
    return is_red(green, red, blue);
}

static bool is_blue(uint8_t red, uint8_t green, uint8_t blue)
{
    return is_red(blue, red, green);
}

/* `before` may be NULL. */
static bool has_new_primaries(const struct vkf_shot *shot, const void *before)
{
    return vkf_shot_count(shot, is_red) > 500 && vkf_shot_count(shot, is_green) > 500 &&
           vkf_shot_count(shot, is_blue) > 500 && !(before && vkf_shots_are_equal(shot, before));
}

static void vkd3d_triangle_draws_the_native_picture(VKF_UNUSED void **state)
{
    struct vkf_rig_process process;

    select_device(true, "");
    xcb_window_t window = start(&process, VKF_STRINGS("vkd3d-triangle"));
    free(vkf_desktop_await(vkf_shared_desktop, window, has_new_primaries, NULL).pixels);
    /* The native driver may put a picture in several strips. */
    vkf_rig_sleep_ms(100);
    struct vkf_shot native = vkf_desktop_shoot(vkf_shared_desktop, window);
    close_cleanly(&process, window);

    select_device(false, "lossless");
    window = start(&process, VKF_STRINGS("vkd3d-triangle"));
    vkf_desktop_await_picture(vkf_shared_desktop, window, &native);
    close_cleanly(&process, window);
    free(native.pixels);
}

static void vkd3d_gears_turn(VKF_UNUSED void **state)
{
    struct vkf_rig_process process;

    select_device(false, "lossless");
    xcb_window_t window = start(&process, VKF_STRINGS("vkd3d-gears"));
    struct vkf_shot first = vkf_desktop_await(vkf_shared_desktop, window, has_new_primaries, NULL);
    free(vkf_desktop_await(vkf_shared_desktop, window, has_new_primaries, &first).pixels);
    free(first.pixels);
    close_cleanly(&process, window);
}

static void glmark2_on_zink_validates_as_it_does_natively(VKF_UNUSED void **state)
{
    const char *const argv[] = {"env",
                                "LIBGL_ALWAYS_SOFTWARE=1",
                                "GALLIUM_DRIVER=zink",
                                "MESA_LOADER_DRIVER_OVERRIDE=zink",
                                "MESA_SHADER_CACHE_DISABLE=true",
                                "glmark2",
                                "--validate",
                                NULL};
    struct vkf_rig_outcome native = vkf_run_natively(argv);
    struct vkf_rig_outcome remote = vkf_run_through(vkf_rig_shared_server(), argv, false);

    vkf_assert_contains(remote.out, "vkferry (");
    assert_true(vkf_rig_occurrences(native.out, "Success") > 20);
    assert_int_equal(vkf_rig_occurrences(remote.out, "Success"), vkf_rig_occurrences(native.out, "Success"));
    assert_int_equal(vkf_rig_occurrences(remote.out, "Failure"), vkf_rig_occurrences(native.out, "Failure"));
    vkf_rig_outcome_finish(&remote);
    vkf_rig_outcome_finish(&native);
}

/* Points WAYLAND_DISPLAY at it. */
static void start_weston(struct vkf_rig_process *weston, const char *backend)
{
    char *socket = vkf_rig_format("%s/%s", getenv("XDG_RUNTIME_DIR"), backend);
    char *library = vkf_rig_format("%s-backend.so", backend);

    vkf_rig_process_start(
        weston, &(struct vkf_rig_command){.argv = VKF_STRINGS("weston", "--backend", library, "--socket", backend,
                                                              "--shell=kiosk-shell.so", "--use-pixman", "--no-config",
                                                              "--width=640", "--height=640"),
                                          .environment = VKF_STRINGS("WAYLAND_DISPLAY")});
    for (uint64_t deadline = vkf_rig_now_ms() + VKF_RIG_PATIENCE_MS; access(socket, F_OK) != 0; vkf_rig_sleep_ms(10)) {
        if (vkf_rig_now_ms() > deadline)
            vkf_fail("weston did not start:\n%s", vkf_rig_read_fd(weston->err, NULL));
    }
    setenv("WAYLAND_DISPLAY", backend, 1);
    free(library);
    free(socket);
}

static void vkcube_wayland_runs_under_headless_weston(VKF_UNUSED void **state)
{
    struct vkf_rig_process weston;

    start_weston(&weston, "headless");
    select_device(false, "auto");
    struct vkf_rig_stats stats = run_counting(VKF_STRINGS(VKCUBE_WAYLAND, "--c", "20"), NULL);
    assert_int_equal(vkf_frames_of(&stats, "shown"), 20);
    stats = run_counting(VKF_STRINGS(VKCUBE_WAYLAND, "--c", "50", "--present_mode", "1"), NULL);
    assert_int_equal(vkf_frames_of(&stats, "shown") + vkf_frames_of(&stats, "dropped"), 50);
    vkf_rig_process_finish(&weston);
}

/* Weston's window on the X server holds what it composites. */
static void vkcube_wayland_shows_its_cube(VKF_UNUSED void **state)
{
    struct vkf_rig_process weston;
    struct vkf_rig_process cube;

    vkf_desktop_await_no_window(vkf_shared_desktop);
    start_weston(&weston, "x11");
    select_device(false, "lossless");
    vkf_rig_process_start(&cube, &(struct vkf_rig_command){.argv = VKF_STRINGS(VKCUBE_WAYLAND)});
    free(
        vkf_desktop_await(vkf_shared_desktop, vkf_desktop_await_window(vkf_shared_desktop), has_the_cube, NULL).pixels);
    vkf_rig_process_finish(&cube);
    vkf_rig_process_finish(&weston);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vkcube_keeps_the_layer_silent_on_both_sides),
        cmocka_unit_test(vkcube_survives_resizing_and_closes),
        cmocka_unit_test(vkcube_in_full_hd_stays_within_its_bytes),
        cmocka_unit_test(vkd3d_triangle_draws_the_native_picture),
        cmocka_unit_test(vkd3d_gears_turn),
        cmocka_unit_test(glmark2_on_zink_validates_as_it_does_natively),
        cmocka_unit_test(vkcube_wayland_runs_under_headless_weston),
        cmocka_unit_test(vkcube_wayland_shows_its_cube),
    };

    return cmocka_run_group_tests(tests, vkf_desktop_setup, vkf_desktop_teardown);
}
