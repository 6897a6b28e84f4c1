/* What moves a channel's bytes. The channel owns its carrier, and a carrier reports failures with vkf_channel_fail().
 *
 * One thread at a time writes, and one at a time reads or awaits. Any thread may call the rest, also meanwhile. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>
#include <sys/uio.h>

struct vkf_channel;

enum { VKF_READ_ENDED = -1, VKF_READ_FAILED = -2 };

/* The first member of a carrier's own state. */
struct vkf_carrier {
    /* Blocks until it has taken all, and may alter `parts`. Returns false without a failure if the peer has gone: it
     * may have said why, which the reader is about to find. */
    bool (*write)(struct vkf_channel *channel, struct iovec *parts, size_t count);

    /* Never blocks. Returns how many bytes there were, 0 for none yet, or a VKF_READ_* value. */
    ssize_t (*read)(struct vkf_channel *channel, void *bytes, size_t size);

    /* Blocks until a read may have news, or until the deadline. May return early. */
    void (*await)(struct vkf_channel *channel, uint64_t deadline);

    /* As shutdown(), and wakes whoever is blocked in that direction. */
    void (*shut)(struct vkf_channel *channel, int how);

    /* A descriptor that shows POLLRDHUP once the peer has finished or is lost, even with its bytes unread. */
    int (*hangup)(struct vkf_channel *channel);

    /* `inherited` is for the child of a fork: it must take no lock, and leave the parent's connection alone. */
    void (*destroy)(struct vkf_channel *channel, bool inherited);
};

/* The channel's own socket, as it is. */
extern const struct vkf_carrier vkf_socket_carrier;

/* Takes `size` bytes off the front of `parts`, and returns whether any are left. */
bool vkf_parts_advance(struct iovec *parts, size_t count, size_t size);

/* poll() on one descriptor. Returns whether it has any of `events`, or has failed. */
bool vkf_await_descriptor(int descriptor, short events, uint64_t deadline);
