#include "client_icd/core/object.h"

#include <stdlib.h>
#include <vulkan/vk_icd.h>

#include "client_icd/core/device.h"
#include "generated/remote.h"
#include "protocol/support/latch.h"
#include "protocol/support/spares.h"

enum { PAGE_SLOTS = 4096, INDEX_LIMIT = 1 << VKF_ID_INDEX_BITS, FIRST_INDEX = VKF_MAX_PHYSICAL_DEVICES + 1 };

/* Objects of up to 448 bytes are recycled. */
enum { SIZE_STEP = 64, SIZE_CLASSES = 8 };

struct slot {
    atomic_uint_least64_t live_id; /* 0 once destroyed */
    _Atomic(VkObjectType) type;
    uint32_t next_free;
    uint32_t generation;
    struct vkf_object *object;
};

/* Pages never move, so a lookup needs no lock. */
static struct {
    struct vkf_latch lock;
    _Atomic(struct slot *) pages[INDEX_LIMIT / PAGE_SLOTS];
    uint32_t first_free, never_used, taken;
    struct vkf_spares spares[SIZE_CLASSES];
} table = {.never_used = FIRST_INDEX};

static struct slot *slot_at(uint32_t index)
{
    struct slot *page = atomic_load_explicit(&table.pages[index / PAGE_SLOTS], memory_order_acquire);
    return page ? &page[index % PAGE_SLOTS] : NULL;
}

static struct slot *live_slot(uint64_t id, VkObjectType type)
{
    struct slot *slot = id ? slot_at(vkf_id_index(id)) : NULL;

    if (!slot || atomic_load_explicit(&slot->live_id, memory_order_acquire) != id)
        return NULL;
    return type == VK_OBJECT_TYPE_UNKNOWN || slot->type == type ? slot : NULL;
}

/* 0 if there is none. */
static uint32_t take_index(void)
{
    uint32_t index = table.first_free;

    if (index) {
        table.first_free = slot_at(index)->next_free;
        return index;
    }
    index = table.never_used;
    if (index == INDEX_LIMIT)
        return 0;
    if (!slot_at(index))
        table.pages[index / PAGE_SLOTS] = calloc(PAGE_SLOTS, sizeof(struct slot));
    return slot_at(index) ? table.never_used++ : 0;
}

/* Under the table's lock. All of a device's children share one reference to it. */
static bool enter_in_table(struct vkf_object *object)
{
    const uint32_t index = take_index();
    if (!index)
        return false;

    struct slot *slot = slot_at(index);
    slot->generation = (slot->generation + 1) & INT32_MAX;
    object->head.id = VKF_ID_MARK | (uint64_t)slot->generation << VKF_ID_INDEX_BITS | index;
    slot->object = object;
    atomic_store_explicit(&slot->type, object->type, memory_order_relaxed);
    atomic_store_explicit(&slot->live_id, object->head.id, memory_order_release);
    table.taken++;
    if (object->type != VK_OBJECT_TYPE_DEVICE && object->device->child_count++ == 0)
        vkf_object_ref(&object->device->base);
    return true;
}

/* Zeroed memory, or NULL. Either way it returns with the table locked. */
static struct vkf_object *allocate_and_lock(size_t size, uint8_t size_class)
{
    if (size_class) {
        vkf_latch_lock(&table.lock);
        void *spare = vkf_spares_take(&table.spares[size_class]);
        if (spare)
            return memset(spare, 0, size);
        vkf_latch_unlock(&table.lock);
    }

    struct vkf_object *object = calloc(1, size_class ? (size_t)size_class * SIZE_STEP : size);
    vkf_latch_lock(&table.lock);
    return object;
}

static bool is_dispatchable(VkObjectType type)
{
    return (type >= VK_OBJECT_TYPE_INSTANCE && type <= VK_OBJECT_TYPE_QUEUE) || type == VK_OBJECT_TYPE_COMMAND_BUFFER;
}

static void store_handle(void *handle, VkObjectType type, struct vkf_object *object)
{
    uint64_t id = object ? vkf_id(object) : 0;

    if (is_dispatchable(type))
        memcpy(handle, &object, sizeof object);
    else
        memcpy(handle, &id, sizeof id);
}

void vkf_object_init(struct vkf_object *object, VkObjectType type, struct vkf_link *link, uint64_t id)
{
    *object =
        (struct vkf_object){.head = {ICD_LOADER_MAGIC, id}, .type = type, .holds = 1, .references = 1, .link = link};
}

void *vkf_object_create(void *parent, VkObjectType type, size_t size, const struct vkf_object_class *class,
                        void *handle)
{
    struct vkf_object *owner = parent;
    const size_t steps = (size + SIZE_STEP - 1) / SIZE_STEP;
    const uint8_t size_class = steps < SIZE_CLASSES ? (uint8_t)steps : 0;
    struct vkf_object *object = allocate_and_lock(size, size_class);

    if (object) {
        vkf_object_init(object, type, owner->link, 0);
        object->class = class;
        object->size_class = size_class;
        object->device = type == VK_OBJECT_TYPE_DEVICE ? (struct vkf_device *)object : owner->device;
    }
    const bool entered = object && enter_in_table(object);
    vkf_latch_unlock(&table.lock);
    store_handle(handle, type, entered ? object : NULL);
    if (entered)
        return object;
    free(object);
    return NULL;
}

VkResult vkf_object_created(struct vkf_object *object, VkResult result, void *handle)
{
    if (result < 0) {
        store_handle(handle, object->type, NULL);
        object->unsent = true;
        vkf_object_destroy(object);
    }
    return result;
}

