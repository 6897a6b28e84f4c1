/* Recording as a whole: bad handles, warn mode, memory, threads, a lost server, and what it costs. */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "generated/rules.h"
#include "tests/validation/steps.h"

#define REFUSED VK_ERROR_VALIDATION_FAILED_EXT

static const VkCommandBufferBeginInfo plain = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};

/* Enough zeros for the longest vkCmd*. The caller clears the stack on every ABI that Vulkan has on Linux. */
typedef void any_command(VkCommandBuffer cmd, long, long, long, long, long, long, long, long, long, long, long, long);

static void call_every_command(VkCommandBuffer cmd, const char *rule, bool with_labels)
{
    unsigned called = 0;

    for (const struct vkf_rules *const *rules = vkf_all_rules; *rules; rules++) {
        any_command *function = (any_command *)vkGetDeviceProcAddr(stage.device->handle, (*rules)->name);
        if (!function || (!with_labels && strstr((*rules)->name, "Label")))
            continue;
        char *vuid = vkf_rig_format("VUID-%s-%s", (*rules)->name, rule);
        function(cmd, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
        if (!vkf_rig_messages_contain(&stage.device->messages, vuid))
            vkf_fail("%s was not reported", vuid);
        vkf_rig_messages_clear(&stage.device->messages);
        free(vuid);
        called++;
    }
    assert_true(called > 80);
}

static void every_entry_point_checks_its_command_buffer(void **state VKF_UNUSED)
{
    call_every_command(stage_begin(UNBEGUN, 0), "commandBuffer-recording", true);
    call_every_command((VkCommandBuffer)stage.device->queue, "commandBuffer-parameter", true);
    /* The loader follows the handle of a label command before any driver sees it. */
    call_every_command(VK_NULL_HANDLE, "commandBuffer-parameter", false);
    call_every_command((VkCommandBuffer)(uintptr_t)stage.pass, "commandBuffer-parameter", false);

    vkf_assert_result(STAGE_FUNCTION(vkBeginCommandBuffer)(VK_NULL_HANDLE, &plain), REFUSED);
    vkf_assert_result(vkEndCommandBuffer((VkCommandBuffer)stage.device->handle), REFUSED);
    vkf_assert_result(vkResetCommandBuffer((VkCommandBuffer)stage.device->queue, 0), REFUSED);
    EXPECT("vkBeginCommandBuffer-commandBuffer-parameter", "vkEndCommandBuffer-commandBuffer-parameter",
           "vkResetCommandBuffer-commandBuffer-parameter");
    stage_assert_untouched_and_usable();
}

static int setup_warning(void **state)
{
    vkf_rig_set_environment(VKF_STRINGS("VKFERRY_VALIDATE=warn"));
    stage_setup(state);
    vkf_rig_set_environment(VKF_STRINGS("VKFERRY_VALIDATE"));
    return 0;
}

static void warn_mode_reports_and_sends_all_the_same(void **state VKF_UNUSED)
{
    VkCommandBuffer cmd = stage.cmd = stage_begin(PRIMARY, VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT);

    /* Both are rules that lavapipe survives the breaking of. */
    begin_rendering();
    vkCmdFillBuffer(cmd, stage.mark.handle, 0, 4, MARK);
    EXPECT("vkCmdFillBuffer-renderpass");
    end_rendering();
    vkf_rig_end_and_run(stage.device, cmd);
    assert_int_equal(*(uint32_t *)stage.mark.data, MARK);

    *(uint32_t *)stage.mark.data = 0;
    vkf_rig_submit_and_wait(stage.device, 1, &cmd);
    EXPECT("vkQueueSubmit-pCommandBuffers-00070");
    assert_int_equal(*(uint32_t *)stage.mark.data, MARK);
}

static void warn_mode_still_follows_no_null_pointer(void **state VKF_UNUSED)
{
    VkCommandBuffer cmd = stage_begin(PRIMARY, 0);

    vkCmdBeginRendering(cmd, NULL);
    vkCmdExecuteCommands(cmd, 1, &(VkCommandBuffer){VK_NULL_HANDLE});
    EXPECT("vkCmdBeginRendering-pRenderingInfo-parameter", "vkCmdExecuteCommands-pCommandBuffers-parameter");
    vkf_assert_result(vkEndCommandBuffer(cmd), REFUSED);
    vkf_assert_result(vkf_rig_submit(stage.device, 1, &cmd, VK_NULL_HANDLE), REFUSED);
    EXPECT("vkQueueSubmit-pCommandBuffers-00070");
    stage_assert_untouched_and_usable();
}

static struct {
    size_t limit;
    int blocks, calls;
    void (*meanwhile)(void); /* runs once, inside the next allocation */
} heap;

static void *VKAPI_CALL reallocate(void *user VKF_UNUSED, void *old, size_t size, size_t alignment VKF_UNUSED,
                                   VkSystemAllocationScope scope VKF_UNUSED)
{
    void (*meanwhile)(void) = heap.meanwhile;

    heap.meanwhile = NULL;
    if (meanwhile)
        meanwhile();
    heap.calls++;
    if (size > heap.limit)
        return NULL;
    heap.blocks += !old;
    return realloc(old, size);
}

static void *VKAPI_CALL allocate(void *user, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    return reallocate(user, NULL, size, alignment, scope);
}

static void VKAPI_CALL release(void *user VKF_UNUSED, void *bytes)
{
    heap.blocks -= bytes != NULL;
    free(bytes);
}

static const VkAllocationCallbacks callbacks = {
    .pfnAllocation = allocate, .pfnReallocation = reallocate, .pfnFree = release};

static VkCommandBuffer pair[2];

static VkCommandPool create_counted_pool(void)
{
    const VkCommandPoolCreateInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                          .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                                          .queueFamilyIndex = stage.device->family};
    VkCommandBufferAllocateInfo two = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                       .commandBufferCount = 2};

    heap.limit = SIZE_MAX;
    vkf_assert_success(vkCreateCommandPool(stage.device->handle, &info, &callbacks, &two.commandPool));
    vkf_assert_success(vkAllocateCommandBuffers(stage.device->handle, &two, pair));
    return two.commandPool;
}

