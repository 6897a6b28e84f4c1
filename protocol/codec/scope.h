/* What decides whether the encoder may follow a pointer, where the structure that holds it does not tell. */
#pragma once

#include "vkferry/vulkan.h"

/* What only the client's objects know. Both functions take garbage handles. */
struct vkf_oracle {
    bool (*is_live)(uint64_t handle, VkObjectType type);
    /* VK_IMAGE_ASPECT_COLOR_BIT if the subpass uses a colour attachment, DEPTH_BIT if a depth or stencil one. */
    VkImageAspectFlags (*subpass_aspects)(VkRenderPass pass, uint32_t subpass);
};

/* The parts of a VkGraphicsPipelineCreateInfo that a driver reads. */
enum vkf_pipeline_reads {
    VKF_READS_STAGES = 1 << 0,
    VKF_READS_VERTEX_INPUT = 1 << 1,
    VKF_READS_INPUT_ASSEMBLY = 1 << 2,
    VKF_READS_TESSELLATION = 1 << 3,
    VKF_READS_RASTERIZATION = 1 << 4,
    VKF_READS_VIEWPORT_STATE = 1 << 5,
    VKF_READS_VIEWPORTS = 1 << 6,
    VKF_READS_SCISSORS = 1 << 7,
    VKF_READS_MULTISAMPLE = 1 << 8,
    VKF_READS_SAMPLE_MASK = 1 << 9,
    VKF_READS_DEPTH_STENCIL = 1 << 10,
    VKF_READS_COLOR_BLEND = 1 << 11,
    VKF_READS_BLEND_ATTACHMENTS = 1 << 12,
    VKF_READS_COLOR_WRITE = 1 << 13,
    VKF_READS_RENDERING = 1 << 14,
    VKF_READS_COLOR_FORMATS = 1 << 15,
    VKF_READS_DISCARD_RECTANGLES = 1 << 16,
    VKF_READS_DEPTH_CLAMP_RANGE = 1 << 17,
    VKF_READS_SAMPLE_LOCATIONS = 1 << 18,
};

/* Set by a structure for those under it; see SETS_SCOPE in the generator's policy. */
struct vkf_scope {
    uint32_t pipeline;
    VkDescriptorType descriptor_type;
    bool continues_pass, inherits_rendering, ignores_sample_locations;
};

/* The flags of a pipeline's create info: those in its chain, if there are any, replace its own. */
uint64_t vkf_pipeline_flags(const void *chain, VkPipelineCreateFlags own);

uint32_t vkf_pipeline_reads(const struct vkf_oracle *oracle, const VkGraphicsPipelineCreateInfo *info);

/* The real device has no swapchains. A present copies from the general layout, which suits an image of any usage. */
static inline VkImageLayout vkf_layout_on_server(VkImageLayout layout)
{
    return layout == VK_IMAGE_LAYOUT_PRESENT_SRC_KHR ? VK_IMAGE_LAYOUT_GENERAL : layout;
}

/* Which array of a VkWriteDescriptorSet holds descriptors of a type. */
enum vkf_descriptor_class { VKF_DESCRIPTOR_CHAINED, VKF_DESCRIPTOR_IMAGE, VKF_DESCRIPTOR_BUFFER, VKF_DESCRIPTOR_TEXEL };

static inline enum vkf_descriptor_class vkf_descriptor_class(VkDescriptorType type)
{
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        return VKF_DESCRIPTOR_IMAGE;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
        return VKF_DESCRIPTOR_BUFFER;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return VKF_DESCRIPTOR_TEXEL;
    default:
        return VKF_DESCRIPTOR_CHAINED;
    }
}

static inline bool vkf_descriptor_has_sampler(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}
