/* The driver and the daemon on a guest's vsock loopback. Elsewhere a vsock socket could reach a hypervisor, so this
 * runs only in the guest of scripts/test-vsock. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "multiply.comp.h"
#include "protocol/transport/connect.h"
#include "tests/support/rig.h"

/* Several times what a vsock socket buffers. */
enum { COUNT = 1 << 18, DISPATCHED = 4096, SIZE = COUNT * sizeof(uint32_t) };

static struct vkf_rig_server *server;
static char *port;

static int start_server(void **state VKF_UNUSED)
{
    server =
        vkf_rig_server_start(&(struct vkf_rig_server_options){.unix_socket = true,
                                                              .arguments = VKF_STRINGS("--listen", "vsock://any:0"),
                                                              .environment = VKF_STRINGS("VKFERRY_LOG=info")});
    port = vkf_rig_process_await_line(&server->process, "listening on vsock://any:");
    free(server->address);
    free(server->variable);
    server->address = vkf_rig_format("vsock://1:%s", port);
    server->variable = vkf_rig_format("VKFERRY_SERVER=%s", server->address);
    return 0;
}

static int stop_server(void **state VKF_UNUSED)
{
    vkf_rig_server_stop(server);
    free(port);
    return 0;
}

/* For free(). Closes the device. */
static uint32_t *multiply_and_copy(struct vkf_rig_device *device)
{
    const struct vkf_rig_bindings bindings = {.count = 1, .types = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}};
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(device, VKF_SPIRV(multiply_comp), &bindings);
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, SIZE, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    uint32_t *result = vkf_rig_allocate(SIZE);
    struct vkf_random random;

    vkf_random_init(&random, 1);
    vkf_random_fill(&random, buffer.data, SIZE);
    vkf_rig_set_buffer(device, &pipeline, 0, buffer.handle);
    vkf_rig_bind(cmd, &pipeline);
    vkf_rig_push(cmd, &pipeline, &(uint32_t){3}, sizeof(uint32_t));
    vkCmdDispatch(cmd, DISPATCHED, 1, 1);
    vkf_rig_end_and_run(device, cmd);
    vkf_rig_read_buffer(device, buffer.handle, result, SIZE);
    vkf_rig_close(device);
    return result;
}

static void results_equal_the_native_ones(void **state VKF_UNUSED)
{
    uint32_t *expected = multiply_and_copy(vkf_rig_open_native(NULL));
    uint32_t *actual = multiply_and_copy(vkf_rig_open_remote(server, NULL));

    assert_memory_equal(actual, expected, SIZE);
    vkf_rig_server_await_workers(server, 0);
    free(expected);
    free(actual);
}

static void the_tenant_is_the_cid(void **state VKF_UNUSED)
{
    vkf_rig_close(vkf_rig_open_remote(server, NULL));
    vkf_rig_server_await_workers(server, 0);

    char *log = vkf_rig_server_log(server);
    vkf_assert_contains(log, " for CID 1, from CID 1\n");
    free(log);
}

static void a_killed_worker_loses_the_device(void **state VKF_UNUSED)
{
    struct vkf_rig_device *device = vkf_rig_open_remote(server, NULL);
    VkFence never = vkf_rig_fence(device, 0);
    pid_t worker;

    assert_int_equal(vkf_rig_server_workers(server, &worker, 1), 1);
    kill(worker, SIGKILL);
    vkf_assert_result(vkWaitForFences(device->handle, 1, &never, VK_TRUE, VKF_RIG_PATIENCE_NS), VK_ERROR_DEVICE_LOST);
    vkf_rig_close(device);
}

static void a_failure_to_connect_names_its_cause(void **state VKF_UNUSED)
{
    static const char *const cases[][2] = {
        {"vsock://1:7", "connection refused"},
        {"vsock://7:7", "no vsock device leads to that CID"},
        {"vsock://any:7", "for listening only"},
        {"vsock://1:0", "for listening only"},
    };

    for (size_t i = 0; i < VKF_COUNT(cases); i++) {
        struct vkf_address address;
        char cause[VKF_CAUSE_SIZE];
        assert_true(vkf_address_parse(&address, cases[i][0], cause, sizeof cause));
        assert_int_equal(vkf_connect(&address, VKF_RIG_PATIENCE_MS, cause, sizeof cause), -1);
        vkf_assert_contains(cause, cases[i][1]);
    }
}

static void assert_cannot_listen(const char *address, const char *cause)
{
    struct vkf_rig_outcome outcome =
        vkf_rig_run(&(struct vkf_rig_command){.argv = VKF_STRINGS(VKF_RIG_DAEMON, "--listen", address)});

    assert_int_equal(outcome.status, 1);
    vkf_assert_contains(outcome.err, cause);
    vkf_rig_outcome_finish(&outcome);
}

static void a_failure_to_listen_names_its_cause(void **state VKF_UNUSED)
{
    assert_cannot_listen(server->address, "already in use");
    assert_cannot_listen("vsock://7:7800", "that CID is not this machine's");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_equal_the_native_ones),       cmocka_unit_test(the_tenant_is_the_cid),
        cmocka_unit_test(a_killed_worker_loses_the_device),    cmocka_unit_test(a_failure_to_connect_names_its_cause),
        cmocka_unit_test(a_failure_to_listen_names_its_cause),
    };

    /* The guest's kernel passes it on from its command line. */
    if (!getenv("VKF_TEST_GUEST")) {
        fputs("This runs only inside a guest. Use scripts/test-vsock.\n", stderr);
        return EXIT_FAILURE;
    }
    return cmocka_run_group_tests(tests, start_server, stop_server);
}
