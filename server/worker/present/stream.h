/* The worker's part of a swapchain, and the state of its entry. The session's stream thread submits copies, a queue's
 * thread says when each is done, and a thread of its own encodes and sends them (sender.c). */
#pragma once

#include "protocol/frames/pace.h"
#include "server/worker/present/composer.h"
#include "server/worker/present/readback.h"

enum vkf_slot_state { VKF_SLOT_FREE, VKF_SLOT_COPYING, VKF_SLOT_READY, VKF_SLOT_READING, VKF_SLOT_LENT };

/* One frame on its way from the device to the encoder, or to a client that shares it. Slots are made as they are
 * needed. */
struct vkf_slot {
    struct vkf_stream *stream;
    struct vkf_readback readback;
    enum vkf_slot_state state;
    VkfFrameLabel label;
    uint64_t lent_until; /* the client is done with so many updates */
};

struct vkf_stream {
    struct vkf_worker_device *device;
    uint64_t id;
    VkfStreamInfo info;
    pthread_t thread;
    bool has_thread;

    /* For that thread. */
    struct vkf_composer composer;
    struct vkf_writer piece;
    uint64_t last_refinement;

    /* Guards all below, and the slots' states and labels. Never held while encoding or sending. */
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct vkf_slot slots[VKF_MAX_SLOTS];
    uint32_t slot_count;
    struct vkf_pace pace;
    bool stopping;
};

/* The body of the stream's own thread. */
void *vkf_stream_send_updates(void *stream);
