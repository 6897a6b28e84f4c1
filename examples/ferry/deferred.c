#include "examples/ferry/deferred.h"

#include "examples/ferry/pipeline.h"

#include "ambient.frag.h"
#include "cover.vert.h"
#include "geometry.frag.h"
#include "geometry.vert.h"
#include "lamp.frag.h"
#include "lamp.vert.h"
#include "sky.frag.h"
#include "tone.frag.h"
#include "water.frag.h"

enum { GEOMETRY, LIGHTING, TONE };

#define WRITTEN VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL
#define READ VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL
#define DEPTH_READ VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL

static const struct recipe recipes[STEP_COUNT] = {
    [STEP_GEOMETRY] =
        {{SPIRV(geometry_vert)}, {SPIRV(geometry_frag)}, INPUT_VERTICES, BLEND_NONE, DEPTH_WRITE, GEOMETRY, 2},
    [STEP_AMBIENT] = {{SPIRV(cover_vert)}, {SPIRV(ambient_frag)}, INPUT_NONE, BLEND_NONE, DEPTH_SURFACES, LIGHTING, 1},
    [STEP_LAMPS] = {{SPIRV(lamp_vert)}, {SPIRV(lamp_frag)}, INPUT_LAMPS, BLEND_ADD, DEPTH_SURFACES, LIGHTING, 1},
    [STEP_SKY] = {{SPIRV(cover_vert)}, {SPIRV(sky_frag)}, INPUT_NONE, BLEND_NONE, DEPTH_BACKGROUND, LIGHTING, 1},
    [STEP_WATER] = {{SPIRV(cover_vert)}, {SPIRV(water_frag)}, INPUT_NONE, BLEND_NONE, DEPTH_BACKGROUND, LIGHTING, 1},
    [STEP_TONE] = {{SPIRV(cover_vert)}, {SPIRV(tone_frag)}, INPUT_NONE, BLEND_NONE, DEPTH_NONE, TONE, 1},
};

static const VkSubpassDescription subpasses[] = {
    [GEOMETRY].colorAttachmentCount = 2,
    [GEOMETRY].pColorAttachments = (const VkAttachmentReference[]){{PAINT, WRITTEN}, {NORMAL, WRITTEN}},
    [GEOMETRY].pDepthStencilAttachment =
        &(const VkAttachmentReference){DEPTH, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL},

    [LIGHTING].inputAttachmentCount = 3,
    [LIGHTING].pInputAttachments = (const VkAttachmentReference[]){{PAINT, READ}, {NORMAL, READ}, {DEPTH, DEPTH_READ}},
    [LIGHTING].colorAttachmentCount = 1,
    [LIGHTING].pColorAttachments = &(const VkAttachmentReference){LIGHT, WRITTEN},
    [LIGHTING].pDepthStencilAttachment = &(const VkAttachmentReference){DEPTH, DEPTH_READ},

    [TONE].inputAttachmentCount = 1,
    [TONE].pInputAttachments = &(const VkAttachmentReference){LIGHT, READ},
    [TONE].colorAttachmentCount = 1,
    [TONE].pColorAttachments = &(const VkAttachmentReference){PICTURE, WRITTEN},
    [TONE].preserveAttachmentCount = 1,
    [TONE].pPreserveAttachments = &(const uint32_t){DEPTH},
};

static VkAttachmentDescription attachment(enum attachment which, VkAttachmentStoreOp store, VkImageLayout final_layout)
{
    return (VkAttachmentDescription){
        .format = attachment_formats[which],
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = store,
        .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
        .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .finalLayout = final_layout,
    };
}

static VkSubpassDependency dependency(uint32_t from, uint32_t to)
{
    const VkPipelineStageFlags fragments =
        VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT |
        VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
    const VkAccessFlags writes = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
    bool leaves = to == VK_SUBPASS_EXTERNAL;

    return (VkSubpassDependency){
        .srcSubpass = from,
        .dstSubpass = to,
        .srcStageMask = fragments,
        .dstStageMask = leaves ? fragments | VK_PIPELINE_STAGE_VERTEX_SHADER_BIT : fragments,
        .srcAccessMask = writes,
        .dstAccessMask = writes | VK_ACCESS_INPUT_ATTACHMENT_READ_BIT | VK_ACCESS_SHADER_READ_BIT |
                         VK_ACCESS_COLOR_ATTACHMENT_READ_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_READ_BIT,
        .dependencyFlags = leaves ? 0 : VK_DEPENDENCY_BY_REGION_BIT,
    };
}

