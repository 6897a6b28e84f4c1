#include "protocol/delta/tracker.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "vkferry/macros.h"

/* The kernel's interface as of Linux 6.7, which older kernel headers lack. */
enum {
    FEATURE_WP_UNPOPULATED = 1 << 13,
    FEATURE_WP_ASYNC = 1 << 15,
    SCAN_REQUIRE_ASYNC = 1 << 1,
    PAGE_WRITTEN = 1 << 1,
};

struct scan_run {
    uint64_t start, end, categories;
};

struct scan {
    uint64_t size, flags, start, end, walk_end, runs, run_capacity, max_pages;
    uint64_t inverted, required, any_of, returned;
};

#define SCAN_IOCTL _IOWR('f', 16, struct scan)

void vkf_tracker_init(struct vkf_tracker *tracker, bool wanted)
{
    *tracker = (struct vkf_tracker){.wanted = wanted, .faults = -1, .pagemap = -1};
}

void vkf_tracker_finish(struct vkf_tracker *tracker)
{
    if (tracker->faults >= 0)
        close(tracker->faults);
    if (tracker->pagemap >= 0)
        close(tracker->pagemap);
    vkf_tracker_init(tracker, false);
}

static bool open_tracker(struct vkf_tracker *tracker)
{
    struct uffdio_api api = {.api = UFFD_API, .features = FEATURE_WP_UNPOPULATED | FEATURE_WP_ASYNC};

    tracker->faults = (int)syscall(SYS_userfaultfd, O_CLOEXEC | UFFD_USER_MODE_ONLY);
    if (tracker->faults < 0 || ioctl(tracker->faults, UFFDIO_API, &api) != 0)
        return false;
    tracker->pagemap = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
    return tracker->pagemap >= 0 &&
           ioctl(tracker->pagemap, SCAN_IOCTL, &(struct scan){.size = sizeof(struct scan)}) == 0;
}

static bool set_protection(const struct vkf_tracker *tracker, void *pages, size_t size, uint64_t mode)
{
    struct uffdio_writeprotect change = {.range = {(uintptr_t)pages, size}, .mode = mode};
    return ioctl(tracker->faults, UFFDIO_WRITEPROTECT, &change) == 0;
}

bool vkf_tracker_watch(struct vkf_tracker *tracker, void *pages, size_t size)
{
    if (tracker->wanted && !open_tracker(tracker)) {
        const int refusal = errno;
        vkf_info("the kernel refuses page tracking (%s), so mapped memory is compared with a copy", strerror(refusal));
        vkf_tracker_finish(tracker);
        tracker->refusal = refusal;
    }
    tracker->wanted = false;

    struct uffdio_register range = {.range = {(uintptr_t)pages, size}, .mode = UFFDIO_REGISTER_MODE_WP};
    return tracker->faults >= 0 && ioctl(tracker->faults, UFFDIO_REGISTER, &range) == 0 &&
           set_protection(tracker, pages, size, UFFDIO_WRITEPROTECT_MODE_WP);
}

void vkf_tracker_find(const struct vkf_tracker *tracker, const void *pages, uint64_t start, uint64_t end,
                      void (*found)(void *context, uint64_t start, uint64_t end), void *context)
{
    const uint64_t base = (uintptr_t)pages;

    while (start < end) {
        struct scan_run runs[64];
        struct scan scan = {.size = sizeof scan,
                            .flags = SCAN_REQUIRE_ASYNC,
                            .start = base + start,
                            .end = base + end,
                            .runs = (uintptr_t)runs,
                            .run_capacity = VKF_COUNT(runs),
                            .required = PAGE_WRITTEN,
                            .returned = PAGE_WRITTEN};
        int count = ioctl(tracker->pagemap, SCAN_IOCTL, &scan);
        if (count < 0 || scan.walk_end <= scan.start) {
            found(context, start, end);
            return;
        }
        for (int i = 0; i < count; i++)
            found(context, runs[i].start - base, runs[i].end - base);
        start = scan.walk_end - base;
    }
}

void vkf_tracker_protect(const struct vkf_tracker *tracker, void *pages, size_t size)
{
    set_protection(tracker, pages, size, UFFDIO_WRITEPROTECT_MODE_WP);
}

void vkf_tracker_unprotect(const struct vkf_tracker *tracker, void *pages, size_t size)
{
    set_protection(tracker, pages, size, 0);
}
