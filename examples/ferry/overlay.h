/* Glows and the title, drawn over the picture by one dynamic render pass that spans two command buffers. */
#pragma once

#include "examples/ferry/view.h"

struct overlay {
    VkPipeline glows;
    VkPipeline title;
};

void overlay_init(struct overlay *overlay, const struct gpu *gpu, VkPipelineLayout layout);
void overlay_finish(const struct overlay *overlay, const struct gpu *gpu);

/* The pass is suspended in `first` and resumed in `second`, which must follow it in the same batch. */
void overlay_record(const struct overlay *overlay, VkCommandBuffer first, VkCommandBuffer second,
                    const struct view *view, const struct model *model);