static VkResult record_much(VkCommandBuffer cmd)
{
    vkf_assert_success(vkBeginCommandBuffer(cmd, &plain));
    stage.cmd = cmd;
    for (int i = 0; i < 2000; i++)
        set_state();
    write_mark();
    return vkEndCommandBuffer(cmd);
}

static void out_of_memory_comes_back_from_the_end(void **state VKF_UNUSED)
{
    VkCommandPool pool = create_counted_pool();

    for (heap.limit = 0; heap.limit < VKF_KIB(20); heap.limit += VKF_KIB(3)) {
        vkf_assert_result(record_much(pair[0]), VK_ERROR_OUT_OF_HOST_MEMORY);
        stage_expect(NULL);
        vkf_assert_result(vkf_rig_submit(stage.device, 1, pair, VK_NULL_HANDLE), REFUSED);
        EXPECT("vkQueueSubmit-pCommandBuffers-00070");
    }
    stage_assert_untouched_and_usable();

    heap.limit = SIZE_MAX;
    vkf_assert_success(vkResetCommandBuffer(pair[0], 0));
    vkf_assert_success(record_much(pair[0]));
    vkf_rig_submit_and_wait(stage.device, 1, pair);
    assert_int_equal(*(uint32_t *)stage.mark.data, MARK);
    vkDestroyCommandPool(stage.device->handle, pool, &callbacks);
    assert_int_equal(heap.blocks, 0);
}

static void memory_is_kept_until_it_is_released(void **state VKF_UNUSED)
{
    VkCommandPool pool = create_counted_pool();

    vkf_assert_success(record_much(pair[0]));
    vkf_assert_success(vkResetCommandPool(stage.device->handle, pool, 0));
    heap.calls = 0;
    vkf_assert_success(record_much(pair[0]));
    assert_int_equal(heap.calls, 0);
    assert_int_equal(heap.blocks, 1);
    vkf_assert_success(vkResetCommandPool(stage.device->handle, pool, VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT));
    assert_int_equal(heap.blocks, 0);
    vkDestroyCommandPool(stage.device->handle, pool, &callbacks);
}

static void *record_one(void *cmd)
{
    vkCmdSetLineWidth(cmd, 1);
    return NULL;
}

static void record_on_another_thread(void)
{
    pthread_t thread;

    assert_int_equal(pthread_create(&thread, NULL, record_one, pair[1]), 0);
    pthread_join(thread, NULL);
}

