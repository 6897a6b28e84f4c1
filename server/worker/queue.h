/* Queues. Each submission gets a fence of the worker's own, and each queue a thread that waits for them in turn, sends
 * what the work wrote and then reports it finished. */
#pragma once

#include "protocol/support/array.h"
#include "server/worker/device.h"

struct vkf_written_span {
    struct vkf_entry *memory; /* pinned */
    uint64_t offset, size;
};

/* An object that must outlast a submission. */
struct vkf_kept {
    struct vkf_entry *entry;      /* pinned */
    void (*finished)(void *data); /* or NULL; runs on the queue's thread before the client hears */
    void *data;
};

/* One submission. */
struct vkf_ticket {
    struct vkf_list node;
    VkFence fence;
    uint64_t serial, submitted_at;
    struct vkf_array writes;     /* of struct vkf_written_span */
    struct vkf_array events;     /* of struct vkf_event_watch */
    struct vkf_array kept;       /* of struct vkf_kept */
    struct vkf_array semaphores; /* of pinned entries, until the queue takes them over as lingering */
};

/* The state of its entry. */
struct vkf_worker_queue {
    struct vkf_list node;
    struct vkf_worker_device *device;
    uint64_t id;
    VkQueue handle;
    uint32_t family;
    struct vkf_ticket *announced; /* for the stream's thread */
    pthread_t thread;
    bool has_thread; /* from the first submission on */
    /* For whoever reports: the semaphores of the last finished submission. Mesa's submit thread touches a timeline
     * after it has signalled the fence, and is known to be done only when a later submission finishes. */
    struct vkf_array lingering;

    pthread_mutex_t lock;
    pthread_cond_t has_work, has_finished;
    struct vkf_list submitted, spare; /* of tickets */
    struct vkf_spin spin;             /* by how long submissions take */
    bool watched;                     /* by the stream's thread, so the queue's own keeps away */
    atomic_bool stopping;
};

struct vkf_call;

/* For a call on a queue that stands for work of the worker's own. Both go with the submission that was announced. */
bool vkf_queue_keep(struct vkf_call *call, struct vkf_kept kept);
VkResult vkf_queue_submit_own(struct vkf_call *call, const VkSubmitInfo *info);

/* Ends the threads and frees the queues. */
void vkf_queues_stop(struct vkf_worker_device *device);

/* The body of a queue's thread. */
void *vkf_queue_report_completions(void *queue);

/* For the stream's thread, in place of the queue's own. The first waits for a moment at most. */
void vkf_queue_watch(struct vkf_worker_queue *queue);
void vkf_queue_stop_watching(struct vkf_session *session);

/* Unpins what the ticket refers to. */
void vkf_ticket_clear(struct vkf_ticket *ticket, struct vkf_table *table);

/* Unpins an array of entries, and empties it. */
void vkf_release_semaphores(struct vkf_array *semaphores, struct vkf_table *table);
