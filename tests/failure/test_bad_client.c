/* A mock client sends the real daemon what no driver would. It is told why its session ends, and so is the log. */
#include <stdlib.h>
#include <string.h>

#include "generated/calls.h"
#include "protocol/link/control.h"
#include "protocol/link/messages.h"
#include "protocol/stream/stream.h"
#include "protocol/support/system.h"
#include "protocol/transport/connect.h"
#include "tests/support/rig.h"

#define ID(index) (VKF_ID_MARK | (100 + (index)))

static struct vkf_dispatchable physical = {.id = 1}, device = {.id = ID(0)}, queue = {.id = ID(1)};
static struct vkf_channel channel;
static struct vkf_writer writer;
static size_t log_start;

static struct vkf_writer *begin(uint32_t opcode)
{
    vkf_put_start(&writer, opcode);
    vkf_put_u32(&writer, 0);
    return &writer;
}

static void send_call(void)
{
    vkf_put_length(&writer, 2 * sizeof(uint32_t));
    assert_true(vkf_channel_send(&channel, VKF_KIND_CALLS, writer.bytes, writer.size, VKF_FLUSH));
    vkf_writer_finish(&writer);
}

#define CALL(name, ...) (vkf_put_##name(begin(VKF_OP_##name), __VA_ARGS__), send_call())

static void connect_to_server(void)
{
    struct vkf_rig_server *server = vkf_rig_shared_server();
    struct vkf_address address;
    char cause[VKF_CAUSE_SIZE];
    char *log = vkf_rig_server_log(server);

    log_start = strlen(log);
    free(log);
    assert_true(vkf_address_parse(&address, server->address, cause, sizeof cause));
    assert_true(vkf_channel_init(&channel, vkf_connect(&address, VKF_RIG_PATIENCE_MS, cause, sizeof cause)));
    assert_true(vkf_stream_dial(&channel, NULL));
}

static void send_raw(const void *bytes, size_t size)
{
    assert_true(channel.carrier->write(&channel, &(struct iovec){(void *)bytes, size}, 1));
}

static void greet(uint32_t version)
{
    Vkf__Hello hello = VKF__HELLO__INIT;
    Vkf__Control control = VKF__CONTROL__INIT;

    hello.oldest_version = hello.newest_version = version;
    hello.release = "9.9";
    hello.api_version = VK_API_VERSION_1_3;
    control.body_case = VKF__CONTROL__BODY_HELLO;
    control.hello = &hello;
    connect_to_server();
    assert_true(vkf_control_send(&channel, &control));
}

static void open_device(void)
{
    const VkDeviceQueueCreateInfo queues = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, 0, 1, &(float){1}};
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queues};

    greet(VKF_NEWEST_VERSION);
    CALL(CreateDevice, (VkPhysicalDevice)&physical, &info, &(VkDevice){(VkDevice)&device});
}

static void allocate(uint64_t id, uint32_t type)
{
    CALL(AllocateMemory, (VkDevice)&device,
         &(VkMemoryAllocateInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, 100, type},
         &(VkDeviceMemory){(VkDeviceMemory)id});
}

static void assert_ends_with(const char *cause)
{
    char *reason = NULL;
    struct vkf_message message;

    while (!reason && vkf_channel_receive(&channel, &message, vkf_deadline(VKF_RIG_PATIENCE_NS))) {
        Vkf__Control *control = vkf_control_unpack(&message);
        if (control && control->body_case == VKF__CONTROL__BODY_FAILURE)
            reason = vkf_rig_format("%s", control->failure->reason);
        if (control)
            vkf__control__free_unpacked(control, NULL);
    }
    if (!reason)
        vkf_fail("no reason came: %s", vkf_channel_error(&channel));
    vkf_assert_contains(reason, cause);
    vkf_channel_finish(&channel);
    vkf_rig_server_await_workers(vkf_rig_shared_server(), 0);

    char *log = vkf_rig_server_log(vkf_rig_shared_server());
    assert_int_equal(vkf_rig_occurrences(log + log_start, reason), 1);
    assert_null(strstr(log + log_start, "died"));
    free(log);
    free(reason);
}

