#include "protocol/frames/decoder.h"

#include <stdlib.h>

#include "protocol/frames/avcodec.h"
#include "protocol/frames/colour.h"

struct vkf_decoder {
    const struct vkf_avcodec *av;
    AVCodecContext *context;
    AVPacket *packet;
    AVFrame *frame;
};

static bool open_codec(struct vkf_decoder *decoder, const char *name, const struct vkf_picture *picture)
{
    const AVCodec *codec = decoder->av->avcodec_find_decoder_by_name(name);
    AVCodecContext *context = decoder->context = codec ? decoder->av->avcodec_alloc_context3(codec) : NULL;
    if (!context)
        return false;

    context->flags |= AV_CODEC_FLAG_LOW_DELAY;
    context->thread_count = 1;
    /* A stream states its own size. The margin is for the library's alignment. */
    context->max_pixels = (int64_t)(picture->padded_width + VKF_TILE) * (picture->padded_height + VKF_TILE);
    /* The log level itself belongs to the program, which may use the library too. */
    context->log_level_offset = AV_LOG_TRACE;
    if (decoder->av->avcodec_open2(context, codec, NULL) < 0)
        decoder->av->avcodec_free_context(&decoder->context);
    return decoder->context;
}

struct vkf_decoder *vkf_decoder_create(const struct vkf_picture *picture, const char **cause)
{
    const struct vkf_avcodec *av = vkf_avcodec_load(cause);
    if (!av)
        return NULL;

    *cause = "libavcodec has no H.264 decoder that opens";
    struct vkf_decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder)
        return NULL;
    *decoder = (struct vkf_decoder){.av = av, .packet = av->av_packet_alloc(), .frame = av->av_frame_alloc()};
    if (decoder->packet && decoder->frame &&
        (open_codec(decoder, "h264", picture) || open_codec(decoder, "libopenh264", picture)))
        return decoder;
    vkf_decoder_destroy(decoder);
    return NULL;
}

void vkf_decoder_destroy(struct vkf_decoder *decoder)
{
    if (!decoder)
        return;
    decoder->av->avcodec_free_context(&decoder->context);
    decoder->av->av_packet_free(&decoder->packet);
    decoder->av->av_frame_free(&decoder->frame);
    free(decoder);
}

static bool decode(struct vkf_decoder *decoder, struct vkf_reader *r)
{
    const struct vkf_avcodec *av = decoder->av;
    size_t size = vkf_reader_left(r);

    /* A copy, since the library reads a little past the end. */
    if (size == 0 || av->av_new_packet(decoder->packet, (int)size) < 0)
        return false;
    vkf_get(r, decoder->packet->data, size);
    int result = av->avcodec_send_packet(decoder->context, decoder->packet);
    av->av_packet_unref(decoder->packet);
    return result >= 0 && av->avcodec_receive_frame(decoder->context, decoder->frame) >= 0;
}

static bool fits(const AVFrame *frame, const struct vkf_picture *picture)
{
    return (frame->format == AV_PIX_FMT_YUV420P || frame->format == AV_PIX_FMT_YUVJ420P) &&
           frame->width == (int)picture->padded_width && frame->height == (int)picture->padded_height;
}

void vkf_get_video(struct vkf_reader *r, struct vkf_decoder *decoder, struct vkf_picture *picture)
{
    const uint8_t *bits = vkf_get_in_place(r, (picture->tile_count + 7) / 8);
    if (!bits)
        return;

    if (!decode(decoder, r))
        vkf_reader_fail(r, "its H.264 does not decode");
    else if (!fits(decoder->frame, picture))
        vkf_reader_fail(r, "its H.264 has another size or format than the swapchain");
    for (uint32_t tile = 0; !r->error && tile < picture->tile_count; tile++) {
        if (bits[tile / 8] >> tile % 8 & 1)
            vkf_tile_from_ycbcr(picture, tile, decoder->frame->data, decoder->frame->linesize);
    }
    decoder->av->av_frame_unref(decoder->frame);
}
