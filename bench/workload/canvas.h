/* A picture of small tiles, each drawn with three commands, whose colour tells which frame drew it. */
#pragma once

#include "bench/workload/kit.h"

enum { FRAMES_IN_FLIGHT = 2, COMMANDS_A_TILE = 3 };

struct canvas {
    const struct bench *bench;
    struct image image;
    VkRenderPass pass;
    VkFramebuffer framebuffer;
    struct signature signature;
    VkPipeline pipeline;
    struct buffer inks;
    VkDescriptorSet set;
    VkQueryPool coverage; /* stands in for reading a pixel where memory cannot be mapped */
};

void canvas_init(struct canvas *canvas, const struct bench *bench);

/* Waits for the lane, then records a whole command buffer into it. */
void canvas_record(const struct canvas *canvas, struct lane *lane, uint32_t frame, uint32_t tiles);

/* Waits for the device, and expects that this frame is the last that it drew. */
void canvas_verify(const struct canvas *canvas, uint32_t frame);

/* Records, submits and verifies. */
void canvas_draw(const struct canvas *canvas, uint32_t frame, uint32_t tiles);
