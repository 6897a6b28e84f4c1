/* The encodings, and what a slow link does to frames. */
#include <stdlib.h>
#include <string.h>

#include "tests/support/slow_link.h"
#include "tests/wsi/easel.h"

static struct vkf_easel *begin(const char *encoding, struct vkf_rig_server *server, VkExtent2D extent)
{
    setenv("VKFERRY_FRAMES", encoding, 1);
    vkf_rig_stats_begin();
    return vkf_easel_create(vkf_easel_open_device(server, false), vkf_shared_desktop, (VkRect2D){.extent = extent});
}

static struct vkf_rig_stats end(struct vkf_easel *easel)
{
    struct vkf_rig_device *device = easel->device;

    vkf_easel_destroy(easel);
    vkf_rig_close(device);
    return vkf_rig_stats_end();
}

static uint64_t bytes_for_repeats(const char *encoding, uint32_t count)
{
    struct vkf_easel *easel = begin(encoding, NULL, (VkExtent2D){640, 480});
    struct vkf_shot shot = vkf_shot_pattern(easel->info.imageExtent, 0, 40);

    for (uint32_t i = 0; i < count; i++)
        vkf_easel_show(easel, &shot);
    vkf_desktop_await_picture(easel->desktop, easel->window, &shot);
    vkf_easel_wait(easel);
    free(shot.pixels);

    struct vkf_rig_stats stats = end(easel);
    assert_int_equal(vkf_frames_of(&stats, "shown"), count);
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkAcquireNextImageKHR"), 0);
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkQueuePresentKHR"), vkf_rig_disabled("async") ? 2 * count : 0);
    return vkf_rig_bytes_down_of(&stats, "frames").after;
}

static void an_unchanged_frame_costs_under_a_kilobyte_and_no_round_trip(VKF_UNUSED void **state)
{
    assert_true(bytes_for_repeats("lossless", 21) < bytes_for_repeats("lossless", 1) + 20 * 1000);
}

static void the_daemon_counts_a_sessions_frames(VKF_UNUSED void **state)
{
    struct vkf_easel *easel = begin("lossless", NULL, VKF_EASEL_EXTENT);

    vkf_easel_show_patterns(easel, 3, 2);
    vkf_easel_wait(easel);

    struct vkf_rig_outcome status =
        vkf_rig_run_successfully(&(struct vkf_rig_command){.argv = VKF_STRINGS(VKF_RIG_COMMAND, "status", "--json")});
    vkf_assert_contains(status.out, "\"frames\":3,");
    vkf_rig_outcome_finish(&status);
    end(easel);
}

static void h264_is_close_at_once_and_exact_when_still_at_any_size(VKF_UNUSED void **state)
{
    const VkExtent2D extents[] = {{333, 197}, {1, 1}, {64, 65}};
    struct vkf_easel *easel = begin("h264", NULL, extents[0]);

    for (size_t i = 0; i < VKF_COUNT(extents); i++) {
        struct vkf_shot shot = vkf_shot_pattern(extents[i], 3, 2);
        vkf_desktop_resize(easel->desktop, easel->window, extents[i]);
        vkf_easel_rebuild(easel);
        vkf_easel_show_patterns(easel, 2, 2);
        vkf_easel_show(easel, &shot);
        vkf_easel_wait(easel);

        struct vkf_shot window = vkf_desktop_shoot(easel->desktop, easel->window);
        assert_true(vkf_shot_psnr(&window, &shot) > 30);
        vkf_desktop_await_picture(easel->desktop, easel->window, &shot);
        free(window.pixels);
        free(shot.pixels);
    }
    struct vkf_rig_stats stats = end(easel);
    assert_true(vkf_frames_of(&stats, "in h264") >= 2 * VKF_COUNT(extents));
    assert_true(vkf_frames_of(&stats, "bytes of refinement") > 0);
}

static bool lower_half_is(const struct vkf_shot *shot, const struct vkf_shot *expected)
{
    size_t half = vkf_shot_area(shot) / 2;

    return memcmp(shot->pixels + half, expected->pixels + half, half * sizeof *shot->pixels) == 0;
}

static void the_still_part_of_a_moving_picture_is_refined(VKF_UNUSED void **state)
{
    struct vkf_easel *easel = begin("h264", NULL, (VkExtent2D){128, 128});
    struct vkf_shot shot = vkf_shot_pattern(easel->info.imageExtent, 0, 40);
    bool exact = false;

    for (uint64_t deadline = vkf_rig_now_ms() + VKF_RIG_PATIENCE_MS; !exact && vkf_rig_now_ms() < deadline;
         vkf_rig_sleep_ms(10)) {
        shot.pixels[0] ^= 0xffffff;
        vkf_easel_show(easel, &shot);
        struct vkf_shot window = vkf_desktop_shoot(easel->desktop, easel->window);
        exact = lower_half_is(&window, &shot);
        free(window.pixels);
    }
    assert_true(exact);
    free(shot.pixels);
    end(easel);
}

