/* Mesh shaders. */
#include "cover.mesh.h"
#include "paint.frag.h"
#include "tests/extensions/kit.h"

static struct vkf_rig_pipeline mesh_pipeline(struct vkf_rig_device *device)
{
    struct vkf_rig_pipeline pipeline = kit_layout(device, &(struct vkf_rig_bindings){0}, NULL);
    const VkPipelineShaderStageCreateInfo stages[] = {
        kit_stage(device, VK_SHADER_STAGE_MESH_BIT_EXT, VKF_SPIRV(cover_mesh)),
        kit_stage(device, VK_SHADER_STAGE_FRAGMENT_BIT, VKF_SPIRV(paint_frag)),
    };
    const VkDynamicState dynamic[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
    const VkGraphicsPipelineCreateInfo info = {
        TYPE(GRAPHICS_PIPELINE_CREATE_INFO),
        .pNext = &(VkPipelineRenderingCreateInfo){TYPE(PIPELINE_RENDERING_CREATE_INFO), .colorAttachmentCount = 1,
                                                  .pColorAttachmentFormats = &(VkFormat){VK_FORMAT_R32_UINT}},
        .stageCount = VKF_COUNT(stages),
        .pStages = stages,
        .pVertexInputState = GARBAGE(void *),
        .pInputAssemblyState = GARBAGE(void *),
        .pViewportState = &(VkPipelineViewportStateCreateInfo){TYPE(PIPELINE_VIEWPORT_STATE_CREATE_INFO),
                                                               .viewportCount = 1, .scissorCount = 1},
        .pRasterizationState =
            &(VkPipelineRasterizationStateCreateInfo){TYPE(PIPELINE_RASTERIZATION_STATE_CREATE_INFO), .lineWidth = 1},
        .pMultisampleState = &(VkPipelineMultisampleStateCreateInfo){TYPE(PIPELINE_MULTISAMPLE_STATE_CREATE_INFO),
                                                                     .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT},
        .pColorBlendState =
            &(VkPipelineColorBlendStateCreateInfo){
                TYPE(PIPELINE_COLOR_BLEND_STATE_CREATE_INFO), .attachmentCount = 1,
                .pAttachments = &(VkPipelineColorBlendAttachmentState){.colorWriteMask = VK_COLOR_COMPONENT_R_BIT}},
        .pDynamicState = &(VkPipelineDynamicStateCreateInfo){TYPE(PIPELINE_DYNAMIC_STATE_CREATE_INFO),
                                                             .dynamicStateCount = 2, .pDynamicStates = dynamic},
        .layout = pipeline.layout,
    };

    pipeline.bind_point = VK_PIPELINE_BIND_POINT_GRAPHICS;
    vkf_assert_success(vkCreateGraphicsPipelines(device->handle, VK_NULL_HANDLE, 1, &info, NULL, &pipeline.handle));
    vkf_rig_own(device, PIPELINE, pipeline.handle);
    return pipeline;
}

static VkCommandBuffer begin_painting(struct vkf_rig_device *device, const struct vkf_rig_image *target, uint32_t value)
{
    struct vkf_rig_pipeline pipeline = mesh_pipeline(device);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_rig_begin_rendering(cmd, target, &(VkClearColorValue){.uint32 = {1}}, 0);
    vkf_rig_bind(cmd, &pipeline);
    vkf_rig_push(cmd, &pipeline, &value, sizeof value);
    return cmd;
}

static void a_mesh_pipeline_draws_and_ignores_its_vertex_state(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_image target = kit_target(device, 0);
    VkCommandBuffer cmd = begin_painting(device, &target, 7);

    CALL(vkCmdDrawMeshTasksEXT, cmd, 1, 1, 1);
    vkCmdEndRendering(cmd);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_painted(device, &target, 7);
}

static void an_indirect_draw_reads_its_counts_from_mapped_memory(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_image target = kit_target(device, 0);
    const VkDrawMeshTasksIndirectCommandEXT groups = {1, 1, 1};
    struct vkf_rig_buffer draws = kit_upload(device, &groups, sizeof groups, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
    struct vkf_rig_buffer count = kit_upload(device, &(uint32_t){0}, 4, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
    VkCommandBuffer cmd = begin_painting(device, &target, 9);

    CALL(vkCmdDrawMeshTasksIndirectCountEXT, cmd, draws.handle, 0, count.handle, 0, 1, sizeof groups);
    vkCmdEndRendering(cmd);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_painted(device, &target, 1);

    *(uint32_t *)count.data = 1;
    vkf_rig_submit_and_wait(device, 1, &cmd);
    kit_assert_painted(device, &target, 9);
}

int main(void)
{
    VkPhysicalDeviceMeshShaderFeaturesEXT mesh = {TYPE(PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT),
                                                  .meshShader = VK_TRUE};
    const struct vkf_rig_options options = {.extensions = VKF_STRINGS("VK_EXT_mesh_shader"), .features = &mesh};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(a_mesh_pipeline_draws_and_ignores_its_vertex_state, &options),
        VKF_RIG_TEST_WITH(an_indirect_draw_reads_its_counts_from_mapped_memory, &options),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
