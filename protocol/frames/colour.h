/* Converts single tiles between a picture and planar YCbCr 4:2:0 of its padded size, in BT.709's full range. */
#pragma once

#include "protocol/frames/picture.h"

/* The planes are as in an AVFrame's `data` and `linesize`. */
void vkf_tile_to_ycbcr(const struct vkf_picture *picture, uint32_t tile, uint8_t *const *planes, const int *strides);

/* The tile becomes opaque. */
void vkf_tile_from_ycbcr(struct vkf_picture *picture, uint32_t tile, uint8_t *const *planes, const int *strides);
