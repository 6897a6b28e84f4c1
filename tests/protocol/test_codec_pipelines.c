/* Each case puts garbage in every part of a graphics pipeline that the specification calls ignored there, and expects
 * exactly the other parts to arrive. */
#include "tests/protocol/trip.h"

#define LIBRARY(subset) VK_GRAPHICS_PIPELINE_LIBRARY_##subset##_BIT_EXT
#define DYNAMIC(...) .dynamic = {__VA_ARGS__}, .dynamic_count = VKF_COUNT(((VkDynamicState[]){__VA_ARGS__}))

enum {
    VERTEX = VKF_READS_VERTEX_INPUT | VKF_READS_INPUT_ASSEMBLY,
    VIEWPORT = VKF_READS_VIEWPORT_STATE | VKF_READS_VIEWPORTS | VKF_READS_SCISSORS,
    SAMPLES = VKF_READS_MULTISAMPLE | VKF_READS_SAMPLE_MASK,
    BLEND = VKF_READS_COLOR_BLEND | VKF_READS_BLEND_ATTACHMENTS | VKF_READS_COLOR_WRITE,
    RENDERING = VKF_READS_RENDERING | VKF_READS_COLOR_FORMATS,
    UNRASTERIZED = VKF_READS_STAGES | VERTEX | VKF_READS_RASTERIZATION,
    IN_PASS = UNRASTERIZED | VIEWPORT | SAMPLES | VKF_READS_DEPTH_STENCIL | BLEND,
};

#define FULL_PASS PASS_WITH(VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT)

struct pipeline {
    VkPipelineCreateFlags flags;
    VkGraphicsPipelineLibraryFlagsEXT subsets;
    uint32_t libraries;
    VkShaderStageFlagBits stage;
    VkBool32 discards;
    VkRenderPass pass;
    VkFormat color, depth, stencil;
    VkDynamicState dynamic[4];
    uint32_t dynamic_count;
};

static uint32_t parts_of(VkGraphicsPipelineCreateInfo info)
{
    const VkPipelineViewportStateCreateInfo *viewport = info.pViewportState;
    const VkPipelineColorBlendStateCreateInfo *blend = info.pColorBlendState;
    const VkPipelineRenderingCreateInfo *rendering = VKF_FIND(info.pNext, PIPELINE_RENDERING_CREATE_INFO);
    const struct {
        uint32_t part;
        bool present;
    } parts[] = {
        {VKF_READS_STAGES, info.pStages || info.stageCount},
        {VKF_READS_VERTEX_INPUT, info.pVertexInputState},
        {VKF_READS_INPUT_ASSEMBLY, info.pInputAssemblyState},
        {VKF_READS_TESSELLATION, info.pTessellationState},
        {VKF_READS_RASTERIZATION, info.pRasterizationState},
        {VKF_READS_VIEWPORT_STATE, viewport},
        {VKF_READS_VIEWPORTS, viewport && viewport->pViewports},
        {VKF_READS_SCISSORS, viewport && viewport->pScissors},
        {VKF_READS_MULTISAMPLE, info.pMultisampleState},
        {VKF_READS_SAMPLE_MASK, info.pMultisampleState && info.pMultisampleState->pSampleMask},
        {VKF_READS_DEPTH_STENCIL, info.pDepthStencilState},
        {VKF_READS_COLOR_BLEND, blend},
        {VKF_READS_BLEND_ATTACHMENTS, blend && blend->pAttachments},
        {VKF_READS_COLOR_WRITE, blend && blend->pNext},
        {VKF_READS_RENDERING, rendering},
        {VKF_READS_COLOR_FORMATS, rendering && (rendering->pColorAttachmentFormats || rendering->colorAttachmentCount)},
    };

    uint32_t found = 0;
    for (size_t i = 0; i < VKF_COUNT(parts); i++)
        found |= parts[i].present ? parts[i].part : 0;
    return found;
}

#define PART(part, Type, ...) (reads & VKF_READS_##part ? &(Type){__VA_ARGS__} : GARBAGE)

