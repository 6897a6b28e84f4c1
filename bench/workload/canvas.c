#include "bench/workload/canvas.h"

#include <string.h>

#include "tile.frag.h"
#include "tile.vert.h"

#define FORMAT VK_FORMAT_R8G8B8A8_UNORM

enum { PIXELS = 512, COLUMNS = 64, INKS = 64 };

/* As far apart as any device may want dynamic offsets. */
struct ink {
    float color[4];
    uint8_t padding[240];
};

static const VkRect2D whole = {.extent = {PIXELS, PIXELS}};

static void create_pass(struct canvas *canvas)
{
    const VkAttachmentDescription picture = {
        .format = FORMAT,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .finalLayout = VK_IMAGE_LAYOUT_GENERAL,
    };
    const VkSubpassDescription subpass = {
        .colorAttachmentCount = 1,
        .pColorAttachments = &(VkAttachmentReference){.layout = VK_IMAGE_LAYOUT_GENERAL},
    };
    const VkSubpassDependency after_last_frame = {
        .srcSubpass = VK_SUBPASS_EXTERNAL,
        .srcStageMask = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
        .dstStageMask = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
        .srcAccessMask = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
    };
    const VkRenderPassCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
        .attachmentCount = 1,
        .pAttachments = &picture,
        .subpassCount = 1,
        .pSubpasses = &subpass,
        .dependencyCount = 1,
        .pDependencies = &after_last_frame,
    };

    CHECK(vkCreateRenderPass(canvas->bench->gpu.device, &info, NULL, &canvas->pass));
}

static void create_framebuffer(struct canvas *canvas)
{
    const VkFramebufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
        .renderPass = canvas->pass,
        .attachmentCount = 1,
        .pAttachments = &canvas->image.view,
        .width = PIXELS,
        .height = PIXELS,
        .layers = 1,
    };

    CHECK(vkCreateFramebuffer(canvas->bench->gpu.device, &info, NULL, &canvas->framebuffer));
}

static const VkPipelineVertexInputStateCreateInfo no_input = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
};
static const VkPipelineInputAssemblyStateCreateInfo strip = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
    .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
};
static const VkPipelineViewportStateCreateInfo fixed_viewport = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
    .viewportCount = 1,
    .pViewports = &(const VkViewport){.width = PIXELS, .height = PIXELS, .maxDepth = 1},
    .scissorCount = 1,
    .pScissors = &whole,
};
static const VkPipelineColorBlendStateCreateInfo opaque = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
    .attachmentCount = 1,
    .pAttachments = &(const VkPipelineColorBlendAttachmentState){.colorWriteMask = 0xf},
};
static const VkPipelineRasterizationStateCreateInfo filled = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
    .lineWidth = 1,
};
static const VkPipelineMultisampleStateCreateInfo aliased = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
    .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
};

static void create_pipeline(struct canvas *canvas)
{
    const struct gpu *gpu = &canvas->bench->gpu;
    const VkPipelineShaderStageCreateInfo stages[] = {
        stage_create(gpu, VK_SHADER_STAGE_VERTEX_BIT, tile_vert, sizeof tile_vert),
        stage_create(gpu, VK_SHADER_STAGE_FRAGMENT_BIT, tile_frag, sizeof tile_frag),
    };
    const VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .stageCount = VKF_COUNT(stages),
        .pStages = stages,
        .pVertexInputState = &no_input,
        .pInputAssemblyState = &strip,
        .pViewportState = &fixed_viewport,
        .pRasterizationState = &filled,
        .pMultisampleState = &aliased,
        .pColorBlendState = &opaque,
        .layout = canvas->signature.layout,
        .renderPass = canvas->pass,
    };

    CHECK(vkCreateGraphicsPipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &canvas->pipeline));
}

static void create_inks(struct canvas *canvas)
{
    const struct bench *bench = canvas->bench;
    const size_t size = sizeof(struct ink) * INKS * FRAMES_IN_FLIGHT;
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT;
    const VkQueryPoolCreateInfo coverage = {
        .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
        .queryType = VK_QUERY_TYPE_OCCLUSION,
        .queryCount = FRAMES_IN_FLIGHT,
    };

    if (bench->unmapped) {
        CHECK(vkCreateQueryPool(bench->gpu.device, &coverage, NULL, &canvas->coverage));
        canvas->inks = local_buffer_create(bench, usage | VK_BUFFER_USAGE_TRANSFER_DST_BIT, size);
    } else {
        canvas->inks = buffer_create(&bench->gpu, usage, NULL, size);
    }
    canvas->set = set_create(bench, &canvas->signature, set_pool_create(bench, &canvas->signature, 1),
                             canvas->inks.handle, sizeof(float[4]));
}

void canvas_init(struct canvas *canvas, const struct bench *bench)
{
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;

    *canvas = (struct canvas){
        .bench = bench,
        .image = image_create(&bench->gpu, FORMAT, whole.extent, usage),
        .signature = signature_create(bench, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, VK_SHADER_STAGE_VERTEX_BIT),
    };
    create_pass(canvas);
    create_framebuffer(canvas);
    create_pipeline(canvas);
    create_inks(canvas);
}

