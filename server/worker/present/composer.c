#include "server/worker/present/composer.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "protocol/support/log.h"
#include "protocol/support/system.h"

/* A tile is refined once it has been still for so long, and takes along those that are nearly due. */
#define STILL_TIME VKF_MILLISECONDS(400)
#define NEARLY VKF_MILLISECONDS(150)

bool vkf_composer_init(struct vkf_composer *composer, const VkfStreamInfo *info)
{
    struct vkf_picture picture = vkf_picture_of(info->extent);

    /* The client's picture starts zeroed too. */
    picture.pixels = vkf_pages_create(vkf_picture_size(&picture));
    *composer = (struct vkf_composer){.flags = info->flags,
                                      .picture = picture,
                                      .scratch = malloc(sizeof *composer->scratch),
                                      .changed = calloc(picture.tile_count, sizeof(bool)),
                                      .marked = calloc(picture.tile_count, sizeof(bool)),
                                      .refine_at = calloc(picture.tile_count, sizeof(uint64_t))};
    if (!picture.pixels || !composer->scratch || !composer->changed || !composer->marked || !composer->refine_at)
        return false;
    for (uint32_t tile = 0; tile < picture.tile_count; tile++)
        composer->refine_at[tile] = VKF_NEVER;
    return true;
}

void vkf_composer_finish(struct vkf_composer *composer)
{
    vkf_encoder_destroy(composer->encoder);
    vkf_writer_finish(&composer->update);
    vkf_pages_destroy(composer->picture.pixels, vkf_picture_size(&composer->picture));
    free(composer->scratch);
    free(composer->changed);
    free(composer->marked);
    free(composer->refine_at);
}

void vkf_composer_take(struct vkf_composer *composer, const uint32_t *packed)
{
    memset(composer->changed, 0, composer->picture.tile_count);
    vkf_picture_take(&composer->picture, packed, composer->flags, composer->changed);
}

static void put_marked(struct vkf_composer *composer, const VkfFrameLabel *label, size_t budget)
{
    vkf_writer_clear(&composer->update);
    vkf_put(&composer->update, label, sizeof *label);
    vkf_put_tiles(&composer->update, &composer->picture, composer->marked, budget, composer->scratch);
}

static void put_changed(struct vkf_composer *composer, const VkfFrameLabel *label)
{
    memcpy(composer->marked, composer->changed, composer->picture.tile_count);
    put_marked(composer, label, SIZE_MAX);
}

uint64_t vkf_composer_exact_size(struct vkf_composer *composer)
{
    put_changed(composer, &(VkfFrameLabel){0});
    return composer->update.size;
}

void vkf_compose_exact(struct vkf_composer *composer, const VkfFrameLabel *label)
{
    put_changed(composer, label);
    for (uint32_t tile = 0; tile < composer->picture.tile_count; tile++) {
        if (composer->changed[tile])
            composer->refine_at[tile] = VKF_NEVER;
    }
}

/* Marks the changed tiles that H.264 can carry, or those that it cannot. Returns whether there are any. */
static bool mark_changed(struct vkf_composer *composer, bool for_video)
{
    bool any = false;

    for (uint32_t tile = 0; tile < composer->picture.tile_count; tile++) {
        composer->marked[tile] = composer->changed[tile] && for_video == (!(composer->flags & VKF_STREAM_BLENDS) ||
                                                                          vkf_tile_is_opaque(&composer->picture, tile));
        any |= composer->marked[tile];
    }
    return any;
}

static bool put_video(struct vkf_composer *composer, uint64_t budget)
{
    const char *cause = "libavcodec has no H.264 encoder that works here";
    const char *library_cause = NULL;

    if (!composer->encoder)
        composer->encoder = vkf_encoder_create(&composer->picture, &library_cause);
    if (composer->encoder &&
        vkf_put_video(&composer->update, composer->encoder, &composer->picture, composer->marked, budget))
        return true;

    static atomic_flag said = ATOMIC_FLAG_INIT;
    if (!atomic_flag_test_and_set(&said))
        vkf_warn("frames stay lossless: %s", composer->encoder ? cause : library_cause);
    composer->lacks_encoder = true;
    return false;
}

void vkf_compose_video(struct vkf_composer *composer, const VkfFrameLabel *label, uint64_t budget)
{
    mark_changed(composer, false);
    put_marked(composer, label, SIZE_MAX);
    if (mark_changed(composer, true) && !put_video(composer, budget)) {
        vkf_compose_exact(composer, label);
        return;
    }

    uint64_t due = vkf_deadline(STILL_TIME);
    for (uint32_t tile = 0; tile < composer->picture.tile_count; tile++) {
        if (composer->changed[tile])
            composer->refine_at[tile] = composer->marked[tile] ? due : VKF_NEVER;
    }
}

void vkf_compose_loan(struct vkf_composer *composer, const VkfFrameLabel *label, uint32_t slot)
{
    vkf_writer_clear(&composer->update);
    vkf_put(&composer->update, label, sizeof *label);
    vkf_put_u32(&composer->update, slot);
}

uint64_t vkf_composer_refine_at(const struct vkf_composer *composer)
{
    uint64_t first = VKF_NEVER;

    for (uint32_t tile = 0; tile < composer->picture.tile_count; tile++)
        first = VKF_MIN(first, composer->refine_at[tile]);
    return first;
}

void vkf_compose_refinement(struct vkf_composer *composer, uint64_t budget)
{
    uint64_t horizon = vkf_deadline(NEARLY);

    for (uint32_t tile = 0; tile < composer->picture.tile_count; tile++)
        composer->marked[tile] = composer->refine_at[tile] <= horizon;
    put_marked(composer, &(VkfFrameLabel){0}, (size_t)budget);
    for (uint32_t tile = 0; tile < composer->picture.tile_count; tile++) {
        if (composer->refine_at[tile] <= horizon && !composer->marked[tile])
            composer->refine_at[tile] = VKF_NEVER;
    }
}
