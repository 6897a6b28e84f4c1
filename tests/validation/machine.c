#include "tests/validation/machine.h"

#include <stdio.h>

static struct vkf_recording recordings[16];
static size_t recording_count;
static char reports[16][160];
static size_t report_count;

static void report(const void *subject VKF_UNUSED, const char *vuid, const char *text)
{
    assert_true(report_count < VKF_COUNT(reports) && strlen(text) > 0);
    snprintf(reports[report_count++], sizeof reports[0], "%s", vuid);
}

static bool never(const struct vkf_recording *recording VKF_UNUSED)
{
    return false;
}

static struct vkf_recording *find(uint64_t id)
{
    return &recordings[id];
}

struct vkf_recording *machine_begin(struct vkf_recording_traits traits)
{
    static const struct vkf_validator validator = {report, never, never, find};
    const VkCommandBufferBeginInfo info = {.pInheritanceInfo = &(VkCommandBufferInheritanceInfo){0}};

    assert_true(recording_count < VKF_COUNT(recordings));
    traits.validator = &validator;
    traits.id = recording_count++;
    traits.queue_flags = traits.queue_flags ? traits.queue_flags : ALL_QUEUES;
    vkf_recording_init(find(traits.id), &traits);
    assert_true(vkf_check_begin(find(traits.id), &info, 0));
    return find(traits.id);
}

VkResult machine_end(struct vkf_recording *recording)
{
    VkResult result = vkf_check_end(recording);

    vkf_recording_end(recording, result);
    return result;
}

int machine_teardown(void **state VKF_UNUSED)
{
    while (recording_count)
        vkf_recording_finish(&recordings[--recording_count]);
    machine_forget();
    return 0;
}

bool machine_reported(const char *vuid)
{
    for (size_t i = 0; i < report_count; i++) {
        if (strcmp(reports[i], vuid) == 0)
            return true;
    }
    return false;
}

void machine_expect(const char *const *vuids)
{
    size_t count = 0;

    for (; vuids && vuids[count]; count++) {
        spec_assert_known(vuids[count]);
        if (!machine_reported(vuids[count]))
            vkf_fail("%s was not reported", vuids[count]);
    }
    if (count != report_count)
        vkf_fail("%zu reports instead of %zu, the first being %s", report_count, count, reports[0]);
    machine_forget();
}

void machine_forget(void)
{
    report_count = 0;
}
