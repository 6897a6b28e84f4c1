#include "tests/fuzz/client.h"

#include "client_icd/core/object.h"
#include "generated/entry_points.h"
#include "protocol/codec/chain.h"
#include "protocol/codec/offer.h"
#include "tests/fuzz/connections.h"

#define INFO(TYPE) .sType = VK_STRUCTURE_TYPE_##TYPE
#define CALL(name, ...) ((PFN_##name)vkf_GetInstanceProcAddr(program.instance, #name))(__VA_ARGS__)
#define TRY(name, ...) (CALL(name, __VA_ARGS__) >= VK_SUCCESS)
#define CREATE(Type, info, out) TRY(vkCreate##Type, program.device, (info), NULL, (out))

/* The results of the last query lie beyond their mirror's first page. */
enum { BUFFER_SIZE = 6000, QUERY_COUNT = 300, MOST_LISTED = 4 };

static struct {
    uint64_t patience;
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    VkQueue queue;
    VkBuffer buffer;
    VkDeviceMemory memory;
    uint8_t *mapped;
    VkEvent event;
    VkFence fence;
    VkQueryPool queries;
    VkPipelineCache cache;
    VkCommandBuffer commands;
    VkSurfaceKHR surface;
    VkSwapchainKHR swapchain;
} program;

/* Those optimisations would make a session's messages depend on timing, or take them off the socket. */
__attribute__((constructor)) static void choose_settings(void)
{
    setenv("VKFERRY_SERVER", "unix:fuzz", 1);
    setenv("VKFERRY_DISABLE", "run-ahead,shared-memory", 1);
    unsetenv("VKFERRY_STATS");
    unsetenv("VKFERRY_FRAMES");
}

static void *chain_of(struct vkf_arena *arena, const struct vkf_chain_member *members)
{
    VkBaseOutStructure *chain = NULL;

    for (; members->type; members++) {
        VkBaseOutStructure *item = vkf_arena_take(arena, vkf_chained_type(members->type)->size);
        *item = (VkBaseOutStructure){members->type, chain};
        chain = item;
    }
    return chain;
}

static void describe_device(void)
{
    struct vkf_arena arena = {0};
    VkPhysicalDeviceProperties2 properties = {INFO(PHYSICAL_DEVICE_PROPERTIES_2),
                                              .pNext = chain_of(&arena, vkf_property_structs)};
    VkPhysicalDeviceFeatures2 features = {INFO(PHYSICAL_DEVICE_FEATURES_2),
                                          .pNext = chain_of(&arena, vkf_feature_structs)};
    VkQueueFamilyProperties2 family = {INFO(QUEUE_FAMILY_PROPERTIES_2),
                                       .pNext = chain_of(&arena, vkf_queue_family_structs)};
    VkFormatProperties2 format = {INFO(FORMAT_PROPERTIES_2),
                                  .pNext = &(VkFormatProperties3){INFO(FORMAT_PROPERTIES_3)}};
    VkExtensionProperties extensions[MOST_LISTED];

    CALL(vkGetPhysicalDeviceProperties2, program.physical, &properties);
    fuzz_require(memchr(properties.properties.deviceName, 0, sizeof properties.properties.deviceName));
    CALL(vkGetPhysicalDeviceFeatures2, program.physical, &features);
    CALL(vkGetPhysicalDeviceQueueFamilyProperties2, program.physical, &(uint32_t){1}, &family);
    CALL(vkGetPhysicalDeviceFormatProperties2, program.physical, VK_FORMAT_R32_UINT, &format);
    CALL(vkEnumerateDeviceExtensionProperties, program.physical, NULL, &(uint32_t){MOST_LISTED}, extensions);
    vkf_arena_finish(&arena);
}

bool fuzz_client_open(int socket)
{
    const char *const extensions[] = {"VK_KHR_surface", "VK_EXT_headless_surface"};
    const VkApplicationInfo application = {INFO(APPLICATION_INFO), .pApplicationName = "fuzz",
                                           .apiVersion = VK_API_VERSION_1_3};
    const VkInstanceCreateInfo info = {INFO(INSTANCE_CREATE_INFO), .pApplicationInfo = &application,
                                       .enabledExtensionCount = VKF_COUNT(extensions),
                                       .ppEnabledExtensionNames = extensions};
    uint32_t count = 1;

    fuzz_expect_connect(socket);
    fuzz_require(TRY(vkCreateInstance, &info, NULL, &program.instance));
    if (!TRY(vkEnumeratePhysicalDevices, program.instance, &count, &program.physical) || !count)
        return false;
    describe_device();
    return true;
}