static void translucent_tiles_stay_exact_in_h264(VKF_UNUSED void **state)
{
    struct vkf_easel *other = begin("h264", NULL, (VkExtent2D){1, 1});
    const VkRect2D area = {{300, 0}, {128, 128}};
    struct vkf_easel *easel =
        vkf_easel_in_window(other->device, other->desktop, vkf_desktop_open_window(other->desktop, area, 32));
    struct vkf_shot shot = vkf_shot_pattern(area.extent, 0, 40);

    for (size_t i = vkf_shot_area(&shot) / 2; i < vkf_shot_area(&shot); i++)
        shot.pixels[i] &= 0x7f7f7f7f;
    easel->info.compositeAlpha = VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
    vkf_easel_rebuild(easel);
    vkf_easel_show(easel, &shot);
    vkf_easel_wait(easel);
    struct vkf_shot window = vkf_desktop_shoot(easel->desktop, easel->window);
    assert_true(lower_half_is(&window, &shot));
    free(window.pixels);
    free(shot.pixels);
    vkf_easel_destroy(easel);

    struct vkf_rig_stats stats = end(other);
    assert_int_equal(vkf_frames_of(&stats, "in h264"), 1);
}

static void what_a_program_reads_back_after_h264_is_exact(VKF_UNUSED void **state)
{
    struct vkf_easel *easel = begin("h264", NULL, VKF_EASEL_EXTENT);
    struct vkf_shot first = vkf_shot_pattern(VKF_EASEL_EXTENT, 0, 40);
    size_t size = vkf_shot_area(&first) * sizeof *first.pixels;
    uint32_t *read = vkf_rig_allocate(size);
    VkFence fence = vkf_rig_fence(easel->device, 0);
    uint32_t index;

    easel->info.imageUsage |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    vkf_easel_rebuild(easel);
    vkf_easel_show_patterns(easel, easel->image_count, 40);
    vkf_assert_success(
        vkAcquireNextImageKHR(easel->device->handle, easel->swapchain, UINT64_MAX, VK_NULL_HANDLE, fence, &index));
    vkf_rig_wait(easel->device, fence);

    VkCommandBuffer commands = vkf_rig_begin(easel->device);
    vkf_easel_change_layout(commands, easel->images[index], VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, VK_IMAGE_LAYOUT_GENERAL);
    vkf_rig_end_and_run(easel->device, commands);
    vkf_rig_read_image(easel->device,
                       &(struct vkf_rig_image){.handle = easel->images[index],
                                               .extent = VKF_EASEL_EXTENT,
                                               .aspects = VK_IMAGE_ASPECT_COLOR_BIT},
                       read, size);
    assert_memory_equal(read, first.pixels, size);
    free(read);
    free(first.pixels);
    end(easel);
}

static void auto_stays_lossless_on_loopback(VKF_UNUSED void **state)
{
    struct vkf_easel *easel = begin("auto", NULL, VKF_EASEL_EXTENT);

    vkf_easel_show_patterns(easel, 100, 40);
    vkf_easel_assert_works(easel);
    struct vkf_rig_stats stats = end(easel);
    assert_int_equal(vkf_frames_of(&stats, "in h264"), 0);
    assert_int_equal(vkf_frames_of(&stats, "dropped"), 0);
}

/* Every image gets a picture of its own once, so that the frames after that cost nothing on the way up. */
static struct vkf_easel *begin_behind(struct vkf_slow_link *link, const char *encoding, VkPresentModeKHR mode)
{
    vkf_slow_link_start(link, "2", "8");
    struct vkf_easel *easel = begin(encoding, &link->server, VKF_EASEL_EXTENT);

    easel->info.presentMode = mode;
    vkf_easel_rebuild(easel);
    vkf_easel_show_patterns(easel, easel->image_count, 40);
    return easel;
}

/* Returns the picture that it presented. */
static struct vkf_shot present_again(struct vkf_easel *easel)
{
    VkFence fence = vkf_rig_fence(easel->device, 0);
    uint32_t index;

    vkf_assert_success(vkAcquireNextImageKHR(easel->device->handle, easel->swapchain, VKF_RIG_PATIENCE_NS,
                                             VK_NULL_HANDLE, fence, &index));
    vkf_rig_wait(easel->device, fence);
    easel->drawn[index] = VK_NULL_HANDLE;
    vkf_assert_success(vkf_easel_present(easel, index, NULL));
    return vkf_shot_pattern(VKF_EASEL_EXTENT, index, 40);
}

