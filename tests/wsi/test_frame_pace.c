/* Flow control over a simulated link, on a simulated clock. */
#include "protocol/frames/meter.h"
#include "protocol/frames/pace.h"
#include "protocol/support/system.h"
#include "tests/support/rig.h"

#define TICK (VKF_MILLISECONDS(1) / 10)
#define FRAME_INTERVAL (VKF_SECONDS(1) / 60)
#define MBIT(n) ((uint64_t)(n)*125000)

enum { RING = 4096 };

struct piece {
    uint64_t sent, due, size;
    bool last;
};

/* A program presents 60 frames a second in mailbox mode. In H.264 they take all of their budget. */
struct world {
    uint64_t rate, round_trip, exact_size;
    uint64_t jitter;        /* how late the client's receiving thread may wake */
    uint64_t clock_offset;  /* of the client's */
    uint64_t stopped_until; /* the client */
    bool may_use_video;

    uint64_t now, link_free, next_frame, left;
    bool has_sent_label;
    struct vkf_pace pace;
    struct vkf_meter meter;
    struct vkf_random random;
    struct piece pieces[RING];
    struct {
        VkfReceipt receipt;
        uint64_t due;
    } receipts[RING];
    uint64_t pieces_sent, pieces_arrived, receipts_arrived, updates_arrived;

    /* Of the last run(). */
    uint64_t frames, video_frames, bytes, longest_queue;
};

static void start_update(struct world *world)
{
    if (world->may_use_video && vkf_pace_wants_trial(&world->pace, world->now))
        vkf_pace_note_trial(&world->pace, world->exact_size, world->now);

    bool is_video = world->may_use_video && world->pace.congested;
    world->left = is_video ? vkf_pace_budget(&world->pace) : world->exact_size;
    world->has_sent_label = false;
    world->next_frame = (world->now / FRAME_INTERVAL + 1) * FRAME_INTERVAL;
    world->frames++;
    world->video_frames += is_video;
    vkf_pace_note_update(&world->pace, true, world->now);
}

static void send_some(struct world *world)
{
    if (!world->left && world->now >= world->next_frame && vkf_pace_admits(&world->pace, true, world->now))
        start_update(world);
    while (world->left && vkf_pace_room(&world->pace)) {
        uint64_t size =
            world->has_sent_label ? VKF_MIN(vkf_pace_room(&world->pace), world->left) : sizeof(VkfFrameLabel);
        world->has_sent_label = true;
        world->left -= size;
        world->bytes += size;
        world->pace.sent_bytes += size;
        world->link_free = VKF_MAX(world->link_free, world->now) + VKF_SECONDS(size) / world->rate;
        world->longest_queue = VKF_MAX(world->longest_queue, world->link_free - world->now);

        uint64_t lateness =
            vkf_random_below(&world->random, 3) ? vkf_random_below(&world->random, world->jitter + 1) : 0;
        world->pieces[world->pieces_sent++ % RING] =
            (struct piece){world->now, world->link_free + world->round_trip / 2 + lateness, size, !world->left};
    }
}

static void deliver(struct world *world)
{
    uint64_t there = world->now + world->clock_offset;

    for (; world->pieces_arrived < world->pieces_sent && world->pieces[world->pieces_arrived % RING].due <= world->now;
         world->pieces_arrived++) {
        size_t at = world->pieces_arrived % RING;
        vkf_meter_note(&world->meter, world->pieces[at].sent, there, world->pieces[at].size, world->pieces[at].last);
        world->updates_arrived += world->pieces[at].last;
        world->receipts[at].receipt = vkf_meter_take_receipt(&world->meter, there);
        world->receipts[at].receipt.updates = world->updates_arrived;
        world->receipts[at].due = world->now + world->round_trip / 2;
    }
    while (world->receipts_arrived < world->pieces_arrived &&
           world->receipts[world->receipts_arrived % RING].due <= world->now)
        assert_true(vkf_pace_note_receipt(&world->pace, &world->receipts[world->receipts_arrived++ % RING].receipt,
                                          world->now));
}

static void run(struct world *world, uint64_t seconds)
{
    if (!world->now) {
        world->now = VKF_SECONDS(1000);
        vkf_random_init(&world->random, 1);
        vkf_pace_init(&world->pace, world->now);
    }
    world->frames = world->video_frames = world->bytes = world->longest_queue = 0;
    for (uint64_t end = world->now + VKF_SECONDS(seconds); world->now < end; world->now += TICK) {
        if (world->now >= world->stopped_until)
            deliver(world);
        send_some(world);
    }
}

