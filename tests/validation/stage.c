#include "tests/validation/stage.h"

#include <stdio.h>
#include <stdlib.h>

#include "feedback.vert.h"
#include "tests/validation/spec.h"
#include "tests/validation/steps.h"

struct stage stage;

static VkRenderPass create_pass(void)
{
    const VkSubpassDescription subpasses[2] = {{0}};
    const VkRenderPassCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, .subpassCount = 2, .pSubpasses = subpasses};
    VkRenderPass pass;

    vkf_assert_success(vkCreateRenderPass(stage.device->handle, &info, NULL, &pass));
    vkf_rig_own(stage.device, RENDER_PASS, pass);
    return pass;
}

static VkFramebuffer create_framebuffer(void)
{
    const VkFramebufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                          .renderPass = stage.pass,
                                          .width = 4,
                                          .height = 4,
                                          .layers = 1};
    VkFramebuffer framebuffer;

    vkf_assert_success(vkCreateFramebuffer(stage.device->handle, &info, NULL, &framebuffer));
    vkf_rig_own(stage.device, FRAMEBUFFER, framebuffer);
    return framebuffer;
}

static VkQueryPool create_queries(VkQueryType type)
{
    const VkQueryPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = type, .queryCount = 2};
    VkQueryPool pool;

    vkf_assert_success(vkCreateQueryPool(stage.device->handle, &info, NULL, &pool));
    vkf_rig_own(stage.device, QUERY_POOL, pool);
    return pool;
}

int stage_setup(void **state VKF_UNUSED)
{
    VkPhysicalDeviceConditionalRenderingFeaturesEXT conditional = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT, .conditionalRendering = true};
    VkPhysicalDeviceTransformFeedbackFeaturesEXT feedback = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT,
        .pNext = &conditional,
        .transformFeedback = true};

    stage.device = vkf_rig_open(&(struct vkf_rig_options){
        .extensions = VKF_STRINGS("VK_EXT_transform_feedback", "VK_EXT_conditional_rendering", "VK_KHR_push_descriptor",
                                  "VK_KHR_create_renderpass2", "VK_KHR_dynamic_rendering"),
        .features = &feedback});
    stage.pass = create_pass();
    stage.framebuffer = create_framebuffer();
    stage.other_framebuffer = create_framebuffer();
    for (uint32_t i = 0; i < VKF_COUNT(stage.feedback); i++) {
        const struct vkf_rig_graphics graphics = {
            .vertex = VKF_SPIRV(feedback_vert), .render_pass = i < 2 ? stage.pass : VK_NULL_HANDLE, .subpass = i % 2};
        stage.feedback[i] = vkf_rig_graphics_pipeline(stage.device, &graphics);
    }
    stage.queries = create_queries(VK_QUERY_TYPE_OCCLUSION);
    stage.stream_queries = create_queries(VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT);
    stage.mark = vkf_rig_mapped_buffer(stage.device, sizeof(uint32_t), 0);
    stage.condition = vkf_rig_mapped_buffer(stage.device, 4, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
    *(uint32_t *)stage.mark.data = 0;
    *(uint32_t *)stage.condition.data = 1;
    return 0;
}

int stage_teardown(void **state VKF_UNUSED)
{
    vkf_rig_capture_abandon();
    vkf_rig_close(stage.device);
    return 0;
}

VkCommandBuffer stage_begin(enum start start, VkCommandBufferUsageFlags usage)
{
    const VkCommandBufferInheritanceRenderingInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
    bool in_pass = start == CONTINUES_PASS || start == CONTINUES_LAST_SUBPASS;
    const VkCommandBufferInheritanceInfo inheritance = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                        .pNext = start == CONTINUES_RENDERING ? &rendering : NULL,
                                                        .renderPass = in_pass ? stage.pass : VK_NULL_HANDLE,
                                                        .subpass = start == CONTINUES_LAST_SUBPASS,
                                                        .framebuffer = in_pass ? stage.framebuffer : VK_NULL_HANDLE};
    const VkCommandBufferBeginInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
        .flags = usage | (start > SECONDARY ? VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT : 0),
        .pInheritanceInfo = &inheritance};
    VkCommandBuffer cmd = vkf_rig_command_buffer(stage.device, start >= SECONDARY ? VK_COMMAND_BUFFER_LEVEL_SECONDARY
                                                                                  : VK_COMMAND_BUFFER_LEVEL_PRIMARY);

    if (start != UNBEGUN)
        vkf_assert_success(vkBeginCommandBuffer(cmd, &info));
    return cmd;
}

static void run_steps(step *const *steps)
{
    for (; steps && *steps; steps++)
        (*steps)();
    stage_expect(NULL);
}

