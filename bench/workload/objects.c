/* Workloads that create objects. The picture that they check last shows that the device has caught up with them. */
#include "bench/workload/canvas.h"
#include "bench/workload/workloads.h"

#define USAGE VK_BUFFER_USAGE_STORAGE_BUFFER_BIT

enum { FRAME = 7, SMALLEST = 256, HEAP = 16 << 20 };

struct factory {
    const struct bench *bench;
    struct signature signature;
    VkDescriptorPool sets;
    VkDeviceMemory heap;
    struct canvas canvas;
};

static void factory_init(struct factory *factory, const struct bench *bench, uint32_t sets)
{
    factory->bench = bench;
    factory->signature = signature_create(bench, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VK_SHADER_STAGE_COMPUTE_BIT);
    factory->sets = set_pool_create(bench, &factory->signature, sets);
    factory->heap = local_buffer_create(bench, USAGE, HEAP).memory;
    canvas_init(&factory->canvas, bench);
    canvas_draw(&factory->canvas, FRAME, 1);
}

/* A bound buffer in a descriptor set of its own. Each has a new size, for as long as the heap allows. */
static VkBuffer produce(const struct factory *factory, uint32_t serial)
{
    VkDevice device = factory->bench->gpu.device;
    const VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = SMALLEST + sizeof(uint32_t) * serial % (HEAP - SMALLEST),
        .usage = USAGE,
    };
    VkMemoryRequirements requirements;
    VkBuffer buffer;

    CHECK(vkCreateBuffer(device, &info, NULL, &buffer));
    vkGetBufferMemoryRequirements(device, buffer, &requirements);
    EXPECT(requirements.size >= info.size);
    CHECK(vkBindBufferMemory(device, buffer, factory->heap, 0));
    set_create(factory->bench, &factory->signature, factory->sets, buffer, VK_WHOLE_SIZE);
    return buffer;
}

double run_objects(const struct bench *bench, uint32_t count)
{
    enum { SETS = 256 };
    struct factory factory;

    factory_init(&factory, bench, SETS);
    const double start = microseconds();
    for (uint32_t made = 0; made < count;) {
        vkDestroyBuffer(bench->gpu.device, produce(&factory, made), NULL);
        if (++made % SETS == 0)
            CHECK(vkResetDescriptorPool(bench->gpu.device, factory.sets, 0));
    }
    canvas_verify(&factory.canvas, FRAME);
    return (microseconds() - start) / count;
}

double run_population(const struct bench *bench, uint32_t count)
{
    struct factory factory;

    factory_init(&factory, bench, count);
    const double start = microseconds();
    for (uint32_t made = 0; made < count; made++)
        produce(&factory, made);
    canvas_verify(&factory.canvas, FRAME);
    return microseconds() - start;
}
