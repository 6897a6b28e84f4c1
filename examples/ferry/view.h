/* One rendering of the scene: its attachments, and the descriptors through which shaders read them. */
#pragma once

#include "examples/ferry/gpu.h"

enum attachment { PAINT, NORMAL, DEPTH, LIGHT, PICTURE, ATTACHMENT_COUNT };

static const VkFormat attachment_formats[ATTACHMENT_COUNT] = {
    [PAINT] = VK_FORMAT_R8G8B8A8_SRGB,   [NORMAL] = VK_FORMAT_A2B10G10R10_UNORM_PACK32,
    [DEPTH] = VK_FORMAT_D32_SFLOAT,      [LIGHT] = VK_FORMAT_R16G16B16A16_SFLOAT,
    [PICTURE] = VK_FORMAT_R8G8B8A8_SRGB,
};

/* What all views and pipelines share. */
struct bindings {
    VkDescriptorSetLayout set_layout;
    VkPipelineLayout layout;
    VkDescriptorPool pool;
    VkSampler nearest;
    VkSampler linear;
};

struct view {
    VkExtent2D extent;
    bool mirrored; /* the scene upside down, as the water reflects it */
    struct image images[ATTACHMENT_COUNT];
    VkFramebuffer framebuffer;
    VkDescriptorSet set;
    VkPipelineLayout layout;
};

/* The scene on the device. */
struct model {
    struct buffer vertices;
    struct buffer lamps;
    uint32_t vertex_count;
    uint32_t lamp_count;
};

void bindings_init(struct bindings *bindings, const struct gpu *gpu);
void bindings_finish(const struct bindings *bindings, const struct gpu *gpu);

/* The water in this view shows `reflection`. Without one, this view is the mirrored one. */
void view_init(struct view *view, const struct gpu *gpu, const struct bindings *bindings, VkRenderPass pass,
               VkExtent2D extent, const struct view *reflection);
void view_finish(const struct view *view, const struct gpu *gpu);

/* Sets the viewport, descriptors and camera. */
void view_bind(const struct view *view, VkCommandBuffer cmd);

/* The first row of pixels below the horizon. */
uint32_t view_horizon(const struct view *view);
