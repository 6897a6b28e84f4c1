/* The functions of the null driver whose answers the worker or the client needs to make sense. */
#include "protocol/codec/offer.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/null_driver.h"

enum { ATOM = 64, IMAGE_SIZE = 4096, MEMORY_TYPES = 3 };

bool null_has_every_extension;

static VkResult EnumeratePhysicalDevices(VkInstance instance VKF_UNUSED, uint32_t *count, VkPhysicalDevice *devices)
{
    *count = 1;
    if (devices)
        *devices = (VkPhysicalDevice)(uintptr_t)null_create();
    return VK_SUCCESS;
}

static VkResult EnumerateDeviceExtensionProperties(VkPhysicalDevice device VKF_UNUSED, const char *layer VKF_UNUSED,
                                                   uint32_t *count, VkExtensionProperties *properties)
{
    const uint32_t known = null_has_every_extension ? VKF_EXTENSION_COUNT : 0;

    *count = properties ? VKF_MIN(*count, known + 1) : known + 1;
    for (uint32_t i = 0; properties && i < *count; i++) {
        const char *name = i < known ? vkf_extensions[i].name : VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME;
        memcpy(properties[i].extensionName, name, strlen(name) + 1);
        properties[i].specVersion = 1;
    }
    return VK_SUCCESS;
}

static void GetPhysicalDeviceProperties(VkPhysicalDevice device VKF_UNUSED, VkPhysicalDeviceProperties *properties)
{
    *properties = (VkPhysicalDeviceProperties){.apiVersion = VKF_API_VERSION,
                                               .deviceName = "null",
                                               .limits = {.maxImageDimension2D = 4096,
                                                          .maxMemoryAllocationCount = 4096,
                                                          .minMemoryMapAlignment = ATOM,
                                                          .nonCoherentAtomSize = ATOM}};
}

static void GetPhysicalDeviceProperties2(VkPhysicalDevice device, VkPhysicalDeviceProperties2 *properties)
{
    GetPhysicalDeviceProperties(device, &properties->properties);
}

static void GetPhysicalDeviceMemoryProperties(VkPhysicalDevice device VKF_UNUSED,
                                              VkPhysicalDeviceMemoryProperties *properties)
{
    const VkMemoryPropertyFlags cheap = VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;

    *properties = (VkPhysicalDeviceMemoryProperties){
        .memoryTypeCount = MEMORY_TYPES,
        .memoryTypes = {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0},
                        {VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | cheap, 1},
                        {VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT, 1}},
        .memoryHeapCount = 2,
        .memoryHeaps = {{VKF_MIB(64), VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}, {VKF_MIB(64), 0}}};
}

static void GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice device VKF_UNUSED, uint32_t *count,
                                                    VkQueueFamilyProperties2 *families)
{
    *count = 1;
    if (families)
        families->queueFamilyProperties = (VkQueueFamilyProperties){
            VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, 2, 64, {1, 1, 1}};
}

static void GetPhysicalDeviceFormatProperties2(VkPhysicalDevice device VKF_UNUSED, VkFormat format,
                                               VkFormatProperties2 *properties)
{
    const VkFormatFeatureFlags all = format == VK_FORMAT_B8G8R8A8_UNORM || format == VK_FORMAT_R32_UINT ? 0xffff : 0;

    properties->formatProperties = (VkFormatProperties){all, all, all};
}

static void GetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice device VKF_UNUSED,
                                                      const VkPhysicalDeviceExternalBufferInfo *info VKF_UNUSED,
                                                      VkExternalBufferProperties *properties)
{
    properties->externalMemoryProperties.externalMemoryFeatures = VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
}

VkResult null_host_pointer_properties(VkDevice device VKF_UNUSED, VkExternalMemoryHandleTypeFlagBits type VKF_UNUSED,
                                      const void *pointer VKF_UNUSED, VkMemoryHostPointerPropertiesEXT *properties)
{
    properties->memoryTypeBits = (1 << MEMORY_TYPES) - 1;
    return VK_SUCCESS;
}

