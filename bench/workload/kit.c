#include "bench/workload/kit.h"

#include <time.h>

double microseconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e6 * (double)now.tv_sec + 1e-3 * (double)now.tv_nsec;
}

/* Each word is a hash of its place, so the loop has no chain of dependencies and runs near the speed of memory. */
void write_noise(void *data, size_t size, uint32_t seed)
{
    const uint64_t odd = UINT64_C(0xd6e8feb86659fd93);
    uint64_t place = (uint64_t)seed << 32;

    for (uint64_t *word = data, *end = word + size / sizeof *word; word < end; word++) {
        uint64_t hash = ++place * odd;
        hash = (hash ^ hash >> 32) * odd;
        *word = hash ^ hash >> 32;
    }
}

void bench_init(struct bench *bench)
{
    bench->opened_at = microseconds();
    gpu_init(&bench->gpu, BENCH_VERSION);

    const VkCommandPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
        .queueFamilyIndex = bench->gpu.family,
    };
    CHECK(vkCreateCommandPool(bench->gpu.device, &info, NULL, &bench->pool));
}

struct buffer local_buffer_create(const struct bench *bench, VkBufferUsageFlags usage, VkDeviceSize size)
{
    return buffer_create_in(&bench->gpu, usage, size, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
}

struct lane lane_create(const struct bench *bench)
{
    const VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    const VkCommandBufferAllocateInfo cmd = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = bench->pool,
        .commandBufferCount = 1,
    };
    struct lane lane = {0};

    CHECK(vkAllocateCommandBuffers(bench->gpu.device, &cmd, &lane.cmd));
    CHECK(vkCreateFence(bench->gpu.device, &fence, NULL, &lane.fence));
    return lane;
}

void lane_await(const struct bench *bench, struct lane *lane)
{
    if (!lane->busy)
        return;
    CHECK(vkWaitForFences(bench->gpu.device, 1, &lane->fence, VK_TRUE, UINT64_MAX));
    CHECK(vkResetFences(bench->gpu.device, 1, &lane->fence));
    lane->busy = false;
}

VkCommandBuffer lane_begin(const struct bench *bench, struct lane *lane)
{
    const VkCommandBufferBeginInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};

    lane_await(bench, lane);
    CHECK(vkBeginCommandBuffer(lane->cmd, &info));
    return lane->cmd;
}

void lane_submit(const struct bench *bench, struct lane *lane)
{
    const VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = 1,
        .pCommandBuffers = &lane->cmd,
    };

    CHECK(vkQueueSubmit(bench->gpu.queue, 1, &info, lane->fence));
    lane->busy = true;
}

void lane_run(const struct bench *bench, struct lane *lane)
{
    full_barrier(lane->cmd);
    CHECK(vkEndCommandBuffer(lane->cmd));
    lane_submit(bench, lane);
    lane_await(bench, lane);
}

void full_barrier(VkCommandBuffer cmd)
{
    const VkPipelineStageFlags device = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_MEMORY_READ_BIT,
    };

    vkCmdPipelineBarrier(cmd, device, device | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, NULL, 0, NULL);
}

struct signature signature_create(const struct bench *bench, VkDescriptorType type, VkShaderStageFlags stage)
{
    struct signature signature = {.type = type};
    const VkDescriptorSetLayoutBinding binding = {.descriptorType = type, .descriptorCount = 1, .stageFlags = stage};
    const VkDescriptorSetLayoutCreateInfo set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = 1,
        .pBindings = &binding,
    };
    const VkPipelineLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &signature.set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){.stageFlags = stage, .size = 16},
    };

    CHECK(vkCreateDescriptorSetLayout(bench->gpu.device, &set, NULL, &signature.set_layout));
    CHECK(vkCreatePipelineLayout(bench->gpu.device, &layout, NULL, &signature.layout));
    return signature;
}

VkDescriptorPool set_pool_create(const struct bench *bench, const struct signature *signature, uint32_t sets)
{
    const VkDescriptorPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = sets,
        .poolSizeCount = 1,
        .pPoolSizes = &(VkDescriptorPoolSize){.type = signature->type, .descriptorCount = sets},
    };
    VkDescriptorPool pool;

    CHECK(vkCreateDescriptorPool(bench->gpu.device, &info, NULL, &pool));
    return pool;
}

VkDescriptorSet set_create(const struct bench *bench, const struct signature *signature, VkDescriptorPool pool,
                           VkBuffer buffer, VkDeviceSize range)
{
    const VkDescriptorSetAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &signature->set_layout,
    };
    VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .descriptorCount = 1,
        .descriptorType = signature->type,
        .pBufferInfo = &(VkDescriptorBufferInfo){.buffer = buffer, .range = range},
    };

    CHECK(vkAllocateDescriptorSets(bench->gpu.device, &info, &write.dstSet));
    vkUpdateDescriptorSets(bench->gpu.device, 1, &write, 0, NULL);
    return write.dstSet;
}
