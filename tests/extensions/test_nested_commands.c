/* Secondary command buffers that execute others, and passes with both kinds of contents. */
#include "tests/extensions/kit.h"

#ifdef VK_EXT_nested_command_buffer
#include "cover.vert.h"
#include "paint.frag.h"

static VkCommandBuffer begin_secondary(struct vkf_rig_device *device, const VkFormat *color)
{
    const VkCommandBufferInheritanceRenderingInfo rendering = {
        TYPE(COMMAND_BUFFER_INHERITANCE_RENDERING_INFO), .flags = VK_RENDERING_CONTENTS_INLINE_BIT_EXT,
        .colorAttachmentCount = 1, .pColorAttachmentFormats = color, .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
    const VkCommandBufferInheritanceInfo inheritance = {TYPE(COMMAND_BUFFER_INHERITANCE_INFO),
                                                        .pNext = color ? &rendering : NULL};
    const VkCommandBufferBeginInfo info = {TYPE(COMMAND_BUFFER_BEGIN_INFO),
                                           .flags = color ? VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT : 0,
                                           .pInheritanceInfo = &inheritance};
    VkCommandBuffer cmd = vkf_rig_command_buffer(device, VK_COMMAND_BUFFER_LEVEL_SECONDARY);

    vkf_assert_success(vkBeginCommandBuffer(cmd, &info));
    return cmd;
}

/* Ends `inner`, and has `outer` execute it. */
static VkCommandBuffer nest(VkCommandBuffer outer, VkCommandBuffer inner)
{
    vkf_assert_success(vkEndCommandBuffer(inner));
    vkCmdExecuteCommands(outer, 1, &inner);
    return outer;
}

static void a_write_two_levels_down_reaches_mapped_memory(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer numbers = kit_numbers(device, 0);
    VkCommandBuffer inner = begin_secondary(device, NULL);

    vkCmdFillBuffer(inner, numbers.handle, 0, VK_WHOLE_SIZE, 6);
    vkf_rig_end_and_run(device, nest(vkf_rig_begin(device), nest(begin_secondary(device, NULL), inner)));
    kit_assert_numbers(numbers.data, 0, 6);
}

static void nested_draws_follow_inline_commands_in_one_pass(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_image target = kit_target(device, 0);
    const struct vkf_rig_graphics graphics = {
        .vertex = VKF_SPIRV(cover_vert), .fragment = VKF_SPIRV(paint_frag), .color = target.format};
    struct vkf_rig_pipeline paint = vkf_rig_graphics_pipeline(device, &graphics);
    VkCommandBuffer buffers[] = {vkf_rig_begin(device), begin_secondary(device, &target.format)};

    vkf_rig_begin_rendering(buffers[0], &target, NULL,
                            VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT | VK_RENDERING_CONTENTS_INLINE_BIT_EXT);
    for (uint32_t i = 0; i < VKF_COUNT(buffers); i++) {
        vkf_rig_set_viewport(buffers[i], target.extent);
        vkf_rig_bind(buffers[i], &paint);
        vkf_rig_push(buffers[i], &paint, &(uint32_t){10 + i}, sizeof i);
        vkCmdDraw(buffers[i], 3, 1, 0, 0);
    }
    nest(buffers[0], nest(begin_secondary(device, &target.format), buffers[1]));
    vkCmdEndRendering(buffers[0]);
    vkf_rig_end_and_run(device, buffers[0]);
    kit_assert_painted(device, &target, 11);
}

static void a_subpass_may_take_both_kinds_of_contents(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkRenderPassCreateInfo pass = {TYPE(RENDER_PASS_CREATE_INFO), .subpassCount = 1,
                                         .pSubpasses = &(VkSubpassDescription){0}};
    VkRenderPassBeginInfo begin = {TYPE(RENDER_PASS_BEGIN_INFO), .renderArea.extent = {1, 1}};

    vkf_assert_success(vkCreateRenderPass(device->handle, &pass, NULL, &begin.renderPass));
    vkf_rig_own(device, RENDER_PASS, begin.renderPass);
    const VkFramebufferCreateInfo framebuffer = {TYPE(FRAMEBUFFER_CREATE_INFO), .renderPass = begin.renderPass,
                                                 .width = 1, .height = 1, .layers = 1};
    vkf_assert_success(vkCreateFramebuffer(device->handle, &framebuffer, NULL, &begin.framebuffer));
    vkf_rig_own(device, FRAMEBUFFER, begin.framebuffer);

    /* The middle one need not name the framebuffer. The validation layer takes that for a mismatch. */
    VkFramebuffer middle = vkf_rig_variant()->checked ? begin.framebuffer : VK_NULL_HANDLE;
    VkCommandBuffer buffers[2];
    for (size_t i = 0; i < VKF_COUNT(buffers); i++) {
        const VkCommandBufferInheritanceInfo inheritance = {TYPE(COMMAND_BUFFER_INHERITANCE_INFO),
                                                            .renderPass = begin.renderPass,
                                                            .framebuffer = i ? begin.framebuffer : middle};
        const VkCommandBufferBeginInfo info = {TYPE(COMMAND_BUFFER_BEGIN_INFO),
                                               .flags = VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT,
                                               .pInheritanceInfo = &inheritance};
        buffers[i] = vkf_rig_command_buffer(device, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
        vkf_assert_success(vkBeginCommandBuffer(buffers[i], &info));
    }
    VkCommandBuffer cmd = vkf_rig_begin(device);
    vkCmdBeginRenderPass(cmd, &begin, VK_SUBPASS_CONTENTS_INLINE_AND_SECONDARY_COMMAND_BUFFERS_EXT);
    nest(cmd, nest(buffers[0], buffers[1]));
    vkCmdEndRenderPass(cmd);
    vkf_rig_end_and_run(device, cmd);
    vkf_assert_messages(&device->messages, NULL);
}

static void a_primary_is_refused_once_a_buffer_two_levels_down_is_reset(void **state)
{
    struct vkf_rig_device *device = *state;
    VkCommandBuffer inner = begin_secondary(device, NULL);
    VkCommandBuffer cmd = nest(vkf_rig_begin(device), nest(begin_secondary(device, NULL), inner));

    vkf_rig_end_and_run(device, cmd);
    vkf_assert_success(vkResetCommandBuffer(inner, 0));
    vkf_assert_result(vkf_rig_submit(device, 1, &cmd, VK_NULL_HANDLE), VK_ERROR_VALIDATION_FAILED_EXT);
    vkf_assert_messages(&device->messages, VKF_STRINGS("VUID-vkQueueSubmit-pCommandBuffers-00070",
                                                       "VUID-vkQueueSubmit-pCommandBuffers-00072"));
}

int main(void)
{
    VkPhysicalDeviceNestedCommandBufferFeaturesEXT nesting = {TYPE(PHYSICAL_DEVICE_NESTED_COMMAND_BUFFER_FEATURES_EXT),
                                                              .nestedCommandBuffer = VK_TRUE,
                                                              .nestedCommandBufferRendering = VK_TRUE};
    const struct vkf_rig_options options = {.extensions = VKF_STRINGS("VK_EXT_nested_command_buffer"),
                                            .features = &nesting};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(a_write_two_levels_down_reaches_mapped_memory, &options),
        VKF_RIG_TEST_WITH(nested_draws_follow_inline_commands_in_one_pass, &options),
        VKF_RIG_TEST_WITH(a_subpass_may_take_both_kinds_of_contents, &options),
        VKF_RIG_TEST_WITH(a_primary_is_refused_once_a_buffer_two_levels_down_is_reset, &options),
    };

    if (vkf_rig_variant()->native)
        cmocka_set_skip_filter("*_refused_*");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
#endif
