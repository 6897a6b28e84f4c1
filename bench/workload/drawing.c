/* Workloads that record and draw. */
#include "bench/workload/canvas.h"
#include "bench/workload/workloads.h"

double run_record(const struct bench *bench, uint32_t rounds)
{
    enum { TILES = 5000 };
    struct canvas canvas;
    double recording = 0;

    canvas_init(&canvas, bench);
    struct lane lane = lane_create(bench);
    for (uint32_t round = 0; round <= rounds; round++) {
        const double start = microseconds();
        canvas_record(&canvas, &lane, round, TILES);
        if (round)
            recording += microseconds() - start;
        lane_submit(bench, &lane);
        lane_await(bench, &lane);
        canvas_verify(&canvas, round);
    }
    return 1000 * recording / rounds / (TILES * COMMANDS_A_TILE);
}

double run_frames(const struct bench *bench, uint32_t frames)
{
    enum { TILES = 1000 };
    struct canvas canvas;
    struct lane lanes[FRAMES_IN_FLIGHT];

    canvas_init(&canvas, bench);
    for (size_t i = 0; i < FRAMES_IN_FLIGHT; i++)
        lanes[i] = lane_create(bench);
    canvas_draw(&canvas, 0, TILES);

    const double start = microseconds();
    for (uint32_t frame = 1; frame <= frames; frame++) {
        struct lane *lane = &lanes[frame % FRAMES_IN_FLIGHT];
        canvas_record(&canvas, lane, frame, TILES);
        lane_submit(bench, lane);
    }
    canvas_verify(&canvas, frames);
    return (microseconds() - start) / frames;
}

double run_startup(const struct bench *bench, VKF_UNUSED uint32_t amount)
{
    struct canvas canvas;

    canvas_init(&canvas, bench);
    canvas_draw(&canvas, 1, 1);
    return microseconds() - bench->opened_at;
}

double run_commands(const struct bench *bench, uint32_t commands)
{
    struct canvas canvas;

    canvas_init(&canvas, bench);
    canvas_draw(&canvas, 1, 1);

    const double start = microseconds();
    canvas_draw(&canvas, 2, VKF_MAX(commands / COMMANDS_A_TILE, 1));
    return microseconds() - start;
}