void vkf_object_destroy(struct vkf_object *object)
{
    vkf_latch_lock(&table.lock);
    atomic_store_explicit(&slot_at(vkf_id_index(vkf_id(object)))->live_id, 0, memory_order_relaxed);
    vkf_latch_unlock(&table.lock);
    vkf_object_let_go(object);
}

void vkf_object_destroy_handle(uint64_t id, VkObjectType type)
{
    struct vkf_object *object = vkf_object_find(id, type);

    if (object)
        vkf_object_destroy(object);
}

/* The next live object under the device or on the link, from `*index` on. */
static struct vkf_object *next_leftover(struct vkf_link *link, struct vkf_device *device, uint32_t *index)
{
    struct vkf_object *found = NULL;

    vkf_latch_lock(&table.lock);
    for (; !found && *index < table.never_used; ++*index) {
        struct slot *slot = slot_at(*index);
        if (!slot->live_id || slot->object->link != link)
            continue;
        bool is_device = slot->type == VK_OBJECT_TYPE_DEVICE;
        if (device ? slot->object->device == device && !is_device : is_device)
            found = slot->object;
    }
    vkf_latch_unlock(&table.lock);
    return found;
}

void vkf_object_destroy_leftovers(struct vkf_link *link, struct vkf_device *device)
{
    uint32_t index = FIRST_INDEX;

    for (struct vkf_object *object; (object = next_leftover(link, device, &index));)
        vkf_object_destroy(object);
}

void *vkf_object_find(uint64_t id, VkObjectType type)
{
    struct slot *slot = live_slot(id, type);
    return slot ? slot->object : NULL;
}

bool vkf_object_is_live(uint64_t id, VkObjectType type)
{
    return live_slot(id, type);
}

void *vkf_object_acquire(uint64_t id, VkObjectType type)
{
    vkf_latch_lock(&table.lock);
    struct vkf_object *object = vkf_object_find(id, type);
    if (object)
        vkf_object_ref(object);
    vkf_latch_unlock(&table.lock);
    return object;
}

void vkf_object_ref(struct vkf_object *object)
{
    atomic_fetch_add_explicit(&object->references, 1, memory_order_relaxed);
}

/* Returns whether that was the last. The table hands out no more once the program's own has gone, so whoever has the
 * only one can spare the locked instruction. */
static bool drop(atomic_uint *count)
{
    return atomic_load_explicit(count, memory_order_acquire) == 1 ||
           atomic_fetch_sub_explicit(count, 1, memory_order_acq_rel) == 1;
}

/* Returns the device if that has lost its last child. */
static struct vkf_object *free_object(struct vkf_object *object)
{
    if (object->class && object->class->finish)
        object->class->finish(object);
    if (object->private_data.items)
        vkf_array_finish(&object->private_data);

    const uint32_t index = vkf_id_index(vkf_id(object));
    struct vkf_device *device = object->type == VK_OBJECT_TYPE_DEVICE ? NULL : object->device;
    vkf_latch_lock(&table.lock);
    slot_at(index)->next_free = table.first_free;
    table.first_free = index;
    table.taken--;
    const bool childless = device && --device->child_count == 0;
    const bool kept = object->size_class && vkf_spares_keep(&table.spares[object->size_class], object);
    vkf_latch_unlock(&table.lock);

    if (!kept)
        free(object);
    return childless ? &device->base : NULL;
}

void vkf_object_unref(struct vkf_object *object)
{
    while (object && drop(&object->references))
        object = free_object(object);
}

struct vkf_object *vkf_object_hold(uint64_t id)
{
    vkf_latch_lock(&table.lock);
    struct vkf_object *object = vkf_object_find(id, VK_OBJECT_TYPE_UNKNOWN);
    if (object)
        atomic_fetch_add_explicit(&object->holds, 1, memory_order_relaxed);
    vkf_latch_unlock(&table.lock);
    return object;
}

void vkf_object_let_go(struct vkf_object *object)
{
    if (!drop(&object->holds))
        return;

    const struct vkf_object_class *class = object->class;
    if (!object->unsent && !(class && class->silent) && !object->device->destroyed)
        vkf_send_DestroyObject(vkf_device_handle(object->device), vkf_id(object));
    if (class && class->destroy)
        class->destroy(object);
    vkf_object_unref(object);
}

struct vkf_object *vkf_object_named(VkObjectType type, uint64_t handle)
{
    if (type == VK_OBJECT_TYPE_INSTANCE || type == VK_OBJECT_TYPE_PHYSICAL_DEVICE)
        return NULL; /* the loader may pass its own handles for these */
    return is_dispatchable(type) ? vkf_object_of((void *)(uintptr_t)handle, type) : vkf_object_find(handle, type);
}

uint64_t vkf_object_handle(const struct vkf_object *object)
{
    return is_dispatchable(object->type) ? (uintptr_t)object : vkf_id(object);
}

void vkf_object_table_lock(void)
{
    vkf_latch_lock(&table.lock);
}

void vkf_object_table_unlock(void)
{
    vkf_latch_unlock(&table.lock);
}

void vkf_object_table_trim(void)
{
    vkf_latch_lock(&table.lock);
    if (table.taken == 0) {
        for (uint32_t page = 0; page * PAGE_SLOTS < table.never_used; page++)
            free(atomic_exchange(&table.pages[page], NULL));
        for (size_t i = 0; i < SIZE_CLASSES; i++)
            vkf_spares_finish(&table.spares[i]);
        table.first_free = 0;
        table.never_used = FIRST_INDEX;
    }
    vkf_latch_unlock(&table.lock);
}

VkResult vkf_enumerate(uint32_t *count, void *out, const void *items, uint32_t available, size_t item_size)
{
    *count = out ? VKF_MIN(*count, available) : available;
    if (out && *count)
        memcpy(out, items, *count * item_size);
    return *count < available ? VK_INCOMPLETE : VK_SUCCESS;
}
