/* VK_KHR_internally_synchronized_queues: threads use one queue without a lock of their own. */
#include <pthread.h>
#include <unistd.h>

#include "tests/extensions/kit.h"

enum { THREADS = 4, ROUNDS = 150 };

struct user {
    pthread_t thread;
    struct vkf_rig_device *device;
    PFN_vkQueueInsertDebugUtilsLabelEXT label;
    VkCommandBuffer copy; /* from the first word to the second */
    VkFence fence;
    uint32_t *words;
    uint32_t rounds_passed;
};

static VkResult submit_and_wait(const struct user *user, uint32_t round)
{
    VkQueue queue = user->device->queue;
    VkFence fence = round % 3 ? VK_NULL_HANDLE : user->fence;
    const VkSubmitInfo batch = {TYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &user->copy};
    const VkCommandBufferSubmitInfo commands = {TYPE(COMMAND_BUFFER_SUBMIT_INFO), .commandBuffer = user->copy};
    const VkSubmitInfo2 batch2 = {TYPE(SUBMIT_INFO_2), .commandBufferInfoCount = 1, .pCommandBufferInfos = &commands};

    user->label(queue, &(VkDebugUtilsLabelEXT){TYPE(DEBUG_UTILS_LABEL_EXT), .pLabelName = "round"});
    VkResult result = round % 2 ? vkQueueSubmit(queue, 1, &batch, fence) : vkQueueSubmit2(queue, 1, &batch2, fence);
    if (result != VK_SUCCESS)
        return result;
    if (!fence)
        return round % 3 == 1 ? vkQueueWaitIdle(queue) : vkDeviceWaitIdle(user->device->handle);
    result = vkWaitForFences(user->device->handle, 1, &fence, VK_TRUE, VKF_RIG_PATIENCE_NS);
    return result == VK_SUCCESS ? vkResetFences(user->device->handle, 1, &fence) : result;
}

static void *use_queue(void *context)
{
    struct user *user = context;

    for (uint32_t round = 1; round <= ROUNDS; round++) {
        user->words[0] = round;
        if (submit_and_wait(user, round) != VK_SUCCESS || user->words[1] != round)
            break;
        user->rounds_passed++;
    }
    return NULL;
}

static void each_thread_sees_its_own_work_finish(void **state)
{
    struct vkf_rig_device *device = *state;
    struct user users[THREADS];

    for (struct user *user = users; user < users + THREADS; user++) {
        struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 8, 0);
        *user = (struct user){.device = device,
                              .label = VKF_RIG_FUNCTION(device, vkQueueInsertDebugUtilsLabelEXT),
                              .copy = vkf_rig_begin(device),
                              .fence = vkf_rig_fence(device, 0),
                              .words = buffer.data};
        vkCmdCopyBuffer(user->copy, buffer.handle, buffer.handle, 1, &(VkBufferCopy){0, 4, 4});
        vkf_rig_end(user->copy);
    }
    for (struct user *user = users; user < users + THREADS; user++)
        assert_int_equal(pthread_create(&user->thread, NULL, use_queue, user), 0);
    for (struct user *user = users; user < users + THREADS; user++)
        pthread_join(user->thread, NULL);
    for (struct user *user = users; user < users + THREADS; user++)
        assert_int_equal(user->rounds_passed, ROUNDS);
}

static void *wait_until_idle(void *queue)
{
    return vkQueueWaitIdle(queue) == VK_SUCCESS ? queue : NULL;
}

static void a_thread_that_waits_keeps_no_other_from_submitting(void **state)
{
    struct vkf_rig_device *device = *state;
    const struct vkf_rig_batch gated = {.wait = vkf_rig_timeline(device, 0), .wait_value = 1};
    pthread_t thread;
    void *waited;

    vkf_rig_submit_batches(device->queue, 1, &gated, VK_NULL_HANDLE);
    assert_int_equal(pthread_create(&thread, NULL, wait_until_idle, device->queue), 0);
    for (int i = 0; i < 20; i++) {
        usleep(1000);
        vkf_rig_submit_batches(device->queue, 1, &gated, VK_NULL_HANDLE);
    }
    vkf_rig_signal(device, gated.wait, 1);
    pthread_join(thread, &waited);
    assert_non_null(waited);
}

int main(void)
{
    VkPhysicalDeviceInternallySynchronizedQueuesFeaturesKHR features = {
        TYPE(PHYSICAL_DEVICE_INTERNALLY_SYNCHRONIZED_QUEUES_FEATURES_KHR), .internallySynchronizedQueues = VK_TRUE};
    const struct vkf_rig_options options = {.extensions = VKF_STRINGS("VK_KHR_internally_synchronized_queues"),
                                            .features = &features,
                                            .queue_flags = VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(each_thread_sees_its_own_work_finish, &options),
        VKF_RIG_TEST_WITH(a_thread_that_waits_keeps_no_other_from_submitting, &options),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
