#include "client_icd/validate/execute.h"

#include "client_icd/validate/life_cycle.h"
#include "generated/rules.h"

#ifdef VK_EXT_nested_command_buffer
#define CONTENTS_FLAGS (VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT | VK_RENDERING_CONTENTS_INLINE_BIT_EXT)
#else
#define CONTENTS_FLAGS VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT
#endif

/* Later editions split this rule in two. Reports use the names of the headers that the driver was built with. */
static const char *contents_rule(const struct vkf_pass *pass VKF_UNUSED)
{
#ifdef VK_KHR_maintenance7
    return pass->subpass ? "None-09681" : "contents-09680";
#else
    return "contents-06018";
#endif
}

static void check_primary(struct vkf_check *check, const struct vkf_recording *primary)
{
    const struct vkf_pass *pass = &primary->open.pass;

    /* Later editions allow nesting with a feature, and have this in place of "bufferlevel". */
    if (primary->traits.secondary && !primary->traits.nests &&
        !(vkf_rules_CmdExecuteCommands.forbidden & VKF_SECONDARY))
        vkf_check_fail(check, "commandBuffer-09375", "a secondary command buffer needs nestedCommandBuffer for this");
    if (pass->kind && !pass->inherited && !pass->takes_secondaries)
        vkf_check_fail(check, pass->kind == VKF_RENDERING ? "flags-06024" : contents_rule(pass),
                       "the current subpass was begun for inline commands");
    if (primary->open.transform_feedback)
        vkf_check_fail(check, "None-02286", "transform feedback is active");
    if (primary->queries.count && !primary->traits.inherits_queries)
        vkf_check_fail(check, "commandBuffer-00101", "a query is active, and inheritedQueries is not enabled");
    vkf_array_for_each (const struct vkf_active_query, query, &primary->queries) {
        if (query->type != VK_QUERY_TYPE_OCCLUSION && query->type != VK_QUERY_TYPE_PIPELINE_STATISTICS)
            vkf_check_fail(check, "commandBuffer-07594", "query %u is active, and of a type that no secondary inherits",
                           query->query);
    }
}

static void check_inherits_query(struct vkf_check *check, const struct vkf_active_query *query,
                                 const struct vkf_query_terms *terms, uint32_t i)
{
    bool occlusion = query->type == VK_QUERY_TYPE_OCCLUSION;
    bool statistics = query->type == VK_QUERY_TYPE_PIPELINE_STATISTICS;

    if (occlusion && !terms->occlusion)
        vkf_check_fail(check, "commandBuffer-00102", "element %u was recorded without occlusionQueryEnable", i);
    if (occlusion && query->flags & ~terms->flags)
        vkf_check_fail(check, "commandBuffer-00103", "element %u does not inherit the query flags %#x", i,
                       query->flags);
    if (statistics && query->statistics & ~terms->statistics)
        vkf_check_fail(check, "commandBuffer-00104", "element %u does not inherit the statistics %#x", i,
                       query->statistics);
    if ((occlusion && terms->begins_occlusion) || (statistics && terms->begins_statistics))
        vkf_check_fail(check, "pCommandBuffers-00105", "element %u begins a query of a type that is active", i);
}

static void check_continues_render_pass(struct vkf_check *check, const struct vkf_pass *pass,
                                        const struct vkf_pass *inherited, uint32_t i)
{
    if (inherited->kind != VKF_RENDER_PASS || inherited->subpass_count != pass->subpass_count)
        vkf_check_fail(check, "pBeginInfo-06020", "element %u was not recorded for a compatible render pass", i);
    if (inherited->kind == VKF_RENDER_PASS && inherited->subpass != pass->subpass)
        vkf_check_fail(check, "pCommandBuffers-06019", "element %u was recorded for subpass %u, and this is %u", i,
                       inherited->subpass, pass->subpass);
    if (inherited->framebuffer && pass->framebuffer && inherited->framebuffer != pass->framebuffer)
        vkf_check_fail(check, "pCommandBuffers-00099", "element %u was recorded for another framebuffer", i);
}

static void check_continues_rendering(struct vkf_check *check, const struct vkf_pass *pass,
                                      const struct vkf_pass *inherited, uint32_t i)
{
    if (inherited->kind != VKF_RENDERING) {
        vkf_check_fail(check, "pBeginInfo-06025", "element %u was recorded for a render pass object", i);
        return;
    }
    if ((inherited->flags ^ pass->flags) & ~(VkRenderingFlags)CONTENTS_FLAGS)
        vkf_check_fail(check, "flags-06026", "element %u inherits the rendering flags %#x, and they are %#x", i,
                       inherited->flags, pass->flags);
    if (inherited->view_mask != pass->view_mask)
        vkf_check_fail(check, "viewMask-06031", "element %u inherits the view mask %#x, and it is %#x", i,
                       inherited->view_mask, pass->view_mask);
}

