#include "tests/support/pipelines.h"

#include "tests/support/check.h"
#include "tests/support/objects.h"

enum { PUSH_CONSTANT_BYTES = 128 };

VkShaderModule vkf_rig_shader(struct vkf_rig_device *device, struct vkf_rig_spirv spirv)
{
    const VkShaderModuleCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = spirv.size,
        .pCode = spirv.code,
    };
    VkShaderModule module;

    vkf_assert_success(vkCreateShaderModule(device->handle, &info, device->allocator, &module));
    vkf_rig_own(device, SHADER_MODULE, module);
    return module;
}

static VkPipelineShaderStageCreateInfo stage(struct vkf_rig_device *device, VkShaderStageFlagBits kind,
                                             struct vkf_rig_spirv spirv)
{
    return (VkPipelineShaderStageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = kind,
        .module = spirv.code ? vkf_rig_shader(device, spirv) : VK_NULL_HANDLE,
        .pName = "main",
    };
}

static bool updates_after_bind(const struct vkf_rig_pipeline *pipeline)
{
    return pipeline->bindings.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT;
}

static void create_set_layout(struct vkf_rig_device *device, struct vkf_rig_pipeline *pipeline)
{
    VkDescriptorSetLayoutBinding bindings[VKF_COUNT(pipeline->bindings.types)];
    VkDescriptorBindingFlags flags[VKF_COUNT(bindings)];
    const VkDescriptorSetLayoutBindingFlagsCreateInfo after_bind = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, pipeline->bindings.count, flags};

    for (uint32_t i = 0; i < pipeline->bindings.count; i++) {
        VkDescriptorType type = pipeline->bindings.types[i];
        flags[i] = VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT;
        bindings[i] = (VkDescriptorSetLayoutBinding){
            .binding = i,
            .descriptorType = type,
            .descriptorCount = 1,
            .stageFlags =
                type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL,
        };
    }
    const VkDescriptorSetLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .pNext = updates_after_bind(pipeline) ? &after_bind : NULL,
        .flags = pipeline->bindings.flags,
        .bindingCount = pipeline->bindings.count,
        .pBindings = bindings,
    };
    vkf_assert_success(vkCreateDescriptorSetLayout(device->handle, &info, device->allocator, &pipeline->set_layout));
    vkf_rig_own(device, DESCRIPTOR_SET_LAYOUT, pipeline->set_layout);
}

static void allocate_set(struct vkf_rig_device *device, struct vkf_rig_pipeline *pipeline)
{
    VkDescriptorPoolSize sizes[VKF_COUNT(pipeline->bindings.types)];

    for (uint32_t i = 0; i < pipeline->bindings.count; i++)
        sizes[i] = (VkDescriptorPoolSize){.type = pipeline->bindings.types[i], .descriptorCount = 1};
    const VkDescriptorPoolCreateInfo pool_info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .flags = updates_after_bind(pipeline) ? VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT : 0,
        .maxSets = 1,
        .poolSizeCount = pipeline->bindings.count,
        .pPoolSizes = sizes,
    };
    vkf_assert_success(vkCreateDescriptorPool(device->handle, &pool_info, device->allocator, &pipeline->pool));
    vkf_rig_own(device, DESCRIPTOR_POOL, pipeline->pool);

    const VkDescriptorSetAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = pipeline->pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &pipeline->set_layout,
    };
    vkf_assert_success(vkAllocateDescriptorSets(device->handle, &info, &pipeline->set));
}

static struct vkf_rig_pipeline prepare(struct vkf_rig_device *device, VkPipelineBindPoint bind_point,
                                       const struct vkf_rig_bindings *bindings)
{
    struct vkf_rig_pipeline pipeline = {.bind_point = bind_point};

    if (bindings)
        pipeline.bindings = *bindings;
    create_set_layout(device, &pipeline);
    if (pipeline.bindings.count && !(pipeline.bindings.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR))
        allocate_set(device, &pipeline);

    const VkPipelineLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &pipeline.set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){.stageFlags = VK_SHADER_STAGE_ALL, .size = PUSH_CONSTANT_BYTES},
    };
    vkf_assert_success(vkCreatePipelineLayout(device->handle, &info, device->allocator, &pipeline.layout));
    vkf_rig_own(device, PIPELINE_LAYOUT, pipeline.layout);
    return pipeline;
}

struct vkf_rig_pipeline vkf_rig_compute_pipeline(struct vkf_rig_device *device, struct vkf_rig_spirv spirv,
                                                 const struct vkf_rig_bindings *bindings)
{
    struct vkf_rig_pipeline pipeline = prepare(device, VK_PIPELINE_BIND_POINT_COMPUTE, bindings);
    const VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = stage(device, VK_SHADER_STAGE_COMPUTE_BIT, spirv),
        .layout = pipeline.layout,
    };

    vkf_assert_success(
        vkCreateComputePipelines(device->handle, VK_NULL_HANDLE, 1, &info, device->allocator, &pipeline.handle));
    vkf_rig_own(device, PIPELINE, pipeline.handle);
    return pipeline;
}

static const VkPipelineVertexInputStateCreateInfo no_vertex_input = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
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
static const VkPipelineMultisampleStateCreateInfo one_sample = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
    .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
};
static const VkPipelineDepthStencilStateCreateInfo depth_test = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
    .depthTestEnable = VK_TRUE,
    .depthWriteEnable = VK_TRUE,
    .depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
};
static const VkPipelineColorBlendAttachmentState overwrite = {
    .colorWriteMask =
        VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT | VK_COLOR_COMPONENT_A_BIT,
};
static const VkPipelineDynamicStateCreateInfo dynamic_viewport = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
    .dynamicStateCount = 2,
    .pDynamicStates = (const VkDynamicState[]){VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR},
};

