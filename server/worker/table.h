/* The worker's record of each object, by the client's id. The table is for the stream's thread alone; other threads get
 * at an entry by being handed one that is pinned. */
#pragma once

#include <pthread.h>

#include "generated/dispatch.h"
#include "protocol/codec/id.h"
#include "protocol/support/list.h"
#include "protocol/support/spares.h"

struct vkf_entry {
    uint64_t id;
    VkObjectType type;
    uint64_t handle; /* 0 if its creation failed */
    const struct vkf_dispatch *vk;
    struct vkf_worker_device *device;
    struct vkf_list node, children;          /* of a pool */
    bool dies_with_parent;                   /* the driver has no call that destroys it alone */
    void *state;                             /* the type's own */
    void (*finish)(struct vkf_entry *entry); /* frees `state`; runs on whichever thread destroys the object */

    /* Under the table's lock. */
    _Atomic bool pending;  /* a pooled call is still creating it */
    _Atomic uint32_t pins; /* rises on the stream's thread alone */
    bool doomed;           /* destroyed by the client, and kept for those who have pinned it */
};

enum { VKF_TABLE_PAGE = 4096 };

struct vkf_table {
    struct vkf_entry **pages[(1 << VKF_ID_INDEX_BITS) / VKF_TABLE_PAGE];
    struct vkf_spares spares;
    struct vkf_entry blank; /* GCC zeroes this much with a string instruction, which is slower than a copy */
    uint64_t count, limit;  /* of entries in the pages; a limit of 0 is none */
    pthread_mutex_t lock;
    pthread_cond_t changed;
};

void vkf_table_init(struct vkf_table *table);

/* An entry without a handle, or NULL with the cause. */
struct vkf_entry *vkf_table_add(struct vkf_table *table, uint64_t id, VkObjectType type, const char **error);

static inline struct vkf_entry **vkf_table_slot(struct vkf_table *table, uint64_t id)
{
    struct vkf_entry **page = table->pages[vkf_id_index(id) / VKF_TABLE_PAGE];
    return page ? &page[vkf_id_index(id) % VKF_TABLE_PAGE] : NULL;
}

void vkf_table_await_pending(struct vkf_table *table, const struct vkf_entry *entry);

/* NULL unless the object exists and has that type; VK_OBJECT_TYPE_UNKNOWN matches any. Waits while it is pending. */
static inline struct vkf_entry *vkf_table_find(struct vkf_table *table, uint64_t id, VkObjectType type)
{
    struct vkf_entry **slot = vkf_table_slot(table, id);
    struct vkf_entry *entry = slot ? *slot : NULL;

    if (!entry || entry->id != id || (entry->type != type && type != VK_OBJECT_TYPE_UNKNOWN))
        return NULL;
    if (VKF_UNLIKELY(entry->pending))
        vkf_table_await_pending(table, entry);
    return entry->handle ? entry : NULL;
}

/* The entry with that id if a pooled call is still creating its object, or NULL. */
struct vkf_entry *vkf_table_find_pending(struct vkf_table *table, uint64_t id);

/* Takes the entry out and destroys its object, once nobody has it pinned. Its children go at once. */
void vkf_table_destroy(struct vkf_table *table, struct vkf_entry *entry);
void vkf_table_destroy_children(struct vkf_table *table, struct vkf_entry *entry);

/* Everything under a device, but not the device. Nothing may be pinned or pending. */
void vkf_table_destroy_all(struct vkf_table *table, const struct vkf_worker_device *device);

void vkf_table_pin(struct vkf_table *table, struct vkf_entry *entry);
void vkf_table_await_unpinned(struct vkf_table *table, const struct vkf_entry *entry);

/* Any thread may call these two. After either, the caller no longer touches the entry. */
void vkf_table_unpin(struct vkf_table *table, struct vkf_entry *entry);
void vkf_table_resolve_pending(struct vkf_table *table, struct vkf_entry *entry, uint64_t handle);
