/* Blending does not commute, so the image shows whether the server kept the order of draws and passes. */
#include <string.h>

#include "color.frag.h"
#include "cover.vert.h"
#include "tests/support/rig.h"

enum { SIDE = 16, BYTES = SIDE * SIDE * 4, PASSES = 6, DRAWS = 3 };

static const VkPipelineColorBlendAttachmentState over = {
    .blendEnable = true,
    .srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA,
    .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
    .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
    .colorWriteMask = 0xf,
};

static void draw_layers(VkCommandBuffer cmd, const struct vkf_rig_pipeline *pipeline, int pass)
{
    vkf_rig_bind(cmd, pipeline);
    for (int i = 0; i < DRAWS; i++) {
        int layer = pass * DRAWS + i;
        const float color[4] = {layer % 2, layer % 3 / 2.0F, layer % 5 / 4.0F, 0.3F};
        vkCmdSetScissor(cmd, 0, 1, &(VkRect2D){{layer % 7, layer % 4}, {SIDE / 2, SIDE / 2}});
        vkf_rig_push(cmd, pipeline, color, sizeof color);
        vkCmdDraw(cmd, 3, 1, 0, 0);
    }
}

static VkRenderingFlags link_flags(int position)
{
    return (position > 0 ? VK_RENDERING_RESUMING_BIT : 0) | (position < PASSES - 1 ? VK_RENDERING_SUSPENDING_BIT : 0);
}

/* Two passes go into each command buffer, and the buffers are ended in the opposite order to that of the submit. */
static void paint(struct vkf_rig_device *device, bool suspending, const int order[PASSES], uint8_t texels[BYTES])
{
    const struct vkf_rig_graphics graphics = {.vertex = VKF_SPIRV(cover_vert),
                                              .fragment = VKF_SPIRV(color_frag),
                                              .color = VK_FORMAT_R8G8B8A8_UNORM,
                                              .blend = &over};
    struct vkf_rig_pipeline pipeline = vkf_rig_graphics_pipeline(device, &graphics);
    struct vkf_rig_image image = vkf_rig_image(device, graphics.color, SIDE, SIDE, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    VkCommandBuffer cmds[PASSES / 2];

    memset(texels, 0, BYTES);
    vkf_rig_write_image(device, &image, texels, BYTES);
    for (int i = 0; i < PASSES; i++) {
        if (i % 2 == 0)
            cmds[i / 2] = vkf_rig_begin(device);
        vkf_rig_begin_rendering(cmds[i / 2], &image, NULL, suspending ? link_flags(i) : 0);
        draw_layers(cmds[i / 2], &pipeline, order[i]);
        vkCmdEndRendering(cmds[i / 2]);
        if (!suspending || i == PASSES - 1)
            vkf_rig_barrier(cmds[i / 2]);
    }
    for (int i = PASSES / 2; i-- > 0;)
        vkf_assert_success(vkEndCommandBuffer(cmds[i]));
    vkf_rig_submit_and_wait(device, PASSES / 2, cmds);
    vkf_rig_read_image(device, &image, texels, BYTES);
}

static void compare_with_native(struct vkf_rig_device *device, bool suspending)
{
    const int order[PASSES] = {0, 1, 2, 3, 4, 5}, swapped[PASSES] = {0, 2, 1, 3, 4, 5};
    struct vkf_rig_device *native = vkf_rig_open_native(NULL);
    uint8_t expected[BYTES], reordered[BYTES], actual[BYTES];

    paint(native, suspending, order, expected);
    paint(native, suspending, swapped, reordered);
    vkf_rig_close(native);
    paint(device, suspending, order, actual);
    assert_memory_not_equal(reordered, expected, BYTES);
    assert_memory_equal(actual, expected, BYTES);
}

static void successive_passes_blend_as_they_do_natively(void **state)
{
    compare_with_native(*state, false);
}

static void resumed_passes_blend_as_they_do_natively(void **state)
{
    compare_with_native(*state, true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(successive_passes_blend_as_they_do_natively),
        VKF_RIG_TEST(resumed_passes_blend_as_they_do_natively),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