static uint32_t first_ink(uint32_t frame)
{
    return frame % FRAMES_IN_FLIGHT * INKS;
}

static void mix_inks(const struct canvas *canvas, VkCommandBuffer cmd, uint32_t frame)
{
    static struct ink update[INKS];
    const float color[4] = {(float)(uint8_t)frame / UINT8_MAX, 0, 0, 1};
    struct ink *inks = canvas->inks.data ? (struct ink *)canvas->inks.data + first_ink(frame) : update;

    for (size_t i = 0; i < INKS; i++)
        memcpy(inks[i].color, color, sizeof color);
    if (inks != update)
        return;
    vkCmdUpdateBuffer(cmd, canvas->inks.handle, first_ink(frame) * sizeof *inks, sizeof update, update);
    full_barrier(cmd);
}

/* The tiles' height changes from frame to frame, so that no recording repeats the one before. */
static void record_tiles(const struct canvas *canvas, VkCommandBuffer cmd, uint32_t frame, uint32_t tiles)
{
    const float width = 2.0f / COLUMNS;
    const float height = 2.0f / (float)(COLUMNS + 2 * (frame % 7));
    const VkPipelineLayout layout = canvas->signature.layout;

    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, canvas->pipeline);
    for (uint32_t tile = 0; tile < tiles; tile++) {
        const uint32_t column = tile % COLUMNS;
        const uint32_t row = tile / COLUMNS % COLUMNS;
        const uint32_t ink = (first_ink(frame) + tile % INKS) * sizeof(struct ink);
        const float box[4] = {(float)column * width - 1, (float)row * width - 1, width, height};

        vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &canvas->set, 1, &ink);
        vkCmdPushConstants(cmd, layout, VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof box, box);
        vkCmdDraw(cmd, 4, 1, 0, 0);
    }
}

void canvas_record(const struct canvas *canvas, struct lane *lane, uint32_t frame, uint32_t tiles)
{
    const uint32_t query = frame % FRAMES_IN_FLIGHT;
    const VkRenderPassBeginInfo pass = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
        .renderPass = canvas->pass,
        .framebuffer = canvas->framebuffer,
        .renderArea = whole,
        .clearValueCount = 1,
        .pClearValues = &(VkClearValue){.color.float32 = {0}},
    };
    VkCommandBuffer cmd = lane_begin(canvas->bench, lane);

    mix_inks(canvas, cmd, frame);
    if (canvas->coverage) {
        vkCmdResetQueryPool(cmd, canvas->coverage, query, 1);
        vkCmdBeginQuery(cmd, canvas->coverage, query, 0);
    }
    vkCmdBeginRenderPass(cmd, &pass, VK_SUBPASS_CONTENTS_INLINE);
    record_tiles(canvas, cmd, frame, tiles);
    vkCmdEndRenderPass(cmd);
    if (canvas->coverage)
        vkCmdEndQuery(cmd, canvas->coverage, query);
    CHECK(vkEndCommandBuffer(cmd));
}

static void verify_coverage(const struct canvas *canvas, uint32_t frame)
{
    const struct gpu *gpu = &canvas->bench->gpu;
    struct lane lane = lane_create(canvas->bench);
    uint32_t samples = 0;

    /* A remote driver knows that its queue is idle, so only new work shows that its server has caught up. */
    lane_begin(canvas->bench, &lane);
    lane_run(canvas->bench, &lane);
    CHECK(vkGetQueryPoolResults(gpu->device, canvas->coverage, frame % FRAMES_IN_FLIGHT, 1, sizeof samples, &samples,
                                sizeof samples, VK_QUERY_RESULT_WAIT_BIT));
    EXPECT(samples != 0);
}

static void verify_pixel(const struct canvas *canvas, uint32_t frame)
{
    const struct bench *bench = canvas->bench;
    const uint8_t ink[4] = {(uint8_t)frame, 0, 0, UINT8_MAX};
    const VkBufferImageCopy in_first_tile = {
        .imageSubresource = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1},
        .imageOffset = {.x = 2, .y = 2},
        .imageExtent = {1, 1, 1},
    };
    struct buffer pixel = buffer_create(&bench->gpu, VK_BUFFER_USAGE_TRANSFER_DST_BIT, NULL, sizeof ink);
    struct lane lane = lane_create(bench);
    VkCommandBuffer cmd = lane_begin(bench, &lane);

    full_barrier(cmd);
    vkCmdCopyImageToBuffer(cmd, canvas->image.handle, VK_IMAGE_LAYOUT_GENERAL, pixel.handle, 1, &in_first_tile);
    lane_run(bench, &lane);
    EXPECT(memcmp(pixel.data, ink, sizeof ink) == 0);
}

void canvas_verify(const struct canvas *canvas, uint32_t frame)
{
    if (canvas->coverage)
        verify_coverage(canvas, frame);
    else
        verify_pixel(canvas, frame);
}

void canvas_draw(const struct canvas *canvas, uint32_t frame, uint32_t tiles)
{
    struct lane lane = lane_create(canvas->bench);

    canvas_record(canvas, &lane, frame, tiles);
    lane_submit(canvas->bench, &lane);
    canvas_verify(canvas, frame);
}
