/* Encodes the H.264 part of updates, with the first of the machine's encoders that works. One thread at a time. */
#pragma once

#include "protocol/codec/writer.h"
#include "protocol/frames/picture.h"

struct vkf_encoder;

/* NULL, with a lasting text at `cause`, if there is no library. Sets the library's log level for the whole process. */
struct vkf_encoder *vkf_encoder_create(const struct vkf_picture *picture, const char **cause);
void vkf_encoder_destroy(struct vkf_encoder *encoder);

/* Writes a bit for each marked tile, and an access unit of about `budget` bytes at most. Tiles that are not marked keep
 * what they held when they last were. Returns false, with nothing written, once no encoder is left to try. */
bool vkf_put_video(struct vkf_writer *w, struct vkf_encoder *encoder, const struct vkf_picture *picture,
                   const bool *marked, uint64_t budget);
