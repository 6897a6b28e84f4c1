/*
 * What the workloads need beyond the example's device. Any failure ends the program with a message. Objects that
 * outlive the timed part are left to the process's exit.
 */
#pragma once

#include <err.h>
#include <stdlib.h>

#include "examples/ferry/gpu.h"
#include "vkferry/macros.h"

/* Venus on lavapipe offers no more. */
#define BENCH_VERSION VK_API_VERSION_1_2

#define EXPECT(condition) ((condition) ? (void)0 : errx(EXIT_FAILURE, "wrong result: expected %s", #condition))

struct bench {
    struct gpu gpu;
    VkCommandPool pool; /* whose buffers can be recorded anew one by one */
    bool unmapped;      /* for drivers that cannot map memory */
    double opened_at;   /* just before the instance was created */
};

/* A command buffer, and the fence of its latest submission. */
struct lane {
    VkCommandBuffer cmd;
    VkFence fence;
    bool busy;
};

/* A layout of one buffer descriptor and 16 bytes of push constants. */
struct signature {
    VkDescriptorType type;
    VkDescriptorSetLayout set_layout;
    VkPipelineLayout layout;
};

double microseconds(void);

/* Bytes that do not compress, and differ for each seed. `size` is a multiple of 8. */
void write_noise(void *data, size_t size, uint32_t seed);

void bench_init(struct bench *bench);

/* Device-local and not mapped. */
struct buffer local_buffer_create(const struct bench *bench, VkBufferUsageFlags usage, VkDeviceSize size);

struct lane lane_create(const struct bench *bench);

/* Waits for the lane's submission, if it has one. */
void lane_await(const struct bench *bench, struct lane *lane);
VkCommandBuffer lane_begin(const struct bench *bench, struct lane *lane);

/* The command buffer has been ended. */
void lane_submit(const struct bench *bench, struct lane *lane);

/* Makes the commands' writes visible to the host, ends, submits and waits. */
void lane_run(const struct bench *bench, struct lane *lane);

/* Orders all earlier writes before all later access, the host's too. */
void full_barrier(VkCommandBuffer cmd);

struct signature signature_create(const struct bench *bench, VkDescriptorType type, VkShaderStageFlags stage);
VkDescriptorPool set_pool_create(const struct bench *bench, const struct signature *signature, uint32_t sets);
VkDescriptorSet set_create(const struct bench *bench, const struct signature *signature, VkDescriptorPool pool,
                           VkBuffer buffer, VkDeviceSize range);
