#include "client_icd/commands/buffer.h"

#include "client_icd/core/debug.h"
#include "client_icd/link/request.h"
#include "client_icd/objects/query.h"
#include "client_icd/objects/render_pass.h"
#include "client_icd/validate/life_cycle.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

static void report(const void *subject, const char *vuid, const char *text)
{
    vkf_report(subject, vuid, "%s", text);
}

/* On a lost device nothing finishes any more, and so nothing counts as pending. */
static bool is_pending(const struct vkf_recording *recording)
{
    const struct vkf_command_buffer *cmd = recording->traits.subject;

    return !vkf_point_settle(cmd->last_submission) && !cmd->base.link->lost;
}

static bool names_destroyed_object(const struct vkf_recording *recording)
{
    const struct vkf_command_buffer *cmd = recording->traits.subject;

    return vkf_footprint_destroyed_object(&cmd->footprint) != 0;
}

static struct vkf_recording *find(uint64_t id)
{
    struct vkf_command_buffer *cmd = vkf_object_find(id, VK_OBJECT_TYPE_COMMAND_BUFFER);

    return cmd ? &cmd->state : NULL;
}

static const struct vkf_validator validator = {report, is_pending, names_destroyed_object, find};

struct vkf_check vkf_check_about(const struct vkf_object *object, const char *function)
{
    return (struct vkf_check){.validator = &validator,
                              .subject = object,
                              .function = function,
                              .warn_only = object && object->link->settings.warn_only};
}

struct vkf_command_buffer *vkf_command_buffer_for(VkCommandBuffer handle, const char *function)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_from(handle);

    if (VKF_UNLIKELY(!cmd)) {
        struct vkf_check check = vkf_check_about(NULL, function);
        vkf_check_fail(&check, "commandBuffer-parameter", "%p is no command buffer", (void *)handle);
    }
    return cmd;
}

struct vkf_recording *vkf_command_buffer_state(const struct vkf_device *device, VkCommandBuffer handle)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_from(handle);

    return cmd && cmd->base.device == device ? &cmd->state : NULL;
}

static void destroy_buffer(struct vkf_object *object)
{
    struct vkf_command_buffer *cmd = (struct vkf_command_buffer *)object;

    vkf_list_remove(&cmd->node);
    vkf_footprint_finish(&cmd->footprint);
    vkf_writer_finish(&cmd->stream);
    vkf_arena_finish(&cmd->scratch);
    vkf_recording_finish(&cmd->state);
}

static const struct vkf_object_class buffer_class = {.silent = true, .destroy = destroy_buffer};

bool vkf_command_buffer_create(struct vkf_command_pool *pool, VkCommandBufferLevel level, VkCommandBuffer *handle)
{
    struct vkf_device *device = pool->base.device;
    struct vkf_command_buffer *cmd =
        vkf_object_create(device, VK_OBJECT_TYPE_COMMAND_BUFFER, sizeof *cmd, &buffer_class, handle);
    if (!cmd)
        return false;

    const struct vkf_recording_traits traits = {
        .validator = &validator,
        .subject = cmd,
        .id = vkf_id(&cmd->base),
        .family = pool->family,
        .queue_flags = device->physical->families[pool->family].queueFamilyProperties.queueFlags,
        .secondary = level == VK_COMMAND_BUFFER_LEVEL_SECONDARY,
        .resettable = pool->flags & VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
        .inherits_queries = device->inherits_queries,
        .nests = device->nests_commands,
        .warn_only = device->base.link->settings.warn_only,
    };
    vkf_recording_init(&cmd->state, &traits);
    vkf_footprint_init(&cmd->footprint);
    cmd->stream = (struct vkf_writer){.allocator = pool->allocator.pfnAllocation ? &pool->allocator : NULL,
                                      .oracle = &vkf_client_oracle,
                                      .watch = &cmd->footprint.watch};
    cmd->pool = pool;
    vkf_list_append(&pool->buffers, &cmd->node);
    return true;
}

static void forget_commands(struct vkf_command_buffer *cmd)
{
    vkf_footprint_clear(&cmd->footprint);
    vkf_writer_clear(&cmd->stream);
    cmd->command_count = 0;
    cmd->last_submission = (struct vkf_point){0};
}

void vkf_command_buffer_reset(struct vkf_command_buffer *cmd, bool release)
{
    if (cmd->state.phase != VKF_PHASE_INITIAL) {
        forget_commands(cmd);
        vkf_recording_reset(&cmd->state);
    }
    if (release)
        vkf_writer_finish(&cmd->stream);
}

