#include "protocol/frames/pace.h"

#include "protocol/support/system.h"

#define SECOND 1e9

/* How long a queue may get, which is how long a completion may wait behind frames. */
#define QUEUE_TIME VKF_MILLISECONDS(20)
#define LEAST_WINDOW VKF_KIB(16)
#define MOST_WINDOW VKF_MIB(32)
#define MOST_PIECE VKF_KIB(128)

/* The rate is that of the last so much time in which the link was busy. It starts at 100 Mbit/s, with little weight. */
#define RATE_MEMORY (SECOND / 10)
#define FIRST_BUSY (SECOND / 500)
#define FIRST_RATE 12.5e6

/* Frames are budgeted as if they came at 15 to 60 a second. */
#define SHORTEST_INTERVAL (VKF_SECONDS(1) / 60)
#define LONGEST_INTERVAL (VKF_SECONDS(1) / 15)

/* A link keeps up if it carries a frame in SLOW_FRAME, or is too fast for an encoder to beat. */
#define PERIOD VKF_MILLISECONDS(400)
#define LONGEST_PERIOD VKF_MILLISECONDS(1200)
#define SLOW_FRAME VKF_MILLISECONDS(12)
#define FAST_RATE UINT64_C(60000000)
enum { PERIOD_UPDATES = 2, SLOW_RECEIPTS = 8, BUSY_PERCENT = 60, BUDGET_PERCENT = 70 };

#define FIRST_TRIAL_INTERVAL VKF_MILLISECONDS(500)
#define LONGEST_TRIAL_INTERVAL VKF_SECONDS(16)

static uint64_t clamp(uint64_t value, uint64_t least, uint64_t most)
{
    return VKF_MIN(VKF_MAX(value, least), most);
}

static void start_period(struct vkf_pace *pace, uint64_t now)
{
    pace->period = (struct vkf_pace_period){now, pace->receipt.busy, pace->receipt.updates, 0, 0};
}

void vkf_pace_init(struct vkf_pace *pace, uint64_t now)
{
    *pace = (struct vkf_pace){.recent_bytes = FIRST_RATE * FIRST_BUSY / SECOND,
                              .recent_busy = FIRST_BUSY,
                              .frame_time = now,
                              .frame_interval = SHORTEST_INTERVAL,
                              .trial_interval = FIRST_TRIAL_INTERVAL};
    start_period(pace, now);
}

uint64_t vkf_pace_rate(const struct vkf_pace *pace)
{
    return (uint64_t)VKF_MIN(pace->recent_bytes / pace->recent_busy * SECOND, 1e10);
}

static uint64_t bytes_in(const struct vkf_pace *pace, uint64_t time)
{
    return (uint64_t)((double)vkf_pace_rate(pace) * (double)time / SECOND);
}

/* The time that a few bytes took is all noise. */
static void learn_rate(struct vkf_pace *pace, uint64_t bytes, uint64_t busy)
{
    if (bytes < VKF_KIB(1))
        return;

    double kept = RATE_MEMORY / (RATE_MEMORY + (double)VKF_MAX(busy, VKF_MILLISECONDS(1)));
    pace->recent_bytes = (pace->recent_bytes + (double)bytes) * kept;
    pace->recent_busy = (pace->recent_busy + (double)VKF_MAX(busy, 1)) * kept;
}

/* A busy machine delays some updates too, and a stopped process delays all in one go. Only a slow link delays every
 * one, piece by piece. */
static bool is_overloaded(const struct vkf_pace *pace, uint64_t length, uint64_t updates)
{
    const struct vkf_pace_period *period = &pace->period;
    uint64_t busy = pace->receipt.busy - period->busy_before;

    return busy / BUSY_PERCENT > length / 100 && period->slow_receipts >= SLOW_RECEIPTS &&
           (!updates || (busy / updates > SLOW_FRAME && period->least_transit > SLOW_FRAME)) &&
           vkf_pace_rate(pace) < FAST_RATE;
}

