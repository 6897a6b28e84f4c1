/* Workloads that wait for the device to do next to nothing. */
#include "bench/workload/workloads.h"
#include "successor.comp.h"

static void signal_once(const struct bench *bench, struct lane *lane, VkEvent event)
{
    vkCmdSetEvent(lane_begin(bench, lane), event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    lane_run(bench, lane);
    EXPECT(vkGetEventStatus(bench->gpu.device, event) == VK_EVENT_SET);
    CHECK(vkResetEvent(bench->gpu.device, event));
}

double run_event(const struct bench *bench, uint32_t rounds)
{
    const VkEventCreateInfo info = {.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    struct lane lane = lane_create(bench);
    VkEvent event;

    CHECK(vkCreateEvent(bench->gpu.device, &info, NULL, &event));
    signal_once(bench, &lane, event);

    const double start = microseconds();
    for (uint32_t round = 0; round < rounds; round++)
        signal_once(bench, &lane, event);
    return (microseconds() - start) / rounds;
}

double run_idle(const struct bench *bench, VKF_UNUSED uint32_t amount)
{
    run_event(bench, 1);
    return microseconds() - bench->opened_at;
}

/* A shader that answers a number with the next one, in the same mapping. */
struct counter {
    struct signature signature;
    VkPipeline pipeline;
    struct buffer numbers;
    VkDescriptorSet set;
    struct lane lane;
};

static struct counter counter_create(const struct bench *bench)
{
    struct counter counter = {
        .signature = signature_create(bench, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VK_SHADER_STAGE_COMPUTE_BIT),
        .numbers = buffer_create(&bench->gpu, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, NULL, VKF_KIB(64)),
        .lane = lane_create(bench),
    };
    const VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = stage_create(&bench->gpu, VK_SHADER_STAGE_COMPUTE_BIT, successor_comp, sizeof successor_comp),
        .layout = counter.signature.layout,
    };

    CHECK(vkCreateComputePipelines(bench->gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &counter.pipeline));
    counter.set = set_create(bench, &counter.signature, set_pool_create(bench, &counter.signature, 1),
                             counter.numbers.handle, VK_WHOLE_SIZE);
    return counter;
}

static void ask(const struct bench *bench, struct counter *counter, uint32_t number)
{
    enum { QUESTION, ANSWER };
    const uint32_t slots[] = {QUESTION, ANSWER};
    const VkPipelineLayout layout = counter->signature.layout;
    uint32_t *numbers = counter->numbers.data;
    VkCommandBuffer cmd = lane_begin(bench, &counter->lane);

    numbers[QUESTION] = number;
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, counter->pipeline);
    vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &counter->set, 0, NULL);
    vkCmdPushConstants(cmd, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof slots, slots);
    vkCmdDispatch(cmd, 1, 1, 1);
    lane_run(bench, &counter->lane);
    EXPECT(numbers[ANSWER] == number + 1);
}

double run_ping(const struct bench *bench, uint32_t rounds)
{
    struct counter counter = counter_create(bench);

    ask(bench, &counter, 0);
    const double start = microseconds();
    for (uint32_t round = 1; round <= rounds; round++)
        ask(bench, &counter, round);
    return (microseconds() - start) / rounds;
}

double run_bigmap(const struct bench *bench, uint32_t rounds)
{
    const size_t size = VKF_MIB(1024);

    write_noise(buffer_create(&bench->gpu, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, NULL, size).data, size, 0);
    return run_ping(bench, rounds);
}
