/* Windows that change or go, X servers that lack something, and programs and servers that end badly. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/wsi/easel.h"

#define AREA ((VkRect2D){{300, 0}, VKF_EASEL_EXTENT})

static unsigned window_mappings(void)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    unsigned count = 0;

    assert_non_null(maps);
    for (char line[512]; fgets(line, sizeof line, maps);)
        count += strstr(line, "vkferry-window") != NULL;
    fclose(maps);
    return count;
}

/* A thread that has been joined may stay listed for a moment. */
static void await_at_most(pid_t pid, const char *folder, unsigned most)
{
    for (uint64_t deadline = vkf_rig_now_ms() + VKF_RIG_PATIENCE_MS; vkf_count_in_proc(pid, folder) > most;
         vkf_rig_sleep_ms(10)) {
        if (vkf_rig_now_ms() > deadline)
            vkf_fail("/proc/%d/%s has grown from %u to %u", pid, folder, most, vkf_count_in_proc(pid, folder));
    }
}

static void a_resized_window_is_suboptimal_and_keeps_showing(void **state)
{
    struct vkf_easel *easel = *state;
    struct vkf_shot shot = vkf_shot_pattern(VKF_EASEL_EXTENT, 0, 40);
    uint32_t index;

    vkf_desktop_resize(easel->desktop, easel->window, (VkExtent2D){300, 200});
    vkf_assert_result(vkf_easel_acquire(easel, &index), VK_SUBOPTIMAL_KHR);
    vkf_easel_draw(easel, index, easel->images[index], &shot);
    vkf_assert_result(vkf_easel_present(easel, index, NULL), VK_SUBOPTIMAL_KHR);
    vkf_easel_wait(easel);

    struct vkf_shot window = vkf_desktop_shoot(easel->desktop, easel->window);
    assert_memory_equal(window.pixels, shot.pixels, shot.extent.width * sizeof *shot.pixels);
    assert_int_equal(window.pixels[shot.extent.width], 0);
    free(window.pixels);
    free(shot.pixels);
    vkf_easel_rebuild(easel);
    vkf_easel_assert_works(easel);
}

static void resizing_in_a_loop_leaks_nothing(void **state)
{
    struct vkf_easel *easel = *state;
    pid_t worker;

    vkf_easel_assert_works(easel);
    vkf_rig_server_await_workers(easel->device->server, 1);
    vkf_rig_server_workers(easel->device->server, &worker, 1);
    const unsigned before[] = {vkf_count_in_proc(getpid(), "fd"), vkf_count_in_proc(getpid(), "task"),
                               vkf_count_in_proc(worker, "fd"), vkf_count_in_proc(worker, "task")};

    for (uint32_t i = 0; i < 60; i++) {
        vkf_desktop_resize(easel->desktop, easel->window, (VkExtent2D){1 + i * 37 % 200, 1 + i * 53 % 130});
        vkf_easel_rebuild(easel);
        vkf_easel_show_patterns(easel, i % 4, 9);
    }
    vkf_easel_assert_works(easel);
    await_at_most(getpid(), "fd", before[0]);
    await_at_most(getpid(), "task", before[1]);
    await_at_most(worker, "fd", before[2]);
    await_at_most(worker, "task", before[3]);
    assert_int_equal(window_mappings(), 1);
}

static void assert_surface_is_lost(struct vkf_easel *easel)
{
    struct vkf_rig_device *device = easel->device;
    VkSurfaceCapabilitiesKHR capabilities;
    VkSwapchainKHR another;

    vkf_assert_result(vkf_easel_acquire(easel, &(uint32_t){0}), VK_ERROR_SURFACE_LOST_KHR);
    vkf_assert_result(
        VKF_RIG_FUNCTION(device, vkWaitForPresentKHR)(device->handle, easel->swapchain, easel->last_id + 1, UINT64_MAX),
        VK_ERROR_SURFACE_LOST_KHR);
    vkf_assert_result(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device->physical, easel->info.surface, &capabilities),
                      VK_ERROR_SURFACE_LOST_KHR);
    vkf_assert_result(vkCreateSwapchainKHR(device->handle, &easel->info, NULL, &another), VK_ERROR_SURFACE_LOST_KHR);
    vkf_assert_success(vkDeviceWaitIdle(device->handle));
}

static void a_window_closed_in_mid_frame_loses_the_surface_and_not_the_device(void **state)
{
    struct vkf_easel *easel = *state;
    struct vkf_shot shot = vkf_shot_pattern(VKF_EASEL_EXTENT, 0, 40);
    uint32_t index;

    vkf_easel_show_patterns(easel, 3, 40);
    vkf_assert_success(vkf_easel_acquire(easel, &index));
    vkf_easel_draw(easel, index, easel->images[index], &shot);
    vkf_desktop_destroy_window(easel->desktop, easel->window);
    easel->window = 0;
    VkResult result = vkf_easel_present(easel, index, NULL);
    assert_true(result == VK_SUCCESS || result == VK_ERROR_SURFACE_LOST_KHR);
    assert_surface_is_lost(easel);
    assert_null(xcb_poll_for_event(easel->desktop->connection));
    free(shot.pixels);
}