static VkResult CreateBuffer(VkDevice device VKF_UNUSED, const VkBufferCreateInfo *info,
                             const VkAllocationCallbacks *allocator VKF_UNUSED, VkBuffer *buffer)
{
    *buffer = (VkBuffer)null_create();
    if (!*buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    null_object((uint64_t)*buffer)->size = vkf_round_up(info->size, ATOM);
    return VK_SUCCESS;
}

static void GetBufferMemoryRequirements(VkDevice device VKF_UNUSED, VkBuffer buffer, VkMemoryRequirements *needs)
{
    const struct null_object *object = null_object((uint64_t)buffer);

    *needs = (VkMemoryRequirements){object ? object->size : 0, ATOM, (1 << MEMORY_TYPES) - 1};
}

static void GetBufferMemoryRequirements2(VkDevice device, const VkBufferMemoryRequirementsInfo2 *info,
                                         VkMemoryRequirements2 *needs)
{
    GetBufferMemoryRequirements(device, info->buffer, &needs->memoryRequirements);
}

static void GetImageMemoryRequirements2(VkDevice device VKF_UNUSED, const VkImageMemoryRequirementsInfo2 *info,
                                        VkMemoryRequirements2 *needs)
{
    null_object((uint64_t)info->image);
    needs->memoryRequirements = (VkMemoryRequirements){IMAGE_SIZE, ATOM, (1 << MEMORY_TYPES) - 1};
}

static VkResult AllocateMemory(VkDevice device VKF_UNUSED, const VkMemoryAllocateInfo *info,
                               const VkAllocationCallbacks *allocator VKF_UNUSED, VkDeviceMemory *memory)
{
    *memory = (VkDeviceMemory)null_create();
    return *memory && null_give_memory((uint64_t)*memory, info->allocationSize) ? VK_SUCCESS
                                                                                : VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

static VkResult MapMemory(VkDevice device VKF_UNUSED, VkDeviceMemory memory, VkDeviceSize offset,
                          VkDeviceSize size VKF_UNUSED, VkMemoryMapFlags flags VKF_UNUSED, void **data)
{
    *data = null_object((uint64_t)memory)->memory + offset;
    return VK_SUCCESS;
}

static VkResult check_ranges(VkDevice device VKF_UNUSED, uint32_t count, const VkMappedMemoryRange *ranges)
{
    for (const VkMappedMemoryRange *range = ranges; range < ranges + count; range++) {
        const uint64_t size = null_object((uint64_t)range->memory)->size;
        fuzz_require(range->offset <= size && (range->size == VK_WHOLE_SIZE || range->size <= size - range->offset));
    }
    return VK_SUCCESS;
}

static VkResult WaitForFences(VkDevice device VKF_UNUSED, uint32_t count VKF_UNUSED, const VkFence *fences,
                              VkBool32 all VKF_UNUSED, uint64_t timeout VKF_UNUSED)
{
    null_object((uint64_t)fences[0]);
    null_scribble();
    return VK_SUCCESS;
}

static VkResult GetFenceStatus(VkDevice device, VkFence fence)
{
    return WaitForFences(device, 1, &fence, VK_TRUE, 0);
}

static VkResult GetEventStatus(VkDevice device VKF_UNUSED, VkEvent event)
{
    null_object((uint64_t)event);
    return VK_EVENT_SET;
}

#define ROW(stem) .stem = (stem)

const struct vkf_dispatch null_by_hand = {
    ROW(EnumeratePhysicalDevices),
    ROW(EnumerateDeviceExtensionProperties),
    ROW(GetPhysicalDeviceProperties),
    ROW(GetPhysicalDeviceProperties2),
    ROW(GetPhysicalDeviceMemoryProperties),
    ROW(GetPhysicalDeviceQueueFamilyProperties2),
    ROW(GetPhysicalDeviceFormatProperties2),
    ROW(GetPhysicalDeviceExternalBufferProperties),
    ROW(CreateBuffer),
    ROW(GetBufferMemoryRequirements),
    ROW(GetBufferMemoryRequirements2),
    ROW(GetImageMemoryRequirements2),
    ROW(AllocateMemory),
    ROW(MapMemory),
    .FlushMappedMemoryRanges = check_ranges,
    .InvalidateMappedMemoryRanges = check_ranges,
    ROW(WaitForFences),
    ROW(GetFenceStatus),
    ROW(GetEventStatus),
};
