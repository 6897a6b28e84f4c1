/* One device with all that the rule tests record with, shared by a program's tests, and scripts to run on it. */
#pragma once

#include "tests/support/rig.h"

struct stage {
    struct vkf_rig_device *device;
    VkRenderPass pass; /* of two subpasses */
    VkFramebuffer framebuffer, other_framebuffer;
    struct vkf_rig_pipeline feedback[3]; /* for either subpass, and for dynamic rendering */
    VkQueryPool queries, stream_queries;
    struct vkf_rig_buffer mark, condition;
    VkCommandBuffer cmd; /* where steps record */
};

extern struct stage stage;

/* For a group of tests. */
int stage_setup(void **state);
int stage_teardown(void **state);

typedef void step(void);
#define STEPS(...) ((step *const[]){__VA_ARGS__, NULL})

enum start { PRIMARY, UNBEGUN, SECONDARY, CONTINUES_PASS, CONTINUES_LAST_SUBPASS, CONTINUES_RENDERING };

/* Each step of `before` and `after` is valid. `offence` is a step that breaks `rules`, which are VUIDs without
 * "VUID-". Without an offence it is vkEndCommandBuffer that breaks them; without rules the script runs. */
struct script {
    const char *name;
    enum start start;
    step *const *before;
    step *offence;
    const char *const *rules;
    step *const *after;
    const char *const *rules_at_end; /* where `after` cannot close all that is open */
};

int stage_run_scripts(const struct script *scripts, size_t count);

/* A new command buffer, begun as `start` says. */
VkCommandBuffer stage_begin(enum start start, VkCommandBufferUsageFlags usage);

/* The same with the steps recorded, and ended. Leaves stage.cmd as it was. */
VkCommandBuffer stage_record(enum start start, VkCommandBufferUsageFlags usage, step *const *steps);

/* Fails unless exactly these rules, or none for NULL, have reached the messenger since the last time. */
void stage_expect(const char *const *rules);
#define EXPECT(...) stage_expect(VKF_STRINGS(__VA_ARGS__))

/* Submits with vkQueueSubmit2. */
VkResult stage_submit2(uint32_t count, const VkCommandBuffer *cmds);

/* Both kinds of submit must be refused, for these rules. */
void stage_expect_refusal(uint32_t count, const VkCommandBuffer *cmds, const char *const *rules,
                          const char *const *rules2);

/* Fails if write_mark() has run on the device since the last time; then shows that it still can. */
void stage_assert_untouched_and_usable(void);
