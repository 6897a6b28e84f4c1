/* The driver with no server, and with a mock one that misbehaves. Each fault is worth exactly one line. */
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "generated/structs.h"
#include "protocol/link/control.h"
#include "protocol/link/messages.h"
#include "protocol/support/system.h"
#include "protocol/transport/connect.h"
#include "tests/support/rig.h"

struct attempt {
    uint32_t devices;
    VkResult opening; /* of the first device, if there is one */
    char *errors;
};

static struct attempt attempt(const char *drivers, const char *server)
{
    const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, 0, 1, &(float){1}};
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
    VkPhysicalDevice physical[4];
    struct attempt made = {.devices = VKF_COUNT(physical)};
    VkInstance instance;
    VkDevice device;

    vkf_rig_set_environment(VKF_STRINGS(drivers, server, "VKFERRY_LOG", "VK_LOADER_DEBUG"));
    vkf_rig_capture_begin();
    vkf_assert_success(
        vkCreateInstance(&(VkInstanceCreateInfo){.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO}, NULL, &instance));
    if (vkEnumeratePhysicalDevices(instance, &made.devices, physical) != VK_SUCCESS)
        made.devices = 0;
    if (made.devices && (made.opening = vkCreateDevice(physical[0], &info, NULL, &device)) == VK_SUCCESS)
        vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
    made.errors = vkf_rig_capture_end();
    return made;
}

#define ALONE "VK_DRIVER_FILES=" VKF_RIG_MANIFEST
#define BESIDE_LAVAPIPE ALONE ":" VKF_RIG_LAVAPIPE

static void assert_one_line(struct attempt made, const char *address, const char *cause)
{
    vkf_assert_contains(made.errors, address);
    vkf_assert_contains(made.errors, cause);
    if (strncmp(made.errors, "vkferry: ", 9) != 0 || vkf_rig_occurrences(made.errors, "\n") != 1)
        vkf_fail("this is not one line of the driver's:\n%s", made.errors);
    free(made.errors);
}

static void without_a_server_the_driver_is_silent_and_disturbs_no_other(void **state VKF_UNUSED)
{
    const struct attempt made[] = {attempt(ALONE, "VKFERRY_SERVER"), attempt(BESIDE_LAVAPIPE, "VKFERRY_SERVER"),
                                   attempt(BESIDE_LAVAPIPE, "VKFERRY_SERVER= ")};

    for (size_t i = 0; i < VKF_COUNT(made); i++) {
        assert_int_equal(made[i].devices, i > 0);
        vkf_assert_success(made[i].opening);
        assert_string_equal(made[i].errors, "");
        free(made[i].errors);
    }
}

static void bad_address_gives_one_line_and_leaves_other_drivers(void **state VKF_UNUSED)
{
    char *path = vkf_rig_scratch_path("nobody.sock");
    char *unreachable = vkf_rig_format("VKFERRY_SERVER=unix:%s", path);
    const struct attempt made[] = {attempt(BESIDE_LAVAPIPE, "VKFERRY_SERVER=ferry://%s\nx"),
                                   attempt(BESIDE_LAVAPIPE, unreachable)};

    for (size_t i = 0; i < VKF_COUNT(made); i++) {
        assert_int_equal(made[i].devices, 1);
        vkf_assert_success(made[i].opening);
    }
    assert_one_line(made[0], "ferry://%s", "cannot use VKFERRY_SERVER");
    assert_one_line(made[1], path, "cannot reach");
    free(unreachable);
    free(path);
}

/* What the mock does in answer to the hello or, if `late`, to the first call. */
struct fault {
    const char *cause;
    bool late;
    const char *raw;  /* in place of the protocol */
    uint32_t version; /* of a welcome */
    bool cut_description;
    const char *reason;            /* of a failure */
    struct vkf_frame_header frame; /* with the right number added, followed by `words` */
    uint32_t words[4];
    int listener;
};

static void send_welcome(struct vkf_channel *channel, uint32_t version, bool cut)
{
    struct vkf_writer w[4] = {0};
    Vkf__Device device = VKF__DEVICE__INIT;
    Vkf__Welcome welcome = VKF__WELCOME__INIT;
    Vkf__Control control = VKF__CONTROL__INIT;

    vkf_put_VkPhysicalDeviceProperties2(&w[0],
                                        &(VkPhysicalDeviceProperties2){.properties.apiVersion = VK_API_VERSION_1_1});
    vkf_put_VkPhysicalDeviceFeatures2(&w[1], &(VkPhysicalDeviceFeatures2){0});
    vkf_put_VkPhysicalDeviceMemoryProperties(&w[2], &(VkPhysicalDeviceMemoryProperties){0});
    vkf_put_VkQueueFamilyProperties2(&w[3], &(VkQueueFamilyProperties2){.queueFamilyProperties.queueCount = 1});
    device.properties = (ProtobufCBinaryData){cut ? 9 : w[0].size, w[0].bytes};
    device.features = (ProtobufCBinaryData){w[1].size, w[1].bytes};
    device.memory = (ProtobufCBinaryData){w[2].size, w[2].bytes};
    device.n_queue_families = 1;
    device.queue_families = &(ProtobufCBinaryData){w[3].size, w[3].bytes};
    welcome.version = version;
    welcome.release = "9.9";
    welcome.n_devices = 1;
    welcome.devices = &(Vkf__Device *){&device};
    control.body_case = VKF__CONTROL__BODY_WELCOME;
    control.welcome = &welcome;
    vkf_control_send(channel, &control);
    for (size_t i = 0; i < VKF_COUNT(w); i++)
        vkf_writer_finish(&w[i]);
}

