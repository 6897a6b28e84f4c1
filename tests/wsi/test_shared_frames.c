/* Frames that lie in memory which the worker shares, whether or not its driver can write there. */
#include "protocol/frames/update.h"
#include "tests/wsi/easel.h"

enum { FRAMES = VKF_MAX_SLOTS + 6 }; /* so that slots must come back */

static uint64_t bytes_a_frame(struct vkf_rig_server *server, VkPresentModeKHR mode)
{
    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_easel_open_device(server, false);
    struct vkf_easel *easel = vkf_easel_create(device, vkf_shared_desktop, (VkRect2D){.extent = VKF_EASEL_EXTENT});

    easel->info.presentMode = mode;
    vkf_easel_rebuild(easel);
    vkf_easel_show_patterns(easel, FRAMES - 1, 2);
    vkf_easel_assert_works(easel);
    vkf_easel_destroy(easel);
    vkf_rig_close(device);

    struct vkf_rig_stats stats = vkf_rig_stats_end();
    assert_int_equal(vkf_frames_of(&stats, "shown") + vkf_frames_of(&stats, "dropped"), FRAMES);
    return vkf_frames_of(&stats, "bytes a frame");
}

static void pixels_stay_off_the_link(void **state)
{
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();

    options.unix_socket = true;
    struct vkf_rig_server *server = vkf_rig_server_start(&options);
    const uint64_t bytes = bytes_a_frame(server, *(VkPresentModeKHR *)*state);

    if (vkf_rig_disabled("shared-memory"))
        assert_true(bytes > 1000);
    else
        assert_in_range(bytes, 1, 200);
    vkf_rig_server_stop(server);
}

int main(void)
{
    VkPresentModeKHR fifo = VK_PRESENT_MODE_FIFO_KHR;
    VkPresentModeKHR mailbox = VK_PRESENT_MODE_MAILBOX_KHR;
    const struct CMUnitTest tests[] = {
        {"queued_pixels_stay_off_the_link", pixels_stay_off_the_link, .initial_state = &fifo},
        {"droppable_pixels_stay_off_the_link", pixels_stay_off_the_link, .initial_state = &mailbox},
    };

    return cmocka_run_group_tests(tests, vkf_desktop_setup, vkf_desktop_teardown);
}