static void an_x_server_that_dies_loses_the_surface(void **state)
{
    struct vkf_desktop *desktop = vkf_desktop_start(VKF_DESKTOP_ORDINARY);
    struct vkf_easel *easel = vkf_easel_create(((struct vkf_easel *)*state)->device, desktop, AREA);

    vkf_easel_show_patterns(easel, 3, 40);
    vkf_desktop_end_server(desktop);
    easel->window = 0;
    assert_surface_is_lost(easel);
    vkf_easel_destroy(easel);
    vkf_desktop_stop(desktop);
}

/* Large enough to need several requests. */
static void a_server_without_shared_memory_gets_plain_images(void **state)
{
    struct vkf_desktop *desktop = vkf_desktop_start(VKF_DESKTOP_WITHOUT_SHM);
    struct vkf_easel *easel =
        vkf_easel_create(((struct vkf_easel *)*state)->device, desktop, (VkRect2D){.extent = {2099, 2050}});

    vkf_easel_assert_works(easel);
    assert_int_equal(window_mappings(), 1); /* the fixture's */
    vkf_easel_destroy(easel);
    vkf_desktop_stop(desktop);
}

static void a_server_that_refuses_a_second_connection_is_reached_over_the_programs(void **state)
{
    struct vkf_desktop *desktop = vkf_desktop_start(VKF_DESKTOP_LOCKED);
    unsigned files = vkf_count_in_proc(getpid(), "fd");
    struct vkf_easel *easel = vkf_easel_create(((struct vkf_easel *)*state)->device, desktop, AREA);

    vkf_easel_assert_works(easel);
    assert_int_equal(vkf_count_in_proc(getpid(), "fd"), files);
    vkf_easel_show_patterns(easel, 3, 40);
    vkf_desktop_destroy_window(desktop, easel->window);
    easel->window = 0;
    vkf_easel_destroy(easel);
    assert_null(xcb_poll_for_event(desktop->connection));
    vkf_desktop_stop(desktop);
}

static void a_window_of_16_bits_is_refused(void **state)
{
    struct vkf_rig_device *device = ((struct vkf_easel *)*state)->device;
    struct vkf_desktop *desktop = vkf_desktop_start(VKF_DESKTOP_16_BITS);
    struct vkf_easel *easel = vkf_easel_in_window(device, desktop, vkf_desktop_open_window(desktop, AREA, 16));
    VkBool32 supported;

    vkf_assert_success(
        vkGetPhysicalDeviceSurfaceSupportKHR(device->physical, device->family, easel->info.surface, &supported));
    assert_false(supported);
    vkf_rig_capture_begin();
    vkf_assert_result(vkCreateSwapchainKHR(device->handle, &easel->info, NULL, &easel->swapchain),
                      VK_ERROR_INITIALIZATION_FAILED);
    char *said = vkf_rig_capture_end();
    vkf_assert_contains(said, "8 bits for each colour");
    free(said);
    vkf_easel_destroy(easel);
    vkf_desktop_stop(desktop);
}

/* Only a lower bound on the time, which a slow machine cannot break. */
static void fifo_keeps_to_the_monitors_rate(void **state)
{
    struct vkf_desktop *desktop = vkf_desktop_start(VKF_DESKTOP_ORDINARY);

    vkf_desktop_set_refresh_rate(desktop, 20);
    struct vkf_easel *easel = vkf_easel_create(((struct vkf_easel *)*state)->device, desktop, AREA);
    uint64_t start = vkf_rig_now_ms();
    vkf_easel_show_patterns(easel, 7, 0);
    vkf_easel_wait(easel);
    assert_true(vkf_rig_now_ms() - start >= 6 * 50 - 1);
    vkf_easel_destroy(easel);
    vkf_desktop_stop(desktop);
}

static void bad_arguments_are_named_and_change_nothing(void **state)
{
    struct vkf_easel *easel = *state;
    VkSwapchainCreateInfoKHR infos[] = {easel->info, easel->info, easel->info, easel->info};
    VkSwapchainKHR swapchain;

    infos[0].imageExtent.width = 0;
    infos[1].imageExtent.height = UINT32_MAX;
    infos[2].minImageCount = 17;
    infos[3].imageFormat = VK_FORMAT_R16G16B16A16_SFLOAT;
    vkf_rig_capture_begin();
    for (size_t i = 0; i < VKF_COUNT(infos); i++)
        vkf_assert_result(vkCreateSwapchainKHR(easel->device->handle, &infos[i], NULL, &swapchain),
                          VK_ERROR_INITIALIZATION_FAILED);
    vkf_assert_result(vkf_easel_present(easel, 0, NULL), VK_ERROR_VALIDATION_FAILED_EXT);
    char *said = vkf_rig_capture_end();
    assert_int_equal(vkf_rig_occurrences(said, "imageExtent"), 2);
    vkf_assert_contains(said, "minImageCount");
    vkf_assert_contains(said, "imageFormat");
    vkf_assert_contains(said, "is not acquired");
    free(said);
    vkf_easel_assert_works(easel);
}

