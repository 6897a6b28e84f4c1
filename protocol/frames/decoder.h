/* Decodes the H.264 part of updates. One thread at a time. */
#pragma once

#include "protocol/codec/reader.h"
#include "protocol/frames/picture.h"

struct vkf_decoder;

/* NULL, with a lasting text at `cause`, if this machine cannot decode. */
struct vkf_decoder *vkf_decoder_create(const struct vkf_picture *picture, const char **cause);
void vkf_decoder_destroy(struct vkf_decoder *decoder);

/* Takes the rest of the input: a bit for each tile, and an access unit. Stores the marked tiles. */
void vkf_get_video(struct vkf_reader *r, struct vkf_decoder *decoder, struct vkf_picture *picture);
