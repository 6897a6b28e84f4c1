/* All that a worker keeps. One thread, the stream's, reads the client's calls and runs them in order; it waits for the
 * device only where the client has run ahead. A thread for each queue reports completions, and a pool takes the slow
 * calls. */
#pragma once

#include "protocol/codec/offer.h"
#include "protocol/link/channel.h"
#include "protocol/support/spin.h"
#include "server/worker/pool.h"
#include "server/worker/settings.h"
#include "server/worker/table.h"
#include "server/worker/tally.h"

struct vkf_worker_physical_device {
    VkPhysicalDevice handle;
    struct vkf_offer offer; /* what the device has and both ends know */
    VkPhysicalDeviceMemoryProperties memory;
    VkDeviceSize atom_size;
    bool has_budget, has_host_import;
    uint32_t shareable_types;
    atomic_uint_least64_t allocated[VK_MAX_MEMORY_HEAPS]; /* by all of the session's devices */
    struct {
        uint64_t promised; /* likewise */
        bool is_cut, has_refused;
    } heaps[VK_MAX_MEMORY_HEAPS];
};

struct vkf_session {
    const struct vkf_worker_settings *settings;
    struct vkf_tally *tally;
    struct vkf_channel channel;
    atomic_bool failed;
    int failure_event; /* an eventfd, readable once it has */

    struct vkf_offer known; /* to both ends */
    VkInstance instance;
    struct vkf_dispatch vk;
    struct vkf_worker_physical_device physical_devices[VKF_MAX_PHYSICAL_DEVICES];
    uint32_t physical_device_count, device_count;
    atomic_uint swapchain_count;

    struct vkf_table table;
    struct vkf_pool pool;

    int shared_file;      /* the client's, for mappable memory */
    uint64_t shared_size; /* 0 without one */

    /* For the stream's thread. */
    struct vkf_spin spin;
    struct vkf_worker_queue *watched; /* whose one submission it is to wait for, or NULL */

    /* Held from finding the device's writes until they are queued, so that no completion overtakes them. */
    pthread_mutex_t download_lock;
    struct vkf_writer download_buffer;
    uint8_t *bounce; /* VKF_MEMORY_CHUNK bytes, or NULL until needed */
};

/* Sets up all of a zeroed session but its pool and its failure event. Takes the socket. Both pointers must last. */
bool vkf_session_init(struct vkf_session *session, int socket, const struct vkf_worker_settings *settings,
                      struct vkf_tally *tally);

/* Copies the channel's byte counts to the tally. Any thread may call. */
void vkf_session_tally_traffic(struct vkf_session *session);

/* Ends the session, and tells the log and the client why. Any thread may call. Always returns false. */
bool vkf_session_fail(struct vkf_session *session, const char *format, ...) VKF_PRINTF(2);

/* Sends a message that was begun with vkf_put_start() at the writer's start. Any thread may call. */
void vkf_session_send(struct vkf_session *session, enum vkf_kind kind, struct vkf_writer *message,
                      enum vkf_urgency urgency);
