/* Threads, forks and several instances in one process. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/rig.h"

enum { THREADS = 8, ROUNDS = 40, SLICE = 1001, SHARED_SIZE = 256 << 10 };

static void assert_device_works(struct vkf_rig_device *device, struct vkf_rig_buffer buffer, uint32_t value)
{
    uint32_t *words = buffer.data;
    VkCommandBuffer cmd = vkf_rig_begin(device);

    words[0] = value;
    vkCmdCopyBuffer(cmd, buffer.handle, buffer.handle, 1, &(VkBufferCopy){0, buffer.size - 4, 4});
    vkf_rig_end_and_run(device, cmd);
    assert_int_equal(words[buffer.size / 4 - 1], value);
}

/* The rig is for the main thread, so a thread only counts what goes wrong. */
struct job {
    struct vkf_rig_device *device;
    const struct vkf_rig_buffer *shared;
    pthread_mutex_t *queue_lock;
    size_t index;
    unsigned faults;
    pthread_t thread;
};

static void copy_through_a_new_buffer(struct job *job, VkCommandBuffer cmd, VkFence fence, VkBufferCopy copy)
{
    VkDevice device = job->device->handle;
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                     .size = SLICE,
                                     .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer buffer;
    VkDeviceMemory memory;

    job->faults += vkCreateBuffer(device, &info, NULL, &buffer) != VK_SUCCESS;
    job->faults +=
        vkAllocateMemory(device, &(VkMemoryAllocateInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, 4096, 0}, NULL,
                         &memory) != VK_SUCCESS;
    vkBindBufferMemory(device, buffer, memory, 0);
    vkBeginCommandBuffer(cmd, &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO});
    vkCmdCopyBuffer(cmd, job->shared->handle, buffer, 1, &(VkBufferCopy){copy.srcOffset, 0, SLICE});
    vkf_rig_barrier(cmd);
    vkCmdCopyBuffer(cmd, buffer, job->shared->handle, 1, &(VkBufferCopy){0, copy.dstOffset, SLICE});
    vkf_rig_barrier(cmd);
    job->faults += vkEndCommandBuffer(cmd) != VK_SUCCESS;

    pthread_mutex_lock(job->queue_lock);
    job->faults += vkf_rig_submit(job->device, 1, &cmd, fence) != VK_SUCCESS;
    pthread_mutex_unlock(job->queue_lock);
    job->faults += vkWaitForFences(device, 1, &fence, VK_TRUE, VKF_RIG_PATIENCE_NS) != VK_SUCCESS;
    vkResetFences(device, 1, &fence);
    vkDestroyBuffer(device, buffer, NULL);
    vkFreeMemory(device, memory, NULL);
}

/* The threads' slices share pages, and each changes sides every round. */
static void *run_job(void *argument)
{
    struct job *job = argument;
    VkDevice device = job->device->handle;
    uint8_t *bytes = job->shared->data;
    VkCommandBufferAllocateInfo buffers = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                           .commandBufferCount = 1};
    VkCommandBuffer cmd;
    VkFence fence;

    vkCreateCommandPool(device, &(VkCommandPoolCreateInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO}, NULL,
                        &buffers.commandPool);
    vkCreateFence(device, &(VkFenceCreateInfo){.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, NULL, &fence);
    for (size_t round = 0; round < ROUNDS && !job->faults; round++) {
        const VkBufferCopy copy = {(2 * job->index + round % 2) * SLICE, (2 * job->index + 1 - round % 2) * SLICE,
                                   SLICE};
        const uint8_t value = (uint8_t)(round * THREADS + job->index);
        memset(bytes + copy.srcOffset, value, SLICE);
        vkAllocateCommandBuffers(device, &buffers, &cmd);
        copy_through_a_new_buffer(job, cmd, fence, copy);
        vkFreeCommandBuffers(device, buffers.commandPool, 1, &cmd);
        for (size_t i = 0; i < SLICE; i++)
            job->faults += bytes[copy.srcOffset + i] != value || bytes[copy.dstOffset + i] != value;
    }
    vkDestroyFence(device, fence, NULL);
    vkDestroyCommandPool(device, buffers.commandPool, NULL);
    return NULL;
}

