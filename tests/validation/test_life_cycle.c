/* Initial, recording, executable, pending and invalid, and the calls that each state refuses. */
#include "tests/validation/steps.h"

#define REFUSED VK_ERROR_VALIDATION_FAILED_EXT

static const VkCommandBufferBeginInfo plain = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};

/* Submits a command buffer that stays pending until release(). */
static VkSemaphore hold(VkCommandBuffer cmd)
{
    VkSemaphore gate = vkf_rig_timeline(stage.device, 0);
    const VkTimelineSemaphoreSubmitInfo values = {.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                                  .waitSemaphoreValueCount = 1,
                                                  .pWaitSemaphoreValues = &(uint64_t){1}};
    const VkSubmitInfo batch = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                .pNext = &values,
                                .waitSemaphoreCount = 1,
                                .pWaitSemaphores = &gate,
                                .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT},
                                .commandBufferCount = 1,
                                .pCommandBuffers = &cmd};

    vkf_assert_success(vkQueueSubmit(stage.device->queue, 1, &batch, VK_NULL_HANDLE));
    return gate;
}

static void release(VkSemaphore gate)
{
    const VkSemaphoreSignalInfo info = {
        .sType = VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, .semaphore = gate, .value = 1};

    vkf_assert_success(vkSignalSemaphore(stage.device->handle, &info));
    vkf_assert_success(vkQueueWaitIdle(stage.device->queue));
}

static void run(VkCommandBuffer cmd)
{
    vkf_rig_submit_and_wait(stage.device, 1, &cmd);
    stage_expect(NULL);
}

static void expect_invalid(VkCommandBuffer cmd)
{
    stage_expect_refusal(1, &cmd, VKF_STRINGS("vkQueueSubmit-pCommandBuffers-00070"),
                         VKF_STRINGS("vkQueueSubmit2-commandBuffer-03874"));
}

static void expect_invalid_with_its_secondary(VkCommandBuffer cmd)
{
    stage_expect_refusal(1, &cmd,
                         VKF_STRINGS("vkQueueSubmit-pCommandBuffers-00070", "vkQueueSubmit-pCommandBuffers-00072"),
                         VKF_STRINGS("vkQueueSubmit2-commandBuffer-03874", "vkQueueSubmit2-commandBuffer-03876"));
}

static VkCommandBuffer primary_over(VkCommandBuffer secondary)
{
    stage.cmd = stage_begin(PRIMARY, 0);
    execute(secondary);
    vkf_assert_success(vkEndCommandBuffer(stage.cmd));
    return stage.cmd;
}

static VkCommandPool create_pool(VkCommandPoolCreateFlags flags, VkCommandBuffer *cmd)
{
    const VkCommandPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, .flags = flags, .queueFamilyIndex = stage.device->family};
    VkCommandBufferAllocateInfo one = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                       .commandBufferCount = 1};

    vkf_assert_success(vkCreateCommandPool(stage.device->handle, &info, NULL, &one.commandPool));
    vkf_assert_success(vkAllocateCommandBuffers(stage.device->handle, &one, cmd));
    vkf_assert_success(vkBeginCommandBuffer(*cmd, &plain));
    vkf_assert_success(vkEndCommandBuffer(*cmd));
    return one.commandPool;
}

static void pending_buffer_is_left_alone(void **state VKF_UNUSED)
{
    VkDevice device = stage.device->handle;
    VkCommandBuffer cmd;
    VkCommandPool pool = create_pool(VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, &cmd);
    VkSemaphore gate = hold(cmd);

    stage_expect_refusal(1, &cmd, VKF_STRINGS("vkQueueSubmit-pCommandBuffers-00071"),
                         VKF_STRINGS("vkQueueSubmit2-commandBuffer-03875"));
    vkf_assert_result(vkBeginCommandBuffer(cmd, &plain), REFUSED);
    EXPECT("vkBeginCommandBuffer-commandBuffer-00049");
    vkf_assert_result(vkResetCommandBuffer(cmd, 0), REFUSED);
    EXPECT("vkResetCommandBuffer-commandBuffer-00045");
    vkf_assert_result(vkResetCommandPool(device, pool, 0), REFUSED);
    EXPECT("vkResetCommandPool-commandPool-00040");
    vkFreeCommandBuffers(device, pool, 1, &cmd);
    EXPECT("vkFreeCommandBuffers-pCommandBuffers-00047");
    vkDestroyCommandPool(device, pool, NULL);
    EXPECT("vkDestroyCommandPool-commandPool-00041");

    release(gate);
    run(cmd);
    vkf_assert_success(vkBeginCommandBuffer(cmd, &plain));
    vkf_assert_success(vkResetCommandBuffer(cmd, VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT));
    vkf_assert_success(vkResetCommandPool(device, pool, VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT));
    vkFreeCommandBuffers(device, pool, 2, (VkCommandBuffer[]){VK_NULL_HANDLE, cmd});
    vkDestroyCommandPool(device, pool, NULL);
    stage_expect(NULL);
}