static void newer_and_older_clients_are_told_of_the_mismatch(void **state VKF_UNUSED)
{
    greet(VKF_NEWEST_VERSION + 1);
    assert_ends_with("version mismatch: the client (release 9.9)");
    greet(VKF_OLDEST_VERSION - 1);
    assert_ends_with("version mismatch: the client (release 9.9)");
}

static void stranger_and_call_without_a_hello_are_turned_away(void **state VKF_UNUSED)
{
    connect_to_server();
    send_raw("GET /\n", 6);
    assert_ends_with("does not speak vkferry's protocol");
    connect_to_server();
    CALL(DestroyObject, (VkDevice)&device, ID(2));
    assert_ends_with("no hello");
}

static void malformed_frame_ends_the_session(void **state VKF_UNUSED)
{
    greet(VKF_NEWEST_VERSION);
    send_raw(&(struct vkf_frame_header){.wire_size = 9, .size = 8, .number = 1}, sizeof(struct vkf_frame_header));
    assert_ends_with("malformed frame");
}

static void unknown_and_cut_calls_end_the_session(void **state VKF_UNUSED)
{
    greet(VKF_NEWEST_VERSION);
    begin(0x12345);
    send_call();
    assert_ends_with("no call with the opcode 0x12345");
    open_device();
    vkf_put_u64(begin(VKF_OP_CreateComputePipelines), device.id);
    send_call();
    assert_ends_with("cannot run vkCreateComputePipelines");
}

static void ids_that_are_unknown_taken_or_of_another_type_end_the_session(void **state VKF_UNUSED)
{
    open_device();
    CALL(DestroyObject, (VkDevice)&device, ID(9));
    assert_ends_with("does not exist");
    open_device();
    allocate(device.id, 0);
    assert_ends_with("in use");
    open_device();
    allocate(ID(2), 0);
    CALL(SetEvent, (VkDevice)&device, (VkEvent)ID(2));
    assert_ends_with("of another type");
}

static void writes_outside_a_mapping_end_the_session(void **state VKF_UNUSED)
{
    static const VkDeviceSize offsets[] = {99, UINT64_MAX};

    for (size_t i = 0; i < VKF_COUNT(offsets); i++) {
        open_device();
        allocate(ID(2), 0);
        CALL(MirrorMemory, (VkDevice)&device, ID(2), 0, NULL);
        vkf_put_WriteMemory(begin(VKF_OP_WriteMemory), (VkDevice)&device, ID(2), offsets[i], VK_TRUE);
        vkf_put(&writer, "ab", 2);
        send_call();
        assert_ends_with("bytes that are not mapped");
    }
}

static void failure_that_nobody_awaits_ends_the_session(void **state VKF_UNUSED)
{
    open_device();
    allocate(ID(2), 31);
    assert_ends_with("vkAllocateMemory failed with VK_ERROR_OUT_OF_DEVICE_MEMORY");
}

static void submit_without_an_announcement_ends_the_session(void **state VKF_UNUSED)
{
    open_device();
    CALL(GetDeviceQueue2, (VkDevice)&device, &(VkDeviceQueueInfo2){.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2},
         &(VkQueue){(VkQueue)&queue});
    CALL(QueueSubmit, (VkQueue)&queue, 0, NULL, VK_NULL_HANDLE);
    assert_ends_with("not announced");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(newer_and_older_clients_are_told_of_the_mismatch),
        cmocka_unit_test(stranger_and_call_without_a_hello_are_turned_away),
        cmocka_unit_test(malformed_frame_ends_the_session),
        cmocka_unit_test(unknown_and_cut_calls_end_the_session),
        cmocka_unit_test(ids_that_are_unknown_taken_or_of_another_type_end_the_session),
        cmocka_unit_test(writes_outside_a_mapping_end_the_session),
        cmocka_unit_test(failure_that_nobody_awaits_ends_the_session),
        cmocka_unit_test(submit_without_an_announcement_ends_the_session),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
