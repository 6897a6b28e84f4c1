/* Shader objects, from SPIR-V and from the driver's binaries. */
#include "tests/extensions/kit.h"

#ifdef VK_EXT_shader_object
#include "cover.vert.h"
#include "double_at.comp.h"
#include "paint.frag.h"

static const VkPushConstantRange constants = {VK_SHADER_STAGE_ALL, 0, 128};

static VkShaderCreateInfoEXT describe(VkShaderStageFlagBits stage, VkShaderCodeTypeEXT type, const void *code,
                                      size_t size)
{
    return (VkShaderCreateInfoEXT){TYPE(SHADER_CREATE_INFO_EXT),
                                   .stage = stage,
                                   .codeType = type,
                                   .codeSize = size,
                                   .pCode = code,
                                   .pName = "main",
                                   .pSetLayouts = GARBAGE(void *),
                                   .pushConstantRangeCount = 1,
                                   .pPushConstantRanges = &constants};
}

static VkShaderEXT create_doubler(struct vkf_rig_device *device)
{
    const VkShaderCreateInfoEXT info =
        describe(VK_SHADER_STAGE_COMPUTE_BIT, VK_SHADER_CODE_TYPE_SPIRV_EXT, double_at_comp, sizeof double_at_comp);
    VkShaderEXT shader;

    vkf_assert_success(CALL(vkCreateShadersEXT, device->handle, 1, &info, NULL, &shader));
    return shader;
}

static void push(struct vkf_rig_device *device, VkCommandBuffer cmd, const void *values, uint32_t size)
{
    struct vkf_rig_pipeline layout = kit_layout(device, &(struct vkf_rig_bindings){0}, NULL);

    vkf_rig_push(cmd, &layout, values, size);
}

static void assert_doubles(struct vkf_rig_device *device, VkShaderEXT shader)
{
    struct vkf_rig_buffer numbers = kit_numbers(device, KIT_ADDRESSED);
    const VkDeviceAddress address = kit_address(device, numbers.handle);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    CALL(vkCmdBindShadersEXT, cmd, 1, &(VkShaderStageFlagBits){VK_SHADER_STAGE_COMPUTE_BIT}, &shader);
    push(device, cmd, &address, sizeof address);
    vkCmdDispatch(cmd, KIT_NUMBERS, 1, 1);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_numbers(numbers.data, 2, 0);
}

static void a_shader_object_reaches_mapped_memory_by_address(void **state)
{
    struct vkf_rig_device *device = *state;
    VkShaderEXT shader = create_doubler(device);

    kit_annotate(device, SHADER_EXT, shader);
    assert_doubles(device, shader);
    CALL(vkDestroyShaderEXT, device->handle, shader, NULL);
}

static VkShaderCreateInfoEXT describe_binary(struct vkf_rig_device *device)
{
    VkShaderEXT shader = create_doubler(device);
    size_t size = 0;

    vkf_assert_success(CALL(vkGetShaderBinaryDataEXT, device->handle, shader, &size, NULL));
    uint8_t *binary = vkf_rig_allocate(size);
    binary[0] = 0x5a;
    vkf_assert_result(CALL(vkGetShaderBinaryDataEXT, device->handle, shader, &(size_t){size - 1}, binary),
                      VK_INCOMPLETE);
    assert_int_equal(binary[0], 0x5a);
    vkf_assert_success(CALL(vkGetShaderBinaryDataEXT, device->handle, shader, &size, binary));
    CALL(vkDestroyShaderEXT, device->handle, shader, NULL);
    return describe(VK_SHADER_STAGE_COMPUTE_BIT, VK_SHADER_CODE_TYPE_BINARY_EXT, binary, size);
}

/* The second device never sees the SPIR-V, and so not its capabilities either. */
static void a_binary_from_another_device_reaches_mapped_memory_by_address(void **state)
{
    struct vkf_rig_device *device = vkf_rig_open(*state);
    VkShaderCreateInfoEXT info = describe_binary(device);
    VkShaderEXT shader;

    vkf_rig_close(device);
    device = vkf_rig_open(*state);
    vkf_assert_success(CALL(vkCreateShadersEXT, device->handle, 1, &info, NULL, &shader));
    free((void *)info.pCode);
    assert_doubles(device, shader);
    CALL(vkDestroyShaderEXT, device->handle, shader, NULL);
    vkf_rig_close(device);
}

static void a_foreign_binary_is_turned_down_and_the_device_goes_on(void **state)
{
    struct vkf_rig_device *device = *state;
    VkShaderCreateInfoEXT info = describe_binary(device);
    VkShaderEXT shader;

    *(uint8_t *)info.pCode ^= 0xff;
    assert_int_not_equal(CALL(vkCreateShadersEXT, device->handle, 1, &info, NULL, &shader), VK_SUCCESS);
    assert_null(shader);
    vkf_rig_messages_clear(&device->messages);
    free((void *)info.pCode);
    shader = create_doubler(device);
    assert_doubles(device, shader);
    CALL(vkDestroyShaderEXT, device->handle, shader, NULL);
}

