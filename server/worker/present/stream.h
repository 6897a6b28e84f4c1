/* The worker's part of a swapchain, and the state of its entry. The session's stream thread submits copies, a queue's
 * thread says when each is done, and a thread of its own encodes and sends them (sender.c). */
#pragma once

#include "protocol/frames/pace.h"
#include "server/worker/present/composer.h"
#include "server/worker/present/readback.h"

/* A client that keeps to its limits never needs more. They are made as they are needed. */
enum { VKF_MAX_SLOTS = VKF_MAX_QUEUED_PRESENTS + VKF_MAX_SWAPCHAIN_IMAGES + 2 };

enum vkf_slot_state { VKF_SLOT_FREE, VKF_SLOT_COPYING, VKF_SLOT_READY, VKF_SLOT_READING };

/* One frame on its way from the device to the encoder. */
struct vkf_slot {
    struct vkf_stream *stream;
    struct vkf_readback readback;
    enum vkf_slot_state state;
    VkfFrameLabel label;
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
