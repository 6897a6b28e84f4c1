#include "examples/ferry/view.h"

/* The bindings before these are the input attachments, numbered as in enum attachment. */
enum { SAMPLED_DEPTH = PICTURE, SAMPLED_REFLECTION, BINDING_COUNT };
enum { MAX_VIEWS = 2 };

static const VkShaderStageFlags both_stages = VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;

static const VkImageUsageFlags usages[ATTACHMENT_COUNT] = {
    [PAINT] = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    [NORMAL] = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    [DEPTH] =
        VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
    [LIGHT] = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
    [PICTURE] = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
};

/* The push constants of shaders/camera.glsl. */
struct camera {
    float horizon;
    float mirror;
};

static VkDescriptorType descriptor_type(uint32_t binding)
{
    return binding < SAMPLED_DEPTH ? VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT : VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}

static VkSampler create_sampler(const struct gpu *gpu, VkFilter filter)
{
    const VkSamplerCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = filter,
        .minFilter = filter,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
    };
    VkSampler sampler;

    CHECK(vkCreateSampler(gpu->device, &info, NULL, &sampler));
    return sampler;
}

void bindings_init(struct bindings *bindings, const struct gpu *gpu)
{
    VkDescriptorSetLayoutBinding slots[BINDING_COUNT];
    VkDescriptorPoolSize sizes[BINDING_COUNT];

    for (uint32_t i = 0; i < BINDING_COUNT; i++) {
        VkShaderStageFlags stages = i == SAMPLED_DEPTH ? VK_SHADER_STAGE_VERTEX_BIT : VK_SHADER_STAGE_FRAGMENT_BIT;
        slots[i] = (VkDescriptorSetLayoutBinding){i, descriptor_type(i), 1, stages, NULL};
        sizes[i] = (VkDescriptorPoolSize){descriptor_type(i), MAX_VIEWS};
    }
    const VkDescriptorSetLayoutCreateInfo set_layout = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = BINDING_COUNT,
        .pBindings = slots,
    };
    const VkPipelineLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &bindings->set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){both_stages, 0, sizeof(struct camera)},
    };
    const VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = MAX_VIEWS,
        .poolSizeCount = BINDING_COUNT,
        .pPoolSizes = sizes,
    };
    CHECK(vkCreateDescriptorSetLayout(gpu->device, &set_layout, NULL, &bindings->set_layout));
    CHECK(vkCreatePipelineLayout(gpu->device, &layout, NULL, &bindings->layout));
    CHECK(vkCreateDescriptorPool(gpu->device, &pool, NULL, &bindings->pool));
    bindings->nearest = create_sampler(gpu, VK_FILTER_NEAREST);
    bindings->linear = create_sampler(gpu, VK_FILTER_LINEAR);
}

void bindings_finish(const struct bindings *bindings, const struct gpu *gpu)
{
    vkDestroySampler(gpu->device, bindings->linear, NULL);
    vkDestroySampler(gpu->device, bindings->nearest, NULL);
    vkDestroyDescriptorPool(gpu->device, bindings->pool, NULL);
    vkDestroyPipelineLayout(gpu->device, bindings->layout, NULL);
    vkDestroyDescriptorSetLayout(gpu->device, bindings->set_layout, NULL);
}

static void describe(const struct gpu *gpu, VkDescriptorSet set, uint32_t binding, const struct view *source,
                     enum attachment attachment, VkSampler sampler)
{
    const VkDescriptorImageInfo image = {
        .sampler = sampler,
        .imageView = source->images[attachment].view,
        .imageLayout = attachment == DEPTH ? VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL
                                           : VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
    };
    const VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .dstBinding = binding,
        .descriptorCount = 1,
        .descriptorType = descriptor_type(binding),
        .pImageInfo = &image,
    };

    vkUpdateDescriptorSets(gpu->device, 1, &write, 0, NULL);
}

static void create_set(struct view *view, const struct gpu *gpu, const struct bindings *bindings,
                       const struct view *reflection)
{
    const VkDescriptorSetAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = bindings->pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &bindings->set_layout,
    };

    CHECK(vkAllocateDescriptorSets(gpu->device, &info, &view->set));
    for (enum attachment i = PAINT; i < PICTURE; i++)
        describe(gpu, view->set, i, view, i, VK_NULL_HANDLE);
    describe(gpu, view->set, SAMPLED_DEPTH, view, DEPTH, bindings->nearest);
    /* The mirrored view never reads this one, but lavapipe 22 crashes on a set with a descriptor left unwritten. */
    describe(gpu, view->set, SAMPLED_REFLECTION, reflection ? reflection : view, LIGHT, bindings->linear);
}

void view_init(struct view *view, const struct gpu *gpu, const struct bindings *bindings, VkRenderPass pass,
               VkExtent2D extent, const struct view *reflection)
{
    VkImageView attachments[ATTACHMENT_COUNT];

    *view = (struct view){.extent = extent, .mirrored = !reflection, .layout = bindings->layout};
    for (int i = 0; i < ATTACHMENT_COUNT; i++) {
        view->images[i] = image_create(gpu, attachment_formats[i], extent, usages[i]);
        attachments[i] = view->images[i].view;
    }
    const VkFramebufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
        .renderPass = pass,
        .attachmentCount = ATTACHMENT_COUNT,
        .pAttachments = attachments,
        .width = extent.width,
        .height = extent.height,
        .layers = 1,
    };
    CHECK(vkCreateFramebuffer(gpu->device, &info, NULL, &view->framebuffer));
    create_set(view, gpu, bindings, reflection);
}

void view_finish(const struct view *view, const struct gpu *gpu)
{
    vkDestroyFramebuffer(gpu->device, view->framebuffer, NULL);
    for (int i = 0; i < ATTACHMENT_COUNT; i++)
        image_destroy(gpu, &view->images[i]);
}

uint32_t view_horizon(const struct view *view)
{
    return view->extent.height * 19 / 36;
}

void view_bind(const struct view *view, VkCommandBuffer cmd)
{
    const VkViewport viewport = {.width = view->extent.width, .height = view->extent.height, .maxDepth = 1};
    const struct camera camera = {
        .horizon = 2 * (float)view_horizon(view) / viewport.height - 1,
        .mirror = view->mirrored ? -1 : 1,
    };

    vkCmdSetViewport(cmd, 0, 1, &viewport);
    vkCmdSetScissor(cmd, 0, 1, &(VkRect2D){.extent = view->extent});
    vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, view->layout, 0, 1, &view->set, 0, NULL);
    vkCmdPushConstants(cmd, view->layout, both_stages, 0, sizeof(camera), &camera);
}
