/* A Vulkan driver that draws nothing and never waits, linked in place of the loader. It stands any invalid use but that
 * of a destroyed object or of bytes beyond an allocation, which only a fault of the worker's can bring about. Any
 * thread may call. */
#pragma once

#include <stdatomic.h>

#include "generated/dispatch.h"
#include "protocol/codec/writer.h"

/* Between sessions: forgets all objects. */
void null_driver_reset(void);

/* Otherwise it lists only the one that the worker uses by itself, which makes a handshake much quicker. All functions
 * exist either way. */
extern bool null_has_every_extension;

/* 0 once there are too many. */
uint64_t null_create(void);

/* The types that have a vkDestroy* or vkFreeMemory. Ends with VK_OBJECT_TYPE_UNKNOWN. */
extern const VkObjectType null_destroyable[];

/* The rest is for what null_driver.py writes, and for null_device.c. */

/* The length of every list. */
#define NULL_LISTED 2u

/* Ends with a zeroed row. */
extern const struct null_function {
    const char *name;
    PFN_vkVoidFunction generated;
    const void *by_hand; /* its member of null_by_hand, which is used instead if it is set */
} null_functions[];

extern const struct vkf_dispatch null_by_hand;

/* The worker loads it by itself. */
VkResult null_host_pointer_properties(VkDevice device, VkExternalMemoryHandleTypeFlagBits type, const void *pointer,
                                      VkMemoryHostPointerPropertiesEXT *properties);

/* A handle is the address of one. */
struct null_object {
    struct vkf_dispatchable head;
    atomic_bool alive;
    uint64_t size; /* of a buffer or an allocation */
    uint8_t *memory;
};

/* Checks that it is alive. NULL for a null handle, and for a swapchain, which is the worker's own. */
struct null_object *null_object(uint64_t handle);
void null_destroy(uint64_t handle);

struct null_reading {
    struct vkf_writer writer;
    struct vkf_watch watch;
    uint8_t first_bytes[512];
};

/* A writer that checks each handle. */
struct vkf_writer *null_read(struct null_reading *reading);

/* Gives an object memory, which goes with it. Returns false past a limit. */
bool null_give_memory(uint64_t handle, uint64_t size);

/* Changes a few bytes of every allocation, as work on a device would. */
void null_scribble(void);
