/* FFmpeg's libavcodec, loaded on demand. Any thread may call. */
#pragma once

#include <libavcodec/avcodec.h>
#include <libavutil/hwcontext.h>
#include <libavutil/opt.h>

#include "protocol/support/library.h"

/* Those of libavutil are found through libavcodec, which needs it. */
#define VKF_AVCODEC_SYMBOLS(X)                                                                                         \
    X(av_buffer_unref)                                                                                                 \
    X(av_frame_alloc)                                                                                                  \
    X(av_frame_free)                                                                                                   \
    X(av_frame_get_buffer)                                                                                             \
    X(av_frame_make_writable)                                                                                          \
    X(av_frame_unref)                                                                                                  \
    X(av_hwdevice_ctx_create)                                                                                          \
    X(av_hwframe_ctx_alloc)                                                                                            \
    X(av_hwframe_ctx_init)                                                                                             \
    X(av_hwframe_get_buffer)                                                                                           \
    X(av_hwframe_transfer_data)                                                                                        \
    X(av_log_set_level)                                                                                                \
    X(av_new_packet)                                                                                                   \
    X(av_opt_set)                                                                                                      \
    X(av_packet_alloc)                                                                                                 \
    X(av_packet_free)                                                                                                  \
    X(av_packet_unref)                                                                                                 \
    X(avcodec_alloc_context3)                                                                                          \
    X(avcodec_find_decoder_by_name)                                                                                    \
    X(avcodec_find_encoder_by_name)                                                                                    \
    X(avcodec_free_context)                                                                                            \
    X(avcodec_open2)                                                                                                   \
    X(avcodec_receive_frame)                                                                                           \
    X(avcodec_receive_packet)                                                                                          \
    X(avcodec_send_frame)                                                                                              \
    X(avcodec_send_packet)

struct vkf_avcodec {
    VKF_AVCODEC_SYMBOLS(VKF_SYMBOL_MEMBER)
};

/* NULL, with a lasting text at `cause`, if the release that this build was made for is not installed. */
const struct vkf_avcodec *vkf_avcodec_load(const char **cause);
