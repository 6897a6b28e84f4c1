/* `holder NAME BYTES` is a program of that name with that much device memory. It prints its devices and then "ready",
 * and keeps its session until its input ends. */
#include <stdio.h>
#include <stdlib.h>
#include <vulkan/vulkan.h>

enum { MOST_DEVICES = 8 };

static void require(VkResult result)
{
    if (result != VK_SUCCESS) {
        printf("failed with %d\n", result);
        exit(EXIT_FAILURE);
    }
}

static void hold(VkPhysicalDevice physical, VkDeviceSize size)
{
    const VkDeviceQueueCreateInfo one = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &one};
    const VkMemoryAllocateInfo allocation = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = size};
    VkDevice device;
    VkDeviceMemory memory;
    VkQueue queue;

    require(vkCreateDevice(physical, &info, NULL, &device));
    require(vkAllocateMemory(device, &allocation, NULL, &memory));
    vkGetDeviceQueue(device, 0, 0, &queue);
    require(vkQueueSubmit(queue, 1, &(VkSubmitInfo){.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO}, VK_NULL_HANDLE));
    require(vkQueueWaitIdle(queue));
    puts("ready");
    fflush(stdout);
    while (getchar() != EOF)
        ;
    vkFreeMemory(device, memory, NULL);
    vkDestroyDevice(device, NULL);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return EXIT_FAILURE;

    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .pApplicationName = argv[1], .apiVersion = VK_API_VERSION_1_1};
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .pApplicationInfo = &application};
    VkPhysicalDevice devices[MOST_DEVICES];
    uint32_t count = MOST_DEVICES;
    VkInstance instance;

    require(vkCreateInstance(&info, NULL, &instance));
    if (vkEnumeratePhysicalDevices(instance, &count, devices) != VK_SUCCESS)
        count = 0;
    for (uint32_t i = 0; i < count; i++) {
        VkPhysicalDeviceProperties properties;
        vkGetPhysicalDeviceProperties(devices[i], &properties);
        puts(properties.deviceName);
    }
    if (count)
        hold(devices[0], strtoull(argv[2], NULL, 10));
    vkDestroyInstance(instance, NULL);
    return count ? EXIT_SUCCESS : EXIT_FAILURE;
}