/* The generated entry point could not count the call, not knowing whether the handle leads to a link. */
static struct vkf_command_buffer *enter(VkCommandBuffer handle, const char *function)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, function);

    if (cmd) {
        vkf_enter(cmd, function);
        vkf_command_pool_enter(cmd->pool);
    }
    return cmd;
}

static VkResult leave(struct vkf_command_buffer *cmd, VkResult result)
{
    vkf_command_pool_leave(cmd->pool);
    return vkf_unless_lost(result);
}

static void start_batch(struct vkf_command_buffer *cmd, VkCommandBufferBeginInfo info)
{
    /* A primary ignores both, and the pointer may be garbage. */
    if (!cmd->state.traits.secondary) {
        info.flags &= ~(VkCommandBufferUsageFlags)VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
        info.pInheritanceInfo = NULL;
    }
    cmd->batch_start = vkf_put_start(&cmd->stream, VKF_OP_BeginCommandBuffer);
    vkf_put_u32(&cmd->stream, 0); /* the tag: no reply is wanted */
    vkf_put_BeginCommandBuffer(&cmd->stream, (VkCommandBuffer)cmd, &info);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_BeginCommandBuffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo *pInfo)
{
    struct vkf_command_buffer *cmd = enter(handle, "vkBeginCommandBuffer");
    if (!cmd)
        return VK_ERROR_VALIDATION_FAILED_EXT;

    const struct vkf_render_pass *pass =
        vkf_begin_continues_pass(&cmd->state, pInfo) ? vkf_render_pass_from(pInfo->pInheritanceInfo->renderPass) : NULL;
    if (!vkf_check_begin(&cmd->state, pInfo, pass ? pass->subpass_count : 0))
        return leave(cmd, VK_ERROR_VALIDATION_FAILED_EXT);

    vkf_command_buffer_find_views(cmd);
    forget_commands(cmd);
    start_batch(cmd, *pInfo);
    return leave(cmd, VK_SUCCESS);
}

void vkf_command_buffer_find_views(struct vkf_command_buffer *cmd)
{
    struct vkf_pass *current = &cmd->state.open.pass;
    const struct vkf_render_pass *pass = vkf_render_pass_from(current->handle);

    if (pass && current->subpass < pass->subpass_count)
        current->view_mask = pass->subpasses[current->subpass].view_mask;
}

static bool can_mirror_queries(const struct vkf_command_buffer *cmd)
{
    const struct vkf_recording *state = &cmd->state;

    return !(state->conditions & (VKF_SECONDARY | VKF_SUSPENDED | VKF_INSIDE_PASS)) &&
           !(cmd->pool->flags & VK_COMMAND_POOL_CREATE_PROTECTED_BIT) &&
           state->traits.queue_flags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT);
}

static VkResult send_batch(struct vkf_command_buffer *cmd)
{
    struct vkf_link *link = cmd->base.link;

    if (can_mirror_queries(cmd))
        vkf_query_record_mirroring(&cmd->footprint, &cmd->stream);
    if (!vkf_footprint_seal(&cmd->footprint) || cmd->stream.failed)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    vkf_put_length(&cmd->stream, cmd->batch_start);
    atomic_fetch_add_explicit(&link->stats.commands, cmd->command_count, memory_order_relaxed);
    return vkf_unless_lost(vkf_link_send(link, VKF_KIND_COMMANDS, cmd->stream.bytes, cmd->stream.size, VKF_FLUSH));
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_EndCommandBuffer(VkCommandBuffer handle)
{
    struct vkf_command_buffer *cmd = enter(handle, "vkEndCommandBuffer");
    if (!cmd)
        return VK_ERROR_VALIDATION_FAILED_EXT;

    VkResult result = vkf_check_end(&cmd->state);
    if (cmd->state.phase != VKF_PHASE_RECORDING)
        return leave(cmd, result);
    if (result == VK_SUCCESS)
        result = send_batch(cmd);
    vkf_footprint_let_go(&cmd->footprint);
    vkf_recording_end(&cmd->state, result);
    return leave(cmd, result);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_ResetCommandBuffer(VkCommandBuffer handle, VkCommandBufferResetFlags flags)
{
    struct vkf_command_buffer *cmd = enter(handle, "vkResetCommandBuffer");
    if (!cmd)
        return VK_ERROR_VALIDATION_FAILED_EXT;
    if (!vkf_check_reset(&cmd->state))
        return leave(cmd, VK_ERROR_VALIDATION_FAILED_EXT);

    VkResult result = vkf_send_ResetCommandBuffer(handle, flags);
    vkf_command_buffer_reset(cmd, flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT);
    return leave(cmd, result);
}
