/* Pictures for tests, as packed 0xAARRGGBB pixels. */
#pragma once

#include "tests/support/rig.h"

struct vkf_shot {
    VkExtent2D extent;
    uint32_t *pixels; /* for free() */
};

static inline size_t vkf_shot_area(const struct vkf_shot *shot)
{
    return (size_t)shot->extent.width * shot->extent.height;
}

/* Opaque gradients that move with `frame`, under a grain of up to `grain` levels that differs in every pixel. */
struct vkf_shot vkf_shot_pattern(VkExtent2D extent, uint32_t frame, uint32_t grain);

/* These ignore alpha. The PSNR of equal pictures is infinite. */
double vkf_shot_psnr(const struct vkf_shot *shot, const struct vkf_shot *expected);
bool vkf_shots_are_equal(const struct vkf_shot *shot, const struct vkf_shot *expected);
size_t vkf_shot_count(const struct vkf_shot *shot, bool (*matches)(uint8_t red, uint8_t green, uint8_t blue));
