/* Command buffers. Each records into bytes of its own, which leave as one message when the recording ends. */
#pragma once

#include "client_icd/commands/pool.h"
#include "client_icd/memory/footprint.h"
#include "client_icd/sync/queue.h"
#include "client_icd/validate/recording.h"

struct vkf_command_buffer {
    struct vkf_object base;
    struct vkf_command_pool *pool;
    struct vkf_writer stream;
    uint64_t command_count;
    struct vkf_recording state;
    struct vkf_footprint footprint;
    struct vkf_arena scratch; /* for one command at a time */
    size_t batch_start;
    struct vkf_point last_submission; /* written under the link's state lock */
    struct vkf_list node;             /* among the pool's */
};

/* NULL for a null handle, or one of another kind. */
static inline struct vkf_command_buffer *vkf_command_buffer_from(VkCommandBuffer handle)
{
    return vkf_object_of(handle, VK_OBJECT_TYPE_COMMAND_BUFFER);
}

/* The same for an entry point's first parameter, which is reported if it is neither. */
struct vkf_command_buffer *vkf_command_buffer_for(VkCommandBuffer handle, const char *function);

/* The state machine behind a handle, or NULL unless it is a command buffer of this device. */
struct vkf_recording *vkf_command_buffer_state(const struct vkf_device *device, VkCommandBuffer handle);

/* These two tell the server nothing. The first returns false when out of memory. */
bool vkf_command_buffer_create(struct vkf_command_pool *pool, VkCommandBufferLevel level, VkCommandBuffer *handle);
void vkf_command_buffer_reset(struct vkf_command_buffer *cmd, bool release);

/* As a subpass begins: looks up its view mask while the render pass is sure to exist. */
void vkf_command_buffer_find_views(struct vkf_command_buffer *cmd);

/* Starts the check of a call on a pool, a queue or a device. */
struct vkf_check vkf_check_about(const struct vkf_object *object, const char *function);

/* No call on a pool or a command buffer may return VK_ERROR_DEVICE_LOST; the next submit does. */
static inline VkResult vkf_unless_lost(VkResult result)
{
    return result == VK_ERROR_DEVICE_LOST ? VK_SUCCESS : result;
}
