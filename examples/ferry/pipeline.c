#include "examples/ferry/pipeline.h"

#include "examples/ferry/scene.h"
#include "examples/ferry/view.h"

static const VkVertexInputAttributeDescription vertex_attributes[] = {
    {0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct vertex, position)},
    {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct vertex, normal)},
    {2, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(struct vertex, paint)},
};
static const VkVertexInputAttributeDescription lamp_attributes[] = {
    {0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(struct lamp, position)},
    {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(struct lamp, color)},
};
static const struct {
    VkVertexInputBindingDescription binding;
    const VkVertexInputAttributeDescription *attributes;
    uint32_t count;
} inputs[] = {
    [INPUT_VERTICES] = {{0, sizeof(struct vertex), VK_VERTEX_INPUT_RATE_VERTEX}, vertex_attributes, 3},
    [INPUT_LAMPS] = {{0, sizeof(struct lamp), VK_VERTEX_INPUT_RATE_INSTANCE}, lamp_attributes, 2},
};
static const VkCompareOp depth_tests[] = {
    [DEPTH_WRITE] = VK_COMPARE_OP_LESS,
    [DEPTH_SURFACES] = VK_COMPARE_OP_GREATER,
    [DEPTH_BACKGROUND] = VK_COMPARE_OP_LESS_OR_EQUAL,
};

static const VkPipelineInputAssemblyStateCreateInfo triangles = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
    .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
};
static const VkPipelineViewportStateCreateInfo one_viewport = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
    .viewportCount = 1,
    .scissorCount = 1,
};
static const VkPipelineRasterizationStateCreateInfo both_faces = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
    .lineWidth = 1,
};
static const VkPipelineMultisampleStateCreateInfo one_sample = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
    .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
};
static const VkPipelineDynamicStateCreateInfo dynamic_viewport = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
    .dynamicStateCount = 2,
    .pDynamicStates = (const VkDynamicState[]){VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR},
};
static const VkPipelineRenderingCreateInfo to_picture = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
    .colorAttachmentCount = 1,
    .pColorAttachmentFormats = &attachment_formats[PICTURE],
};

static VkPipelineVertexInputStateCreateInfo input_state(enum input input)
{
    return (VkPipelineVertexInputStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = input != INPUT_NONE,
        .pVertexBindingDescriptions = &inputs[input].binding,
        .vertexAttributeDescriptionCount = inputs[input].count,
        .pVertexAttributeDescriptions = inputs[input].attributes,
    };
}

static VkPipelineDepthStencilStateCreateInfo depth_state(enum depth depth)
{
    return (VkPipelineDepthStencilStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = depth != DEPTH_NONE,
        .depthWriteEnable = depth == DEPTH_WRITE,
        .depthCompareOp = depth_tests[depth],
    };
}

static VkPipelineColorBlendAttachmentState blend_state(enum blend blend)
{
    return (VkPipelineColorBlendAttachmentState){
        .blendEnable = blend != BLEND_NONE,
        .srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
        .dstColorBlendFactor = blend == BLEND_SCREEN ? VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR : VK_BLEND_FACTOR_ONE,
        .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
        .colorWriteMask =
            VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT | VK_COLOR_COMPONENT_A_BIT,
    };
}

VkPipeline pipeline_create(const struct gpu *gpu, VkPipelineLayout layout, VkRenderPass pass,
                           const struct recipe *recipe)
{
    const VkPipelineShaderStageCreateInfo stages[] = {
        stage_create(gpu, VK_SHADER_STAGE_VERTEX_BIT, recipe->vertex.code, recipe->vertex.size),
        stage_create(gpu, VK_SHADER_STAGE_FRAGMENT_BIT, recipe->fragment.code, recipe->fragment.size),
    };
    const VkPipelineVertexInputStateCreateInfo input = input_state(recipe->input);
    const VkPipelineDepthStencilStateCreateInfo depth = depth_state(recipe->depth);
    const VkPipelineColorBlendAttachmentState outputs[] = {blend_state(recipe->blend), blend_state(recipe->blend)};
    const VkPipelineColorBlendStateCreateInfo blend = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .attachmentCount = recipe->outputs,
        .pAttachments = outputs,
    };
    const VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = pass ? NULL : &to_picture,
        .stageCount = COUNT(stages),
        .pStages = stages,
        .pVertexInputState = &input,
        .pInputAssemblyState = &triangles,
        .pViewportState = &one_viewport,
        .pRasterizationState = &both_faces,
        .pMultisampleState = &one_sample,
        .pDepthStencilState = &depth,
        .pColorBlendState = &blend,
        .pDynamicState = &dynamic_viewport,
        .layout = layout,
        .renderPass = pass,
        .subpass = recipe->subpass,
    };
    VkPipeline pipeline;

    CHECK(vkCreateGraphicsPipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    for (size_t i = 0; i < COUNT(stages); i++)
        vkDestroyShaderModule(gpu->device, stages[i].module, NULL);
    return pipeline;
}