static void check_fits_pass(struct vkf_check *check, const struct vkf_pass *pass, const struct vkf_pass *inherited,
                            uint32_t i)
{
    if (!pass->kind && inherited->kind)
        vkf_check_fail(check, "pCommandBuffers-00100", "element %u continues a render pass, and none is active", i);
    else if (pass->kind && !inherited->kind)
        vkf_check_fail(check, "pCommandBuffers-00096",
                       "element %u lacks VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT", i);
    else if (pass->kind == VKF_RENDER_PASS)
        check_continues_render_pass(check, pass, inherited, i);
    else if (pass->kind == VKF_RENDERING)
        check_continues_rendering(check, pass, inherited, i);
}

static void check_element(struct vkf_check *check, const struct vkf_recording *primary, struct vkf_recording *secondary,
                          uint32_t i, uint64_t call)
{
    if (!secondary->traits.secondary)
        vkf_check_fail(check, "pCommandBuffers-00088", "element %u is a primary command buffer", i);
    vkf_check_executable(check, secondary, "pCommandBuffers-00089");
    if (vkf_recording_is_taken(secondary))
        vkf_check_fail(check, "pCommandBuffers-00091", "element %u is pending, and lacks simultaneous use", i);
    if (!vkf_recording_is_simultaneous(secondary) && primary->stamp && secondary->owner == primary->stamp)
        vkf_check_fail(check, "pCommandBuffers-00092", "element %u was executed before, and lacks simultaneous use", i);
    if (vkf_recording_is_repeated(secondary, call))
        vkf_check_fail(check, "pCommandBuffers-00093", "element %u is named twice, and lacks simultaneous use", i);
    if (secondary->traits.family != primary->traits.family)
        vkf_check_fail(check, "pCommandBuffers-00094", "element %u is of queue family %u, not %u", i,
                       secondary->traits.family, primary->traits.family);
    if (secondary->phase == VKF_PHASE_INITIAL)
        return;
    check_fits_pass(check, &primary->open.pass, &secondary->inheritance, i);
    vkf_array_for_each (const struct vkf_active_query, query, &primary->queries)
        check_inherits_query(check, query, &secondary->query_terms, i);
}

static void link_secondary(struct vkf_recording *primary, struct vkf_recording *secondary)
{
    struct vkf_executed executed = {secondary->traits.id, secondary->stamp, primary->stamp};
    const struct vkf_array *nested = &secondary->secondaries;

    atomic_store_explicit(&secondary->owner, primary->stamp, memory_order_relaxed);
    if (!vkf_array_push(&primary->secondaries, &executed) ||
        (secondary != primary &&
         !vkf_array_append(&primary->secondaries, nested->items, nested->count, sizeof executed)))
        vkf_recording_fail(primary, VK_ERROR_OUT_OF_HOST_MEMORY);
}

bool vkf_check_execute(struct vkf_recording *primary, uint32_t count, const VkCommandBuffer *handles,
                       vkf_resolver *resolve)
{
    struct vkf_check check = vkf_check_implicit(primary, &vkf_rules_CmdExecuteCommands);
    struct vkf_suspension run = {0};
    uint64_t call = vkf_new_stamp();

    check_primary(&check, primary);
    if (!count)
        vkf_check_fail(&check, "commandBufferCount-arraylength", "commandBufferCount is 0");
    for (uint32_t i = 0; i < count; i++) {
        struct vkf_recording *secondary = handles ? resolve(primary, handles[i]) : NULL;
        if (!secondary) {
            vkf_check_refuse(&check, "pCommandBuffers-parameter", "element %u is no command buffer of this device", i);
            continue;
        }
        check_element(&check, primary, secondary, i, call);
        vkf_suspension_append(&run, secondary->suspension);
    }
    if (run.between & VKF_INTRUDING_WORK)
        vkf_check_fail(&check, "pCommandBuffers-06021", "a command stands between a suspension and its resumption");
    if (run.between & VKF_INTRUDING_PASS)
        vkf_check_fail(&check, "pCommandBuffers-06022", "a render pass stands between a suspension and its resumption");
    if (!vkf_check_conclude(&check, primary))
        return false;

    for (uint32_t i = 0; handles && i < count; i++)
        link_secondary(primary, resolve(primary, handles[i]));
    vkf_suspension_append(&primary->suspension, run);
    vkf_recording_refresh(primary);
    return true;
}
