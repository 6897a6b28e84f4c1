#include "tests/wsi/picture_checks.h"

#include <math.h>

struct vkf_shot vkf_shot_pattern(VkExtent2D extent, uint32_t frame, uint32_t grain)
{
    struct vkf_shot shot = {extent, vkf_rig_allocate((size_t)extent.width * extent.height * sizeof(uint32_t))};
    uint32_t state = frame * 2654435761u + 1;

    for (uint32_t y = 0; y < extent.height; y++) {
        for (uint32_t x = 0; x < extent.width; x++) {
            state = state * 1664525 + 1013904223;
            uint32_t noise = (state >> 16) % (grain + 1);
            uint32_t red = 10 + x * 150 / extent.width + frame % 8 * 4 + noise;
            uint32_t green = 20 + y * 150 / extent.height + noise;
            uint32_t blue = 190 - frame % 16 * 10 + noise;
            shot.pixels[(size_t)y * extent.width + x] = 0xff000000 | red << 16 | green << 8 | blue;
        }
    }
    return shot;
}

double vkf_shot_psnr(const struct vkf_shot *shot, const struct vkf_shot *expected)
{
    double error = 0;

    assert_memory_equal(&shot->extent, &expected->extent, sizeof shot->extent);
    for (size_t i = 0; i < vkf_shot_area(shot); i++) {
        for (unsigned shift = 0; shift < 24; shift += 8) {
            int difference = (int)(shot->pixels[i] >> shift & 0xff) - (int)(expected->pixels[i] >> shift & 0xff);
            error += difference * difference;
        }
    }
    return error > 0 ? 10 * log10(255.0 * 255 * 3 * (double)vkf_shot_area(shot) / error) : INFINITY;
}

bool vkf_shots_are_equal(const struct vkf_shot *shot, const struct vkf_shot *expected)
{
    return shot->extent.width == expected->extent.width && shot->extent.height == expected->extent.height &&
           isinf(vkf_shot_psnr(shot, expected));
}

size_t vkf_shot_count(const struct vkf_shot *shot, bool (*matches)(uint8_t red, uint8_t green, uint8_t blue))
{
    size_t count = 0;

    for (size_t i = 0; i < vkf_shot_area(shot); i++)
        count += matches((uint8_t)(shot->pixels[i] >> 16), (uint8_t)(shot->pixels[i] >> 8), (uint8_t)shot->pixels[i]);
    return count;
}
