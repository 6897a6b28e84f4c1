/* A swapchain's own thread: decoding updates, showing them and acknowledging them. */
#include <stdatomic.h>

#include "client_icd/link/link.h"
#include "client_icd/wsi/swapchain.h"
#include "generated/remote.h"
#include "protocol/frames/decoder.h"
#include "protocol/frames/lossless.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"

/* However far behind the decoder is, a picture is shown this often. */
#define LONGEST_GAP VKF_MILLISECONDS(50)

/* Fewer new bytes than this are not worth a receipt of their own. The worker's window is never so small. */
enum { WORTH_A_RECEIPT = 2048 };

struct screen {
    struct vkf_swapchain *swapchain;
    struct vkf_link *link;
    struct vkf_decoder *decoder; /* or NULL */
    enum vkf_decoder_state decoder_state;
    struct vkf_writer update;
    uint64_t updates_done, last_shown;
    VkfReceipt told; /* the last that was sent */
};

/* What a turn finds under the lock. */
struct news {
    bool has_update, is_last;
    uint32_t flags;
    VkfReceipt receipt;
};

void vkf_swapchain_on_piece(struct vkf_object *object, struct vkf_reader *r)
{
    struct vkf_swapchain *swapchain = (struct vkf_swapchain *)object;

    pthread_mutex_lock(&object->link->state_lock);
    if (swapchain->presented.number) {
        /* Neither LZ4 nor H.264 comes near doubling a picture. */
        struct vkf_picture picture = vkf_picture_of(swapchain->stream.extent);
        vkf_inbox_add(&swapchain->inbox, r, VKF_MIN(2 * (uint64_t)vkf_picture_size(&picture), VKF_MAX_MESSAGE));
    } else {
        vkf_reader_fail(r, "nothing was presented");
    }
    bool is_news = swapchain->inbox.complete != swapchain->inbox.taken || vkf_reader_left(r) > sizeof(VkfFrameLabel);
    pthread_mutex_unlock(&object->link->state_lock);
    if (is_news)
        pthread_cond_signal(&swapchain->has_news);
}

static void say_once(const char *cause, const char *remedy)
{
    static atomic_flag said = ATOMIC_FLAG_INIT;

    if (!atomic_flag_test_and_set(&said))
        vkf_warn("frames stay lossless: %s. %s", cause, remedy);
}

static void load_decoder(struct screen *screen)
{
    const char *cause;

    screen->decoder = vkf_decoder_create(&screen->swapchain->window->picture, &cause);
    screen->decoder_state = screen->decoder ? VKF_DECODER_READY : VKF_DECODER_MISSING;
    if (!screen->decoder)
        say_once(cause, "Install FFmpeg's libavcodec for H.264.");
}

static bool owes_receipt(const struct screen *screen)
{
    return screen->swapchain->inbox.meter.receipt.bytes - screen->told.bytes >= WORTH_A_RECEIPT ||
           screen->updates_done != screen->told.updates || screen->decoder_state != screen->told.decoder;
}

/* Returns false once the swapchain is being destroyed. */
static bool await_news(struct screen *screen, struct news *news)
{
    struct vkf_swapchain *swapchain = screen->swapchain;
    struct vkf_inbox *inbox = &swapchain->inbox;

    pthread_mutex_lock(&screen->link->state_lock);
    while (!swapchain->stopping && inbox->taken == inbox->complete && !owes_receipt(screen))
        pthread_cond_wait(&swapchain->has_news, &screen->link->state_lock);

    *news = (struct news){.flags = inbox->flags, .receipt = screen->told};
    if (owes_receipt(screen)) {
        news->receipt = vkf_meter_take_receipt(&inbox->meter, vkf_now());
        news->receipt.updates = screen->updates_done;
        news->receipt.decoder = screen->decoder_state;
    }
    news->has_update = vkf_inbox_take(inbox, &screen->update);
    news->is_last = inbox->taken == inbox->complete;
    bool goes_on = !swapchain->stopping;
    pthread_mutex_unlock(&screen->link->state_lock);
    return goes_on;
}

static void acknowledge(struct screen *screen, const VkfReceipt *receipt)
{
    const struct vkf_object *object = &screen->swapchain->base;

    if (memcmp(receipt, &screen->told, sizeof *receipt) == 0)
        return;
    screen->told = *receipt;
    vkf_send_AcknowledgeFrames((VkPhysicalDevice)object->device->physical, vkf_id(object), receipt);
    vkf_link_flush(screen->link);
}

