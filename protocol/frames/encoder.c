#include "protocol/frames/encoder.h"

#include <stdlib.h>

#include "protocol/frames/avcodec.h"
#include "protocol/frames/colour.h"
#include "protocol/support/log.h"

enum {
    /* Frames come when they come. Rates are stated as if this many came a second. */
    NOMINAL_RATE = 60,
    /* How many frames' budgets one frame may spend after a quiet time. */
    BURST_FRAMES = 4,
    /* The link loses nothing, so key frames serve no purpose. This is as rare as every encoder can make them. */
    KEY_FRAME_INTERVAL = 30000,
    /* Opening an encoder again costs a key frame, so it is done at most once in so many frames. */
    FRAMES_BETWEEN_OPENINGS = 60,
    /* For encoders that aim at a rate rather than a quality: more than a byte for so many pixels is wasted. */
    PIXELS_PER_BYTE = 100,
};

/* Hardware first. An option that a release lacks is passed over. */
static const struct candidate {
    const char *name;
    enum AVPixelFormat format;
    bool aims_at_quality;
    bool adapts; /* takes a new rate while it is open */
    const char *options[6][2];
} candidates[] = {
    {"h264_nvenc",
     AV_PIX_FMT_YUV420P,
     true,
     true,
     {{"preset", "p3"}, {"tune", "ull"}, {"rc", "vbr"}, {"cq", "25"}, {"delay", "0"}, {"zerolatency", "1"}}},
    {"h264_vaapi", AV_PIX_FMT_VAAPI, false, false, {{"async_depth", "1"}}},
    {"h264_qsv", AV_PIX_FMT_NV12, false, false, {{"async_depth", "1"}, {"preset", "veryfast"}}},
    {"libx264", AV_PIX_FMT_YUV420P, true, true, {{"preset", "ultrafast"}, {"tune", "zerolatency"}, {"crf", "23"}}},
    {"libopenh264", AV_PIX_FMT_YUV420P, false, false, {{"rc_mode", "bitrate"}}},
};

struct vkf_encoder {
    const struct vkf_avcodec *av;
    const struct candidate *candidate;
    AVCodecContext *context; /* or NULL */
    AVPacket *packet;
    AVFrame *planar;             /* the picture so far */
    AVFrame *interleaved, *held; /* for encoders that take NV12, and for those that take it in their own memory */
    uint64_t opened_budget;
    int64_t frames_since_opening;
};

static bool make_room(const struct vkf_avcodec *av, AVFrame *frame, enum AVPixelFormat format, int width, int height)
{
    if (frame->data[0])
        return av->av_frame_make_writable(frame) >= 0;
    frame->format = format;
    frame->width = width;
    frame->height = height;
    return av->av_frame_get_buffer(frame, 0) >= 0;
}

struct vkf_encoder *vkf_encoder_create(const struct vkf_picture *picture, const char **cause)
{
    const struct vkf_avcodec *av = vkf_avcodec_load(cause);
    if (!av)
        return NULL;

    av->av_log_set_level(vkf_log_enabled(VKF_LOG_DEBUG) ? AV_LOG_INFO : AV_LOG_QUIET);
    *cause = "out of memory";
    struct vkf_encoder *encoder = malloc(sizeof *encoder);
    if (!encoder)
        return NULL;
    *encoder = (struct vkf_encoder){.av = av,
                                    .candidate = candidates,
                                    .packet = av->av_packet_alloc(),
                                    .planar = av->av_frame_alloc(),
                                    .interleaved = av->av_frame_alloc(),
                                    .held = av->av_frame_alloc()};
    if (!encoder->packet || !encoder->planar || !encoder->interleaved || !encoder->held ||
        !make_room(av, encoder->planar, AV_PIX_FMT_YUV420P, (int)picture->padded_width, (int)picture->padded_height)) {
        vkf_encoder_destroy(encoder);
        return NULL;
    }
    for (uint32_t tile = 0; tile < picture->tile_count; tile++)
        vkf_tile_to_ycbcr(picture, tile, encoder->planar->data, encoder->planar->linesize);
    return encoder;
}