static void assert_reads(struct pipeline p, uint32_t reads)
{
    const VkPipelineRenderingCreateInfo rendering = {.sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                                     .colorAttachmentCount = 1,
                                                     .pColorAttachmentFormats = PART(COLOR_FORMATS, VkFormat, p.color),
                                                     .depthAttachmentFormat = p.depth,
                                                     .stencilAttachmentFormat = p.stencil};
    const VkPipelineLibraryCreateInfoKHR linked = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, &rendering,
                                                   p.libraries, &(VkPipeline){LIVE}};
    const VkGraphicsPipelineLibraryCreateInfoEXT library = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                            (void *)&linked, p.subsets};
    const VkPipelineColorWriteCreateInfoEXT writes = {VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT, NULL, 1,
                                                      PART(COLOR_WRITE, VkBool32, VK_TRUE)};
    const VkGraphicsPipelineCreateInfo info = {
        .pNext = p.subsets ? (const void *)&library : &linked,
        .flags = p.flags,
        .stageCount = 1,
        .pStages = PART(STAGES, VkPipelineShaderStageCreateInfo, .stage = p.stage, .pName = "main"),
        .pVertexInputState = PART(VERTEX_INPUT, VkPipelineVertexInputStateCreateInfo, .flags = 0),
        .pInputAssemblyState = PART(INPUT_ASSEMBLY, VkPipelineInputAssemblyStateCreateInfo, .flags = 0),
        .pTessellationState = PART(TESSELLATION, VkPipelineTessellationStateCreateInfo, .flags = 0),
        .pViewportState = PART(VIEWPORT_STATE, VkPipelineViewportStateCreateInfo, .viewportCount = 1,
                               .pViewports = PART(VIEWPORTS, VkViewport, .x = 0), .scissorCount = 1,
                               .pScissors = PART(SCISSORS, VkRect2D, .offset.x = 0)),
        .pRasterizationState =
            PART(RASTERIZATION, VkPipelineRasterizationStateCreateInfo, .rasterizerDiscardEnable = p.discards),
        .pMultisampleState = PART(MULTISAMPLE, VkPipelineMultisampleStateCreateInfo, .rasterizationSamples = 1,
                                  .pSampleMask = PART(SAMPLE_MASK, VkSampleMask, 1)),
        .pDepthStencilState = PART(DEPTH_STENCIL, VkPipelineDepthStencilStateCreateInfo, .flags = 0),
        .pColorBlendState =
            PART(COLOR_BLEND, VkPipelineColorBlendStateCreateInfo, .pNext = &writes, .attachmentCount = 1,
                 .pAttachments = PART(BLEND_ATTACHMENTS, VkPipelineColorBlendAttachmentState, .blendEnable = 0)),
        .pDynamicState =
            &(VkPipelineDynamicStateCreateInfo){.dynamicStateCount = p.dynamic_count, .pDynamicStates = p.dynamic},
        .renderPass = p.pass,
    };

    assert_int_equal(parts_of(TRIP(VkGraphicsPipelineCreateInfo, &info)), reads);
}

static void the_stages_decide_on_tessellation_and_vertex_input(VKF_UNUSED void **state)
{
    assert_reads((struct pipeline){.pass = FULL_PASS, .stage = VK_SHADER_STAGE_VERTEX_BIT}, IN_PASS);
    assert_reads((struct pipeline){.pass = FULL_PASS, .stage = VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT},
                 IN_PASS | VKF_READS_TESSELLATION);
    assert_reads((struct pipeline){.pass = FULL_PASS, .stage = VK_SHADER_STAGE_MESH_BIT_EXT}, IN_PASS & ~VERTEX);
}

static void a_static_discard_hides_all_that_follows_it(VKF_UNUSED void **state)
{
    assert_reads((struct pipeline){.pass = FULL_PASS, .discards = true}, UNRASTERIZED);
    assert_reads((struct pipeline){.discards = true}, UNRASTERIZED | VKF_READS_RENDERING);
    assert_reads(
        (struct pipeline){.pass = FULL_PASS, .discards = true, DYNAMIC(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE)},
        IN_PASS);
}

static void the_attachments_decide_on_blending_and_depth(VKF_UNUSED void **state)
{
    const uint32_t no_depth = IN_PASS & ~VKF_READS_DEPTH_STENCIL;

    assert_reads((struct pipeline){.pass = PASS_WITH(VK_IMAGE_ASPECT_COLOR_BIT)}, no_depth);
    assert_reads((struct pipeline){.pass = PASS_WITH(VK_IMAGE_ASPECT_DEPTH_BIT)}, IN_PASS & ~BLEND);
    assert_reads((struct pipeline){.color = VK_FORMAT_R8_UNORM}, no_depth | RENDERING);
    assert_reads((struct pipeline){.depth = VK_FORMAT_D16_UNORM}, (IN_PASS & ~BLEND) | RENDERING);
    assert_reads((struct pipeline){.stencil = VK_FORMAT_S8_UINT}, (IN_PASS & ~BLEND) | RENDERING);
    assert_reads((struct pipeline){0}, (no_depth & ~BLEND) | RENDERING);
}

