/* Turns frames into updates, and remembers what the client has of each tile. For a stream's own thread. */
#pragma once

#include "protocol/frames/encoder.h"
#include "protocol/frames/lossless.h"

struct vkf_composer {
    struct vkf_writer update; /* the last that was composed */
    bool lacks_encoder;

    uint32_t flags;
    struct vkf_picture picture; /* the last frame */
    struct vkf_tile_group *scratch;
    struct vkf_encoder *encoder; /* or NULL */
    /* For each tile. */
    bool *changed, *marked;
    uint64_t *refine_at; /* VKF_NEVER if the client's copy is exact */
};

/* Needs vkf_composer_finish() also when it fails, for lack of memory. */
bool vkf_composer_init(struct vkf_composer *composer, const VkfStreamInfo *info);
void vkf_composer_finish(struct vkf_composer *composer);

/* Takes in a frame, for the functions below. */
void vkf_composer_take(struct vkf_composer *composer, const uint32_t *packed);

/* What vkf_compose_exact() would come to. Overwrites the update. */
uint64_t vkf_composer_exact_size(struct vkf_composer *composer);

void vkf_compose_exact(struct vkf_composer *composer, const VkfFrameLabel *label);

/* Falls back on the above where there is no encoder. */
void vkf_compose_video(struct vkf_composer *composer, const VkfFrameLabel *label, uint64_t budget);

/* Names a slot of the shared file, in place of any pixels. */
void vkf_compose_loan(struct vkf_composer *composer, const VkfFrameLabel *label, uint32_t slot);

/* When the first inexact tile will have been still for long enough, or VKF_NEVER. */
uint64_t vkf_composer_refine_at(const struct vkf_composer *composer);
void vkf_compose_refinement(struct vkf_composer *composer, uint64_t budget);