static void exact_frames_fill_any_link_and_keep_completions_waiting_briefly(VKF_UNUSED void **state)
{
    static const uint64_t links[][2] = {{5, 40}, {50, 20}, {50, 200}, {1000, 1}};
    static struct world world;

    for (size_t i = 0; i < VKF_COUNT(links); i++) {
        world = (struct world){.rate = MBIT(links[i][0]),
                               .round_trip = VKF_MILLISECONDS(links[i][1]),
                               .exact_size = 4000000,
                               .clock_offset = i % 2 ? VKF_SECONDS(77) : 0 - VKF_SECONDS(77)};
        run(&world, 2);
        run(&world, 4);
        assert_in_range(world.bytes / 4, world.rate * 9 / 10, world.rate * 11 / 10);
        assert_in_range(world.longest_queue, 0, VKF_MILLISECONDS(40));
    }
}

static void a_slow_link_gets_every_frame_in_h264_at_a_rate_that_fits(VKF_UNUSED void **state)
{
    static struct world world = {
        .rate = MBIT(10), .round_trip = VKF_MILLISECONDS(40), .exact_size = 110000, .may_use_video = true};

    run(&world, 2);
    run(&world, 20);
    assert_int_equal(world.video_frames, world.frames);
    assert_in_range(world.frames, 20 * 58, 20 * 61);
    assert_in_range(world.bytes / 20, world.rate / 2, world.rate * 9 / 10);

    world.rate = MBIT(3);
    run(&world, 2);
    run(&world, 2);
    assert_in_range(world.frames, 2 * 55, 2 * 61);
    assert_in_range(world.longest_queue, 0, VKF_MILLISECONDS(20));
}

static void frames_become_exact_again_when_the_link_recovers(VKF_UNUSED void **state)
{
    static struct world world = {
        .rate = MBIT(10), .round_trip = VKF_MILLISECONDS(10), .exact_size = 110000, .may_use_video = true};

    run(&world, 3);
    assert_true(world.pace.congested);
    world.rate = MBIT(300);
    run(&world, 8);
    run(&world, 5);
    assert_int_equal(world.video_frames, 0);
}

static void neither_distance_nor_a_busy_machine_is_taken_for_a_slow_link(VKF_UNUSED void **state)
{
    static struct world far = {
        .rate = MBIT(200), .round_trip = VKF_MILLISECONDS(100), .exact_size = 110000, .may_use_video = true};
    static struct world busy = {
        .rate = MBIT(10000), .jitter = VKF_MILLISECONDS(20), .exact_size = 110000, .may_use_video = true};

    run(&far, 20);
    run(&busy, 20);
    assert_int_equal(far.video_frames + busy.video_frames, 0);
    assert_in_range(far.frames, 20 * 55, 20 * 61);
}

static void a_client_that_stops_for_a_while_is_not_taken_for_a_slow_link(VKF_UNUSED void **state)
{
    static struct world world = {.rate = MBIT(10000), .exact_size = 110000, .may_use_video = true};

    for (int i = 0; i < 30; i++) {
        world.stopped_until = world.now + VKF_MILLISECONDS(100 + 29 * i);
        run(&world, 1);
        assert_int_equal(world.video_frames, 0);
    }
}

static void a_frame_that_takes_seconds_is_the_last_exact_one(VKF_UNUSED void **state)
{
    static struct world world = {
        .rate = MBIT(10), .round_trip = VKF_MILLISECONDS(40), .exact_size = 4000000, .may_use_video = true};

    run(&world, 5);
    assert_true(world.frames > 60);
    assert_int_equal(world.video_frames, world.frames - 1);
}

static void a_receipt_for_what_was_never_sent_is_refused(VKF_UNUSED void **state)
{
    struct vkf_pace pace;

    vkf_pace_init(&pace, 1);
    assert_false(vkf_pace_note_receipt(&pace, &(VkfReceipt){.bytes = 1}, 2));
    assert_false(vkf_pace_note_receipt(&pace, &(VkfReceipt){.updates = 1}, 2));
    pace.sent_bytes = 5000;
    assert_true(vkf_pace_note_receipt(&pace, &(VkfReceipt){.bytes = 5000, .busy = UINT64_MAX, .echo = UINT64_MAX}, 2));
    assert_true(vkf_pace_room(&pace) > 0 && vkf_pace_budget(&pace) > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_frames_fill_any_link_and_keep_completions_waiting_briefly),
        cmocka_unit_test(a_slow_link_gets_every_frame_in_h264_at_a_rate_that_fits),
        cmocka_unit_test(frames_become_exact_again_when_the_link_recovers),
        cmocka_unit_test(neither_distance_nor_a_busy_machine_is_taken_for_a_slow_link),
        cmocka_unit_test(a_client_that_stops_for_a_while_is_not_taken_for_a_slow_link),
        cmocka_unit_test(a_frame_that_takes_seconds_is_the_last_exact_one),
        cmocka_unit_test(a_receipt_for_what_was_never_sent_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