static void two_threads_in_one_pool_are_reported_only_when_they_overlap(void **state VKF_UNUSED)
{
    VkCommandPool pool = create_counted_pool();

    vkf_assert_success(vkBeginCommandBuffer(pair[1], &plain));
    record_on_another_thread();
    stage_expect(NULL);
    heap.meanwhile = record_on_another_thread;
    vkf_assert_success(record_much(pair[0]));
    vkf_assert_messages(&stage.device->messages, VKF_STRINGS("UNASSIGNED-Threading-MultipleThreads"));
    vkDestroyCommandPool(stage.device->handle, pool, &callbacks);
}

static void recording_costs_no_round_trip_and_a_failed_one_is_not_sent(void **state VKF_UNUSED)
{
    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_rig_open(NULL);
    VkCommandBuffer good = vkf_rig_begin(device), bad = vkf_rig_begin(device);

    for (int i = 0; i < 10000; i++)
        vkCmdSetLineWidth(i < 10 ? good : bad, 1);
    vkCmdEndRendering(bad);
    vkf_assert_success(vkEndCommandBuffer(good));
    vkf_assert_result(vkEndCommandBuffer(bad), REFUSED);
    vkf_assert_success(vkResetCommandBuffer(good, 0));
    vkf_assert_success(vkResetCommandPool(device->handle, device->pool, 0));
    vkFreeCommandBuffers(device->handle, device->pool, 1, &good);
    vkf_rig_messages_clear(&device->messages);
    vkf_rig_close(device);

    struct vkf_rig_stats stats = vkf_rig_stats_end();
    assert_int_equal(stats.commands, 10);
    assert_in_range(vkf_rig_bytes_up_of(&stats, "commands").before, 100, 1000);
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkBeginCommandBuffer"), 0);
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkEndCommandBuffer"), 0);
    /* Without async, making and freeing them waits like any other call. */
    assert_int_equal(strstr(stats.text, "CommandBuffer") != NULL, vkf_rig_disabled("async"));
    assert_int_equal(strstr(stats.text, "CommandPool") != NULL, vkf_rig_disabled("async"));
}

static void recording_and_freeing_outlive_the_server(void **state VKF_UNUSED)
{
    struct vkf_rig_server *server = vkf_rig_server_start(NULL);
    struct vkf_rig_device *device = vkf_rig_open_remote(server, NULL);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    pid_t worker;

    vkf_assert_success(vkEndCommandBuffer(cmd));
    assert_int_equal(vkf_rig_server_workers(server, &worker, 1), 1);
    const struct vkf_rig_batch unfinished = {.wait = vkf_rig_timeline(device, 0), .wait_value = 1, .cmd = cmd};
    vkf_rig_submit_batches(device->queue, 1, &unfinished, VK_NULL_HANDLE);
    kill(worker, SIGKILL);
    vkf_assert_result(vkQueueWaitIdle(device->queue), VK_ERROR_DEVICE_LOST);

    vkf_assert_success(vkBeginCommandBuffer(cmd, &plain));
    vkf_rig_barrier(cmd);
    vkf_assert_success(vkEndCommandBuffer(cmd));
    vkf_assert_result(vkf_rig_submit(device, 1, &cmd, VK_NULL_HANDLE), VK_ERROR_DEVICE_LOST);
    vkFreeCommandBuffers(device->handle, device->pool, 1, &cmd);
    vkf_assert_success(vkEndCommandBuffer(vkf_rig_begin(device)));
    vkf_rig_close(device);
    vkf_rig_server_stop(server);
}

#define STAGED(test, setup) cmocka_unit_test_setup_teardown(test, setup, stage_teardown)

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGED(every_entry_point_checks_its_command_buffer, stage_setup),
        STAGED(warn_mode_reports_and_sends_all_the_same, setup_warning),
        STAGED(warn_mode_still_follows_no_null_pointer, setup_warning),
        STAGED(out_of_memory_comes_back_from_the_end, stage_setup),
        STAGED(memory_is_kept_until_it_is_released, stage_setup),
        STAGED(two_threads_in_one_pool_are_reported_only_when_they_overlap, stage_setup),
        cmocka_unit_test(recording_costs_no_round_trip_and_a_failed_one_is_not_sent),
        cmocka_unit_test(recording_and_freeing_outlive_the_server),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