static bool open_device(void)
{
    const VkDeviceQueueCreateInfo queues = {INFO(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1,
                                            .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo info = {INFO(DEVICE_CREATE_INFO), .queueCreateInfoCount = 1, .pQueueCreateInfos = &queues,
                                     .enabledExtensionCount = 1,
                                     .ppEnabledExtensionNames = &(const char *){"VK_KHR_swapchain"}};
    VkImageFormatProperties properties;

    if (!TRY(vkGetPhysicalDeviceImageFormatProperties, program.physical, VK_FORMAT_R32_UINT, VK_IMAGE_TYPE_2D,
             VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_USAGE_STORAGE_BIT, 0, &properties) ||
        !TRY(vkCreateDevice, program.physical, &info, NULL, &program.device))
        return false;
    CALL(vkGetDeviceQueue, program.device, 0, 0, &program.queue);
    return true;
}

static uint32_t mappable_type(uint32_t allowed)
{
    VkPhysicalDeviceMemoryProperties memory;
    uint32_t type = 0;

    CALL(vkGetPhysicalDeviceMemoryProperties, program.physical, &memory);
    while (type < memory.memoryTypeCount &&
           !(allowed >> type & 1 && memory.memoryTypes[type].propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT))
        type++;
    return type;
}

static bool map_buffer(void)
{
    const VkBufferCreateInfo info = {INFO(BUFFER_CREATE_INFO), .size = BUFFER_SIZE,
                                     .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkMemoryRequirements needs;

    if (!CREATE(Buffer, &info, &program.buffer))
        return false;
    CALL(vkGetBufferMemoryRequirements, program.device, program.buffer, &needs);

    const VkMemoryAllocateInfo memory = {INFO(MEMORY_ALLOCATE_INFO), NULL, needs.size,
                                         mappable_type(needs.memoryTypeBits)};
    if (!TRY(vkAllocateMemory, program.device, &memory, NULL, &program.memory) ||
        !TRY(vkBindBufferMemory, program.device, program.buffer, program.memory, 0) ||
        !TRY(vkMapMemory, program.device, program.memory, 0, VK_WHOLE_SIZE, 0, (void **)&program.mapped))
        return false;
    /* Vulkan promises that the memory is no smaller than the buffer. */
    program.mapped[BUFFER_SIZE - 1] = 1;
    return true;
}

static bool create_objects(void)
{
    const VkQueryPoolCreateInfo queries = {INFO(QUERY_POOL_CREATE_INFO), .queryType = VK_QUERY_TYPE_TIMESTAMP,
                                           .queryCount = QUERY_COUNT};
    VkCommandBufferAllocateInfo one = {INFO(COMMAND_BUFFER_ALLOCATE_INFO), .commandBufferCount = 1};

    return CREATE(Event, &(VkEventCreateInfo){INFO(EVENT_CREATE_INFO)}, &program.event) &&
           CREATE(Fence, &(VkFenceCreateInfo){INFO(FENCE_CREATE_INFO)}, &program.fence) &&
           CREATE(PipelineCache, &(VkPipelineCacheCreateInfo){INFO(PIPELINE_CACHE_CREATE_INFO)}, &program.cache) &&
           CREATE(QueryPool, &queries, &program.queries) &&
           CREATE(CommandPool, &(VkCommandPoolCreateInfo){INFO(COMMAND_POOL_CREATE_INFO)}, &one.commandPool) &&
           TRY(vkAllocateCommandBuffers, program.device, &one, &program.commands);
}

static bool read_cache(void)
{
    uint8_t data[MOST_LISTED];
    size_t size;

    if (!TRY(vkGetPipelineCacheData, program.device, program.cache, &size, NULL))
        return false;
    size = VKF_MIN(size, sizeof data);
    return TRY(vkGetPipelineCacheData, program.device, program.cache, &size, data);
}

/* A round trip, so that the notices ahead of its reply have been handled. */
static bool catch_up(void)
{
    VkDeviceSize committed;

    CALL(vkGetDeviceMemoryCommitment, program.device, program.memory, &committed);
    return CALL(vkGetFenceStatus, program.device, program.fence) >= VK_SUCCESS;
}

static bool record(void)
{
    const VkCommandBufferBeginInfo begin = {INFO(COMMAND_BUFFER_BEGIN_INFO),
                                            .flags = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};

    if (!TRY(vkBeginCommandBuffer, program.commands, &begin))
        return false;
    CALL(vkCmdFillBuffer, program.commands, program.buffer, 0, VK_WHOLE_SIZE, 7);
    CALL(vkCmdSetEvent, program.commands, program.event, VK_PIPELINE_STAGE_TRANSFER_BIT);
    CALL(vkCmdResetQueryPool, program.commands, program.queries, 0, QUERY_COUNT);
    CALL(vkCmdWriteTimestamp, program.commands, VK_PIPELINE_STAGE_TRANSFER_BIT, program.queries, QUERY_COUNT - 1);
    return TRY(vkEndCommandBuffer, program.commands);
}

static bool submit(VkFence fence)
{
    const VkSubmitInfo info = {INFO(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &program.commands};

    program.mapped[BUFFER_SIZE / 2]++;
    return TRY(vkQueueSubmit, program.queue, 1, &info, fence);
}

static bool run_commands(void)
{
    uint64_t results[2];

    return record() && submit(VK_NULL_HANDLE) && submit(program.fence) &&
           TRY(vkWaitForFences, program.device, 1, &program.fence, VK_TRUE, program.patience) && catch_up() &&
           TRY(vkGetEventStatus, program.device, program.event) && TRY(vkResetEvent, program.device, program.event) &&
           TRY(vkGetQueryPoolResults, program.device, program.queries, QUERY_COUNT - 2, 2, sizeof results, results,
               sizeof *results, VK_QUERY_RESULT_64_BIT);
}

static bool present(uint64_t id)
{
    uint32_t index;
    const VkPresentIdKHR ids = {INFO(PRESENT_ID_KHR), .swapchainCount = 1, .pPresentIds = &id};
    const VkPresentInfoKHR info = {INFO(PRESENT_INFO_KHR), .pNext = &ids, .swapchainCount = 1,
                                   .pSwapchains = &program.swapchain, .pImageIndices = &index};

    return CALL(vkAcquireNextImageKHR, program.device, program.swapchain, program.patience, VK_NULL_HANDLE,
                VK_NULL_HANDLE, &index) == VK_SUCCESS &&
           TRY(vkQueuePresentKHR, program.queue, &info) &&
           TRY(vkWaitForPresentKHR, program.device, program.swapchain, id, program.patience) && catch_up();
}

static bool show_frames(void)
{
    const VkHeadlessSurfaceCreateInfoEXT surface = {INFO(HEADLESS_SURFACE_CREATE_INFO_EXT)};
    VkSwapchainCreateInfoKHR info = {INFO(SWAPCHAIN_CREATE_INFO_KHR),
                                     .minImageCount = 2,
                                     .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                     .imageExtent = {70, 10},
                                     .imageArrayLayers = 1,
                                     .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                     .presentMode = VK_PRESENT_MODE_FIFO_KHR};

    if (!TRY(vkCreateHeadlessSurfaceEXT, program.instance, &surface, NULL, &program.surface))
        return false;
    info.surface = program.surface;
    return CREATE(SwapchainKHR, &info, &program.swapchain) && present(1) && present(2) && catch_up();
}

bool fuzz_client_work(uint64_t patience)
{
    program.patience = patience;
    return open_device() && map_buffer() && create_objects() && read_cache() && run_commands() && show_frames();
}

void fuzz_client_close(void)
{
    if (program.device) {
        CALL(vkDestroySwapchainKHR, program.device, program.swapchain, NULL);
        CALL(vkDestroyEvent, program.device, program.event, NULL);
        CALL(vkFreeMemory, program.device, program.memory, NULL);
        CALL(vkDestroyDevice, program.device, NULL);
    }
    CALL(vkDestroySurfaceKHR, program.instance, program.surface, NULL);
    CALL(vkDestroyInstance, program.instance, NULL);
    memset(&program, 0, sizeof program);
    vkf_object_table_trim();
    fuzz_forget_connects();
}
