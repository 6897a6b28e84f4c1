/* The deferred render pass: a G-buffer, lighting and tone mapping, as three subpasses joined by input attachments. */
#pragma once

#include "examples/ferry/view.h"

enum deferred_step { STEP_GEOMETRY, STEP_AMBIENT, STEP_LAMPS, STEP_SKY, STEP_WATER, STEP_TONE, STEP_COUNT };

struct deferred {
    VkRenderPass pass;
    VkPipeline pipelines[STEP_COUNT];
};

void deferred_init(struct deferred *deferred, const struct gpu *gpu, VkPipelineLayout layout);
void deferred_finish(const struct deferred *deferred, const struct gpu *gpu);

/* Leaves the view's depth and light ready for sampling, and its picture ready for more drawing. */
void deferred_record(const struct deferred *deferred, VkCommandBuffer cmd, const struct view *view,
                     const struct model *model);
