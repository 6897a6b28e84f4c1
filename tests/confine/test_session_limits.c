/* A session works up to each limit. Past it, the program and the log are told which, and other sessions go on. */
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "tests/support/rig.h"

#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name

static struct vkf_rig_device *open_limited(const char *flag, const char *value)
{
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();

    options.arguments = VKF_STRINGS(flag, value);
    return vkf_rig_open_remote(vkf_rig_server_start(&options), NULL);
}

static void close_limited(struct vkf_rig_device *device)
{
    struct vkf_rig_server *server = device->server;

    vkf_rig_close(device);
    vkf_rig_server_stop(server);
}

/* Between vkf_rig_capture_begin() and this, the session has passed a limit. */
static void assert_ends_with(struct vkf_rig_device *device, const char *cause)
{
    struct vkf_rig_server *server = device->server;

    free(vkf_rig_process_await_line(&server->process, cause));
    vkf_rig_server_await_workers(server, 0);
    vkf_rig_submit(device, 0, NULL, VK_NULL_HANDLE);
    vkf_assert_result(vkDeviceWaitIdle(device->handle), VK_ERROR_DEVICE_LOST);
    vkf_rig_close(device);
    char *errors = vkf_rig_capture_end();
    vkf_assert_contains(errors, cause);
    free(errors);

    device = vkf_rig_open_remote(server, NULL);
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
    close_limited(device);
}

static void objects_are_counted_while_they_live(VKF_UNUSED void **state)
{
    const VkEventCreateInfo info = {TYPE(EVENT_CREATE_INFO)};
    struct vkf_rig_device *device = open_limited("--max-objects", "100");

    for (int i = 0; i < 1000; i++)
        vkf_rig_destroy(device, EVENT, vkf_rig_event(device));
    for (int i = 0; i < 80; i++)
        vkf_rig_event(device);
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
    VkFence fence = vkf_rig_fence(device, 0);
    vkf_rig_capture_begin();
    /* Without async, the call that passes the limit fails itself. */
    VkEvent event;
    for (int i = 0; i < 20 && vkCreateEvent(device->handle, &info, NULL, &event) == VK_SUCCESS; i++)
        vkf_rig_own(device, EVENT, event);
    vkf_rig_submit(device, 0, NULL, fence);
    assert_ends_with(device, "as many objects as the server allows (--max-objects)");
}

/* Of about that size, and far smaller once compressed. */
static VkCommandBuffer record_updates(struct vkf_rig_device *device, VkBuffer buffer, size_t size)
{
    static const char zeros[VKF_KIB(64)];
    VkCommandBuffer cmd = vkf_rig_begin(device);

    for (size_t i = 0; i < size / sizeof zeros; i++)
        vkCmdUpdateBuffer(cmd, buffer, 0, sizeof zeros, zeros);
    vkEndCommandBuffer(cmd);
    return cmd;
}

static void a_message_is_measured_after_decompression(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = open_limited("--max-message", "1.5M");
    VkBuffer buffer = vkf_rig_local_buffer(device, VKF_KIB(64), 0).handle;

    vkf_rig_submit_and_wait(device, 1, &(VkCommandBuffer){record_updates(device, buffer, VKF_KIB(1400))});
    VkFence fence = vkf_rig_fence(device, 0);
    vkf_rig_capture_begin();
    vkf_rig_submit(device, 1, &(VkCommandBuffer){record_updates(device, buffer, VKF_KIB(1600))}, fence);
    assert_ends_with(device, "larger than the limit of 1572864 bytes");
}

static void a_hello_may_be_far_smaller_than_a_call(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_shared_server();
    char *name = vkf_rig_allocate(VKF_KIB(300) + 1);
    const VkApplicationInfo application = {TYPE(APPLICATION_INFO), .pApplicationName = memset(name, 'x', VKF_KIB(300))};
    VkInstance instance;
    uint32_t count = 0;

    vkf_rig_select_server(server);
    vkf_assert_success(vkCreateInstance(
        &(VkInstanceCreateInfo){TYPE(INSTANCE_CREATE_INFO), .pApplicationInfo = &application}, NULL, &instance));
    vkEnumeratePhysicalDevices(instance, &count, NULL);
    vkDestroyInstance(instance, NULL);
    assert_int_equal(count, 0);
    free(vkf_rig_process_await_line(&server->process, "larger than the limit of 262144 bytes"));
    free(name);
}