static void simultaneous_buffers_may_be_pending_twice(void **state VKF_UNUSED)
{
    const VkCommandBufferUsageFlags usage = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
    VkCommandBuffer secondary = stage_record(SECONDARY, usage, STEPS(barrier));
    VkCommandBuffer primary = stage_record(PRIMARY, usage, STEPS(barrier));
    VkSemaphore gate = hold(primary_over(secondary));

    vkf_assert_success(stage_submit2(1, &primary));
    vkf_assert_success(stage_submit2(2, (VkCommandBuffer[]){primary, primary_over(secondary)}));
    release(gate);
    stage_expect(NULL);
}

static void secondary_is_pending_with_its_primary(void **state VKF_UNUSED)
{
    VkCommandBuffer secondary = stage_record(SECONDARY, 0, STEPS(barrier));
    VkCommandBuffer primary = primary_over(secondary);
    VkSemaphore gate = hold(primary);

    stage_expect_refusal(1, &primary,
                         VKF_STRINGS("vkQueueSubmit-pCommandBuffers-00071", "vkQueueSubmit-pCommandBuffers-00073"),
                         VKF_STRINGS("vkQueueSubmit2-commandBuffer-03875", "vkQueueSubmit2-commandBuffer-03877"));
    stage.cmd = stage_begin(PRIMARY, 0);
    execute(secondary);
    EXPECT("vkCmdExecuteCommands-pCommandBuffers-00091");
    release(gate);
    run(primary);
}

static void one_time_buffer_is_invalid_after_its_submission(void **state VKF_UNUSED)
{
    const VkCommandBufferUsageFlags usage = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT;
    VkCommandBuffer cmd = stage_record(PRIMARY, usage, STEPS(barrier));
    VkCommandBuffer outer = primary_over(stage_record(SECONDARY, usage, STEPS(barrier)));

    run(cmd);
    expect_invalid(cmd);
    vkf_assert_success(vkBeginCommandBuffer(cmd, &plain));
    vkf_rig_end_and_run(stage.device, cmd);
    run(cmd);

    run(outer);
    expect_invalid_with_its_secondary(outer);
}

static void destroying_a_used_object_invalidates(void **state VKF_UNUSED)
{
    struct vkf_rig_buffer buffer = vkf_rig_local_buffer(stage.device, 16, 0);
    VkCommandBuffer ended = stage_begin(PRIMARY, 0), open = stage_begin(PRIMARY, 0);

    vkCmdFillBuffer(ended, buffer.handle, 0, 16, 0);
    vkCmdFillBuffer(open, buffer.handle, 0, 16, 0);
    vkf_rig_end_and_run(stage.device, ended);
    vkf_rig_destroy_buffer(stage.device, &buffer);
    expect_invalid(ended);
    vkf_assert_result(vkEndCommandBuffer(open), REFUSED);
    EXPECT("vkEndCommandBuffer-commandBuffer-00059");
    expect_invalid(open);
    stage_assert_untouched_and_usable();
}

static void changing_a_secondary_invalidates_its_primary(void **state VKF_UNUSED)
{
    const VkCommandBufferInheritanceInfo inheritance = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    VkCommandBuffer secondary = stage_record(SECONDARY, 0, STEPS(barrier));
    VkCommandBuffer first = primary_over(secondary), second = primary_over(secondary);

    expect_invalid(first);
    run(second);
    vkf_assert_success(vkResetCommandBuffer(secondary, 0));
    expect_invalid_with_its_secondary(second);
    vkf_assert_success(
        vkBeginCommandBuffer(secondary, &(VkCommandBufferBeginInfo){plain.sType, NULL, 0, &inheritance}));
    vkf_assert_success(vkEndCommandBuffer(secondary));
    expect_invalid(second);

    VkCommandBuffer third = primary_over(secondary);
    run(third);
    vkFreeCommandBuffers(stage.device->handle, stage.device->pool, 1, &secondary);
    expect_invalid_with_its_secondary(third);
}

