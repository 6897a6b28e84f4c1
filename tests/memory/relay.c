#include "tests/memory/relay.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "tests/memory/probes.h"

enum { MAX_DESCRIPTORS = 8 };

static void censor(const struct vkf_relay *relay, int descriptor)
{
    if (relay->manner == VKF_RELAY_PASSES_THE_FILE && vkf_is_shared_file(descriptor))
        return;

    int unsealed = memfd_create("unsealed", MFD_CLOEXEC);
    if (ftruncate(unsealed, (off_t)VKF_MIB(64)) == 0)
        dup2(unsealed, descriptor);
    close(unsealed);
}

/* Returns false at the end of the input. */
static bool forward(const struct vkf_relay *relay, int from, int to)
{
    static char bytes[1 << 16];
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(MAX_DESCRIPTORS * sizeof(int))];
    struct iovec part = {bytes, sizeof bytes};
    struct msghdr message = {
        .msg_iov = &part, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof control};

    ssize_t size = recvmsg(from, &message, MSG_CMSG_CLOEXEC);
    if (size <= 0)
        return false;

    const struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    const size_t count = header ? (header->cmsg_len - CMSG_LEN(0)) / sizeof(int) : 0;
    int descriptors[MAX_DESCRIPTORS];
    for (size_t i = 0; i < count; i++) {
        memcpy(&descriptors[i], CMSG_DATA(header) + i * sizeof(int), sizeof(int));
        censor(relay, descriptors[i]);
    }
    if (relay->manner == VKF_RELAY_DROPS_DESCRIPTORS)
        message.msg_controllen = 0;

    part.iov_len = (size_t)size;
    bool sent = sendmsg(to, &message, MSG_NOSIGNAL) == size;
    for (size_t i = 0; i < count; i++)
        close(descriptors[i]);
    return sent;
}

static void *run(void *argument)
{
    const struct vkf_relay *relay = argument;
    const int near = accept4(relay->listener, NULL, NULL, SOCK_CLOEXEC);
    struct pollfd ends[] = {{.fd = near, .events = POLLIN}, {.fd = relay->far, .events = POLLIN}};

    while (poll(ends, VKF_COUNT(ends), -1) > 0 && (!ends[1].revents || forward(relay, relay->far, near))) {
        if (!ends[0].revents)
            continue;
        vkf_rig_sleep_ms(relay->delay_ms);
        if (!forward(relay, near, relay->far)) {
            shutdown(relay->far, SHUT_WR);
            ends[0].fd = -1;
        }
    }
    close(near);
    return NULL;
}

static struct sockaddr_un place_of(const char *address)
{
    struct sockaddr_un place = {.sun_family = AF_UNIX};

    snprintf(place.sun_path, sizeof place.sun_path, "%s", address + strlen("unix:"));
    return place;
}

void vkf_relay_start(struct vkf_relay *relay, enum vkf_relay_manner manner, unsigned delay_ms)
{
    char *path = vkf_rig_scratch_path("relay.sock");

    *relay = (struct vkf_relay){.server = *vkf_rig_shared_server(),
                                .manner = manner,
                                .delay_ms = delay_ms,
                                .listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0),
                                .far = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)};
    const struct sockaddr_un far = place_of(relay->server.address);
    relay->server.address = vkf_rig_format("unix:%s", path);
    const struct sockaddr_un near = place_of(relay->server.address);
    free(path);

    assert_int_equal(connect(relay->far, (const struct sockaddr *)&far, sizeof far), 0);
    assert_int_equal(bind(relay->listener, (const struct sockaddr *)&near, sizeof near), 0);
    assert_int_equal(listen(relay->listener, 1), 0);
    assert_int_equal(pthread_create(&relay->thread, NULL, run, relay), 0);
}

void vkf_relay_stop(struct vkf_relay *relay)
{
    pthread_join(relay->thread, NULL);
    close(relay->listener);
    close(relay->far);
    free(relay->server.address);
}
