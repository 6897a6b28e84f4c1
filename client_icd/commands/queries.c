/* Query commands, which tell the footprint what they reset and what they give a result. */
#include "client_icd/objects/query_pool.h"
#include "client_icd/validate/scopes.h"
#include "generated/commands.h"

static struct vkf_active_query describe(VkQueryPool handle, uint32_t query, VkQueryControlFlags flags, uint32_t index)
{
    const struct vkf_query_pool *pool = vkf_query_pool_from(handle);

    if (!pool)
        return (struct vkf_active_query){0};
    return (struct vkf_active_query){.pool = handle,
                                     .type = pool->type,
                                     .statistics = pool->statistics,
                                     .flags = flags,
                                     .query = query,
                                     .index = index};
}

static void note_result(struct vkf_command_buffer *cmd, VkQueryPool pool, uint32_t query)
{
    uint32_t views = (uint32_t)__builtin_popcount(cmd->state.open.pass.view_mask);

    vkf_footprint_add_queries(&cmd->footprint, pool, query, VKF_MAX(views, 1u), false);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdBeginQuery(VkCommandBuffer handle, VkQueryPool queryPool, uint32_t query,
                                             VkQueryControlFlags flags)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdBeginQuery.name);

    if (cmd && vkf_check_begin_query(&cmd->state, describe(queryPool, query, flags, 0), false))
        VKF_RECORD(cmd, CmdBeginQuery, queryPool, query, flags);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdBeginQueryIndexed(VkCommandBuffer handle, VkQueryPool queryPool, uint32_t query,
                                                    VkQueryControlFlags flags, uint32_t index)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdBeginQueryIndexed.name);

    if (cmd && vkf_check_begin_query(&cmd->state, describe(queryPool, query, flags, index), true))
        VKF_RECORD(cmd, CmdBeginQueryIndexed, queryPool, query, flags, index);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdEndQuery(VkCommandBuffer handle, VkQueryPool queryPool, uint32_t query)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdEndQuery.name);

    if (!cmd || !vkf_check_end_query(&cmd->state, queryPool, query, false))
        return;
    VKF_RECORD(cmd, CmdEndQuery, queryPool, query);
    note_result(cmd, queryPool, query);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdEndQueryIndexed(VkCommandBuffer handle, VkQueryPool queryPool, uint32_t query,
                                                  uint32_t index)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdEndQueryIndexed.name);

    if (!cmd || !vkf_check_end_query(&cmd->state, queryPool, query, true))
        return;
    VKF_RECORD(cmd, CmdEndQueryIndexed, queryPool, query, index);
    note_result(cmd, queryPool, query);
}

void vkf_note_CmdWriteTimestamp(struct vkf_command_buffer *cmd, VkPipelineStageFlagBits pipelineStage VKF_UNUSED,
                                VkQueryPool queryPool, uint32_t query)
{
    note_result(cmd, queryPool, query);
}

void vkf_note_CmdWriteTimestamp2(struct vkf_command_buffer *cmd, VkPipelineStageFlags2 stage VKF_UNUSED,
                                 VkQueryPool queryPool, uint32_t query)
{
    note_result(cmd, queryPool, query);
}

void vkf_note_CmdWriteAccelerationStructuresProperties(struct vkf_command_buffer *cmd, uint32_t count,
                                                       const VkAccelerationStructureKHR *pStructures VKF_UNUSED,
                                                       VkQueryType queryType VKF_UNUSED, VkQueryPool queryPool,
                                                       uint32_t firstQuery)
{
    vkf_footprint_add_queries(&cmd->footprint, queryPool, firstQuery, count, false);
}

void vkf_note_CmdResetQueryPool(struct vkf_command_buffer *cmd, VkQueryPool queryPool, uint32_t firstQuery,
                                uint32_t queryCount)
{
    vkf_footprint_add_queries(&cmd->footprint, queryPool, firstQuery, queryCount, true);
}

void vkf_note_CmdCopyQueryPoolResults(struct vkf_command_buffer *cmd, VkQueryPool queryPool VKF_UNUSED,
                                      uint32_t firstQuery VKF_UNUSED, uint32_t queryCount, VkBuffer dstBuffer,
                                      VkDeviceSize dstOffset, VkDeviceSize stride, VkQueryResultFlags flags VKF_UNUSED)
{
    /* The longest result has a value for each bit of a statistics mask, and one for its availability. */
    const VkDeviceSize longest = (32 + 1) * sizeof(uint64_t);

    if (queryCount)
        vkf_footprint_add_buffer(&cmd->footprint, dstBuffer, dstOffset, (queryCount - 1) * stride + longest, true);
}
