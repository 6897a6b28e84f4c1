#include "tests/stream/client.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/stream/tls.h"

enum { ROOM = 4096 };

struct vkf_rig_server *vkf_start_server_with(const char *const *arguments)
{
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();

    vkf_rig_capture_abandon();
    unsetenv("VKFERRY_LOG");
    options.arguments = arguments;
    return vkf_rig_server_start(&options);
}

void vkf_assert_works(struct vkf_rig_device *device, size_t size)
{
    static struct vkf_random random;
    const struct vkf_rig_buffer from = vkf_rig_mapped_buffer(device, size, 0);
    const struct vkf_rig_buffer to = vkf_rig_mapped_buffer(device, size, 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_random_fill(&random, from.data, size);
    vkCmdCopyBuffer(cmd, from.handle, to.handle, 1, &(VkBufferCopy){.size = size});
    vkf_rig_end_and_run(device, cmd);
    assert_true(memcmp(from.data, to.data, size) == 0);
}

static void assert_said_one_line(const char *beginning, const char *cause)
{
    char *errors = vkf_rig_capture_end();

    vkf_assert_contains(errors, beginning);
    vkf_assert_contains(errors, cause);
    assert_int_equal(vkf_rig_occurrences(errors, "\n"), 1);
    assert_null(strstr(errors, VKF_RIG_TOKEN));
    free(errors);
}

void vkf_assert_refused(const char *address, const char *cause)
{
    VkInstance instance;
    uint32_t count = 0;

    vkf_rig_select_server(&(struct vkf_rig_server){.address = (char *)address});
    vkf_rig_capture_begin();
    vkf_assert_success(
        vkCreateInstance(&(VkInstanceCreateInfo){.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO}, NULL, &instance));
    vkEnumeratePhysicalDevices(instance, &count, NULL);
    vkDestroyInstance(instance, NULL);
    assert_said_one_line("vkferry: cannot use ", cause);
    assert_int_equal(count, 0);
}

void vkf_assert_lost(struct vkf_rig_device *device, const char *cause)
{
    vkf_await(vkDeviceWaitIdle(device->handle) == VK_ERROR_DEVICE_LOST);
    vkf_rig_close(device);
    assert_said_one_line("vkferry: lost the device on ", cause);
}

int vkf_replay_first_words(struct vkf_relay *relay)
{
    uint8_t bytes[ROOM];
    const size_t recorded = vkf_relay_recording(relay, bytes, sizeof bytes);
    const int socket = vkf_probe_connect(relay->target);

    assert_true(recorded >= sizeof(struct vkf_opening));
    const size_t size = bytes[0] == VKF_TLS_HANDSHAKE_RECORD ? VKF_TLS_HEADER_SIZE + bytes[3] * 256U + bytes[4]
                                                             : sizeof(struct vkf_opening);
    assert_int_equal(send(socket, bytes, size, MSG_NOSIGNAL), size);
    return socket;
}

char *vkf_read_to_end(int socket, size_t *size)
{
    char *bytes = vkf_rig_allocate(ROOM + 1);
    ssize_t got = 0;

    *size = 0;
    do {
        *size += (size_t)got;
        assert_int_equal(poll(&(struct pollfd){.fd = socket, .events = POLLIN}, 1, VKF_RIG_PATIENCE_MS), 1);
    } while ((got = recv(socket, bytes + *size, ROOM - *size, 0)) > 0);
    close(socket);
    return bytes;
}
