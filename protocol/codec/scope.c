#include "protocol/codec/scope.h"

#include "protocol/codec/chain.h"

/* The four subsets of "Graphics Pipeline Creation" in the specification. */
enum {
    VERTEX_INPUT = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT,
    PRE_RASTERIZATION = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
    FRAGMENT_SHADER = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT,
    FRAGMENT_OUTPUT = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT,
};

/* Gives up where the encoder does, which then fails. So a chain that loops hangs neither. */
static const void *find_chained(const void *chain, VkStructureType type)
{
    const VkBaseInStructure *item = chain;

    for (uint32_t length = 0; item && length < VKF_MAX_CHAIN_LENGTH; length++, item = item->pNext) {
        if (item->sType == type)
            return item;
    }
    return NULL;
}

uint64_t vkf_pipeline_flags(const void *chain VKF_UNUSED, VkPipelineCreateFlags own)
{
#ifdef VK_KHR_maintenance5
    const VkPipelineCreateFlags2CreateInfoKHR *wide =
        find_chained(chain, VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO_KHR);
    if (wide)
        return wide->flags;
#endif
    return own;
}

static uint32_t subsets_defined(const VkGraphicsPipelineCreateInfo *info)
{
    const VkGraphicsPipelineLibraryCreateInfoEXT *library =
        find_chained(info->pNext, VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);
    const VkPipelineLibraryCreateInfoKHR *linked =
        find_chained(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR);

    if (library)
        return library->flags;
    if (vkf_pipeline_flags(info->pNext, info->flags) & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR ||
        (linked && linked->libraryCount))
        return 0;
    return VERTEX_INPUT | PRE_RASTERIZATION | FRAGMENT_SHADER | FRAGMENT_OUTPUT;
}

static bool is_dynamic(const VkGraphicsPipelineCreateInfo *info, VkDynamicState state)
{
    const VkPipelineDynamicStateCreateInfo *dynamic = info->pDynamicState;

    for (uint32_t i = 0; dynamic && i < dynamic->dynamicStateCount; i++) {
        if (dynamic->pDynamicStates[i] == state)
            return true;
    }
    return false;
}

static VkShaderStageFlags stages_of(const VkGraphicsPipelineCreateInfo *info)
{
    VkShaderStageFlags stages = 0;

    for (uint32_t i = 0; info->pStages && i < info->stageCount; i++)
        stages |= info->pStages[i].stage;
    return stages;
}

static VkImageAspectFlags rendering_aspects(const VkGraphicsPipelineCreateInfo *info, uint32_t subsets)
{
    /* The formats belong to the output subset, so a fragment shader library must allow for any. */
    if (!(subsets & FRAGMENT_OUTPUT))
        return VK_IMAGE_ASPECT_DEPTH_BIT;

    const VkPipelineRenderingCreateInfo *rendering =
        find_chained(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO);
    if (!rendering)
        return 0;

    VkImageAspectFlags aspects = 0;
    if (rendering->depthAttachmentFormat || rendering->stencilAttachmentFormat)
        aspects |= VK_IMAGE_ASPECT_DEPTH_BIT;
    for (uint32_t i = 0; rendering->pColorAttachmentFormats && i < rendering->colorAttachmentCount; i++) {
        if (rendering->pColorAttachmentFormats[i])
            aspects |= VK_IMAGE_ASPECT_COLOR_BIT;
    }
    return aspects;
}

static uint32_t viewport_reads(const VkGraphicsPipelineCreateInfo *info)
{
    uint32_t reads = VKF_READS_VIEWPORT_STATE;

    if (!is_dynamic(info, VK_DYNAMIC_STATE_VIEWPORT) && !is_dynamic(info, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT))
        reads |= VKF_READS_VIEWPORTS;
    if (!is_dynamic(info, VK_DYNAMIC_STATE_SCISSOR) && !is_dynamic(info, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT))
        reads |= VKF_READS_SCISSORS;
#ifdef VK_EXT_depth_clamp_control
    if (!is_dynamic(info, VK_DYNAMIC_STATE_DEPTH_CLAMP_RANGE_EXT))
        reads |= VKF_READS_DEPTH_CLAMP_RANGE;
#endif
    return reads;
}

static uint32_t blend_reads(const VkGraphicsPipelineCreateInfo *info)
{
    uint32_t reads = VKF_READS_COLOR_BLEND;

    if (!is_dynamic(info, VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT))
        reads |= VKF_READS_COLOR_WRITE;
    if (!is_dynamic(info, VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT) ||
        !is_dynamic(info, VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT) ||
        !is_dynamic(info, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT))
        reads |= VKF_READS_BLEND_ATTACHMENTS;
    return reads;
}

static uint32_t fragment_reads(const struct vkf_oracle *oracle, const VkGraphicsPipelineCreateInfo *info,
                               uint32_t subsets)
{
    if (!(subsets & (FRAGMENT_SHADER | FRAGMENT_OUTPUT)))
        return 0;

    VkImageAspectFlags aspects =
        info->renderPass ? oracle->subpass_aspects(info->renderPass, info->subpass) : rendering_aspects(info, subsets);
    uint32_t reads = VKF_READS_MULTISAMPLE;
    if (!is_dynamic(info, VK_DYNAMIC_STATE_SAMPLE_MASK_EXT))
        reads |= VKF_READS_SAMPLE_MASK;
    if (!is_dynamic(info, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT))
        reads |= VKF_READS_SAMPLE_LOCATIONS;
    if (subsets & FRAGMENT_SHADER && aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        reads |= VKF_READS_DEPTH_STENCIL;
    if (subsets & FRAGMENT_OUTPUT && aspects & VK_IMAGE_ASPECT_COLOR_BIT)
        reads |= blend_reads(info);
    return reads;
}

uint32_t vkf_pipeline_reads(const struct vkf_oracle *oracle, const VkGraphicsPipelineCreateInfo *info)
{
    uint32_t subsets = subsets_defined(info);
    uint32_t reads = subsets & (PRE_RASTERIZATION | FRAGMENT_SHADER) ? VKF_READS_STAGES : 0;
    VkShaderStageFlags stages = reads ? stages_of(info) : 0;

    if (subsets & VERTEX_INPUT && !(stages & VK_SHADER_STAGE_MESH_BIT_EXT)) {
        reads |= VKF_READS_INPUT_ASSEMBLY;
        if (!is_dynamic(info, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT))
            reads |= VKF_READS_VERTEX_INPUT;
    }
    if (!info->renderPass && subsets & ~VERTEX_INPUT)
        reads |= VKF_READS_RENDERING;
    if (subsets & PRE_RASTERIZATION) {
        reads |= VKF_READS_RASTERIZATION;
        if (!is_dynamic(info, VK_DYNAMIC_STATE_DISCARD_RECTANGLE_EXT))
            reads |= VKF_READS_DISCARD_RECTANGLES;
        if (stages & VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)
            reads |= VKF_READS_TESSELLATION;
        if (info->pRasterizationState && info->pRasterizationState->rasterizerDiscardEnable &&
            !is_dynamic(info, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE))
            return reads;
        reads |= viewport_reads(info);
    }
    if (!info->renderPass && subsets & FRAGMENT_OUTPUT)
        reads |= VKF_READS_COLOR_FORMATS;
    return reads | fragment_reads(oracle, info, subsets);
}