/* Returns whether the update had H.264. */
static bool decode(struct screen *screen, struct vkf_reader *r)
{
    struct vkf_picture *picture = &screen->swapchain->window->picture;

    vkf_get_tiles(r, picture, screen->swapchain->scratch);
    if (r->error || !vkf_reader_left(r))
        return false;
    if (screen->decoder)
        vkf_get_video(r, screen->decoder, picture);
    else
        vkf_reader_fail(r, "it has H.264, which was not agreed");
    return true;
}

/* A shared frame is whole, so one that is not shown need not be read. */
static void borrow(struct screen *screen, struct vkf_reader *r, bool wanted)
{
    const struct vkf_swapchain *swapchain = screen->swapchain;
    const uint32_t slot = vkf_get_u32(r);

    if (slot >= VKF_MAX_SLOTS)
        vkf_reader_fail(r, "its slot lies outside the shared range");
    if (wanted && !r->error)
        vkf_picture_fill(&swapchain->window->picture,
                         (const uint32_t *)(swapchain->slots.bytes + vkf_slot_offset(swapchain->stream.extent, slot)),
                         swapchain->stream.flags);
}

/* Under the state lock. */
static void count_frame(struct vkf_swapchain *swapchain, const VkfFrameLabel *label, bool shown, bool had_video)
{
    struct vkf_frame_stats *stats = &swapchain->base.link->stats.frames;
    uint64_t latency = vkf_now() - label->presentedAt;

    stats->dropped += label->number - swapchain->finished.number - shown;
    swapchain->finished = *label;
    if (!shown)
        return;
    stats->shown++;
    stats->as_h264 += had_video;
    stats->total_latency += latency;
    stats->worst_latency = VKF_MAX(stats->worst_latency, latency);
}

/* Checks the label, and returns whether the update is for the window. */
static bool is_wanted(struct screen *screen, struct vkf_reader *r, const VkfFrameLabel *label, bool is_last)
{
    const struct vkf_swapchain *swapchain = screen->swapchain;
    bool is_stale = !is_last && (label->droppable || !label->number) && vkf_now() - screen->last_shown < LONGEST_GAP;

    pthread_mutex_lock(&screen->link->state_lock);
    if (label->number && (label->number <= swapchain->finished.number || label->number > swapchain->presented.number))
        vkf_reader_fail(r, "it is out of order, or was never presented");
    /* A retired swapchain's refinements would paint over its successor. */
    bool wanted = swapchain->status >= 0 && !is_stale && (label->number || !swapchain->retired);
    pthread_mutex_unlock(&screen->link->state_lock);
    return wanted;
}

static void handle_update(struct screen *screen, bool is_last)
{
    struct vkf_swapchain *swapchain = screen->swapchain;
    struct vkf_reader r = vkf_reader_over(screen->update.bytes, screen->update.size);
    VkfFrameLabel label;

    vkf_get(&r, &label, sizeof label);
    bool had_video = !swapchain->stream.shared && decode(screen, &r);
    bool wanted = is_wanted(screen, &r, &label, is_last);
    if (swapchain->stream.shared)
        borrow(screen, &r, wanted);
    if (r.error) {
        vkf_link_lose(screen->link, "malformed frame from the server: %s", r.error);
        return;
    }
    bool shown = wanted && swapchain->surface.system->show(swapchain->window, label.number && !label.droppable);
    if (shown)
        screen->last_shown = vkf_now();
    screen->updates_done++;

    pthread_mutex_lock(&screen->link->state_lock);
    if (wanted && !shown)
        swapchain->status = VK_ERROR_SURFACE_LOST_KHR;
    if (label.number)
        count_frame(swapchain, &label, shown, had_video);
    else
        screen->link->stats.frames.refinement_bytes += screen->update.size;
    vkf_link_unlock_and_wake(screen->link);
}

void *vkf_swapchain_show_frames(void *argument)
{
    struct vkf_swapchain *swapchain = argument;
    struct screen screen = {.swapchain = swapchain, .link = swapchain->base.link};

    if (swapchain->stream.encoding == VKF_ENCODING_H264)
        load_decoder(&screen);
    for (struct news news; await_news(&screen, &news);) {
        acknowledge(&screen, &news.receipt);
        if (news.has_update && !screen.link->lost)
            handle_update(&screen, news.is_last);
        if (news.flags & VKF_PIECE_WANTS_DECODER && screen.decoder_state == VKF_DECODER_UNTRIED &&
            swapchain->stream.encoding == VKF_ENCODING_AUTO)
            load_decoder(&screen);
        if (news.flags & VKF_PIECE_NO_ENCODER)
            say_once("the server has no H.264 encoder", "Its log says why.");
    }
    vkf_decoder_destroy(screen.decoder);
    vkf_writer_finish(&screen.update);
    return NULL;
}
