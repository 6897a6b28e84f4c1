/* One end dies. SIGPIPE keeps its default action here, so raising one would end the test. */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/rig.h"

enum wait { FENCE, TIMELINE, QUEUE, QUERY, WAIT_COUNT };

/* A device whose queue waits for what never comes. */
struct stuck {
    struct vkf_rig_device *device;
    struct vkf_rig_buffer buffer;
    VkFence fence;
    VkSemaphore timeline;
    VkEvent event;
    VkQueryPool pool;
};

static struct stuck get_stuck(struct vkf_rig_server *server, bool on_event)
{
    struct vkf_rig_device *device = vkf_rig_open_remote(server, NULL);
    struct stuck s = {device,
                      vkf_rig_mapped_buffer(device, VKF_MIB(4), 0),
                      vkf_rig_fence(device, 0),
                      vkf_rig_timeline(device, on_event),
                      vkf_rig_event(device),
                      vkf_rig_query_pool(device, VK_QUERY_TYPE_TIMESTAMP, 1, 0)};
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_rig_wait_for_host(cmd, s.event);
    vkCmdResetQueryPool(cmd, s.pool, 0, 1);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, s.pool, 0);
    vkCmdFillBuffer(cmd, s.buffer.handle, 0, VK_WHOLE_SIZE, 1);
    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){s.timeline, 1, .cmd = vkf_rig_end(cmd)}, s.fence);
    /* The answer shows that the submit has arrived. */
    vkf_rig_round_trip(device);
    return s;
}

struct waiter {
    const struct stuck *stuck;
    enum wait wait;
    VkResult result;
    pthread_t thread;
};

static void *wait_for_ever(void *argument)
{
    struct waiter *waiter = argument;
    const struct stuck *s = waiter->stuck;
    uint64_t stamp;

    if (waiter->wait == FENCE)
        waiter->result = vkWaitForFences(s->device->handle, 1, &s->fence, VK_TRUE, UINT64_MAX);
    else if (waiter->wait == TIMELINE)
        waiter->result = vkf_rig_wait_for_value(s->device, s->timeline, 9, UINT64_MAX);
    else if (waiter->wait == QUEUE)
        waiter->result = vkQueueWaitIdle(s->device->queue);
    else
        waiter->result = vkGetQueryPoolResults(s->device->handle, s->pool, 0, 1, 8, &stamp, 8,
                                               VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT);
    return NULL;
}

static void assert_later_calls_fail(const struct stuck *s)
{
    VkDevice device = s->device->handle;
    uint64_t value;

    memset(s->buffer.data, 2, s->buffer.size);
    vkf_assert_result(vkSetEvent(device, s->event), VK_ERROR_DEVICE_LOST);
    vkf_assert_result(vkGetEventStatus(device, s->event), VK_ERROR_DEVICE_LOST);
    vkf_assert_result(vkGetFenceStatus(device, s->fence), VK_ERROR_DEVICE_LOST);
    vkf_assert_result(vkGetSemaphoreCounterValue(device, s->timeline, &value), VK_ERROR_DEVICE_LOST);
    vkf_assert_result(vkf_rig_submit(s->device, 0, NULL, VK_NULL_HANDLE), VK_ERROR_DEVICE_LOST);
    vkf_assert_result(vkDeviceWaitIdle(device), VK_ERROR_DEVICE_LOST);
}

/* Kills the process while a thread is in each kind of wait, and closes the device. */
static void assert_loss_is_clean(const struct stuck *s, pid_t victim, int signal_number)
{
    struct waiter waiters[WAIT_COUNT];
    const char *address = s->device->server->address;

    vkf_rig_capture_begin();
    for (enum wait wait = 0; wait < WAIT_COUNT; wait++) {
        waiters[wait] = (struct waiter){s, .wait = wait};
        assert_int_equal(pthread_create(&waiters[wait].thread, NULL, wait_for_ever, &waiters[wait]), 0);
    }
    vkf_rig_sleep_ms(10);
    assert_int_equal(kill(victim, signal_number), 0);
    for (enum wait wait = 0; wait < WAIT_COUNT; wait++) {
        pthread_join(waiters[wait].thread, NULL);
        vkf_assert_result(waiters[wait].result, VK_ERROR_DEVICE_LOST);
    }
    assert_later_calls_fail(s);
    vkf_rig_close(s->device);

    char *errors = vkf_rig_capture_end();
    vkf_assert_contains(errors, "lost the device");
    vkf_assert_contains(errors, address);
    assert_int_equal(vkf_rig_occurrences(errors, "\n"), 1);
    free(errors);
}

