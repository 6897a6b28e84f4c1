/* What the parts of a stream share.
 *
 * Each end keeps what it has sent until the peer has consumed it, and never sends more than VKF_WINDOW beyond that. The
 * receiver can therefore always empty its socket, into a spill if nobody is reading, and so reach the acknowledgements
 * and heartbeats that lie behind unread data.
 *
 * The channel's threads read and write the connection themselves. The keeper, a thread of the stream's own, does what
 * they leave: it sends what the socket had no room for, acknowledges, watches for silence and replaces the connection.
 * No lock is held while waiting for the network. The input's lock nests outside the output's. */
#pragma once

#include <semaphore.h>
#include <sys/socket.h>

#include "protocol/stream/spool.h"
#include "protocol/stream/stream.h"

struct vkf_input {
    pthread_mutex_t lock;
    bool live; /* the wire may be read */
    uint8_t staged[16 << 10];
    size_t start, end;  /* of what is staged */
    size_t record_left; /* bytes of data */
    uint64_t received;
    uint64_t acknowledged; /* `consumed`, when the keeper was last asked to tell it */
    struct vkf_spool spill;
    bool ended;        /* no more will come, on any connection */
    bool peer_leaving; /* it will make or take no other connection */
};

struct vkf_output {
    pthread_mutex_t lock;
    pthread_cond_t room;
    bool live;    /* the wire may be written */
    bool stalled; /* the socket is full, and the keeper is to go on */
    struct vkf_spool retained;
    size_t limit;  /* on that: VKF_WINDOW or less */
    uint64_t sent; /* the position that this connection has reached */
    /* A record's header, or the answer. */
    uint8_t head[sizeof(struct vkf_answer)];
    size_t head_start, head_end;
    size_t record_left;
    bool ending;                       /* nothing more will be written */
    bool beat_due, end_due, leave_due; /* on this connection */
};

/* A connection that is to replace the present one. */
struct vkf_successor {
    struct vkf_wire wire;
    uint64_t peer_received;
    bool direct; /* no relay seems to stand between the ends */
};

struct vkf_dialer {
    struct sockaddr_storage server;
    socklen_t server_size;
    bool secure;
    struct vkf_key key;
    struct vkf_session_id session;
    uint8_t secret[VKF_SIPHASH_KEY_SIZE];
    uint32_t attempts;
    bool answered;
};

struct vkf_byte_stream {
    struct vkf_carrier carrier;
    struct vkf_channel *channel;
    struct vkf_wire wire; /* only the keeper replaces it, while neither half is live */
    struct vkf_input in;
    struct vkf_output out;

    atomic_uint_least64_t consumed, peer_consumed;
    atomic_bool acknowledge;  /* the reader asks the keeper to */
    atomic_bool writer_waits; /* for the peer to consume */
    atomic_bool read_shut, leaving, stopping;
    sem_t left; /* the peer has been told of `leaving`, if it can be */

    int summons; /* an eventfd that wakes the keeper */
    int news;    /* an eventfd that wakes the reader */
    int hangup[2];

    pthread_mutex_t successor_lock; /* a server's */
    struct vkf_successor successor;

    /* The rest is the keeper's. */
    pthread_t keeper;
    bool has_keeper, is_client;
    struct vkf_dialer dialer;
    uint64_t patience;   /* how long the session lasts without news of the peer, in nanoseconds */
    uint64_t last_heard; /* late by up to a heartbeat */
    bool direct, local;  /* of the present connection */
};

/* carrier.c */

/* Installs a stream without a connection or a keeper, or fails the channel and returns NULL. */
struct vkf_byte_stream *vkf_stream_create(struct vkf_channel *channel);
bool vkf_stream_start(struct vkf_byte_stream *stream);
void vkf_stream_summon(struct vkf_byte_stream *stream);

/* Waits for the events, a summons or the deadline. `socket` may be -1. Returns the socket's events. */
short vkf_stream_wait(struct vkf_byte_stream *stream, int socket, short events, uint64_t deadline);

/* input.c: each takes the lock. */

ssize_t vkf_input_read(struct vkf_byte_stream *stream, void *bytes, size_t size);
void vkf_input_await(struct vkf_byte_stream *stream, uint64_t deadline);
/* Moves what has arrived to the spill. */
void vkf_input_drain(struct vkf_byte_stream *stream);
void vkf_input_attach(struct vkf_byte_stream *stream);
/* Returns how many bytes have been received. */
uint64_t vkf_input_detach(struct vkf_byte_stream *stream);
void vkf_input_end(struct vkf_byte_stream *stream);

/* output.c: each takes the lock. */

bool vkf_output_write(struct vkf_byte_stream *stream, struct iovec *parts, size_t count);
void vkf_output_end(struct vkf_byte_stream *stream);
/* The keeper's share. Returns VKF_WAITING while the socket is full, and VKF_FAILED once the connection is over. */
enum vkf_progress vkf_output_tend(struct vkf_byte_stream *stream, bool beat);
/* Goes on from what the peer has, after `answer` unless that is NULL. Fails the channel if it cannot have that. */
void vkf_output_attach(struct vkf_byte_stream *stream, uint64_t peer_received, const struct vkf_answer *answer);
void vkf_output_detach(struct vkf_byte_stream *stream);

/* keeper.c */

void *vkf_keeper_run(void *argument);

/* dial.c */

/* Makes the client's next connection and attaches it. Otherwise the channel has failed, or the stream is stopping. */
bool vkf_dial(struct vkf_byte_stream *stream);
