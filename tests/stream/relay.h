/* A thread that passes one connection at a time on to a server on loopback, and breaks it as a test says. */
#pragma once

#include <pthread.h>

#include "tests/support/rig.h"

enum { VKF_RELAY_PARKED = 16, VKF_RELAY_RECORDED = 1 << 20 };

struct vkf_relay_plan {
    unsigned cuts; /* connections that are still to be cut */
    size_t after;  /* that many bytes each; 0 for seeded points */
    size_t flip;   /* the number, from 1, of a byte from the client to damage once; or 0 */
    bool silent;   /* nothing passes, and neither end is told */
    bool refusing; /* for good */
};

struct vkf_relay_lane {
    size_t start, end;
    uint8_t bytes[64 << 10];
};

struct vkf_relay {
    struct vkf_rig_server server; /* to open devices on, and for nothing else */
    const char *target;
    pthread_t thread;
    pthread_mutex_t lock; /* of all that follows */
    bool stopping;
    struct vkf_relay_plan plan;
    struct vkf_random random;
    int listener, ends[2]; /* the client's, then the server's */
    int parked[VKF_RELAY_PARKED];
    unsigned parked_count, connections;
    size_t budget;
    struct vkf_relay_lane lanes[2];
    size_t recorded_size; /* of what the client has sent on this connection */
    uint8_t recorded[VKF_RELAY_RECORDED];
};

/* A socket that listens on a loopback port, and its number. */
int vkf_listen_on_loopback(unsigned *port);

struct vkf_relay *vkf_relay_start(const struct vkf_rig_server *server, struct vkf_relay_plan plan);
void vkf_relay_stop(struct vkf_relay *relay);

/* Applies to the present connection too. */
void vkf_relay_set(struct vkf_relay *relay, struct vkf_relay_plan plan);
void vkf_relay_cut_now(struct vkf_relay *relay);

unsigned vkf_relay_cuts_left(struct vkf_relay *relay);
unsigned vkf_relay_connections(struct vkf_relay *relay);

/* Copies the first of what the client has sent on the present connection, and returns how much. */
size_t vkf_relay_recording(struct vkf_relay *relay, void *bytes, size_t size);