static void misbehave(struct vkf_channel *channel, const struct fault *fault)
{
    struct vkf_frame_header frame = fault->frame;

    if (fault->raw)
        send(channel->socket, fault->raw, strlen(fault->raw), MSG_NOSIGNAL);
    if (fault->version)
        send_welcome(channel, fault->version, fault->cut_description);
    if (frame.size) {
        frame.number += channel->sender.number++;
        vkf_channel_flush(channel);
        send(channel->socket, &frame, sizeof frame, MSG_NOSIGNAL);
        send(channel->socket, fault->words, VKF_MIN(frame.wire_size, sizeof fault->words), MSG_NOSIGNAL);
    }
    if (fault->reason)
        vkf_control_send_failure(channel, fault->reason);
}

static void *run_mock(void *argument)
{
    const struct fault *fault = argument;
    struct vkf_channel channel;
    struct vkf_message message;

    vkf_channel_init(&channel, accept(fault->listener, NULL, NULL));
    vkf_channel_receive(&channel, &message, VKF_NEVER);
    if (fault->late) {
        send_welcome(&channel, VKF_NEWEST_VERSION, false);
        vkf_channel_receive(&channel, &message, VKF_NEVER);
    }
    misbehave(&channel, fault);
    vkf_channel_finish(&channel);
    return NULL;
}

static void fault_gives_one_line(void **state)
{
    struct fault *fault = *state;
    struct vkf_address address = {.scheme = VKF_SCHEME_UNIX};
    char *path = vkf_rig_scratch_path("mock.sock");
    char *variable = vkf_rig_format("VKFERRY_SERVER=unix:%s", path);
    pthread_t mock;

    assert_true(vkf_address_parse(&address, strchr(variable, '=') + 1, (char[VKF_CAUSE_SIZE]){0}, VKF_CAUSE_SIZE));
    struct sockaddr_un place = vkf_unix_socket_address(&address);
    fault->listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    assert_int_equal(bind(fault->listener, (struct sockaddr *)&place, sizeof place), 0);
    assert_int_equal(listen(fault->listener, 1), 0);
    assert_int_equal(pthread_create(&mock, NULL, run_mock, fault), 0);

    struct attempt made = attempt(ALONE, variable);
    pthread_join(mock, NULL);
    close(fault->listener);
    assert_int_equal(made.devices, fault->late);
    vkf_assert_result(made.opening, fault->late ? VK_ERROR_DEVICE_LOST : VK_SUCCESS);
    assert_one_line(made, path, fault->cause);
    free(variable);
    free(path);
}

#define FAULT(name, ...)                                                                                               \
    {                                                                                                                  \
#name, fault_gives_one_line, NULL, NULL, &(struct fault)                                                       \
        {                                                                                                              \
            __VA_ARGS__                                                                                                \
        }                                                                                                              \
    }

/* A sound frame of one message with a body of `length` bytes. */
#define MESSAGE(code, length, word)                                                                                    \
    .frame = {.wire_size = 8 + (length), .size = 8 + (length)}, .words = {code, length, word}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_a_server_the_driver_is_silent_and_disturbs_no_other),
        cmocka_unit_test(bad_address_gives_one_line_and_leaves_other_drivers),
        FAULT(server_that_hangs_up_is_named, .cause = "the connection was closed"),
        FAULT(other_protocol_is_named, "does not speak vkferry's protocol", .raw = "HTTP/1.1 400 Bad Request\r\n"),
        FAULT(newer_server_is_named, "version mismatch: the server (release 9.9)", .version = VKF_NEWEST_VERSION + 1),
        FAULT(refusal_stays_one_line, "the server says: no", .reason = "no\nvkferry: %n\033[2J"),
        FAULT(cut_description_is_named, "description of its devices is malformed", .version = VKF_NEWEST_VERSION,
              .cut_description = true),
        FAULT(wrong_first_message_is_named, "first message is malformed", MESSAGE(VKF_MESSAGE_REPLY, 4, 1)),
        FAULT(lost_frame_is_named, "malformed frame: number", true, .frame = {8, 8, 5, 0, 0}),
        FAULT(huge_frame_is_named, "with a limit of", true, .frame = {UINT32_MAX, UINT32_MAX, 0, 0, 0}),
        FAULT(corrupt_frame_is_named, "does not decompress", true, .frame = {4, 999, 0, 0, VKF_FRAME_COMPRESSED},
              .words = {UINT32_MAX}),
        FAULT(cut_frame_is_named, "closed the connection", true, .frame = {99, 99, 0, 0, 0}),
        FAULT(overlong_message_is_named, "runs past its end", true, .frame = {8, 8, 0, 0, 0}, .words = {2, 99}),
        FAULT(stray_reply_is_named, "nobody awaits that reply", true, MESSAGE(VKF_MESSAGE_REPLY, 4, 777)),
        FAULT(cut_notice_is_named, "malformed message of type 3", true, MESSAGE(VKF_MESSAGE_MEMORY, 4, 1)),
        FAULT(bad_control_is_named, "not valid protobuf", true, MESSAGE(VKF_MESSAGE_CONTROL, 4, UINT32_MAX)),
        FAULT(unknown_notice_is_skipped, "the server says: bye", true, MESSAGE(999, 4, 0), .reason = "bye"),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
