#include "client_icd/link/stats.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "client_icd/link/link.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"

struct round_trips {
    const char *function;
    uint64_t count;
};

static _Thread_local const char *current_function;

void vkf_stats_init(struct vkf_stats *stats)
{
    const char *path = secure_getenv("VKFERRY_STATS");

    stats->path = path && *path ? strdup(path) : NULL;
    stats->logs_round_trips = vkf_log_enabled(VKF_LOG_DEBUG);
}

void vkf_stats_finish(struct vkf_stats *stats)
{
    free(stats->path);
    vkf_array_finish(&stats->round_trips);
}

void vkf_enter(const void *dispatchable, const char *function)
{
    current_function = function;
    if (dispatchable && VKF_UNLIKELY(vkf_link_of(dispatchable)->stats.path))
        atomic_fetch_add_explicit(&vkf_link_of(dispatchable)->stats.calls, 1, memory_order_relaxed);
}

void vkf_stats_count_round_trip(struct vkf_stats *stats)
{
    if (!stats->path || !current_function)
        return;
    vkf_array_for_each (struct round_trips, trips, &stats->round_trips) {
        if (trips->function == current_function) {
            trips->count++;
            return;
        }
    }
    vkf_array_push(&stats->round_trips, &((struct round_trips){current_function, 1}));
}

void vkf_stats_log_round_trip(const struct vkf_stats *stats, const char *awaited, uint64_t start)
{
    if (VKF_UNLIKELY(stats->logs_round_trips) && current_function)
        vkf_debug("%s waited %" PRIu64 " us for %s", current_function, (vkf_now() - start) / 1000, awaited);
}

static int most_first(const void *left, const void *right)
{
    const struct round_trips *a = left;
    const struct round_trips *b = right;
    return a->count != b->count ? (a->count < b->count) - (a->count > b->count) : strcmp(a->function, b->function);
}

static void print_round_trips(FILE *out, struct vkf_array *by_function)
{
    uint64_t total = 0;

    if (by_function->count)
        qsort(by_function->items, by_function->count, sizeof(struct round_trips), most_first);
    vkf_array_for_each (struct round_trips, trips, by_function)
        total += trips->count;
    fprintf(out, "round trips %" PRIu64 "\n", total);
    vkf_array_for_each (struct round_trips, trips, by_function)
        fprintf(out, "  %s %" PRIu64 "\n", trips->function, trips->count);
}

static void print_traffic(FILE *out, const char *direction, const struct vkf_traffic *traffic)
{
#define KIND_NAME(name, text) text,
    static const char *const names[] = {VKF_KINDS(KIND_NAME)};
    uint64_t plain = 0;
    uint64_t wire = 0;

    for (size_t kind = 0; kind < VKF_KIND_COUNT; kind++) {
        plain += traffic->plain[kind];
        wire += traffic->wire[kind];
    }
    fprintf(out, "bytes %s %" PRIu64 " before compression, %" PRIu64 " after\n", direction, plain, wire);
    for (size_t kind = 0; kind < VKF_KIND_COUNT; kind++) {
        if (traffic->plain[kind])
            fprintf(out, "  %s %" PRIu64 " %" PRIu64 "\n", names[kind], traffic->plain[kind], traffic->wire[kind]);
    }
}

static void print_frames(FILE *out, const struct vkf_frame_stats *frames, uint64_t bytes)
{
    uint64_t shown = VKF_MAX(frames->shown, 1);

    if (!frames->presented)
        return;
    fprintf(out, "frames %" PRIu64 "\n", frames->presented);
    fprintf(out, "  shown %" PRIu64 "\n  dropped %" PRIu64 "\n", frames->shown, frames->dropped);
    fprintf(out, "  in h264 %" PRIu64 "\n  bytes a frame %" PRIu64 "\n", frames->as_h264, bytes / shown);
    fprintf(out, "  bytes of refinement %" PRIu64 "\n", frames->refinement_bytes);
    fprintf(out, "  acquires that waited %" PRIu64 "\n", frames->acquire_waits);
    fprintf(out, "  microseconds from present to screen %" PRIu64 " mean, %" PRIu64 " worst\n",
            frames->total_latency / shown / 1000, frames->worst_latency / 1000);
}

static void print_memory(FILE *out, const atomic_uint_least64_t *mapped)
{
    const uint64_t shared = mapped[VKF_MAPPED_SHARED];
    const uint64_t tracked = mapped[VKF_MAPPED_TRACKED];
    const uint64_t compared = mapped[VKF_MAPPED_COMPARED];
    const char *mirrored_mode = shared ? "shared and mirrored" : "mirrored";
    const char *other_mode = shared ? "shared" : "unused";

    fprintf(out, "memory mode %s\n", tracked || compared ? mirrored_mode : other_mode);
    fprintf(out, "  bytes shared %" PRIu64 "\n  bytes tracked %" PRIu64 "\n  bytes compared %" PRIu64 "\n", shared,
            tracked, compared);
}

static void print_stats(FILE *out, struct vkf_link *link)
{
    fprintf(out, "vkferry statistics for %s\n", link->address);
    fprintf(out, "calls %" PRIu64 "\ncommands %" PRIu64 "\n", link->stats.calls, link->stats.commands);
    pthread_mutex_lock(&link->state_lock);
    print_round_trips(out, &link->stats.round_trips);
    print_frames(out, &link->stats.frames, link->channel.receiver.traffic.wire[VKF_KIND_FRAMES]);
    pthread_mutex_unlock(&link->state_lock);
    print_memory(out, link->stats.mapped);
    print_traffic(out, "up", &link->channel.sender.traffic);
    print_traffic(out, "down", &link->channel.receiver.traffic);
}

/* In one write, so that the reports of several processes do not interleave. */
static bool append(const char *path, const char *text, size_t length)
{
    if (strcmp(path, "-") == 0)
        return vkf_write_without_sigpipe(STDERR_FILENO, text, length);

    int file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (file < 0)
        return false;
    bool written = vkf_write_without_sigpipe(file, text, length);
    return close(file) == 0 && written;
}

void vkf_stats_write(struct vkf_link *link)
{
    if (!link->stats.path || link->inherited)
        return;

    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    if (out)
        print_stats(out, link);
    if (!out || fclose(out) != 0 || !append(link->stats.path, text, length))
        vkf_warn("cannot write the statistics to %s: %s", link->stats.path, strerror(errno));
    free(text);
}
