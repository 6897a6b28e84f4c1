/* Graphics pipelines from short descriptions. */
#pragma once

#include "examples/ferry/gpu.h"

struct spirv {
    const uint32_t *code;
    size_t size;
};

#define SPIRV(array) .code = (array), .size = sizeof(array)

enum input { INPUT_NONE, INPUT_VERTICES, INPUT_LAMPS };
enum blend { BLEND_NONE, BLEND_ADD, BLEND_SCREEN };

/* Lighting draws at the far plane, where the depth test tells surfaces from the background. */
enum depth { DEPTH_NONE, DEPTH_WRITE, DEPTH_SURFACES, DEPTH_BACKGROUND };

struct recipe {
    struct spirv vertex;
    struct spirv fragment;
    enum input input;
    enum blend blend;
    enum depth depth;
    uint32_t subpass;
    uint32_t outputs; /* 1 or 2 */
};

/* Without a render pass, the pipeline is for dynamic rendering to the picture. */
VkPipeline pipeline_create(const struct gpu *gpu, VkPipelineLayout layout, VkRenderPass pass,
                           const struct recipe *recipe);
