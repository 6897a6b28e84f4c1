#include "tests/confine/errand.h"

#include <dirent.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/daemon/probes.h"

#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name
#define TRY(call) (announce(errand) && (errand->result = (call)) == VK_SUCCESS)

static bool announce(const struct vkf_errand *errand)
{
    return errand->result == VK_SUCCESS && (errand->progress < 0 || write(errand->progress, "", 1) == 1);
}

static VkResult find_device(struct vkf_errand *errand, VkPhysicalDevice *physical)
{
    VkPhysicalDeviceMemoryProperties memory;
    uint32_t count = 1;

    if (vkEnumeratePhysicalDevices(errand->instance, &count, physical) < 0 || count == 0)
        return VK_ERROR_INITIALIZATION_FAILED;
    vkGetPhysicalDeviceMemoryProperties(*physical, &memory);
    while ((memory.memoryTypes[errand->type].propertyFlags & VKF_RIG_MAPPABLE) != VKF_RIG_MAPPABLE)
        errand->type++;
    return VK_SUCCESS;
}

bool vkf_errand_open(struct vkf_errand *errand)
{
    const VkDeviceQueueCreateInfo queue = {TYPE(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1,
                                           .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo device = {TYPE(DEVICE_CREATE_INFO), .queueCreateInfoCount = 1,
                                       .pQueueCreateInfos = &queue};
    const VkCommandPoolCreateInfo pool = {TYPE(COMMAND_POOL_CREATE_INFO),
                                          .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT};
    VkCommandBufferAllocateInfo commands = {TYPE(COMMAND_BUFFER_ALLOCATE_INFO), .commandBufferCount = 1};
    VkPhysicalDevice physical = VK_NULL_HANDLE;

    if (!TRY(vkCreateInstance(&(VkInstanceCreateInfo){TYPE(INSTANCE_CREATE_INFO)}, NULL, &errand->instance)) ||
        !TRY(find_device(errand, &physical)) || !TRY(vkCreateDevice(physical, &device, NULL, &errand->device)) ||
        !TRY(vkCreateCommandPool(errand->device, &pool, NULL, &errand->pool)))
        return false;
    vkGetDeviceQueue(errand->device, 0, 0, &errand->queue);
    commands.commandPool = errand->pool;
    return TRY(vkAllocateCommandBuffers(errand->device, &commands, &errand->commands)) &&
           TRY(vkCreateFence(errand->device, &(VkFenceCreateInfo){TYPE(FENCE_CREATE_INFO)}, NULL, &errand->fence));
}

static bool make_buffer(struct vkf_errand *errand)
{
    const VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), .size = 2 * errand->size,
                                     .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkMemoryRequirements needs;

    if (!TRY(vkCreateBuffer(errand->device, &info, NULL, &errand->buffer)))
        return false;
    vkGetBufferMemoryRequirements(errand->device, errand->buffer, &needs);
    const VkMemoryAllocateInfo memory = {TYPE(MEMORY_ALLOCATE_INFO), NULL, needs.size, errand->type};
    return TRY(vkAllocateMemory(errand->device, &memory, NULL, &errand->memory)) &&
           TRY(vkBindBufferMemory(errand->device, errand->buffer, errand->memory, 0)) &&
           TRY(vkMapMemory(errand->device, errand->memory, 0, VK_WHOLE_SIZE, 0, (void **)&errand->mapped));
}

static void free_buffer(struct vkf_errand *errand)
{
    vkDestroyBuffer(errand->device, errand->buffer, NULL);
    vkFreeMemory(errand->device, errand->memory, NULL);
    errand->buffer = VK_NULL_HANDLE;
    errand->memory = VK_NULL_HANDLE;
}

bool vkf_errand_submit(struct vkf_errand *errand)
{
    const VkSubmitInfo submit = {TYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &errand->commands};

    if (!make_buffer(errand) ||
        !TRY(vkBeginCommandBuffer(errand->commands, &(VkCommandBufferBeginInfo){TYPE(COMMAND_BUFFER_BEGIN_INFO)})))
        return false;
    vkf_random_fill(&errand->random, errand->mapped, errand->size);
    vkCmdCopyBuffer(errand->commands, errand->buffer, errand->buffer, 1,
                    &(VkBufferCopy){0, errand->size, errand->size});
    vkf_rig_barrier(errand->commands);
    return TRY(vkEndCommandBuffer(errand->commands)) && TRY(vkQueueSubmit(errand->queue, 1, &submit, errand->fence));
}

static VkResult compare(const struct vkf_errand *errand)
{
    return memcmp(errand->mapped, errand->mapped + errand->size, errand->size) == 0 ? VK_SUCCESS : VKF_WRONG_BYTES;
}

bool vkf_errand_await(struct vkf_errand *errand)
{
    if (!TRY(vkWaitForFences(errand->device, 1, &errand->fence, VK_TRUE, UINT64_MAX)) || !TRY(compare(errand)))
        return false;
    free_buffer(errand);
    return TRY(vkResetFences(errand->device, 1, &errand->fence));
}

void vkf_errand_close(struct vkf_errand *errand)
{
    if (errand->device) {
        vkDeviceWaitIdle(errand->device);
        free_buffer(errand);
        vkDestroyFence(errand->device, errand->fence, NULL);
        vkDestroyCommandPool(errand->device, errand->pool, NULL);
        vkDestroyDevice(errand->device, NULL);
    }
    vkDestroyInstance(errand->instance, NULL);
}

pid_t vkf_fork(int (*body)(void *argument), void *argument)
{
    static const int caught_by_cmocka[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGSYS};
    pid_t child = fork();

    assert_true(child >= 0);
    if (child)
        return child;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    for (size_t i = 0; i < VKF_COUNT(caught_by_cmocka); i++)
        signal(caught_by_cmocka[i], SIG_DFL);
    _exit(body(argument));
}

int vkf_reap(pid_t child)
{
    int status = 0;

    vkf_await(waitpid(child, &status, WNOHANG) == child);
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}
