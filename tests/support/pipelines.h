/* Compute and simple graphics pipelines with one descriptor set. The device owns all that is made here. */
#pragma once

#include "tests/support/resources.h"

struct vkf_rig_spirv {
    const uint32_t *code;
    size_t size;
};

/* For an array from a SHADERS header: #include "fill.comp.h", then VKF_SPIRV(fill_comp). */
#define VKF_SPIRV(array) ((struct vkf_rig_spirv){(array), sizeof(array)})

/* Set 0 holds one descriptor at each binding. All stages see it, and 128 bytes of push constants. */
struct vkf_rig_bindings {
    uint32_t count;
    VkDescriptorType types[8];
    VkDescriptorSetLayoutCreateFlags flags;
};

struct vkf_rig_pipeline {
    VkPipeline handle;
    VkPipelineBindPoint bind_point;
    VkPipelineLayout layout;
    VkDescriptorSetLayout set_layout;
    VkDescriptorPool pool;
    VkDescriptorSet set; /* null without bindings, and for push descriptors */
    struct vkf_rig_bindings bindings;
};

/* Draws triangle lists without culling, with a dynamic viewport and scissor. */
struct vkf_rig_graphics {
    struct vkf_rig_spirv vertex;
    struct vkf_rig_spirv fragment; /* none discards the primitives */
    struct vkf_rig_bindings bindings;
    VkFormat color;           /* of the one colour attachment; undefined for none */
    VkFormat depth;           /* if defined, depth is tested (less or equal) and written */
    VkRenderPass render_pass; /* null for dynamic rendering */
    uint32_t subpass;
    uint32_t view_mask;                                       /* for dynamic rendering */
    const void *rendering_chain;                              /* likewise: more structures for the pipeline's pNext */
    const VkPipelineVertexInputStateCreateInfo *vertex_input; /* NULL for none */
    const VkPipelineColorBlendAttachmentState *blend;         /* NULL to overwrite */
};

VkShaderModule vkf_rig_shader(struct vkf_rig_device *device, struct vkf_rig_spirv spirv);

/* `bindings` may be NULL. */
struct vkf_rig_pipeline vkf_rig_compute_pipeline(struct vkf_rig_device *device, struct vkf_rig_spirv spirv,
                                                 const struct vkf_rig_bindings *bindings);
struct vkf_rig_pipeline vkf_rig_graphics_pipeline(struct vkf_rig_device *device,
                                                  const struct vkf_rig_graphics *graphics);

/* Point a binding of pipeline->set at a whole buffer, or at an image in the general layout. */
void vkf_rig_set_buffer(struct vkf_rig_device *device, const struct vkf_rig_pipeline *pipeline, uint32_t binding,
                        VkBuffer buffer);
void vkf_rig_set_image(struct vkf_rig_device *device, const struct vkf_rig_pipeline *pipeline, uint32_t binding,
                       VkImageView view, VkSampler sampler);

/* Binds the pipeline and its set. */
void vkf_rig_bind(VkCommandBuffer cmd, const struct vkf_rig_pipeline *pipeline);
void vkf_rig_push(VkCommandBuffer cmd, const struct vkf_rig_pipeline *pipeline, const void *constants, uint32_t size);

void vkf_rig_set_viewport(VkCommandBuffer cmd, VkExtent2D extent);

/* Sets the viewport and begins dynamic rendering to one colour image, which is cleared unless `clear` is NULL. */
void vkf_rig_begin_rendering(VkCommandBuffer cmd, const struct vkf_rig_image *target, const VkClearColorValue *clear,
                             VkRenderingFlags flags);
