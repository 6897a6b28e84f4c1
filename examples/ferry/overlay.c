#include "examples/ferry/overlay.h"

#include "examples/ferry/pipeline.h"

#include "glow.frag.h"
#include "glow.vert.h"
#include "title.frag.h"
#include "title.vert.h"

void overlay_init(struct overlay *overlay, const struct gpu *gpu, VkPipelineLayout layout)
{
    const struct recipe glows = {{SPIRV(glow_vert)}, {SPIRV(glow_frag)}, INPUT_LAMPS, BLEND_SCREEN, .outputs = 1};
    const struct recipe title = {{SPIRV(title_vert)}, {SPIRV(title_frag)}, INPUT_NONE, BLEND_SCREEN, .outputs = 1};

    overlay->glows = pipeline_create(gpu, layout, VK_NULL_HANDLE, &glows);
    overlay->title = pipeline_create(gpu, layout, VK_NULL_HANDLE, &title);
}

void overlay_finish(const struct overlay *overlay, const struct gpu *gpu)
{
    vkDestroyPipeline(gpu->device, overlay->glows, NULL);
    vkDestroyPipeline(gpu->device, overlay->title, NULL);
}

static void begin(VkCommandBuffer cmd, const struct view *view, VkPipeline pipeline, VkRenderingFlags flags)
{
    const VkRenderingAttachmentInfo picture = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = view->images[PICTURE].view,
        .imageLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
        .loadOp = VK_ATTACHMENT_LOAD_OP_LOAD,
        .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
    };
    const VkRenderingInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .flags = flags,
        .renderArea.extent = view->extent,
        .layerCount = 1,
        .colorAttachmentCount = 1,
        .pColorAttachments = &picture,
    };

    vkCmdBeginRendering(cmd, &info);
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    view_bind(view, cmd);
}

void overlay_record(const struct overlay *overlay, VkCommandBuffer first, VkCommandBuffer second,
                    const struct view *view, const struct model *model)
{
    begin(first, view, overlay->glows, VK_RENDERING_SUSPENDING_BIT);
    vkCmdBindVertexBuffers(first, 0, 1, &model->lamps.handle, &(VkDeviceSize){0});
    vkCmdDraw(first, 6, model->lamp_count, 0, 0);
    vkCmdEndRendering(first);

    begin(second, view, overlay->title, VK_RENDERING_RESUMING_BIT);
    vkCmdDraw(second, 6, 1, 0, 0);
    vkCmdEndRendering(second);
}
