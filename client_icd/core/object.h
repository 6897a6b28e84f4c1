/* The base of every object, and the process-wide table that finds one by its id. Any thread may call.
 *
 * An object has two lifetimes. It exists for the server until the program has destroyed it and the last hold is gone;
 * its memory lasts until the last reference is gone too. Letting go of a hold may send, so the receiving thread takes
 * references only. */
#pragma once

#include <stdatomic.h>

#include "protocol/codec/id.h"
#include "protocol/support/array.h"
#include "vkferry/vulkan.h"

struct vkf_object;

/* Either hook may be NULL, and so may the class itself. */
struct vkf_object_class {
    /* The server is not told when it goes: it has no twin there, or the twin goes by another call. */
    bool silent;
    /* At the end of the first lifetime, after the server was told; on a thread of the program. */
    void (*destroy)(struct vkf_object *object);
    /* At the end of the second, on any thread. Frees what the object owns, and takes no lock of the link. */
    void (*finish)(struct vkf_object *object);
};

struct vkf_object {
    struct vkf_dispatchable head;
    VkObjectType type;
    atomic_uint holds, references;
    bool unsent;        /* its creation failed, so the server has nothing to destroy */
    uint8_t size_class; /* 0 if its memory is not recycled */
    const struct vkf_object_class *class;
    struct vkf_link *link;
    struct vkf_device *device; /* NULL for instances and physical devices */
    struct vkf_array private_data;
};

static inline uint64_t vkf_id(const struct vkf_object *object)
{
    return object->head.id;
}

/* For an instance or a physical device, which are not in the table. */
void vkf_object_init(struct vkf_object *object, VkObjectType type, struct vkf_link *link, uint64_t id);

/* A zeroed object of `size` bytes that begins with a struct vkf_object, or NULL. `parent` is a VkDevice, or the
 * VkPhysicalDevice of a new device. Stores the new handle, or a null one, at `handle`. */
void *vkf_object_create(void *parent, VkObjectType type, size_t size, const struct vkf_object_class *class,
                        void *handle);

/* Ends a vkCreate*: after an error, drops the object and nulls the handle. Returns `result`. */
VkResult vkf_object_created(struct vkf_object *object, VkResult result, void *handle);

/* What the program's vkDestroy* does: from now on the id finds nothing. */
void vkf_object_destroy(struct vkf_object *object);
void vkf_object_destroy_handle(uint64_t id, VkObjectType type);

/* Destroys what the program left behind under a device or, if that is NULL, on a link. Tells the server nothing. */
void vkf_object_destroy_leftovers(struct vkf_link *link, struct vkf_device *device);

/* The live object with that id and type, or NULL. VK_OBJECT_TYPE_UNKNOWN matches any type. Takes no lock, and so is for
 * objects that no other thread may destroy meanwhile. */
void *vkf_object_find(uint64_t id, VkObjectType type);

/* Safe for any value, at any time. */
bool vkf_object_is_live(uint64_t id, VkObjectType type);

/* Like vkf_object_find(), but safe at any time; the result is for vkf_object_unref(). */
void *vkf_object_acquire(uint64_t id, VkObjectType type);
void vkf_object_ref(struct vkf_object *object);
void vkf_object_unref(struct vkf_object *object);

/* Like vkf_object_acquire(), and keeps the server's twin too; the result is for vkf_object_let_go(). */
struct vkf_object *vkf_object_hold(uint64_t id);
void vkf_object_let_go(struct vkf_object *object);

/* The object behind a dispatchable handle, or NULL if the handle is null, an id or of another type. */
static inline void *vkf_object_of(const void *handle, VkObjectType type)
{
    if (VKF_UNLIKELY(!handle || (uintptr_t)handle & VKF_ID_MARK))
        return NULL;
    return VKF_LIKELY(((const struct vkf_object *)handle)->type == type) ? (void *)handle : NULL;
}

/* The object behind a handle that a program passes as a type and a number, or NULL. */
struct vkf_object *vkf_object_named(VkObjectType type, uint64_t handle);

/* The reverse, for messages. */
uint64_t vkf_object_handle(const struct vkf_object *object);

/* For fork handlers, and for when the last instance has gone and the loader may unload the driver. */
void vkf_object_table_lock(void);
void vkf_object_table_unlock(void);
void vkf_object_table_trim(void);

/* Defines vkf_<name>_from(), the checked cast from a non-dispatchable handle. */
#define VKF_DEFINE_CAST(name, Handle, TYPE)                                                                            \
    static inline struct vkf_##name *vkf_##name##_from(Handle handle)                                                  \
    {                                                                                                                  \
        return vkf_object_find((uint64_t)handle, VK_OBJECT_TYPE_##TYPE);                                               \
    }

/* Answers a query of Vulkan's two-call kind from an array. */
VkResult vkf_enumerate(uint32_t *count, void *out, const void *items, uint32_t available, size_t item_size);