static void judge_period(struct vkf_pace *pace, uint64_t now)
{
    uint64_t length = now - pace->period.start;
    uint64_t updates = pace->receipt.updates - pace->period.updates_before;

    /* One large frame is no reason to give up exact ones, unless it takes very long. */
    if (length < (updates < PERIOD_UPDATES ? LONGEST_PERIOD : PERIOD))
        return;
    if (!pace->congested && is_overloaded(pace, length, updates)) {
        pace->congested = true;
        /* Each return to H.264 makes the next attempt to leave it wait longer. */
        pace->trial_interval = VKF_MIN(pace->trial_interval * 2, LONGEST_TRIAL_INTERVAL);
        pace->next_trial = now + pace->trial_interval;
    }
    start_period(pace, now);
}

bool vkf_pace_note_receipt(struct vkf_pace *pace, const VkfReceipt *receipt, uint64_t now)
{
    const VkfReceipt *last = &pace->receipt;
    if (receipt->bytes < last->bytes || receipt->bytes > pace->sent_bytes || receipt->updates < last->updates ||
        receipt->updates > pace->sent_updates)
        return false;

    learn_rate(pace, receipt->bytes - last->bytes, receipt->busy - last->busy);
    if (receipt->echo && receipt->echo < now &&
        (!pace->least_round_trip || now - receipt->echo < pace->least_round_trip))
        pace->least_round_trip = VKF_MIN(now - receipt->echo, VKF_SECONDS(1));
    if (receipt->transit && (!pace->period.least_transit || receipt->transit < pace->period.least_transit))
        pace->period.least_transit = receipt->transit;
    pace->period.slow_receipts += receipt->busy - last->busy >= VKF_MILLISECONDS(1);
    pace->receipt = *receipt;
    judge_period(pace, now);
    return true;
}

void vkf_pace_note_update(struct vkf_pace *pace, bool is_frame, uint64_t now)
{
    pace->update_times[pace->sent_updates++ % VKF_MAX_OPEN_UPDATES] = now;
    if (!is_frame)
        return;

    pace->frame_interval = (7 * pace->frame_interval + VKF_MIN(now - pace->frame_time, LONGEST_INTERVAL)) / 8;
    pace->frame_time = now;
}

size_t vkf_pace_room(const struct vkf_pace *pace)
{
    uint64_t window = clamp(bytes_in(pace, pace->least_round_trip + QUEUE_TIME), LEAST_WINDOW, MOST_WINDOW);
    uint64_t piece = clamp(bytes_in(pace, QUEUE_TIME / 4), LEAST_WINDOW / 4, MOST_PIECE);

    return pace->sent_bytes - pace->receipt.bytes < window ? (size_t)piece : 0;
}

bool vkf_pace_admits(const struct vkf_pace *pace, bool patient, uint64_t now)
{
    uint64_t open = pace->sent_updates - pace->receipt.updates;
    uint64_t oldest = pace->update_times[pace->receipt.updates % VKF_MAX_OPEN_UPDATES];

    if (open >= VKF_MAX_OPEN_UPDATES || !vkf_pace_room(pace))
        return false;
    /* One that is older than a round trip is waiting somewhere, and more would only wait behind it. */
    return !patient || open < 2 || now - oldest < pace->least_round_trip + QUEUE_TIME / 2;
}

uint64_t vkf_pace_budget(const struct vkf_pace *pace)
{
    uint64_t interval = VKF_MAX(pace->frame_interval, SHORTEST_INTERVAL);

    return VKF_MAX(bytes_in(pace, interval) * BUDGET_PERCENT / 100, VKF_KIB(2));
}

bool vkf_pace_wants_trial(const struct vkf_pace *pace, uint64_t now)
{
    return pace->congested && now >= pace->next_trial;
}

void vkf_pace_note_trial(struct vkf_pace *pace, uint64_t exact_bytes, uint64_t now)
{
    pace->congested = exact_bytes > vkf_pace_budget(pace) / 2 && vkf_pace_rate(pace) < 2 * FAST_RATE;
    pace->next_trial = now + pace->trial_interval;
    start_period(pace, now);
}
