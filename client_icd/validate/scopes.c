#include "client_icd/validate/scopes.h"

#include "generated/rules.h"

/* Zink gives each pipeline statistic a pool of its own and runs them side by side. That breaks the rule, but drivers
 * take it, and OpenGL programs cannot help it. */
static bool collide(const struct vkf_active_query *active, const struct vkf_active_query *begun)
{
    if (active->type != begun->type || active->index != begun->index)
        return false;
    return begun->type != VK_QUERY_TYPE_PIPELINE_STATISTICS || active->pool == begun->pool;
}

bool vkf_check_begin_query(struct vkf_recording *recording, struct vkf_active_query begun, bool indexed)
{
    struct vkf_check check =
        vkf_check_implicit(recording, indexed ? &vkf_rules_CmdBeginQueryIndexed : &vkf_rules_CmdBeginQuery);

    if (!begun.pool)
        vkf_check_refuse(&check, "queryPool-parameter", "queryPool names no query pool");
    vkf_array_for_each (const struct vkf_active_query, active, &recording->queries) {
        if (begun.pool && collide(active, &begun))
            vkf_check_fail(&check, indexed ? "queryPool-04753" : "queryPool-01922",
                           "query %u of the same type is still active", active->query);
    }
    if (!vkf_check_conclude(&check, recording))
        return false;
    begun.scope = recording->open.scope;
    recording->query_terms.begins_occlusion |= begun.type == VK_QUERY_TYPE_OCCLUSION;
    recording->query_terms.begins_statistics |= begun.type == VK_QUERY_TYPE_PIPELINE_STATISTICS;
    if (!vkf_array_push(&recording->queries, &begun))
        vkf_recording_fail(recording, VK_ERROR_OUT_OF_HOST_MEMORY);
    vkf_recording_note_work(recording);
    return true;
}

static struct vkf_active_query *active_query(struct vkf_recording *recording, VkQueryPool pool, uint32_t query)
{
    vkf_array_for_each (struct vkf_active_query, active, &recording->queries) {
        if (active->pool == pool && active->query == query)
            return active;
    }
    return NULL;
}

bool vkf_check_end_query(struct vkf_recording *recording, VkQueryPool pool, uint32_t query, bool indexed)
{
    struct vkf_check check =
        vkf_check_implicit(recording, indexed ? &vkf_rules_CmdEndQueryIndexed : &vkf_rules_CmdEndQuery);
    struct vkf_active_query *active = active_query(recording, pool, query);

    /* Without memory, its beginning may have gone unnoted. */
    if (!active && recording->error != VK_ERROR_OUT_OF_HOST_MEMORY)
        vkf_check_fail(&check, indexed ? "None-02342" : "None-01923", "query %u is not active", query);
    if (active && recording->open.scope && active->scope != recording->open.scope)
        vkf_check_fail(&check, "None-07007", "query %u did not begin in this subpass", query);
    if (!vkf_check_conclude(&check, recording))
        return false;
    if (active)
        *active = ((struct vkf_active_query *)recording->queries.items)[--recording->queries.count];
    vkf_recording_note_work(recording);
    return true;
}

bool vkf_check_begin_transform_feedback(struct vkf_recording *recording)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdBeginTransformFeedback);

    if (recording->open.transform_feedback)
        vkf_check_fail(&check, "None-02367", "transform feedback is already active");
    if (recording->open.pass.view_mask)
        vkf_check_fail(&check, "None-02373", "the render pass instance uses multiview");
    if (!vkf_check_conclude(&check, recording))
        return false;
    recording->open.transform_feedback = true;
    return true;
}

bool vkf_check_end_transform_feedback(struct vkf_recording *recording)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdEndTransformFeedback);

    if (!recording->open.transform_feedback)
        vkf_check_fail(&check, "None-02375", "transform feedback is not active");
    if (!vkf_check_conclude(&check, recording))
        return false;
    recording->open.transform_feedback = false;
    return true;
}

bool vkf_check_begin_conditional(struct vkf_recording *recording, const VkConditionalRenderingBeginInfoEXT *info)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdBeginConditionalRendering);

    if (!info)
        vkf_check_refuse(&check, "pConditionalRenderingBegin-parameter", "pConditionalRenderingBegin is null");
    if (recording->open.conditional)
        vkf_check_fail(&check, "None-01980", "conditional rendering is already active");
    if (!vkf_check_conclude(&check, recording))
        return false;
    recording->open.conditional = true;
    recording->open.conditional_scope = recording->open.scope;
    vkf_recording_note_work(recording);
    return true;
}

bool vkf_check_end_conditional(struct vkf_recording *recording)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdEndConditionalRendering);
    struct vkf_open_scopes *open = &recording->open;

    if (!open->conditional)
        vkf_check_fail(&check, "None-01985", "conditional rendering is not active");
    else if (!open->conditional_scope && open->scope)
        vkf_check_fail(&check, "None-01986", "conditional rendering began outside this render pass instance");
    else if (open->conditional_scope != open->scope)
        vkf_check_fail(&check, "None-01987", "conditional rendering began in a subpass that has ended");
    if (!vkf_check_conclude(&check, recording))
        return false;
    open->conditional = false;
    vkf_recording_note_work(recording);
    return true;
}

bool vkf_check_begin_label(struct vkf_recording *recording, const VkDebugUtilsLabelEXT *label)
{
    if (!vkf_check_command(recording, &vkf_rules_CmdBeginDebugUtilsLabel, !label))
        return false;
    recording->open.labels++;
    return true;
}

bool vkf_check_end_label(struct vkf_recording *recording)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdEndDebugUtilsLabel);

    /* A primary may end a label that an earlier one on its queue began. */
    if (recording->traits.secondary && !recording->open.labels)
        vkf_check_fail(&check, "commandBuffer-01913", "this secondary command buffer has no label to end");
    if (!vkf_check_conclude(&check, recording))
        return false;
    if (recording->open.labels)
        recording->open.labels--;
    return true;
}