void vkf_encoder_destroy(struct vkf_encoder *encoder)
{
    if (!encoder)
        return;
    encoder->av->av_frame_free(&encoder->held);
    encoder->av->av_frame_free(&encoder->interleaved);
    encoder->av->av_frame_free(&encoder->planar);
    encoder->av->av_packet_free(&encoder->packet);
    encoder->av->avcodec_free_context(&encoder->context);
    free(encoder);
}

static bool attach_vaapi(const struct vkf_avcodec *av, AVCodecContext *context)
{
    AVBufferRef *device = NULL;

    if (av->av_hwdevice_ctx_create(&device, AV_HWDEVICE_TYPE_VAAPI, NULL, NULL, 0) < 0)
        return false;
    context->hw_frames_ctx = av->av_hwframe_ctx_alloc(device);
    av->av_buffer_unref(&device);
    if (!context->hw_frames_ctx)
        return false;

    AVHWFramesContext *frames = (AVHWFramesContext *)context->hw_frames_ctx->data;
    frames->format = AV_PIX_FMT_VAAPI;
    frames->sw_format = AV_PIX_FMT_NV12;
    frames->width = context->width;
    frames->height = context->height;
    return av->av_hwframe_ctx_init(context->hw_frames_ctx) >= 0;
}

static void set_rate(struct vkf_encoder *encoder, uint64_t budget)
{
    AVCodecContext *context = encoder->context;
    int64_t bits = (int64_t)budget * 8;
    int64_t useful_bits = (int64_t)context->width * context->height * 8 / PIXELS_PER_BYTE;

    context->rc_max_rate = bits * NOMINAL_RATE;
    context->rc_buffer_size = (int)(bits * BURST_FRAMES);
    context->bit_rate = encoder->candidate->aims_at_quality ? 0 : VKF_MIN(bits * 3 / 4, useful_bits) * NOMINAL_RATE;
}

static bool open_candidate(struct vkf_encoder *encoder, uint64_t budget)
{
    const struct vkf_avcodec *av = encoder->av;
    const struct candidate *candidate = encoder->candidate;
    const AVCodec *codec = av->avcodec_find_encoder_by_name(candidate->name);
    AVCodecContext *context = encoder->context = codec ? av->avcodec_alloc_context3(codec) : NULL;
    if (!context)
        return false;

    context->width = encoder->planar->width;
    context->height = encoder->planar->height;
    context->pix_fmt = candidate->format;
    context->color_range = AVCOL_RANGE_JPEG;
    context->colorspace = AVCOL_SPC_BT709;
    context->time_base = (AVRational){1, NOMINAL_RATE};
    context->framerate = (AVRational){NOMINAL_RATE, 1};
    context->gop_size = KEY_FRAME_INTERVAL;
    context->max_b_frames = 0;
    context->thread_type = FF_THREAD_SLICE;
    set_rate(encoder, budget);
    for (size_t i = 0; i < VKF_COUNT(candidate->options) && candidate->options[i][0]; i++)
        av->av_opt_set(context->priv_data, candidate->options[i][0], candidate->options[i][1], 0);

    encoder->opened_budget = budget;
    encoder->frames_since_opening = 0;
    return (candidate->format != AV_PIX_FMT_VAAPI || attach_vaapi(av, context)) &&
           av->avcodec_open2(context, codec, NULL) >= 0;
}

static bool interleave(struct vkf_encoder *encoder)
{
    const AVFrame *from = encoder->planar;
    AVFrame *to = encoder->interleaved;

    if (!make_room(encoder->av, to, AV_PIX_FMT_NV12, from->width, from->height))
        return false;
    for (ptrdiff_t y = 0; y < from->height; y++)
        memcpy(to->data[0] + y * to->linesize[0], from->data[0] + y * from->linesize[0], (size_t)from->width);
    for (ptrdiff_t y = 0; y < from->height / 2; y++) {
        uint8_t *pairs = to->data[1] + y * to->linesize[1];
        for (ptrdiff_t x = 0; x < from->width / 2; x++) {
            pairs[2 * x] = from->data[1][y * from->linesize[1] + x];
            pairs[2 * x + 1] = from->data[2][y * from->linesize[2] + x];
        }
    }
    return true;
}