struct vkf_rig_pipeline vkf_rig_graphics_pipeline(struct vkf_rig_device *device,
                                                  const struct vkf_rig_graphics *graphics)
{
    struct vkf_rig_pipeline pipeline = prepare(device, VK_PIPELINE_BIND_POINT_GRAPHICS, &graphics->bindings);
    const VkPipelineShaderStageCreateInfo stages[] = {
        stage(device, VK_SHADER_STAGE_VERTEX_BIT, graphics->vertex),
        stage(device, VK_SHADER_STAGE_FRAGMENT_BIT, graphics->fragment),
    };
    const VkPipelineRenderingCreateInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
        .pNext = graphics->rendering_chain,
        .viewMask = graphics->view_mask,
        .colorAttachmentCount = graphics->color != VK_FORMAT_UNDEFINED,
        .pColorAttachmentFormats = &graphics->color,
        .depthAttachmentFormat = graphics->depth,
    };
    const VkPipelineRasterizationStateCreateInfo rasterization = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .rasterizerDiscardEnable = !graphics->fragment.code,
        .lineWidth = 1,
    };
    const VkPipelineColorBlendStateCreateInfo blend = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .attachmentCount = rendering.colorAttachmentCount,
        .pAttachments = graphics->blend ? graphics->blend : &overwrite,
    };
    const VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = graphics->render_pass ? NULL : &rendering,
        .stageCount = graphics->fragment.code ? 2 : 1,
        .pStages = stages,
        .pVertexInputState = graphics->vertex_input ? graphics->vertex_input : &no_vertex_input,
        .pInputAssemblyState = &triangles,
        .pViewportState = &one_viewport,
        .pRasterizationState = &rasterization,
        .pMultisampleState = &one_sample,
        .pDepthStencilState = graphics->depth ? &depth_test : NULL,
        .pColorBlendState = &blend,
        .pDynamicState = &dynamic_viewport,
        .layout = pipeline.layout,
        .renderPass = graphics->render_pass,
        .subpass = graphics->subpass,
    };

    vkf_assert_success(
        vkCreateGraphicsPipelines(device->handle, VK_NULL_HANDLE, 1, &info, device->allocator, &pipeline.handle));
    vkf_rig_own(device, PIPELINE, pipeline.handle);
    return pipeline;
}

static void set_descriptor(struct vkf_rig_device *device, const struct vkf_rig_pipeline *pipeline, uint32_t binding,
                           const VkDescriptorBufferInfo *buffer, const VkDescriptorImageInfo *image)
{
    const VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = pipeline->set,
        .dstBinding = binding,
        .descriptorCount = 1,
        .descriptorType = pipeline->bindings.types[binding],
        .pImageInfo = image,
        .pBufferInfo = buffer,
    };

    vkUpdateDescriptorSets(device->handle, 1, &write, 0, NULL);
}

void vkf_rig_set_buffer(struct vkf_rig_device *device, const struct vkf_rig_pipeline *pipeline, uint32_t binding,
                        VkBuffer buffer)
{
    set_descriptor(device, pipeline, binding, &(VkDescriptorBufferInfo){buffer, 0, VK_WHOLE_SIZE}, NULL);
}

void vkf_rig_set_image(struct vkf_rig_device *device, const struct vkf_rig_pipeline *pipeline, uint32_t binding,
                       VkImageView view, VkSampler sampler)
{
    set_descriptor(device, pipeline, binding, NULL, &(VkDescriptorImageInfo){sampler, view, VK_IMAGE_LAYOUT_GENERAL});
}

void vkf_rig_bind(VkCommandBuffer cmd, const struct vkf_rig_pipeline *pipeline)
{
    vkCmdBindPipeline(cmd, pipeline->bind_point, pipeline->handle);
    if (pipeline->set)
        vkCmdBindDescriptorSets(cmd, pipeline->bind_point, pipeline->layout, 0, 1, &pipeline->set, 0, NULL);
}

void vkf_rig_push(VkCommandBuffer cmd, const struct vkf_rig_pipeline *pipeline, const void *constants, uint32_t size)
{
    vkCmdPushConstants(cmd, pipeline->layout, VK_SHADER_STAGE_ALL, 0, size, constants);
}

void vkf_rig_set_viewport(VkCommandBuffer cmd, VkExtent2D extent)
{
    vkCmdSetViewport(cmd, 0, 1, &(VkViewport){.width = extent.width, .height = extent.height, .maxDepth = 1});
    vkCmdSetScissor(cmd, 0, 1, &(VkRect2D){.extent = extent});
}

void vkf_rig_begin_rendering(VkCommandBuffer cmd, const struct vkf_rig_image *target, const VkClearColorValue *clear,
                             VkRenderingFlags flags)
{
    const VkRenderingAttachmentInfo color = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = target->view,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = clear ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_LOAD,
        .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
        .clearValue.color = clear ? *clear : (VkClearColorValue){.uint32 = {0}},
    };
    const VkRenderingInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .flags = flags,
        .renderArea.extent = target->extent,
        .layerCount = 1,
        .colorAttachmentCount = 1,
        .pColorAttachments = &color,
    };

    vkf_rig_set_viewport(cmd, target->extent);
    vkCmdBeginRendering(cmd, &info);
}