static void dynamic_state_hides_its_static_form(VKF_UNUSED void **state)
{
    const struct {
        VkDynamicState state;
        uint32_t hides;
    } cases[] = {
        {VK_DYNAMIC_STATE_VIEWPORT, VKF_READS_VIEWPORTS},
        {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, VKF_READS_VIEWPORTS},
        {VK_DYNAMIC_STATE_SCISSOR, VKF_READS_SCISSORS},
        {VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT, VKF_READS_SCISSORS},
        {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, VKF_READS_VERTEX_INPUT},
        {VK_DYNAMIC_STATE_SAMPLE_MASK_EXT, VKF_READS_SAMPLE_MASK},
        {VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT, VKF_READS_COLOR_WRITE},
        {VK_DYNAMIC_STATE_LINE_WIDTH, 0},
    };

    for (size_t i = 0; i < VKF_COUNT(cases); i++)
        assert_reads((struct pipeline){.pass = FULL_PASS, DYNAMIC(cases[i].state)}, IN_PASS & ~cases[i].hides);
}

static void blend_attachments_are_read_until_all_their_state_is_dynamic(VKF_UNUSED void **state)
{
    const struct pipeline all = {.pass = FULL_PASS,
                                 DYNAMIC(VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT,
                                         VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT,
                                         VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT)};

    assert_reads(all, IN_PASS & ~VKF_READS_BLEND_ATTACHMENTS);
    for (uint32_t i = 0; i < all.dynamic_count; i++) {
        struct pipeline one_static = all;
        one_static.dynamic[i] = VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT;
        assert_reads(one_static, IN_PASS);
    }
}

static void a_library_reads_only_its_own_subsets(VKF_UNUSED void **state)
{
    assert_reads((struct pipeline){.subsets = LIBRARY(VERTEX_INPUT_INTERFACE), .pass = GARBAGE}, VERTEX);
    assert_reads((struct pipeline){.subsets = LIBRARY(VERTEX_INPUT_INTERFACE)}, VERTEX);
    assert_reads((struct pipeline){.subsets = LIBRARY(PRE_RASTERIZATION_SHADERS)},
                 VKF_READS_STAGES | VKF_READS_RASTERIZATION | VIEWPORT | VKF_READS_RENDERING);
    assert_reads((struct pipeline){.subsets = LIBRARY(FRAGMENT_SHADER)},
                 VKF_READS_STAGES | SAMPLES | VKF_READS_DEPTH_STENCIL | VKF_READS_RENDERING);
    assert_reads((struct pipeline){.subsets = LIBRARY(FRAGMENT_OUTPUT_INTERFACE), .color = VK_FORMAT_R8_UNORM},
                 SAMPLES | BLEND | RENDERING);
    assert_reads((struct pipeline){.subsets = LIBRARY(FRAGMENT_OUTPUT_INTERFACE), .pass = FULL_PASS}, SAMPLES | BLEND);
}

static void linking_libraries_reads_no_state(VKF_UNUSED void **state)
{
    assert_reads((struct pipeline){.libraries = 1}, 0);
    assert_reads((struct pipeline){.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR}, 0);
}

static void a_layout_or_pass_that_is_not_live_becomes_null(VKF_UNUSED void **state)
{
    VkGraphicsPipelineCreateInfo info = {
        .flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR, .layout = GARBAGE, .renderPass = GARBAGE};
    VkGraphicsPipelineCreateInfo got = TRIP(VkGraphicsPipelineCreateInfo, &info);
    assert_true(!got.layout && !got.renderPass);

    info.layout = LIVE;
    info.renderPass = LIVE;
    got = TRIP(VkGraphicsPipelineCreateInfo, &info);
    assert_true(got.layout == LIVE && got.renderPass == LIVE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_stages_decide_on_tessellation_and_vertex_input),
        cmocka_unit_test(a_static_discard_hides_all_that_follows_it),
        cmocka_unit_test(the_attachments_decide_on_blending_and_depth),
        cmocka_unit_test(dynamic_state_hides_its_static_form),
        cmocka_unit_test(blend_attachments_are_read_until_all_their_state_is_dynamic),
        cmocka_unit_test(a_library_reads_only_its_own_subsets),
        cmocka_unit_test(linking_libraries_reads_no_state),
        cmocka_unit_test(a_layout_or_pass_that_is_not_live_becomes_null),
    };
    return cmocka_run_group_tests(tests, NULL, trip_finish);
}
