/* A frame's pixels, as BGRA in square tiles. The rows are padded to whole tiles, and so is their number. */
#pragma once

#include "protocol/frames/update.h"

enum { VKF_TILE = 64 };

struct vkf_picture {
    uint32_t *pixels; /* the owner's to allocate */
    uint32_t width, height;
    uint32_t columns, tile_count;
    uint32_t padded_width, padded_height;
};

/* Each side is from 1 to VKF_MAX_PICTURE_SIDE. */
struct vkf_picture vkf_picture_of(VkExtent2D extent);

static inline size_t vkf_picture_size(const struct vkf_picture *picture)
{
    return (size_t)picture->padded_width * picture->padded_height * sizeof(uint32_t);
}

static inline uint32_t vkf_tile_x(const struct vkf_picture *picture, uint32_t tile)
{
    return tile % picture->columns * VKF_TILE;
}

static inline uint32_t vkf_tile_y(const struct vkf_picture *picture, uint32_t tile)
{
    return tile / picture->columns * VKF_TILE;
}

static inline uint32_t *vkf_tile_pixels(const struct vkf_picture *picture, uint32_t tile)
{
    return picture->pixels + (size_t)vkf_tile_y(picture, tile) * picture->padded_width + vkf_tile_x(picture, tile);
}

/* Makes the picture equal to packed pixels, as enum vkf_stream_flags describes them, and sets `changed` for each tile
 * that differed. The padding repeats the edge, so that no other colour bleeds into it. */
void vkf_picture_take(struct vkf_picture *picture, const uint32_t *packed, uint32_t flags, bool *changed);

/* The same without comparing, and without the padding. */
void vkf_picture_fill(struct vkf_picture *picture, const uint32_t *packed, uint32_t flags);

bool vkf_tile_is_opaque(const struct vkf_picture *picture, uint32_t tile);
