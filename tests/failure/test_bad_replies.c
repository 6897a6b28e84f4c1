/* Replies that decode but make no sense. A relay between the driver and the real daemon changes one word of one. */
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "generated/calls.h"
#include "protocol/link/channel.h"
#include "protocol/link/messages.h"
#include "protocol/support/system.h"
#include "protocol/transport/connect.h"
#include "tests/support/rig.h"

/* Counted from the reply's tag. */
enum { RESULT_WORD = 1, FIRST_OUTPUT_WORD = 2 };

static struct relay {
    uint32_t opcode, word, value; /* the change */
    atomic_uint tag;              /* of the latest such call */
    int listener;
    struct vkf_channel client, server;
    pthread_t thread;
    VkInstance instance;
    VkPhysicalDevice physical;
} relay;

static void forward(struct vkf_channel *from, struct vkf_channel *to)
{
    for (struct vkf_message message; vkf_channel_receive(from, &message, VKF_NEVER);) {
        struct vkf_reader r = vkf_reader_over(message.bytes, message.size);
        const uint32_t tag = vkf_get_u32(&r);
        struct vkf_writer w = {0};
        const size_t start = vkf_put_start(&w, message.code);

        vkf_put(&w, message.bytes, message.size);
        vkf_put_length(&w, start);
        if (message.code == relay.opcode)
            relay.tag = tag;
        if (message.code == VKF_MESSAGE_REPLY && tag == relay.tag && !w.failed)
            memcpy(w.bytes + start + relay.word * sizeof relay.value, &relay.value, sizeof relay.value);
        vkf_channel_send(to, VKF_KIND_CALLS, w.bytes, w.size, VKF_FLUSH);
        vkf_writer_finish(&w);
    }
    vkf_channel_shut(to, SHUT_WR);
}

static void *forward_replies(void *argument VKF_UNUSED)
{
    forward(&relay.server, &relay.client);
    return NULL;
}

static void *run_relay(void *argument VKF_UNUSED)
{
    pthread_t replies;

    vkf_channel_init(&relay.client, accept(relay.listener, NULL, NULL));
    pthread_create(&replies, NULL, forward_replies, NULL);
    forward(&relay.client, &relay.server);
    pthread_join(replies, NULL);
    return NULL;
}

static struct vkf_address parse(const char *text)
{
    struct vkf_address address;

    assert_true(vkf_address_parse(&address, text, (char[VKF_CAUSE_SIZE]){0}, VKF_CAUSE_SIZE));
    return address;
}

static void open_instance(uint32_t opcode, uint32_t word, uint32_t value)
{
    char *path = vkf_rig_scratch_path("relay.sock");
    char *variable = vkf_rig_format("VKFERRY_SERVER=unix:%s", path);
    const struct vkf_address near = parse(strchr(variable, '=') + 1);
    const struct vkf_address far = parse(vkf_rig_shared_server()->address);
    const struct sockaddr_un place = vkf_unix_socket_address(&near);

    relay = (struct relay){opcode, word, value, .listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)};
    assert_int_equal(bind(relay.listener, (const struct sockaddr *)&place, sizeof place), 0);
    assert_int_equal(listen(relay.listener, 1), 0);
    vkf_channel_init(&relay.server, vkf_connect(&far, VKF_RIG_PATIENCE_MS, (char[VKF_CAUSE_SIZE]){0}, VKF_CAUSE_SIZE));
    assert_int_equal(pthread_create(&relay.thread, NULL, run_relay, NULL), 0);

    vkf_rig_set_environment(VKF_STRINGS("VK_DRIVER_FILES=" VKF_RIG_MANIFEST, variable));
    vkf_assert_success(vkCreateInstance(&(VkInstanceCreateInfo){.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO}, NULL,
                                        &relay.instance));
    vkf_assert_success(vkEnumeratePhysicalDevices(relay.instance, &(uint32_t){1}, &relay.physical));
    free(variable);
    free(path);
}

static void close_instance(void)
{
    vkDestroyInstance(relay.instance, NULL);
    pthread_join(relay.thread, NULL);
    vkf_channel_finish(&relay.client);
    vkf_channel_finish(&relay.server);
    close(relay.listener);
}

static VkResult open_device(VkDevice *device)
{
    const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, 0, 1, &(float){1}};
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};

    return vkCreateDevice(relay.physical, &info, NULL, device);
}

static void success_that_the_call_cannot_have_loses_the_device(void **state VKF_UNUSED)
{
    VkDevice device;

    open_instance(VKF_OP_OpenDevice, RESULT_WORD, VK_INCOMPLETE);
    vkf_rig_capture_begin();
    const VkResult result = open_device(&device);
    char *errors = vkf_rig_capture_end();

    vkf_assert_result(result, VK_ERROR_DEVICE_LOST);
    vkf_assert_contains(errors, "malformed reply to vkfOpenDevice: its result is none that the call can have");
    close_instance();
    free(errors);
}

static void buffer_that_is_said_to_need_less_than_its_size_is_not_created(void **state VKF_UNUSED)
{
    /* With a chain, the driver asks first for the rule of such buffers' sizes, and then about this one. */
    const VkExternalMemoryBufferCreateInfo chain = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO};
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                     .pNext = &chain,
                                     .size = 1000,
                                     .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkDevice device;
    VkBuffer buffer;

    open_instance(VKF_OP_MeasureBuffer, FIRST_OUTPUT_WORD, 0);
    vkf_assert_success(open_device(&device));
    vkf_assert_result(vkCreateBuffer(device, &info, NULL, &buffer), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    assert_int_not_equal(relay.tag, 0);
    vkDestroyDevice(device, NULL);
    close_instance();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(success_that_the_call_cannot_have_loses_the_device),
        cmocka_unit_test(buffer_that_is_said_to_need_less_than_its_size_is_not_created),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
