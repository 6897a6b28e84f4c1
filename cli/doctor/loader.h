/* The Vulkan loader, which is loaded on demand so that the doctor can report its absence. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "protocol/support/library.h"

/* clang-format off */
#define VKF_LOADER_SYMBOLS(X) \
    X(vkEnumerateInstanceVersion) X(vkCreateInstance) X(vkDestroyInstance) X(vkEnumeratePhysicalDevices) \
    X(vkGetPhysicalDeviceProperties) X(vkGetPhysicalDeviceMemoryProperties) X(vkGetPhysicalDeviceQueueFamilyProperties) \
    X(vkCreateDevice) X(vkDestroyDevice) X(vkGetDeviceQueue) X(vkQueueSubmit) \
    X(vkCreateFence) X(vkDestroyFence) X(vkWaitForFences) X(vkResetFences) \
    X(vkCreateCommandPool) X(vkDestroyCommandPool) X(vkResetCommandPool) X(vkAllocateCommandBuffers) \
    X(vkBeginCommandBuffer) X(vkEndCommandBuffer) X(vkCmdCopyBuffer) X(vkCmdPipelineBarrier) \
    X(vkCreateBuffer) X(vkDestroyBuffer) X(vkGetBufferMemoryRequirements) X(vkBindBufferMemory) \
    X(vkAllocateMemory) X(vkFreeMemory) X(vkMapMemory)
/* clang-format on */

struct vkf_loader {
    VKF_LOADER_SYMBOLS(VKF_SYMBOL_MEMBER)
};

/* Usable once vkf_check_loader() has returned true. */
extern const struct vkf_loader *const vkf_loader;

/* As the checks of checks.h. */
bool vkf_check_loader(void);
