/* A Vulkan layer that gives lavapipe the shapes of a discrete GPU. It aborts on a use that such a GPU would not bear.
 * Any thread may call. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <vulkan/vulkan.h>

#include "tests/shapes/shapes.h"
#include "vkferry/macros.h"

/* clang-format off */
#define VKF_SHAPES_INSTANCE_HOOKS(X) \
    X(EnumeratePhysicalDevices) X(EnumerateDeviceExtensionProperties) \
    X(GetPhysicalDeviceProperties) X(GetPhysicalDeviceProperties2) \
    X(GetPhysicalDeviceMemoryProperties) X(GetPhysicalDeviceMemoryProperties2) \
    X(GetPhysicalDeviceQueueFamilyProperties) X(GetPhysicalDeviceQueueFamilyProperties2) \
    X(GetPhysicalDeviceExternalBufferProperties)
#define VKF_SHAPES_DEVICE_HOOKS(X) \
    X(DestroyDevice) X(GetDeviceQueue) X(GetDeviceQueue2) X(QueueSubmit) X(QueueSubmit2) X(QueueWaitIdle) \
    X(DeviceWaitIdle) X(CreateSemaphore) X(CreateCommandPool) X(SetDebugUtilsObjectNameEXT) \
    X(AllocateMemory) X(FreeMemory) X(MapMemory) X(FlushMappedMemoryRanges) X(InvalidateMappedMemoryRanges) \
    X(GetBufferMemoryRequirements) X(GetBufferMemoryRequirements2) X(GetDeviceBufferMemoryRequirements) \
    X(GetImageMemoryRequirements) X(GetImageMemoryRequirements2) X(GetDeviceImageMemoryRequirements) \
    X(CreateDescriptorSetLayout) X(CreateDescriptorPool) X(ResetDescriptorPool) X(AllocateDescriptorSets) \
    X(FreeDescriptorSets) X(GetBufferDeviceAddress) X(CreateComputePipelines) \
    X(GetMemoryHostPointerPropertiesEXT) X(CreateBuffer) X(BindBufferMemory)
#define VKF_SHAPES_DEVICE_CALLS(X) \
    X(CreateFence) X(DestroyFence) X(ResetFences) X(WaitForFences) X(WaitSemaphores) X(SignalSemaphore)
/* clang-format on */

/* Every instance and device has the same driver below it, so one table serves all. */
extern struct vkf_shapes_next {
#define VKF_SHAPES_POINTER(name) PFN_vk##name name;
    VKF_SHAPES_INSTANCE_HOOKS(VKF_SHAPES_POINTER)
    VKF_SHAPES_DEVICE_HOOKS(VKF_SHAPES_POINTER)
    VKF_SHAPES_DEVICE_CALLS(VKF_SHAPES_POINTER)
} vkf_next;

#define VKF_SHAPES_DECLARE(name) __typeof__(vk##name) vkf_shapes_##name;
VKF_SHAPES_INSTANCE_HOOKS(VKF_SHAPES_DECLARE)
VKF_SHAPES_DEVICE_HOOKS(VKF_SHAPES_DECLARE)

struct vkf_shapes_device {
    VkDevice handle;
    pthread_mutex_t real_queue_lock;
    VkQueue real_queue;
    struct vkf_shapes_queue *queues[VKF_SHAPES_FAMILY_COUNT][VKF_SHAPES_QUEUES_PER_FAMILY];
    _Atomic VkDeviceSize used[VKF_SHAPES_HEAP_COUNT];
};

/* Zeroed room that belongs to a handle of the driver, until the driver hands out that handle again. */
void *vkf_shapes_attach(uint64_t handle, size_t size);
void *vkf_shapes_attached(uint64_t handle);

static inline struct vkf_shapes_device *vkf_shapes_device_from(VkDevice handle)
{
    return vkf_shapes_attached((uintptr_t)handle);
}

void vkf_shapes_require(bool condition, const char *what);
void *vkf_shapes_allocate(size_t count, size_t size);
const void *vkf_shapes_find(const void *chain, VkStructureType type);

bool vkf_shapes_import_is(const char *state);
bool vkf_shapes_is_for_imports(VkBuffer buffer);

void vkf_shapes_queues_create(struct vkf_shapes_device *device, const VkDeviceCreateInfo *info);
void vkf_shapes_queues_destroy(struct vkf_shapes_device *device);