/* By the functions that this extension brings, with none of those enabled that they come from. */
static void set_all_state(struct vkf_rig_device *device, VkCommandBuffer cmd)
{
    vkCmdSetViewportWithCount(cmd, 1, &(VkViewport){.width = KIT_SIDE, .height = KIT_SIDE, .maxDepth = 1});
    vkCmdSetScissorWithCount(cmd, 1, &(VkRect2D){.extent = {KIT_SIDE, KIT_SIDE}});
    vkCmdSetRasterizerDiscardEnable(cmd, VK_FALSE);
    vkCmdSetPrimitiveTopology(cmd, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    vkCmdSetPrimitiveRestartEnable(cmd, VK_FALSE);
    vkCmdSetFrontFace(cmd, VK_FRONT_FACE_CLOCKWISE);
    vkCmdSetDepthTestEnable(cmd, VK_FALSE);
    vkCmdSetDepthWriteEnable(cmd, VK_FALSE);
    vkCmdSetDepthBiasEnable(cmd, VK_FALSE);
    vkCmdSetStencilTestEnable(cmd, VK_FALSE);
    CALL(vkCmdSetCullModeEXT, cmd, VK_CULL_MODE_NONE);
    CALL(vkCmdSetVertexInputEXT, cmd, 0, NULL, 0, NULL);
    CALL(vkCmdSetPolygonModeEXT, cmd, VK_POLYGON_MODE_FILL);
    CALL(vkCmdSetRasterizationSamplesEXT, cmd, VK_SAMPLE_COUNT_1_BIT);
    CALL(vkCmdSetSampleMaskEXT, cmd, VK_SAMPLE_COUNT_1_BIT, &(VkSampleMask){1});
    CALL(vkCmdSetAlphaToCoverageEnableEXT, cmd, VK_FALSE);
    CALL(vkCmdSetAlphaToOneEnableEXT, cmd, VK_FALSE);
    CALL(vkCmdSetDepthClampEnableEXT, cmd, VK_FALSE);
    CALL(vkCmdSetLogicOpEnableEXT, cmd, VK_FALSE);
    CALL(vkCmdSetColorBlendEnableEXT, cmd, 0, 1, &(VkBool32){VK_FALSE});
    CALL(vkCmdSetColorWriteMaskEXT, cmd, 0, 1, &(VkColorComponentFlags){VK_COLOR_COMPONENT_R_BIT});
}

static void linked_shaders_draw_without_a_pipeline(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkShaderStageFlagBits stages[] = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT,
                                            VK_SHADER_STAGE_GEOMETRY_BIT, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
                                            VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT};
    VkShaderCreateInfoEXT infos[] = {
        describe(stages[0], VK_SHADER_CODE_TYPE_SPIRV_EXT, cover_vert, sizeof cover_vert),
        describe(stages[1], VK_SHADER_CODE_TYPE_SPIRV_EXT, paint_frag, sizeof paint_frag),
    };
    VkShaderEXT shaders[2];
    struct vkf_rig_image target = kit_target(device, 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    infos[0].flags = infos[1].flags = VK_SHADER_CREATE_LINK_STAGE_BIT_EXT;
    infos[0].nextStage = VK_SHADER_STAGE_FRAGMENT_BIT;
    vkf_assert_success(CALL(vkCreateShadersEXT, device->handle, 2, infos, NULL, shaders));
    vkf_rig_begin_rendering(cmd, &target, NULL, 0);
    CALL(vkCmdBindShadersEXT, cmd, 3, stages + 2, NULL);
    CALL(vkCmdBindShadersEXT, cmd, 2, stages, shaders);
    set_all_state(device, cmd);
    push(device, cmd, &(uint32_t){13}, sizeof(uint32_t));
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdEndRendering(cmd);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_painted(device, &target, 13);
    CALL(vkDestroyShaderEXT, device->handle, shaders[0], NULL);
    CALL(vkDestroyShaderEXT, device->handle, shaders[1], NULL);
}

int main(void)
{
    VkPhysicalDeviceShaderObjectFeaturesEXT objects = {TYPE(PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT),
                                                       .shaderObject = VK_TRUE};
    struct vkf_rig_options options = {.extensions = VKF_STRINGS("VK_EXT_shader_object"), .features = &objects};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(a_shader_object_reaches_mapped_memory_by_address, &options),
        cmocka_unit_test_prestate(a_binary_from_another_device_reaches_mapped_memory_by_address, &options),
        VKF_RIG_TEST_WITH(a_foreign_binary_is_turned_down_and_the_device_goes_on, &options),
        VKF_RIG_TEST_WITH(linked_shaders_draw_without_a_pipeline, &options),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
#endif