static void resetting_one_buffer_takes_the_pools_flag(void **state VKF_UNUSED)
{
    VkCommandBuffer cmd;
    VkCommandPool pool = create_pool(0, &cmd);

    vkf_assert_result(vkBeginCommandBuffer(cmd, &plain), REFUSED);
    EXPECT("vkBeginCommandBuffer-commandBuffer-00050");
    vkf_assert_result(vkResetCommandBuffer(cmd, 0), REFUSED);
    EXPECT("vkResetCommandBuffer-commandBuffer-00046");
    vkFreeCommandBuffers(stage.device->handle, stage.device->pool, 1, &cmd);
    EXPECT("vkFreeCommandBuffers-pCommandBuffers-parent");
    run(cmd);
    vkf_assert_success(vkResetCommandPool(stage.device->handle, pool, 0));
    expect_invalid(cmd);
    vkf_assert_success(vkBeginCommandBuffer(cmd, &plain));
    vkf_rig_end_and_run(stage.device, cmd);
    vkDestroyCommandPool(stage.device->handle, pool, NULL);
    stage_expect(NULL);
}

static void failed_buffer_works_again_after_a_reset(void **state VKF_UNUSED)
{
    VkCommandBuffer cmd = stage_begin(PRIMARY, 0);

    expect_invalid(cmd);
    vkf_assert_result(vkBeginCommandBuffer(cmd, &plain), REFUSED);
    EXPECT("vkBeginCommandBuffer-commandBuffer-00049");
    vkf_assert_result(vkEndCommandBuffer(cmd), REFUSED);
    expect_invalid(cmd);
    vkf_assert_success(vkResetCommandBuffer(cmd, 0));
    vkf_assert_success(vkBeginCommandBuffer(cmd, &plain));
    vkf_rig_end_and_run(stage.device, cmd);

    vkCmdSetLineWidth(cmd, 1);
    EXPECT("vkCmdSetLineWidth-commandBuffer-recording");
    expect_invalid(cmd);
}

static void only_a_secondary_reads_its_inheritance(void **state VKF_UNUSED)
{
    VkCommandBufferInheritanceInfo inheritance = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    VkCommandBufferBeginInfo info = {plain.sType, NULL, VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, (void *)8};
    VkCommandBuffer primary = stage_begin(UNBEGUN, 0);
    VkCommandBuffer secondary = vkf_rig_command_buffer(stage.device, VK_COMMAND_BUFFER_LEVEL_SECONDARY);

    vkf_assert_success(vkBeginCommandBuffer(primary, &info));
    vkf_rig_end_and_run(stage.device, primary);

    vkf_assert_result(vkBeginCommandBuffer(secondary, NULL), REFUSED);
    EXPECT("vkBeginCommandBuffer-pBeginInfo-parameter");
    vkf_assert_result(vkBeginCommandBuffer(secondary, &plain), REFUSED);
    EXPECT("vkBeginCommandBuffer-commandBuffer-00051");
    info.pInheritanceInfo = &inheritance;
    vkf_assert_result(vkBeginCommandBuffer(secondary, &info), REFUSED);
    EXPECT("VkCommandBufferBeginInfo-flags-06002");
    inheritance.renderPass = stage.pass;
    inheritance.subpass = 2;
    vkf_assert_result(vkBeginCommandBuffer(secondary, &info), REFUSED);
    EXPECT("VkCommandBufferBeginInfo-flags-06001");
    inheritance.renderPass = (VkRenderPass)stage.framebuffer;
    vkf_assert_result(vkBeginCommandBuffer(secondary, &info), REFUSED);
    EXPECT("VkCommandBufferBeginInfo-flags-06000");

    info.flags = 0;
    vkf_assert_success(vkBeginCommandBuffer(secondary, &info));
    vkf_assert_success(vkEndCommandBuffer(secondary));
    run(primary_over(secondary));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pending_buffer_is_left_alone),
        cmocka_unit_test(simultaneous_buffers_may_be_pending_twice),
        cmocka_unit_test(secondary_is_pending_with_its_primary),
        cmocka_unit_test(one_time_buffer_is_invalid_after_its_submission),
        cmocka_unit_test(destroying_a_used_object_invalidates),
        cmocka_unit_test(changing_a_secondary_invalidates_its_primary),
        cmocka_unit_test(resetting_one_buffer_takes_the_pools_flag),
        cmocka_unit_test(failed_buffer_works_again_after_a_reset),
        cmocka_unit_test(only_a_secondary_reads_its_inheritance),
    };

    return cmocka_run_group_tests(tests, stage_setup, stage_teardown);
}