void deferred_init(struct deferred *deferred, const struct gpu *gpu, VkPipelineLayout layout)
{
    const VkAttachmentDescription attachments[] = {
        attachment(PAINT, VK_ATTACHMENT_STORE_OP_DONT_CARE, READ),
        attachment(NORMAL, VK_ATTACHMENT_STORE_OP_DONT_CARE, READ),
        attachment(DEPTH, VK_ATTACHMENT_STORE_OP_STORE, DEPTH_READ),
        attachment(LIGHT, VK_ATTACHMENT_STORE_OP_STORE, READ),
        attachment(PICTURE, VK_ATTACHMENT_STORE_OP_STORE, WRITTEN),
    };
    const VkSubpassDependency dependencies[] = {
        dependency(GEOMETRY, LIGHTING),
        dependency(LIGHTING, TONE),
        dependency(LIGHTING, VK_SUBPASS_EXTERNAL),
        dependency(TONE, VK_SUBPASS_EXTERNAL),
    };
    const VkRenderPassCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
        .attachmentCount = COUNT(attachments),
        .pAttachments = attachments,
        .subpassCount = COUNT(subpasses),
        .pSubpasses = subpasses,
        .dependencyCount = COUNT(dependencies),
        .pDependencies = dependencies,
    };

    CHECK(vkCreateRenderPass(gpu->device, &info, NULL, &deferred->pass));
    for (int i = 0; i < STEP_COUNT; i++)
        deferred->pipelines[i] = pipeline_create(gpu, layout, deferred->pass, &recipes[i]);
}

void deferred_finish(const struct deferred *deferred, const struct gpu *gpu)
{
    for (int i = 0; i < STEP_COUNT; i++)
        vkDestroyPipeline(gpu->device, deferred->pipelines[i], NULL);
    vkDestroyRenderPass(gpu->device, deferred->pass, NULL);
}

static void draw(const struct deferred *deferred, VkCommandBuffer cmd, enum deferred_step step, uint32_t vertices,
                 uint32_t instances)
{
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, deferred->pipelines[step]);
    vkCmdDraw(cmd, vertices, instances, 0, 0);
}

static void record_lighting(const struct deferred *deferred, VkCommandBuffer cmd, const struct view *view,
                            const struct model *model)
{
    uint32_t horizon = view_horizon(view);
    const VkRect2D above = {.extent = {view->extent.width, horizon}};
    const VkRect2D below = {.offset.y = (int32_t)horizon,
                            .extent = {view->extent.width, view->extent.height - horizon}};

    draw(deferred, cmd, STEP_AMBIENT, 3, 1);
    vkCmdBindVertexBuffers(cmd, 0, 1, &model->lamps.handle, &(VkDeviceSize){0});
    draw(deferred, cmd, STEP_LAMPS, 6, model->lamp_count);
    vkCmdSetScissor(cmd, 0, 1, &above);
    draw(deferred, cmd, STEP_SKY, 3, 1);
    vkCmdSetScissor(cmd, 0, 1, &below);
    draw(deferred, cmd, view->mirrored ? STEP_SKY : STEP_WATER, 3, 1);
    vkCmdSetScissor(cmd, 0, 1, &(VkRect2D){.extent = view->extent});
}

void deferred_record(const struct deferred *deferred, VkCommandBuffer cmd, const struct view *view,
                     const struct model *model)
{
    static const VkClearValue clears[ATTACHMENT_COUNT] = {[DEPTH].depthStencil.depth = 1};
    const VkRenderPassBeginInfo begin = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
        .renderPass = deferred->pass,
        .framebuffer = view->framebuffer,
        .renderArea.extent = view->extent,
        .clearValueCount = COUNT(clears),
        .pClearValues = clears,
    };

    vkCmdBeginRenderPass(cmd, &begin, VK_SUBPASS_CONTENTS_INLINE);
    view_bind(view, cmd);
    vkCmdBindVertexBuffers(cmd, 0, 1, &model->vertices.handle, &(VkDeviceSize){0});
    draw(deferred, cmd, STEP_GEOMETRY, model->vertex_count, 1);

    vkCmdNextSubpass(cmd, VK_SUBPASS_CONTENTS_INLINE);
    record_lighting(deferred, cmd, view, model);

    vkCmdNextSubpass(cmd, VK_SUBPASS_CONTENTS_INLINE);
    /* The water samples the mirrored view's light, so that view needs no picture. */
    if (!view->mirrored)
        draw(deferred, cmd, STEP_TONE, 3, 1);
    vkCmdEndRenderPass2(cmd, &(VkSubpassEndInfo){.sType = VK_STRUCTURE_TYPE_SUBPASS_END_INFO});
}