static pid_t only_worker(const struct vkf_rig_server *server)
{
    pid_t worker;

    assert_int_equal(vkf_rig_server_workers(server, &worker, 1), 1);
    return worker;
}

static void crashed_worker_loses_its_device_and_no_other(void **state)
{
    struct stuck s = get_stuck(*state, false);
    pid_t worker = only_worker(*state);
    struct vkf_rig_device *other = vkf_rig_open_remote(*state, NULL);

    assert_loss_is_clean(&s, worker, SIGABRT);
    vkf_rig_end_and_run(other, vkf_rig_begin(other));
    vkf_rig_close(other);
    vkf_rig_close(vkf_rig_open_remote(*state, NULL));
}

static void killed_daemon_loses_the_device(void **state)
{
    struct vkf_rig_server *server = *state;
    struct stuck s = get_stuck(server, false);

    assert_loss_is_clean(&s, server->process.pid, SIGKILL);
}

static void *kill_soon(void *victim)
{
    vkf_rig_sleep_ms(100);
    kill(*(pid_t *)victim, SIGKILL);
    return NULL;
}

/* The worker is stopped first, so that the upload fills the socket and blocks. */
static void worker_that_dies_during_an_upload_loses_the_device(void **state)
{
    struct vkf_rig_device *device = vkf_rig_open_remote(*state, NULL);
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, VKF_MIB(32), 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    pid_t worker = only_worker(*state);
    pthread_t killer;

    vkf_random_fill(&(struct vkf_random){1}, buffer.data, buffer.size);
    vkCmdFillBuffer(cmd, buffer.handle, 0, VK_WHOLE_SIZE, 0);
    vkf_rig_end(cmd);
    assert_int_equal(kill(worker, SIGSTOP), 0);
    assert_int_equal(pthread_create(&killer, NULL, kill_soon, &worker), 0);
    VkResult result = vkf_rig_submit(device, 1, &cmd, VK_NULL_HANDLE);
    pthread_join(killer, NULL);
    vkf_assert_result(result == VK_SUCCESS ? vkDeviceWaitIdle(device->handle) : result, VK_ERROR_DEVICE_LOST);
    vkf_rig_close(device);
}

static void worker_of_a_killed_client_goes_though_its_queue_is_blocked(void **state)
{
    for (int on_event = 0; on_event < 2; on_event++) {
        int status;
        pid_t client = fork();
        if (client == 0) {
            setenv("CMOCKA_TEST_ABORT", "1", 1);
            get_stuck(*state, on_event);
            raise(SIGKILL);
        }
        assert_int_equal(waitpid(client, &status, 0), client);
        assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
        vkf_rig_server_await_workers(*state, 0);
    }
}

static int start_server(void **state)
{
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();

    signal(SIGPIPE, SIG_DFL);
    *state = vkf_rig_server_start(&options);
    return 0;
}

static int stop_server(void **state)
{
    vkf_rig_capture_abandon();
    vkf_rig_server_stop(*state);
    return 0;
}

#define WITH_OWN_SERVER(test) cmocka_unit_test_setup_teardown(test, start_server, stop_server)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_OWN_SERVER(crashed_worker_loses_its_device_and_no_other),
        WITH_OWN_SERVER(killed_daemon_loses_the_device),
        WITH_OWN_SERVER(worker_that_dies_during_an_upload_loses_the_device),
        WITH_OWN_SERVER(worker_of_a_killed_client_goes_though_its_queue_is_blocked),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
