#include "client_icd/validate/passes.h"

#include "generated/rules.h"

static bool is_contents(VkSubpassContents contents)
{
#ifdef VK_EXT_nested_command_buffer
    if (contents == VK_SUBPASS_CONTENTS_INLINE_AND_SECONDARY_COMMAND_BUFFERS_EXT)
        return true;
#endif
    return contents == VK_SUBPASS_CONTENTS_INLINE || contents == VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS;
}

static void check_contents(struct vkf_check *check, VkSubpassContents contents, const char *rule)
{
    if (!is_contents(contents))
        vkf_check_fail(check, rule, "%d is no VkSubpassContents value", contents);
}

static VkSubpassContents check_subpass_begin(struct vkf_check *check, const VkSubpassBeginInfo *info)
{
    if (!vkf_check_structure(check, info, VK_STRUCTURE_TYPE_SUBPASS_BEGIN_INFO, "pSubpassBeginInfo",
                             "VkSubpassBeginInfo"))
        return VK_SUBPASS_CONTENTS_INLINE;
    check_contents(check, info->contents, "pSubpassBeginInfo-parameter");
    check_contents(check, info->contents, "VUID-VkSubpassBeginInfo-contents-parameter");
    return info->contents;
}

static void check_subpass_end(struct vkf_check *check, const VkSubpassEndInfo *info)
{
    vkf_check_structure(check, info, VK_STRUCTURE_TYPE_SUBPASS_END_INFO, "pSubpassEndInfo", "VkSubpassEndInfo");
}

static void check_no_transform_feedback(struct vkf_check *check, const struct vkf_recording *recording,
                                        const char *rule)
{
    if (recording->open.transform_feedback)
        vkf_check_fail(check, rule, "transform feedback is still active");
}

/* A query that began outside the render pass instance may outlast it. */
static void check_no_query(struct vkf_check *check, const struct vkf_recording *recording, const char *rule)
{
    vkf_array_for_each (const struct vkf_active_query, query, &recording->queries) {
        if (query->scope)
            vkf_check_fail(check, rule, "query %u began in this render pass instance and is still active",
                           query->query);
    }
}

static void enter_pass(struct vkf_recording *recording, struct vkf_pass pass)
{
    vkf_suspension_append(&recording->suspension, pass.flags & VK_RENDERING_RESUMING_BIT
                                                      ? (struct vkf_suspension){.resumes = 1}
                                                      : (struct vkf_suspension){.before = VKF_INTRUDING_PASS});
    recording->open.pass = pass;
    recording->open.scope = ++recording->open.last_scope;
    vkf_recording_refresh(recording);
}

static void leave_pass(struct vkf_recording *recording)
{
    if (recording->open.pass.flags & VK_RENDERING_SUSPENDING_BIT)
        vkf_suspension_append(&recording->suspension, (struct vkf_suspension){.suspends = 1});
    recording->open.pass = (struct vkf_pass){0};
    recording->open.scope = 0;
    vkf_recording_refresh(recording);
}

static bool begin_render_pass(struct vkf_check *check, struct vkf_recording *recording,
                              const VkRenderPassBeginInfo *info, struct vkf_pass_objects objects,
                              VkSubpassContents contents)
{
    if (!vkf_check_structure(check, info, VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, "pRenderPassBegin",
                             "VkRenderPassBeginInfo"))
        return vkf_check_conclude(check, recording);
    if (!objects.subpass_count)
        vkf_check_refuse(check, "VUID-VkRenderPassBeginInfo-renderPass-parameter", "renderPass names no render pass");
    if (!objects.has_framebuffer)
        vkf_check_refuse(check, "VUID-VkRenderPassBeginInfo-framebuffer-parameter", "framebuffer names no framebuffer");
    if (!vkf_check_conclude(check, recording))
        return false;
    enter_pass(recording, (struct vkf_pass){.kind = VKF_RENDER_PASS,
                                            .takes_secondaries = contents != VK_SUBPASS_CONTENTS_INLINE,
                                            .handle = info->renderPass,
                                            .framebuffer = info->framebuffer,
                                            .subpass_count = objects.subpass_count});
    return true;
}

bool vkf_check_begin_render_pass(struct vkf_recording *recording, const VkRenderPassBeginInfo *info,
                                 struct vkf_pass_objects objects, VkSubpassContents contents)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdBeginRenderPass);

    check_contents(&check, contents, "contents-parameter");
    return begin_render_pass(&check, recording, info, objects, contents);
}

bool vkf_check_begin_render_pass2(struct vkf_recording *recording, const VkRenderPassBeginInfo *info,
                                  struct vkf_pass_objects objects, const VkSubpassBeginInfo *begin)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdBeginRenderPass2);
    VkSubpassContents contents = check_subpass_begin(&check, begin);

    return begin_render_pass(&check, recording, info, objects, contents);
}

