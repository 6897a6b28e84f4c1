#include <errno.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "cli/doctor/checks.h"
#include "cli/doctor/findings.h"
#include "protocol/delta/tracker.h"
#include "protocol/support/system.h"

static const char *explain(int refusal)
{
    if (refusal == EINVAL || refusal == ENOTTY)
        return "It needs Linux 6.7 or later.";
    if (refusal == ENOENT)
        return "It needs /proc to be mounted.";
    if (prctl(PR_GET_SECCOMP) != 0)
        return "A seccomp filter is in force, as in a container. Allow userfaultfd in the container's seccomp profile, "
               "which vkferry's page-tracking.jq does for podman's or Docker's.";
    return refusal == ENOSYS ? "This kernel has no userfaultfd." : "A security policy denies userfaultfd or pagemap.";
}

void vkf_check_page_tracking(void)
{
    const size_t size = (size_t)getpagesize();
    void *page = vkf_pages_create(size);
    struct vkf_tracker tracker;

    vkf_tracker_init(&tracker, true);
    const bool works = page && vkf_tracker_watch(&tracker, page, size);
    const int refusal = tracker.refusal ? tracker.refusal : errno;
    if (works)
        vkf_found_sound("page tracking", "available");
    else
        vkf_found_doubtful(
            "page tracking",
            "refused (%s), so mapped memory that is not shared is compared with a copy. That is as exact, "
            "but slower for large mappings. %s",
            strerror(refusal), explain(refusal));
    vkf_tracker_finish(&tracker);
    vkf_pages_destroy(page, size);
}