static VkResult create_device(const struct vkf_rig_device *elder, void *chain, VkDevice *device)
{
    const VkDeviceQueueCreateInfo queue = {TYPE(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1,
                                           .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo info = {TYPE(DEVICE_CREATE_INFO), chain, .queueCreateInfoCount = 1,
                                     .pQueueCreateInfos = &queue};

    return vkCreateDevice(elder->physical, &info, NULL, device);
}

/* The rig's own device has a chain of four. */
static void a_long_chain_ends_the_session(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = open_limited("--max-chain", "4");
    VkPhysicalDeviceMultiviewFeatures fifth = {TYPE(PHYSICAL_DEVICE_MULTIVIEW_FEATURES)};
    VkPhysicalDevice8BitStorageFeatures fourth = {TYPE(PHYSICAL_DEVICE_8BIT_STORAGE_FEATURES), &fifth, 0, 0, 0};
    VkPhysicalDeviceHostQueryResetFeatures third = {TYPE(PHYSICAL_DEVICE_HOST_QUERY_RESET_FEATURES), &fourth, 0};
    VkPhysicalDevicePrivateDataFeatures second = {TYPE(PHYSICAL_DEVICE_PRIVATE_DATA_FEATURES), &third, 0};
    VkPhysicalDeviceFeatures2 first = {TYPE(PHYSICAL_DEVICE_FEATURES_2), .pNext = &second};

    vkf_rig_capture_begin();
    assert_true(create_device(device, &first, &(VkDevice){0}) < 0);
    vkf_rig_messages_clear(&device->messages);
    assert_ends_with(device, "a pNext chain is too long");
}

static void one_device_too_many_is_refused_and_the_others_work(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = open_limited("--max-devices", "2");

    for (int round = 0; round < 2; round++) {
        VkDevice second;
        vkf_assert_success(create_device(device, NULL, &second));
        vkf_assert_result(create_device(device, NULL, &(VkDevice){0}), VK_ERROR_TOO_MANY_OBJECTS);
        vkDestroyDevice(second, NULL);
    }
    vkf_rig_messages_clear(&device->messages);
    free(vkf_rig_process_await_line(&device->server->process, "(--max-devices)"));
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
    close_limited(device);
}

/* A figure from the status of a worker that has run one submission. */
static unsigned long usual(const char *name)
{
    struct vkf_rig_server *server = vkf_rig_shared_server();
    pid_t worker;

    vkf_rig_server_await_workers(server, 0);
    struct vkf_rig_device *device = vkf_rig_open_remote(server, NULL);
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
    assert_int_equal(vkf_rig_server_workers(server, &worker, 1), 1);
    char *path = vkf_rig_format("/proc/%d/status", worker);
    char *status = vkf_rig_read_file(path, NULL);
    vkf_assert_contains(status, name);
    unsigned long figure = strtoul(strstr(status, name) + strlen(name), NULL, 10);
    free(status);
    free(path);
    vkf_rig_close(device);
    return figure;
}

static void await_a_second_without_processor_time(const struct vkf_rig_server *server)
{
    pid_t worker;
    clockid_t clock;
    struct timespec before = {0};

    assert_int_equal(vkf_rig_server_workers(server, &worker, 1), 1);
    assert_int_equal(clock_getcpuclockid(worker, &clock), 0);
    for (int waited = 0; waited < VKF_RIG_PATIENCE_MS; waited += 1000) {
        struct timespec used;
        assert_int_equal(clock_gettime(clock, &used), 0);
        if (used.tv_sec == before.tv_sec && used.tv_nsec == before.tv_nsec)
            return;
        before = used;
        sleep(1);
    }
    vkf_fail("the idle worker never rests");
}

static void pass_the_limit_on_memory(bool after_a_rest)
{
    char *limit = vkf_rig_format("%luK", usual("RssAnon:") + 16 * 1024UL);
    struct vkf_rig_device *device = open_limited("--max-host-memory", limit);
    VkBuffer buffer = vkf_rig_local_buffer(device, VKF_KIB(64), 0).handle;
    VkFence fence = vkf_rig_fence(device, 0);

    if (after_a_rest)
        await_a_second_without_processor_time(device->server);
    vkf_rig_capture_begin();
    vkf_rig_submit(device, 1, &(VkCommandBuffer){record_updates(device, buffer, VKF_MIB(24))}, fence);
    assert_ends_with(device, "of the server's memory (--max-host-memory)");
    free(limit);
}

static void memory_that_the_driver_takes_for_commands_counts(VKF_UNUSED void **state)
{
    pass_the_limit_on_memory(false);
}

static void an_idle_worker_rests_and_keeps_its_limits(VKF_UNUSED void **state)
{
#ifdef __SANITIZE_THREAD__ /* whose own thread never rests */
    skip();
#endif
    pass_the_limit_on_memory(true);
}

static void the_drivers_threads_count(VKF_UNUSED void **state)
{
    char *limit = vkf_rig_format("%lu", usual("Threads:") + 1);
    struct vkf_rig_device *device = open_limited("--max-threads", limit);
    VkDevice more[4] = {0};

    vkf_rig_capture_begin();
    for (size_t i = 0; i < VKF_COUNT(more); i++)
        create_device(device, NULL, &more[i]);
    vkf_rig_server_await_workers(device->server, 0);
    for (size_t i = 0; i < VKF_COUNT(more); i++)
        vkDestroyDevice(more[i], NULL);
    vkf_rig_messages_clear(&device->messages);
    assert_ends_with(device, "threads on the server (--max-threads)");
    free(limit);
}

static void sizes_take_units(VKF_UNUSED void **state)
{
    static const struct {
        const char *text;
        VkDeviceSize size;
    } cases[] = {{"3000000", 3000000}, {"2048k", VKF_MIB(2)}, {"0.5 GiB", VKF_MIB(512)}, {"20MB", 20000000}};

    for (size_t i = 0; i < VKF_COUNT(cases); i++) {
        struct vkf_rig_device *device = open_limited("--max-device-memory", cases[i].text);
        assert_int_equal(device->memory.memoryHeaps[0].size, cases[i].size);
        close_limited(device);
    }
}

static void a_bad_amount_is_refused_with_its_flag(VKF_UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"--max-device-memory", "512"},  {"--max-device-memory", "-1G"}, {"--max-device-memory", "1e9"},
        {"--max-host-memory", "2GiBs"},  {"--max-host-memory", "G"},     {"--max-host-memory", ""},
        {"--max-host-memory", "1.2.3G"}, {"--max-message", "2G"},        {"--max-host-memory", "99999999999999999999T"},
        {"--max-objects", "0"},          {"--max-threads", "many"},      {"--max-chain", "1025"}};

    for (size_t i = 0; i < VKF_COUNT(cases); i++) {
        struct vkf_rig_outcome outcome =
            vkf_rig_run(&(struct vkf_rig_command){.argv = VKF_STRINGS(VKF_RIG_DAEMON, cases[i][0], cases[i][1])});
        assert_int_equal(outcome.status, 2);
        vkf_assert_contains(outcome.err, cases[i][0]);
        vkf_assert_contains(outcome.err, " takes a ");
        vkf_rig_outcome_finish(&outcome);
    }
}

static int end_capture(VKF_UNUSED void **state)
{
    vkf_rig_capture_abandon();
    return 0;
}

#define TEST(test) cmocka_unit_test_teardown(test, end_capture)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(objects_are_counted_while_they_live),
        TEST(a_message_is_measured_after_decompression),
        TEST(a_hello_may_be_far_smaller_than_a_call),
        TEST(a_long_chain_ends_the_session),
        TEST(one_device_too_many_is_refused_and_the_others_work),
        TEST(memory_that_the_driver_takes_for_commands_counts),
        TEST(an_idle_worker_rests_and_keeps_its_limits),
        TEST(the_drivers_threads_count),
        TEST(sizes_take_units),
        TEST(a_bad_amount_is_refused_with_its_flag),
    };

    unsetenv("VKFERRY_LOG");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