static bool next_subpass(struct vkf_check *check, struct vkf_recording *recording, VkSubpassContents contents,
                         const char *last_rule)
{
    struct vkf_pass *pass = &recording->open.pass;

    if (pass->kind && pass->subpass + 1 >= pass->subpass_count)
        vkf_check_fail(check, last_rule, "subpass %u is the last one", pass->subpass);
    if (!vkf_check_conclude(check, recording))
        return false;
    if (pass->kind) {
        pass->subpass++;
        pass->takes_secondaries = contents != VK_SUBPASS_CONTENTS_INLINE;
        recording->open.scope = ++recording->open.last_scope;
    }
    return true;
}

bool vkf_check_next_subpass(struct vkf_recording *recording, VkSubpassContents contents)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdNextSubpass);

    check_contents(&check, contents, "contents-parameter");
    check_no_transform_feedback(&check, recording, "None-02349");
    return next_subpass(&check, recording, contents, "None-00909");
}

bool vkf_check_next_subpass2(struct vkf_recording *recording, const VkSubpassBeginInfo *begin,
                             const VkSubpassEndInfo *end)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdNextSubpass2);
    VkSubpassContents contents = check_subpass_begin(&check, begin);

    check_subpass_end(&check, end);
    check_no_transform_feedback(&check, recording, "None-02350");
    return next_subpass(&check, recording, contents, "None-03102");
}

static bool end_render_pass(struct vkf_check *check, struct vkf_recording *recording, const char *last_rule,
                            const char *kind_rule)
{
    const struct vkf_pass *pass = &recording->open.pass;

    if (pass->kind && pass->subpass + 1 != pass->subpass_count)
        vkf_check_fail(check, last_rule, "this is subpass %u, and the last is %u", pass->subpass,
                       pass->subpass_count - 1);
    if (pass->kind == VKF_RENDERING)
        vkf_check_fail(check, kind_rule, "the instance began with vkCmdBeginRendering, so vkCmdEndRendering ends it");
    if (!vkf_check_conclude(check, recording))
        return false;
    leave_pass(recording);
    return true;
}

bool vkf_check_end_render_pass(struct vkf_recording *recording)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdEndRenderPass);

    check_no_transform_feedback(&check, recording, "None-02351");
    check_no_query(&check, recording, "None-07004");
    return end_render_pass(&check, recording, "None-00910", "None-06170");
}

bool vkf_check_end_render_pass2(struct vkf_recording *recording, const VkSubpassEndInfo *end)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdEndRenderPass2);

    check_subpass_end(&check, end);
    check_no_transform_feedback(&check, recording, "None-02352");
    check_no_query(&check, recording, "None-07005");
    return end_render_pass(&check, recording, "None-03103", "None-06171");
}

bool vkf_check_begin_rendering(struct vkf_recording *recording, const VkRenderingInfo *info)
{
    struct vkf_rules rules = vkf_rules_CmdBeginRendering;
    if (info && info->flags & VK_RENDERING_RESUMING_BIT)
        rules.forbidden &= ~(uint32_t)VKF_SUSPENDED;

    struct vkf_check check = vkf_check_implicit(recording, &rules);
    vkf_check_structure(&check, info, VK_STRUCTURE_TYPE_RENDERING_INFO, "pRenderingInfo", "VkRenderingInfo");
    if (!info)
        return vkf_check_conclude(&check, recording);

    bool takes_secondaries = info->flags & VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT;
    if (takes_secondaries && recording->traits.secondary && !recording->traits.nests)
        vkf_check_fail(&check, "commandBuffer-06068",
                       "a secondary command buffer needs nestedCommandBuffer to execute others");
    if (!vkf_check_conclude(&check, recording))
        return false;
    enter_pass(recording, (struct vkf_pass){.kind = VKF_RENDERING,
                                            .takes_secondaries = takes_secondaries,
                                            .subpass_count = 1,
                                            .view_mask = info->viewMask,
                                            .flags = info->flags});
    return true;
}

bool vkf_check_end_rendering(struct vkf_recording *recording)
{
    struct vkf_check check = vkf_check_implicit(recording, &vkf_rules_CmdEndRendering);

    if (recording->open.pass.kind == VKF_RENDER_PASS)
        vkf_check_fail(&check, "None-06161", "the instance did not begin with vkCmdBeginRendering");
    if (recording->open.pass.inherited)
        vkf_check_fail(&check, "commandBuffer-06162", "the instance began in another command buffer");
    check_no_transform_feedback(&check, recording, "None-06781");
    check_no_query(&check, recording, "None-06999");
    if (!vkf_check_conclude(&check, recording))
        return false;
    leave_pass(recording);
    return true;
}