static void run_jobs(struct vkf_rig_device *device, void (*meanwhile)(struct vkf_rig_device *device))
{
    static pthread_mutex_t queue_lock = PTHREAD_MUTEX_INITIALIZER;
    struct vkf_rig_buffer shared = vkf_rig_mapped_buffer(device, SHARED_SIZE, 0);
    struct job jobs[THREADS];
    unsigned faults = 0;

    for (size_t i = 0; i < THREADS; i++) {
        jobs[i] = (struct job){device, &shared, &queue_lock, .index = i};
        assert_int_equal(pthread_create(&jobs[i].thread, NULL, run_job, &jobs[i]), 0);
    }
    if (meanwhile)
        meanwhile(device);
    for (size_t i = 0; i < THREADS; i++) {
        pthread_join(jobs[i].thread, NULL);
        faults += jobs[i].faults;
    }
    assert_int_equal(faults, 0);
}

static void many_threads_share_a_device_and_a_mapping(void **state)
{
    run_jobs(*state, NULL);
}

/* A failed assertion in the child ends it, rather than letting it run the remaining tests too. */
static void in_a_child(void (*body)(struct vkf_rig_device *device), struct vkf_rig_device *device)
{
    int status;
    pid_t child = fork();

    if (child == 0) {
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        alarm(VKF_RIG_PATIENCE_MS / 1000);
        body(device);
        _exit(0);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static void find_it_lost(struct vkf_rig_device *device)
{
    vkf_assert_result(vkDeviceWaitIdle(device->handle), VK_ERROR_DEVICE_LOST);
    vkf_assert_result(vkQueueSubmit(device->queue, 0, NULL, VK_NULL_HANDLE), VK_ERROR_DEVICE_LOST);
}

static void replace_it(struct vkf_rig_device *inherited)
{
    struct vkf_rig_device *own = vkf_rig_open(NULL);

    find_it_lost(inherited);
    vkf_rig_close(inherited);
    assert_device_works(own, vkf_rig_mapped_buffer(own, SHARED_SIZE, 0), 2);
    vkf_rig_close(own);
}

static void forked_child_loses_the_device_and_opens_its_own(void **state)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(*state, SHARED_SIZE, 0);

    assert_device_works(*state, buffer, 1);
#ifdef __SANITIZE_THREAD__ /* which lets no child of a threaded process start a thread */
    (void)replace_it;
    in_a_child(find_it_lost, *state);
#else
    in_a_child(replace_it, *state);
#endif
    assert_device_works(*state, buffer, 3);
}

static void fork_often(struct vkf_rig_device *device)
{
    for (int i = 0; i < 10; i++)
        in_a_child(find_it_lost, device);
}

static void forking_disturbs_no_busy_thread(void **state)
{
    run_jobs(*state, fork_often);
}

static void instances_come_and_go_independently(void **state)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(*state, SHARED_SIZE, 0);
    struct vkf_rig_device *older = vkf_rig_open(NULL);

    for (uint32_t i = 1; i < 4; i++) {
        struct vkf_rig_device *newer = vkf_rig_open(NULL);
        struct vkf_rig_buffer own = vkf_rig_mapped_buffer(newer, SHARED_SIZE, 0);
        vkf_rig_close(older);
        assert_device_works(newer, own, i);
        assert_device_works(*state, buffer, 10 + i);
        older = newer;
    }
    vkf_rig_close(older);
}

static void second_device_of_an_instance_leaves_the_first_alone(void **state)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(*state, SHARED_SIZE, 0);

    for (uint32_t i = 1; i < 3; i++) {
        struct vkf_rig_device *second = vkf_rig_open_sibling(*state, 0);
        assert_device_works(second, vkf_rig_mapped_buffer(second, SHARED_SIZE, 0), i);
        vkf_rig_close_sibling(second);
        assert_device_works(*state, buffer, 10 + i);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(many_threads_share_a_device_and_a_mapping),
        VKF_RIG_TEST(forked_child_loses_the_device_and_opens_its_own),
        VKF_RIG_TEST(forking_disturbs_no_busy_thread),
        VKF_RIG_TEST(instances_come_and_go_independently),
        VKF_RIG_TEST(second_device_of_an_instance_leaves_the_first_alone),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
