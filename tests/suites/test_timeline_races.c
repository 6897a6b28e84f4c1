/*
 * Mesa's submit thread raises a timeline semaphore just after it has signalled the submission's fence. Natively a wait
 * for the value or for an idle queue outlasts that, but vkferry answers both from the fence. These are races, so a
 * fault shows in some runs only.
 */
#include <sched.h>

#include "tests/support/rig.h"

enum { ROUNDS = 1500, SEMAPHORES = 8 };

/* A sanitizer's library has to come first. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define PRELOAD "LD_PRELOAD="
#else
#define PRELOAD "LD_PRELOAD=libc.so.6"
#endif

static void signal_on_host(struct vkf_rig_device *device, VkSemaphore semaphore, uint64_t value)
{
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, semaphore, value};

    vkf_assert_success(vkSignalSemaphore(device->handle, &info));
}

/* Waiting ahead of the signal is what makes Mesa start that thread. */
static void await_and_destroy(struct vkf_rig_device *device)
{
    VkSemaphoreSubmitInfo uses[1 + SEMAPHORES];

    for (size_t i = 0; i < VKF_COUNT(uses); i++)
        uses[i] = (VkSemaphoreSubmitInfo){.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO,
                                          .semaphore = vkf_rig_timeline(device, 0),
                                          .value = 1,
                                          .stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    const VkSubmitInfo2 submit = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                                  .waitSemaphoreInfoCount = 1,
                                  .pWaitSemaphoreInfos = uses,
                                  .signalSemaphoreInfoCount = SEMAPHORES,
                                  .pSignalSemaphoreInfos = uses + 1};
    vkf_assert_success(vkQueueSubmit2(device->queue, 1, &submit, VK_NULL_HANDLE));
    signal_on_host(device, uses[0].semaphore, 1);
    vkf_assert_success(vkQueueWaitIdle(device->queue));
    for (size_t i = VKF_COUNT(uses); i > 0; i--)
        vkf_rig_destroy(device, SEMAPHORE, uses[i - 1].semaphore);
    /* An empty command buffer pushes the destructions out at once. */
    VkCommandBuffer cmd = vkf_rig_begin(device);
    vkf_assert_success(vkEndCommandBuffer(cmd));
}

static void timelines_can_be_destroyed_once_the_queue_is_idle(VKF_UNUSED void **state)
{
    /* The C library's allocator can overwrite freed memory, so that a late touch is a crash. */
    struct vkf_rig_server *server = vkf_rig_server_start(&(struct vkf_rig_server_options){
        .environment = VKF_STRINGS("GLIBC_TUNABLES=glibc.malloc.perturb=165:glibc.malloc.tcache_count=0", PRELOAD)});
    struct vkf_rig_device *device = vkf_rig_open_remote(server, NULL);

    for (unsigned round = 0; round < ROUNDS; round++)
        await_and_destroy(device);
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
    vkf_rig_close(device);
    vkf_rig_server_stop(server);
}

static void host_signal_is_not_overtaken_by_the_signal_it_waited_for(void **state)
{
    struct vkf_rig_device *device = *state;
    VkSemaphore timeline = vkf_rig_timeline(device, 0);

    for (uint64_t value = 1; value < UINT64_C(4) * ROUNDS; value += 2) {
        const uint64_t next = value + 1;
        const VkSubmitInfo2 submit = {
            .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
            .waitSemaphoreInfoCount = 1,
            .pWaitSemaphoreInfos = &(VkSemaphoreSubmitInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, timeline,
                                                            value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0},
            .signalSemaphoreInfoCount = 1,
            .pSignalSemaphoreInfos = &(VkSemaphoreSubmitInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, timeline,
                                                              next, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0}};
        const VkSemaphoreWaitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1, &timeline, &next};

        vkf_assert_success(vkQueueSubmit2(device->queue, 1, &submit, VK_NULL_HANDLE));
        signal_on_host(device, timeline, value);
        vkf_assert_success(vkWaitSemaphores(device->handle, &wait, VKF_RIG_PATIENCE_NS));
    }
}

/* On one processor, the threads that the fence wakes can overtake the one that signalled it. */
static int keep_to_one_processor(VKF_UNUSED void **state)
{
    cpu_set_t one;

    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    return sched_setaffinity(0, sizeof one, &one);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(timelines_can_be_destroyed_once_the_queue_is_idle),
                                       VKF_RIG_TEST(host_signal_is_not_overtaken_by_the_signal_it_waited_for)};

    return cmocka_run_group_tests(tests, keep_to_one_processor, NULL);
}