/* The picture as this encoder takes it, or NULL. */
static AVFrame *input(struct vkf_encoder *encoder)
{
    const struct vkf_avcodec *av = encoder->av;

    if (encoder->candidate->format == AV_PIX_FMT_YUV420P)
        return encoder->planar;
    if (!interleave(encoder))
        return NULL;
    if (encoder->candidate->format == AV_PIX_FMT_NV12)
        return encoder->interleaved;
    bool uploaded = av->av_hwframe_get_buffer(encoder->context->hw_frames_ctx, encoder->held, 0) >= 0 &&
                    av->av_hwframe_transfer_data(encoder->held, encoder->interleaved, 0) >= 0;
    return uploaded ? encoder->held : NULL;
}

static void follow_budget(struct vkf_encoder *encoder, uint64_t budget)
{
    bool far_off = budget * 3 < encoder->opened_budget * 2 || budget > encoder->opened_budget * 3;
    bool off = budget * 8 < encoder->opened_budget * 7 || budget * 7 > encoder->opened_budget * 8;

    if (encoder->candidate->adapts && off) {
        set_rate(encoder, budget);
        encoder->opened_budget = budget;
    } else if (far_off && encoder->frames_since_opening >= FRAMES_BETWEEN_OPENINGS) {
        encoder->av->avcodec_free_context(&encoder->context);
    }
}

/* An encoder that holds a frame back is of no use, and fails here like one that is absent. */
static bool encode(struct vkf_encoder *encoder, uint64_t budget)
{
    const struct vkf_avcodec *av = encoder->av;

    if (encoder->context)
        follow_budget(encoder, budget);
    AVFrame *frame = encoder->context || open_candidate(encoder, budget) ? input(encoder) : NULL;
    if (frame)
        frame->pts = encoder->frames_since_opening++;
    bool encoded = frame && av->avcodec_send_frame(encoder->context, frame) >= 0 &&
                   av->avcodec_receive_packet(encoder->context, encoder->packet) >= 0;
    av->av_frame_unref(encoder->held);
    if (encoded && encoder->frames_since_opening == 1)
        vkf_info("encoding frames with %s", encoder->candidate->name);
    return encoded;
}

static void put_marks(struct vkf_writer *w, const bool *marked, uint32_t count)
{
    for (uint32_t first = 0; first < count; first += 8) {
        uint8_t bits = 0;
        for (uint32_t i = 0; i < 8 && first + i < count; i++)
            bits |= (uint8_t)(marked[first + i] << i);
        vkf_put(w, &bits, 1);
    }
}

bool vkf_put_video(struct vkf_writer *w, struct vkf_encoder *encoder, const struct vkf_picture *picture,
                   const bool *marked, uint64_t budget)
{
    if (encoder->av->av_frame_make_writable(encoder->planar) < 0)
        return false;
    for (uint32_t tile = 0; tile < picture->tile_count; tile++) {
        if (marked[tile])
            vkf_tile_to_ycbcr(picture, tile, encoder->planar->data, encoder->planar->linesize);
    }

    /* No frame needs more than a bit for each pixel, and the rate must fit the library's integers. */
    budget = VKF_MIN(budget, VKF_MIN(VKF_MAX(vkf_picture_size(picture) / 32, VKF_KIB(16)), VKF_MIB(1)));
    for (; encoder->candidate < candidates + VKF_COUNT(candidates); encoder->candidate++) {
        if (encode(encoder, budget)) {
            put_marks(w, marked, picture->tile_count);
            vkf_put(w, encoder->packet->data, (uint64_t)encoder->packet->size);
            encoder->av->av_packet_unref(encoder->packet);
            return true;
        }
        encoder->av->avcodec_free_context(&encoder->context);
    }
    return false;
}
