/* GFXReconstruct replays a capture of vkcube natively and through vkferry. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "tests/programs/programs.h"
#include "tests/wsi/desktop.h"

static char *capture_vkcube(void)
{
    char *path = vkf_rig_scratch_path("cube.gfxr");
    char *variable = vkf_rig_format("GFXRECON_CAPTURE_FILE=%s", path);

    vkf_rig_select_driver(vkf_rig_variant()->driver);
    struct vkf_rig_outcome outcome = vkf_rig_run_successfully(
        &(struct vkf_rig_command){.argv = VKF_STRINGS("vkcube", "--c", "12"),
                                  .environment = VKF_STRINGS("VK_INSTANCE_LAYERS=VK_LAYER_LUNARG_gfxreconstruct",
                                                             variable, "GFXRECON_CAPTURE_FILE_TIMESTAMP=false")});
    vkf_rig_outcome_finish(&outcome);
    free(variable);
    return path;
}

/* The replayer's own screenshot of the tenth frame, whose rows run upwards at the end of the file. */
static struct vkf_shot native_screenshot(const char *capture)
{
    char *folder = vkf_rig_scratch_path("screenshots");
    char *path = vkf_rig_format("%s/screenshot_frame_10.bmp", folder);
    struct vkf_shot shot = vkf_shot_pattern((VkExtent2D){500, 500}, 0, 0);
    size_t row = shot.extent.width * sizeof *shot.pixels;
    size_t size;

    assert_int_equal(mkdir(folder, 0700), 0);
    struct vkf_rig_outcome outcome =
        vkf_run_natively(VKF_STRINGS("gfxrecon-replay", "--screenshots", "10", "--screenshot-dir", folder, capture));
    char *file = vkf_rig_read_file(path, &size);
    assert_true(size > row * shot.extent.height);
    for (size_t y = 0; y < shot.extent.height; y++)
        memcpy(shot.pixels + y * shot.extent.width, file + size - (y + 1) * row, row);
    vkf_rig_outcome_finish(&outcome);
    free(file);
    free(path);
    free(folder);
    return shot;
}

static bool is_teal(uint8_t red, uint8_t green, uint8_t blue)
{
    return green > red + 20 && blue > red + 20;
}

/* The capture names the real device's memory types, and vkferry offers one more. */
static void assert_replay_shows(const char *capture, const struct vkf_shot *expected)
{
    struct vkf_rig_process process;

    vkf_rig_process_start(&process, &(struct vkf_rig_command){.argv = VKF_STRINGS("gfxrecon-replay", "-m", "remap",
                                                                                  "--pause-frame", "10", capture)});
    vkf_desktop_await_picture(vkf_shared_desktop, vkf_desktop_await_window(vkf_shared_desktop), expected);
    vkf_rig_process_finish(&process);
    vkf_desktop_await_no_window(vkf_shared_desktop);
}

static void a_replay_of_vkcube_puts_the_native_pixels_in_the_window(VKF_UNUSED void **state)
{
    char *capture = capture_vkcube();
    struct vkf_shot expected = native_screenshot(capture);

    assert_true(vkf_shot_count(&expected, is_teal) > 500);
    vkf_desktop_await_no_window(vkf_shared_desktop);
    assert_replay_shows(capture, &expected);
    vkf_rig_select_server(vkf_rig_shared_server());
    setenv("VKFERRY_FRAMES", "lossless", 1);
    assert_replay_shows(capture, &expected);
    free(expected.pixels);
    free(capture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_replay_of_vkcube_puts_the_native_pixels_in_the_window)};

    return cmocka_run_group_tests(tests, vkf_desktop_setup, vkf_desktop_teardown);
}