VkCommandBuffer stage_record(enum start start, VkCommandBufferUsageFlags usage, step *const *steps)
{
    VkCommandBuffer outer = stage.cmd, cmd = stage_begin(start, usage);

    stage.cmd = cmd;
    run_steps(steps);
    vkf_assert_success(vkEndCommandBuffer(cmd));
    stage.cmd = outer;
    return cmd;
}

void stage_expect(const char *const *rules)
{
    char names[8][128];
    const char *vuids[VKF_COUNT(names) + 1] = {NULL};

    for (size_t i = 0; rules && rules[i]; i++) {
        assert_true(i < VKF_COUNT(names));
        snprintf(names[i], sizeof names[i], "VUID-%s", rules[i]);
        spec_assert_known(names[i]);
        vuids[i] = names[i];
    }
    vkf_assert_messages(&stage.device->messages, vuids);
}

VkResult stage_submit2(uint32_t count, const VkCommandBuffer *cmds)
{
    VkCommandBufferSubmitInfo infos[8];
    const VkSubmitInfo2 batch = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .commandBufferInfoCount = count, .pCommandBufferInfos = infos};

    assert_true(count <= VKF_COUNT(infos));
    for (uint32_t i = 0; i < count; i++)
        infos[i] = (VkCommandBufferSubmitInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO,
                                               .commandBuffer = cmds[i]};
    return vkQueueSubmit2(stage.device->queue, 1, &batch, VK_NULL_HANDLE);
}

void stage_expect_refusal(uint32_t count, const VkCommandBuffer *cmds, const char *const *rules,
                          const char *const *rules2)
{
    vkf_assert_result(vkf_rig_submit(stage.device, count, cmds, VK_NULL_HANDLE), VK_ERROR_VALIDATION_FAILED_EXT);
    stage_expect(rules);
    vkf_assert_result(stage_submit2(count, cmds), VK_ERROR_VALIDATION_FAILED_EXT);
    stage_expect(rules2);
}

void stage_assert_untouched_and_usable(void)
{
    uint32_t *mark = stage.mark.data;

    vkf_assert_success(vkQueueWaitIdle(stage.device->queue));
    assert_int_equal(*mark, 0);
    vkf_rig_submit_and_wait(stage.device, 1, &(VkCommandBuffer){stage_record(PRIMARY, 0, STEPS(write_mark))});
    assert_int_equal(*mark, MARK);
    *mark = 0;
}

static void offend(const struct script *script)
{
    vkf_rig_capture_begin();
    VkResult result = VK_ERROR_VALIDATION_FAILED_EXT;
    if (script->offence)
        script->offence();
    else
        result = vkEndCommandBuffer(stage.cmd);
    char *errors = vkf_rig_capture_end();

    stage_expect(script->rules);
    for (const char *const *rule = script->rules; *rule; rule++)
        vkf_assert_contains(errors, *rule);
    free(errors);
    vkf_assert_result(result, VK_ERROR_VALIDATION_FAILED_EXT);
}

static void break_rules(const struct script *script)
{
    offend(script);
    /* These are valid only if the offence was dropped, and left the state as it was. */
    run_steps(script->after);
    if (script->offence && script->start != UNBEGUN)
        vkf_assert_result(vkEndCommandBuffer(stage.cmd), VK_ERROR_VALIDATION_FAILED_EXT);
    stage_expect(script->rules_at_end);
    if (script->start < SECONDARY)
        stage_expect_refusal(1, &stage.cmd, VKF_STRINGS("vkQueueSubmit-pCommandBuffers-00070"),
                             VKF_STRINGS("vkQueueSubmit2-commandBuffer-03874"));
    stage_assert_untouched_and_usable();
}

static void run_script(void **state)
{
    const struct script *script = *state;

    vkf_rig_capture_abandon();
    vkf_rig_messages_clear(&stage.device->messages);
    stage.cmd = stage_begin(script->start, 0);
    if (script->start == PRIMARY)
        run_steps(STEPS(write_mark, reset_queries));
    run_steps(script->before);
    if (script->rules) {
        break_rules(script);
        return;
    }
    vkf_assert_success(vkEndCommandBuffer(stage.cmd));
    vkf_rig_submit_and_wait(stage.device, 1, &stage.cmd);
    stage_expect(NULL);
    assert_int_equal(*(uint32_t *)stage.mark.data, MARK);
    *(uint32_t *)stage.mark.data = 0;
}

int stage_run_scripts(const struct script *scripts, size_t count)
{
    struct CMUnitTest tests[count];

    for (size_t i = 0; i < count; i++)
        tests[i] =
            (struct CMUnitTest){.name = scripts[i].name, .test_func = run_script, .initial_state = (void *)&scripts[i]};
    return cmocka_run_group_tests(tests, stage_setup, stage_teardown);
}
