/* The carrier that every channel starts with. */
#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/link/channel.h"
#include "protocol/support/system.h"

/* How often a blocked writer looks whether the channel has failed. */
#define PATIENCE VKF_SECONDS(5)

union descriptor_message {
    struct cmsghdr header;
    char room[CMSG_SPACE(VKF_MAX_DESCRIPTORS * sizeof(int))];
};

bool vkf_parts_advance(struct iovec *parts, size_t count, size_t size)
{
    bool left = false;

    for (size_t i = 0; i < count; i++) {
        size_t taken = VKF_MIN(size, parts[i].iov_len);
        if (taken)
            parts[i] = (struct iovec){(char *)parts[i].iov_base + taken, parts[i].iov_len - taken};
        size -= taken;
        left |= parts[i].iov_len > 0;
    }
    return left;
}

bool vkf_await_descriptor(int descriptor, short events, uint64_t deadline)
{
    return poll(&(struct pollfd){.fd = descriptor, .events = events}, 1, vkf_poll_timeout(deadline)) > 0;
}

static bool fail(struct vkf_channel *channel, int error)
{
    char text[128];
    return vkf_channel_fail(channel, "%s", strerror_r(error, text, sizeof text));
}

static ssize_t send_some(struct vkf_channel *channel, struct iovec *parts, size_t count)
{
    struct vkf_descriptors *offered = &channel->sender.descriptors;
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = count};

    if (offered->count) {
        const size_t size = offered->count * sizeof(int);
        union descriptor_message control = {
            .header = {.cmsg_len = CMSG_LEN(size), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
        struct msghdr laden = message;
        laden.msg_control = &control;
        laden.msg_controllen = CMSG_SPACE(size);
        memcpy(CMSG_DATA(&control.header), offered->items, size);
        offered->count = 0;
        /* A security module or a limit may refuse them, and the bytes still have to go. */
        ssize_t sent = sendmsg(channel->socket, &laden, MSG_NOSIGNAL | MSG_DONTWAIT);
        if (sent >= 0)
            return sent;
    }
    return sendmsg(channel->socket, &message, MSG_NOSIGNAL | MSG_DONTWAIT);
}

static bool write_socket(struct vkf_channel *channel, struct iovec *parts, size_t count)
{
    for (size_t done = 0; vkf_parts_advance(parts, count, done);) {
        ssize_t sent = send_some(channel, parts, count);
        done = (size_t)VKF_MAX(sent, 0);
        if (sent >= 0 || errno == EINTR)
            continue;
        if (errno == EPIPE || errno == ECONNRESET)
            return false;
        if (errno != EAGAIN)
            return fail(channel, errno);
        if (vkf_channel_error(channel))
            return false;
        vkf_await_descriptor(channel->socket, POLLOUT, vkf_deadline(PATIENCE));
    }
    return true;
}

/* The kernel closes what does not fit. */
static ssize_t receive_with_descriptors(struct vkf_channel *channel, void *bytes, size_t size)
{
    struct vkf_descriptors *arrived = &channel->receiver.descriptors;
    union descriptor_message control;
    struct msghdr message = {.msg_iov = &(struct iovec){bytes, size},
                             .msg_iovlen = 1,
                             .msg_control = &control,
                             .msg_controllen = CMSG_LEN(sizeof arrived->items)};

    ssize_t got = recvmsg(channel->socket, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    const struct cmsghdr *header = got > 0 ? CMSG_FIRSTHDR(&message) : NULL;
    if (header && header->cmsg_level == SOL_SOCKET && header->cmsg_type == SCM_RIGHTS) {
        arrived->count = (uint32_t)((header->cmsg_len - CMSG_LEN(0)) / sizeof(int));
        memcpy(arrived->items, CMSG_DATA(header), arrived->count * sizeof(int));
    }
    return got;
}

static ssize_t read_socket(struct vkf_channel *channel, void *bytes, size_t size)
{
    const bool opening = channel->receiver.number == 0 && !channel->receiver.descriptors.count;
    ssize_t got =
        opening ? receive_with_descriptors(channel, bytes, size) : recv(channel->socket, bytes, size, MSG_DONTWAIT);

    if (got > 0)
        return got;
    if (got == 0 || errno == ECONNRESET)
        return VKF_READ_ENDED;
    if (errno == EAGAIN || errno == EINTR)
        return 0;
    fail(channel, errno);
    return VKF_READ_FAILED;
}

static void await_input(struct vkf_channel *channel, uint64_t deadline)
{
    vkf_await_descriptor(channel->socket, POLLIN, deadline);
}

static void shut_socket(struct vkf_channel *channel, int how)
{
    shutdown(channel->socket, how);
}

static int hangup(struct vkf_channel *channel)
{
    return channel->socket;
}

static void close_socket(struct vkf_channel *channel, bool inherited VKF_UNUSED)
{
    if (channel->socket >= 0)
        close(channel->socket);
}

const struct vkf_carrier vkf_socket_carrier = {.write = write_socket,
                                               .read = read_socket,
                                               .await = await_input,
                                               .shut = shut_socket,
                                               .hangup = hangup,
                                               .destroy = close_socket};
