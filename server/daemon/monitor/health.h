/* Whether the served devices work. The daemon loads no driver, so a confined worker surveys them, and only when
 * somebody asks. For the loop's thread. */
#pragma once

#include <uv.h>

#include "protocol/codec/id.h"
#include "server/daemon/options.h"
#include "server/worker/notes.h"

struct vkf_device_names {
    uint32_t count;
    char items[VKF_MAX_PHYSICAL_DEVICES][VKF_REASON_SIZE];
};

/* Must stay in place until the loop has ended. */
struct vkf_health {
    char fault[VKF_REASON_SIZE];     /* empty while all is well */
    struct vkf_device_names devices; /* that worked in the last survey */

    const struct vkf_options *options;
    void (*on_verdict)(struct vkf_health *health);
    struct vkf_device_names expected; /* the most that have worked at once */
    bool has_verdict;
    uint64_t verdict_at; /* on the loop's clock */
    enum { VKF_SURVEY_NONE, VKF_SURVEY_RUNNING, VKF_SURVEY_OVERDUE } survey;
    uv_process_t process;
    uv_timer_t deadline;
    int control;
};

void vkf_health_init(struct vkf_health *health, uv_loop_t *loop, const struct vkf_options *options,
                     void (*on_verdict)(struct vkf_health *health));

/* Starts a survey if one is due. Returns whether the last verdict will do; if not, `on_verdict` is going to be called.
 */
bool vkf_health_refresh(struct vkf_health *health);