static void auto_turns_to_h264_on_a_slow_link_and_ends_exact(VKF_UNUSED void **state)
{
    struct vkf_slow_link link;
    struct vkf_easel *easel = begin_behind(&link, "auto", VK_PRESENT_MODE_FIFO_KHR);
    struct vkf_shot last = {0};
    bool is_lossy = false;

    for (uint64_t deadline = vkf_rig_now_ms() + VKF_RIG_PATIENCE_MS; !is_lossy && vkf_rig_now_ms() < deadline;) {
        for (int i = 0; i < 10; i++) {
            free(last.pixels);
            last = present_again(easel);
        }
        vkf_easel_wait(easel);
        struct vkf_shot window = vkf_desktop_shoot(easel->desktop, easel->window);
        is_lossy = !vkf_shots_are_equal(&window, &last);
        free(window.pixels);
    }
    vkf_desktop_await_picture(easel->desktop, easel->window, &last);
    free(last.pixels);

    struct vkf_rig_stats stats = end(easel);
    assert_true(vkf_frames_of(&stats, "in h264") > 0);
    assert_int_equal(vkf_frames_of(&stats, "dropped"), 0);
    vkf_slow_link_stop(&link);
}

static void mailbox_drops_stale_frames_and_shows_the_last(VKF_UNUSED void **state)
{
    struct vkf_slow_link link;
    struct vkf_easel *easel = begin_behind(&link, "lossless", VK_PRESENT_MODE_MAILBOX_KHR);

    for (int i = 0; i < 60; i++)
        free(present_again(easel).pixels);
    struct vkf_shot last = present_again(easel);
    vkf_easel_assert_shown(easel, &last);
    free(last.pixels);

    uint64_t presented = easel->last_id;
    struct vkf_rig_stats stats = end(easel);
    assert_true(vkf_frames_of(&stats, "dropped") > 0);
    assert_int_equal(vkf_frames_of(&stats, "dropped") + vkf_frames_of(&stats, "shown"), presented);
    vkf_slow_link_stop(&link);
}

static void fifo_holds_the_program_back_instead_of_queueing(VKF_UNUSED void **state)
{
    struct vkf_slow_link link;
    struct vkf_easel *easel = begin_behind(&link, "lossless", VK_PRESENT_MODE_FIFO_KHR);
    PFN_vkWaitForPresentKHR wait = VKF_RIG_FUNCTION(easel->device, vkWaitForPresentKHR);

    for (int i = 0; i < 12; i++)
        free(present_again(easel).pixels);
    vkf_assert_success(wait(easel->device->handle, easel->swapchain, easel->last_id - 8, 0));
    vkf_easel_wait(easel);

    uint64_t presented = easel->last_id;
    struct vkf_rig_stats stats = end(easel);
    assert_int_equal(vkf_frames_of(&stats, "shown"), presented);
    vkf_slow_link_stop(&link);
}

static void a_command_buffer_that_a_present_has_followed_can_be_reset(VKF_UNUSED void **state)
{
    struct vkf_slow_link link;
    vkf_slow_link_start(&link, "30", "100");
    struct vkf_easel *easel = begin("lossless", &link.server, (VkExtent2D){8, 8});
    VkCommandBuffer commands = vkf_rig_begin(easel->device);
    struct vkf_shot shot = vkf_shot_pattern(easel->info.imageExtent, 0, 0);
    uint32_t index;

    vkf_assert_success(vkf_easel_acquire(easel, &index));
    vkf_easel_draw(easel, index, easel->images[index], &shot);
    vkf_assert_success(vkEndCommandBuffer(commands));
    vkf_assert_success(vkf_rig_submit(easel->device, 1, &commands, VK_NULL_HANDLE));
    vkf_assert_success(vkf_easel_present(easel, index, NULL));
    vkf_assert_success(vkResetCommandBuffer(commands, 0));
    free(shot.pixels);
    end(easel);
    vkf_slow_link_stop(&link);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_unchanged_frame_costs_under_a_kilobyte_and_no_round_trip),
        cmocka_unit_test(the_daemon_counts_a_sessions_frames),
        cmocka_unit_test(h264_is_close_at_once_and_exact_when_still_at_any_size),
        cmocka_unit_test(the_still_part_of_a_moving_picture_is_refined),
        cmocka_unit_test(translucent_tiles_stay_exact_in_h264),
        cmocka_unit_test(what_a_program_reads_back_after_h264_is_exact),
        cmocka_unit_test(auto_stays_lossless_on_loopback),
        cmocka_unit_test(auto_turns_to_h264_on_a_slow_link_and_ends_exact),
        cmocka_unit_test(mailbox_drops_stale_frames_and_shows_the_last),
        cmocka_unit_test(fifo_holds_the_program_back_instead_of_queueing),
        cmocka_unit_test(a_command_buffer_that_a_present_has_followed_can_be_reset),
    };

    return cmocka_run_group_tests(tests, vkf_desktop_setup, vkf_desktop_teardown);
}
