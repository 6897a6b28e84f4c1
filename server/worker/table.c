#include "server/worker/table.h"

#include <stdlib.h>

#include "server/worker/device.h"

void vkf_table_init(struct vkf_table *table)
{
    pthread_mutex_init(&table->lock, NULL);
    pthread_cond_init(&table->changed, NULL);
}

struct vkf_entry *vkf_table_add(struct vkf_table *table, uint64_t id, VkObjectType type, const char **error)
{
    if (!vkf_table_slot(table, id))
        table->pages[vkf_id_index(id) / VKF_TABLE_PAGE] = calloc(VKF_TABLE_PAGE, sizeof(struct vkf_entry *));

    struct vkf_entry **slot = vkf_table_slot(table, id);
    if (id == 0 || (slot && *slot && ((*slot)->pending || (*slot)->handle))) {
        *error = "the id of a new object is null or in use";
        return NULL;
    }
    /* What is left of a failed creation is used again, once its call has let go of it. */
    if (slot && *slot) {
        vkf_table_await_unpinned(table, *slot);
    } else if (vkf_is_past(table->count + 1, table->limit)) {
        *error = "the session has as many objects as the server allows (--max-objects)";
        return NULL;
    } else if (slot && ((*slot = vkf_spares_take(&table->spares)) || (*slot = malloc(sizeof **slot)))) {
        table->count++;
    }
    if (!slot || !*slot) {
        *error = "the server is out of memory";
        return NULL;
    }

    struct vkf_entry *entry = *slot;
    *entry = table->blank;
    entry->id = id;
    entry->type = type;
    vkf_list_init(&entry->node);
    vkf_list_init(&entry->children);
    return entry;
}

void vkf_table_await_pending(struct vkf_table *table, const struct vkf_entry *entry)
{
    pthread_mutex_lock(&table->lock);
    while (entry->pending)
        pthread_cond_wait(&table->changed, &table->lock);
    pthread_mutex_unlock(&table->lock);
}

struct vkf_entry *vkf_table_find_pending(struct vkf_table *table, uint64_t id)
{
    struct vkf_entry **slot = vkf_table_slot(table, id);

    return slot && *slot && (*slot)->id == id && (*slot)->pending ? *slot : NULL;
}

static void destroy_object(struct vkf_entry *entry)
{
    if (entry->handle && !entry->dies_with_parent)
        vkf_dispatch_destroy(entry->vk, entry->device->handle, entry->type, entry->handle);
    if (entry->finish)
        entry->finish(entry);
}

/* Leaves the entry to whoever unpins it last, and returns whether there is such a one. */
static bool doom(struct vkf_table *table, struct vkf_entry *entry)
{
    pthread_mutex_lock(&table->lock);
    const bool pinned = entry->doomed = entry->pins;
    pthread_mutex_unlock(&table->lock);
    return pinned;
}

static void take_out(struct vkf_table *table, struct vkf_entry *entry)
{
    *vkf_table_slot(table, entry->id) = NULL;
    table->count--;
    vkf_list_remove(&entry->node);

    if (entry->pins && doom(table, entry))
        return;
    destroy_object(entry);
    if (!vkf_spares_keep(&table->spares, entry))
        free(entry);
}

void vkf_table_destroy_children(struct vkf_table *table, struct vkf_entry *entry)
{
    vkf_list_for_each (node, &entry->children)
        take_out(table, VKF_CONTAINER_OF(node, struct vkf_entry, node));
}

void vkf_table_destroy(struct vkf_table *table, struct vkf_entry *entry)
{
    vkf_table_destroy_children(table, entry);
    take_out(table, entry);
}

void vkf_table_destroy_all(struct vkf_table *table, const struct vkf_worker_device *device)
{
    for (size_t page = 0; page < VKF_COUNT(table->pages); page++) {
        for (size_t i = 0; table->pages[page] && i < VKF_TABLE_PAGE; i++) {
            struct vkf_entry *entry = table->pages[page][i];
            if (entry && entry->device == device && entry != device->entry)
                vkf_table_destroy(table, entry);
        }
    }
}

void vkf_table_pin(struct vkf_table *table, struct vkf_entry *entry)
{
    pthread_mutex_lock(&table->lock);
    entry->pins++;
    pthread_mutex_unlock(&table->lock);
}

void vkf_table_await_unpinned(struct vkf_table *table, const struct vkf_entry *entry)
{
    pthread_mutex_lock(&table->lock);
    while (entry->pins)
        pthread_cond_wait(&table->changed, &table->lock);
    pthread_mutex_unlock(&table->lock);
}

void vkf_table_unpin(struct vkf_table *table, struct vkf_entry *entry)
{
    pthread_mutex_lock(&table->lock);
    /* Once its pins are 0, the stream's thread may free it without the lock. */
    const bool doomed = entry->doomed;
    const bool last = --entry->pins == 0 && doomed;
    pthread_mutex_unlock(&table->lock);
    pthread_cond_broadcast(&table->changed);
    if (last) {
        destroy_object(entry);
        free(entry);
    }
}

void vkf_table_resolve_pending(struct vkf_table *table, struct vkf_entry *entry, uint64_t handle)
{
    pthread_mutex_lock(&table->lock);
    entry->handle = handle;
    entry->pending = false;
    pthread_mutex_unlock(&table->lock);
    pthread_cond_broadcast(&table->changed);
}