static void a_lost_server_loses_the_device_and_the_swapchain_still_goes(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_server_start(NULL);
    struct vkf_rig_device *device = vkf_easel_open_device(server, false);
    struct vkf_easel *easel = vkf_easel_create(device, vkf_shared_desktop, AREA);
    pid_t worker;

    vkf_easel_show_patterns(easel, 3, 40);
    assert_int_equal(vkf_rig_server_workers(server, &worker, 1), 1);
    kill(worker, SIGKILL);
    vkf_assert_result(VKF_RIG_FUNCTION(device, vkWaitForPresentKHR)(device->handle, easel->swapchain, 99, UINT64_MAX),
                      VK_ERROR_DEVICE_LOST);
    vkf_assert_result(vkf_easel_acquire(easel, &(uint32_t){0}), VK_ERROR_DEVICE_LOST);
    vkf_easel_destroy(easel);
    vkf_rig_close(device);
    vkf_rig_server_stop(server);
}

static void a_forked_child_can_destroy_the_swapchain_and_leaves_the_parents_alone(void **state)
{
    struct vkf_easel *easel = *state;
    int status;

    vkf_easel_show_patterns(easel, 3, 40);
    pid_t child = fork();
    if (child == 0) {
        alarm(VKF_RIG_PATIENCE_MS / 1000);
        bool is_lost = vkf_easel_acquire(easel, &(uint32_t){0}) == VK_ERROR_DEVICE_LOST;
        vkDestroySwapchainKHR(easel->device->handle, easel->swapchain, NULL);
        _exit(!is_lost);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    vkf_easel_assert_works(easel);
}

static void a_swapchain_left_behind_goes_with_its_device(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = vkf_easel_open_device(NULL, false);
    struct vkf_easel *easel = vkf_easel_create(device, vkf_shared_desktop, AREA);

    vkf_easel_show_patterns(easel, 3, 40);
    easel->swapchain = VK_NULL_HANDLE;
    vkf_easel_destroy(easel);
    vkf_rig_close(device);
    assert_int_equal(window_mappings(), 0);
}

/* What the next test runs: a program that closes its X connection with frames under way, and destroys nothing. */
static int leave_in_a_hurry(void)
{
    static struct vkf_desktop desktop;
    static struct vkf_rig_server server = {.driver = &vkf_rig_lavapipe};
    static struct vkf_easel *volatile easel;

    server.address = vkf_rig_format("%s", getenv("HURRY_SERVER"));
    desktop.connection = xcb_connect(getenv("HURRY_DISPLAY"), NULL);
    desktop.screen = xcb_setup_roots_iterator(xcb_get_setup(desktop.connection)).data;
    easel = vkf_easel_create(vkf_easel_open_device(&server, false), &desktop, AREA);
    vkf_easel_show_patterns(easel, 3, 40);
    xcb_disconnect(desktop.connection);
    vkf_rig_sleep_ms(20);
    return 0;
}

static void a_program_may_exit_with_frames_under_way(VKF_UNUSED void **state)
{
    char *server = vkf_rig_format("HURRY_SERVER=%s", vkf_rig_shared_server()->address);
    char *display = vkf_rig_format("HURRY_DISPLAY=%s", vkf_shared_desktop->name);
    struct vkf_rig_outcome outcome = vkf_rig_run_successfully(
        &(struct vkf_rig_command){.argv = VKF_STRINGS("/proc/self/exe"), .environment = VKF_STRINGS(server, display)});

    assert_string_equal(outcome.err, "");
    vkf_rig_server_await_workers(vkf_rig_shared_server(), 0);
    vkf_rig_outcome_finish(&outcome);
    free(display);
    free(server);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_EASEL_TEST(a_resized_window_is_suboptimal_and_keeps_showing),
        VKF_EASEL_TEST(resizing_in_a_loop_leaks_nothing),
        VKF_EASEL_TEST(a_window_closed_in_mid_frame_loses_the_surface_and_not_the_device),
        VKF_EASEL_TEST(an_x_server_that_dies_loses_the_surface),
        VKF_EASEL_TEST(a_server_without_shared_memory_gets_plain_images),
        VKF_EASEL_TEST(a_server_that_refuses_a_second_connection_is_reached_over_the_programs),
        VKF_EASEL_TEST(a_window_of_16_bits_is_refused),
        VKF_EASEL_TEST(fifo_keeps_to_the_monitors_rate),
        VKF_EASEL_TEST(bad_arguments_are_named_and_change_nothing),
        cmocka_unit_test(a_lost_server_loses_the_device_and_the_swapchain_still_goes),
        VKF_EASEL_TEST(a_forked_child_can_destroy_the_swapchain_and_leaves_the_parents_alone),
        cmocka_unit_test(a_swapchain_left_behind_goes_with_its_device),
        cmocka_unit_test(a_program_may_exit_with_frames_under_way),
    };

    if (getenv("HURRY_SERVER"))
        return leave_in_a_hurry();
    setenv("VKFERRY_FRAMES", "lossless", 1);
    return cmocka_run_group_tests(tests, vkf_desktop_setup, vkf_desktop_teardown);
}
