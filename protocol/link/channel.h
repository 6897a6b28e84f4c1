/* Carries messages over a byte stream, in numbered and compressed frames.
 *
 * Any thread may send; one thread at a time receives. The first failure sticks. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <sys/socket.h>

#include "protocol/codec/writer.h"
#include "protocol/link/carrier.h"
#include "protocol/link/packing.h"
#include "protocol/support/latch.h"

enum { VKF_MAX_DESCRIPTORS = 2 };

struct vkf_traffic {
    atomic_uint_least64_t plain[VKF_KIND_COUNT], wire[VKF_KIND_COUNT];
};

/* They travel beside an end's first message, on a unix socket. */
struct vkf_descriptors {
    int items[VKF_MAX_DESCRIPTORS];
    uint32_t count;
};

/* Valid until the next one is received. */
struct vkf_message {
    uint32_t code;
    const uint8_t *bytes;
    size_t size;
};

struct vkf_backlog {
    pthread_mutex_t lock;
    struct vkf_writer batches;
    bool busy, has_thread, stopping;
    pthread_t thread;
    pthread_cond_t filled, emptied;
};

struct vkf_sender {
    pthread_mutex_t lock; /* whoever holds it has the turn */
    struct vkf_backlog backlog;
    /* While `shut_off` is clear, the latch alone lets a message join the open frame. */
    struct vkf_latch latch;
    bool shut_off;
    struct vkf_writer open; /* messages of `kind` that are not yet a frame */
    enum vkf_kind kind;
    struct vkf_writer sealed; /* frames that are not yet written */
    uint32_t number;
    struct vkf_history history;
    bool verbatim;      /* nothing is compressed */
    atomic_bool broken; /* bytes were lost, so the peer could make nothing of later ones */
    struct vkf_descriptors descriptors;
    struct vkf_traffic traffic;
};

struct vkf_receiver {
    uint8_t *buffer; /* [start, end) has been read and not yet used */
    size_t start, end;
    struct vkf_writer joined;   /* what decompressed or continued frames hold */
    const uint8_t *next, *last; /* messages that are not yet handed out */
    uint32_t number;
    struct vkf_history history;
    size_t greeted; /* how much of the preamble has come */
    bool joining;   /* the last frame is continued */
    size_t limit;   /* on a run of continued frames; the owner may lower it */
    struct vkf_descriptors descriptors;
    struct vkf_traffic traffic;
};

enum { VKF_CHANNEL_OPEN, VKF_CHANNEL_FAILING, VKF_CHANNEL_FAILED };

struct vkf_channel {
    int socket;
    const struct vkf_carrier *_Atomic carrier; /* a ring replaces it while other threads may fail the channel */
    atomic_int state;
    bool ended; /* the failure is that the peer closed the connection */
    char error[384];
    struct vkf_sender sender;
    struct vkf_receiver receiver;
};

/* Takes the socket, also when it fails for lack of memory. Either way the channel needs vkf_channel_finish(). */
bool vkf_channel_init(struct vkf_channel *channel, int socket);
void vkf_channel_finish(struct vkf_channel *channel);

/* For the child of a fork. The channel then stands for no connection, and still needs vkf_channel_finish(). */
void vkf_channel_disown(struct vkf_channel *channel);

bool vkf_channel_carries_descriptors(const struct vkf_channel *channel);

/* Before the first send. The caller keeps the descriptor. Returns its number, from 1, for the message to name. */
uint32_t vkf_channel_offer_descriptor(struct vkf_channel *channel, int descriptor);

/* After the first message. Hands the descriptor of that number to the caller; -1 if it did not arrive. */
int vkf_channel_take_descriptor(struct vkf_channel *channel, uint32_t number);

/* As shutdown(). */
static inline void vkf_channel_shut(struct vkf_channel *channel, int how)
{
    channel->carrier->shut(channel, how);
}

/* Wakes the receiving thread. Always returns false. */
bool vkf_channel_fail(struct vkf_channel *channel, const char *format, ...) VKF_PRINTF(2);

/* The first failure's cause, or NULL. */
const char *vkf_channel_error(struct vkf_channel *channel);

enum vkf_urgency {
    VKF_QUEUE, /* may wait for a later flush */
    VKF_FLUSH,
};

/* `bytes` are whole messages. Blocks while the peer does not read. */
bool vkf_channel_send(struct vkf_channel *channel, enum vkf_kind kind, const void *bytes, size_t size,
                      enum vkf_urgency urgency);
bool vkf_channel_flush(struct vkf_channel *channel);

/* A flush that returns only once the carrier has every byte. */
bool vkf_channel_drain(struct vkf_channel *channel);

/* Blocks for the next message. Passing the deadline, from vkf_deadline() or VKF_NEVER, is a failure. */
bool vkf_channel_receive(struct vkf_channel *channel, struct vkf_message *message, uint64_t deadline);

/* Never blocks. Returns false if no message is there yet, or on a failure. */
bool vkf_channel_poll(struct vkf_channel *channel, struct vkf_message *message);

/* For vkf_channel_finish(). */
void vkf_sender_finish(struct vkf_channel *channel);
