/* Workloads that move many bytes through mapped memory. */
#include <string.h>

#include "bench/workload/workloads.h"

#define SOURCE VK_BUFFER_USAGE_TRANSFER_SRC_BIT
#define TARGET VK_BUFFER_USAGE_TRANSFER_DST_BIT

double run_transfer(const struct bench *bench, uint32_t rounds)
{
    const VkBufferCopy all = {.size = VKF_MIB(32)};
    const struct buffer sent = buffer_create(&bench->gpu, SOURCE, NULL, all.size);
    const struct buffer stored = local_buffer_create(bench, SOURCE | TARGET, all.size);
    const struct buffer received = buffer_create(&bench->gpu, TARGET, NULL, all.size);
    struct lane lane = lane_create(bench);
    double start = 0;

    for (uint32_t round = 0; round <= rounds; round++) {
        if (round == 1)
            start = microseconds();
        write_noise(sent.data, all.size, round);
        VkCommandBuffer cmd = lane_begin(bench, &lane);
        vkCmdCopyBuffer(cmd, sent.handle, stored.handle, 1, &all);
        full_barrier(cmd);
        vkCmdCopyBuffer(cmd, stored.handle, received.handle, 1, &all);
        lane_run(bench, &lane);
        EXPECT(memcmp(received.data, sent.data, all.size) == 0);
    }
    return (microseconds() - start) / rounds;
}

/* The device copies back a sample of each mebibyte, and can write nothing of the mapping itself. */
double run_mapping(const struct bench *bench, uint32_t mebibytes)
{
    const size_t size = VKF_MIB(mebibytes);
    const struct buffer samples = buffer_create(&bench->gpu, TARGET, NULL, mebibytes * sizeof(uint64_t));
    struct lane lane = lane_create(bench);

    const double start = microseconds();
    const struct buffer mapping = buffer_create(&bench->gpu, SOURCE, NULL, size);
    write_noise(mapping.data, size, 0);
    VkCommandBuffer cmd = lane_begin(bench, &lane);
    for (uint32_t i = 0; i < mebibytes; i++) {
        const VkBufferCopy sample = {VKF_MIB(i), i * sizeof(uint64_t), sizeof(uint64_t)};
        vkCmdCopyBuffer(cmd, mapping.handle, samples.handle, 1, &sample);
    }
    lane_run(bench, &lane);
    for (uint32_t i = 0; i < mebibytes; i++)
        EXPECT(memcmp((uint64_t *)samples.data + i, (uint8_t *)mapping.data + VKF_MIB(i), sizeof(uint64_t)) == 0);
    return microseconds() - start;
}
