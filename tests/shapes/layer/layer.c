/* The layer's place in the loader's chains, and its records. */
#include "tests/shapes/layer/layer.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_layer.h>

struct vkf_shapes_next vkf_next;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static void *records;
static PFN_vkGetInstanceProcAddr next_instance_lookup;
static PFN_vkGetDeviceProcAddr next_device_lookup;
static PFN_vkCreateDevice next_create_device;

struct record {
    uint64_t handle;
    void *room;
};

void vkf_shapes_require(bool condition, const char *what)
{
    if (condition)
        return;
    fprintf(stderr, "the shapes layer requires %s\n", what);
    abort();
}

void *vkf_shapes_allocate(size_t count, size_t size)
{
    void *room = calloc(VKF_MAX(count, 1), size);

    vkf_shapes_require(room, "memory");
    return room;
}

const void *vkf_shapes_find(const void *chain, VkStructureType type)
{
    const VkBaseInStructure *item = chain;

    while (item && item->sType != type)
        item = item->pNext;
    return item;
}

static int compare_records(const void *left, const void *right)
{
    uint64_t a = ((const struct record *)left)->handle;
    uint64_t b = ((const struct record *)right)->handle;

    return (a > b) - (a < b);
}

void *vkf_shapes_attach(uint64_t handle, size_t size)
{
    struct record *fresh = vkf_shapes_allocate(1, sizeof *fresh);
    void *room = vkf_shapes_allocate(1, size);

    fresh->handle = handle;
    pthread_mutex_lock(&lock);
    struct record *record = *(struct record **)tsearch(fresh, &records, compare_records);
    free(record->room);
    record->room = room;
    pthread_mutex_unlock(&lock);
    if (record != fresh)
        free(fresh);
    return room;
}

void *vkf_shapes_attached(uint64_t handle)
{
    pthread_mutex_lock(&lock);
    struct record **found = tfind(&(struct record){.handle = handle}, &records, compare_records);
    void *room = found ? (*found)->room : NULL;
    pthread_mutex_unlock(&lock);
    vkf_shapes_require(room, "handles that the driver has made");
    return room;
}

static VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo *info,
                                                      const VkAllocationCallbacks *allocator, VkInstance *instance)
{
    VkLayerInstanceCreateInfo *link = (VkLayerInstanceCreateInfo *)info->pNext;

    while (link->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO || link->function != VK_LAYER_LINK_INFO)
        link = (VkLayerInstanceCreateInfo *)link->pNext;
    next_instance_lookup = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;

    VkResult result = ((PFN_vkCreateInstance)next_instance_lookup(NULL, "vkCreateInstance"))(info, allocator, instance);
    if (result != VK_SUCCESS)
        return result;
#define LOAD_FOR_INSTANCE(name) vkf_next.name = (PFN_vk##name)next_instance_lookup(*instance, "vk" #name);
    VKF_SHAPES_INSTANCE_HOOKS(LOAD_FOR_INSTANCE)
    next_create_device = (PFN_vkCreateDevice)next_instance_lookup(*instance, "vkCreateDevice");
    return VK_SUCCESS;
}

/* An earlier device's threads are reading the table, so only what is new is written. */
static void load(void *place, PFN_vkVoidFunction function)
{
    if (function && memcmp(place, (const void *)&function, sizeof function) != 0)
        memcpy(place, (const void *)&function, sizeof function);
}

static VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    VkLayerDeviceCreateInfo *link = (VkLayerDeviceCreateInfo *)info->pNext;

    while (link->sType != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO || link->function != VK_LAYER_LINK_INFO)
        link = (VkLayerDeviceCreateInfo *)link->pNext;
    next_device_lookup = link->u.pLayerInfo->pfnNextGetDeviceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;

    const VkDeviceQueueCreateInfo only_queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo real = *info;
    real.queueCreateInfoCount = 1;
    real.pQueueCreateInfos = &only_queue;
    VkResult result = next_create_device(physical, &real, allocator, handle);
    if (result != VK_SUCCESS)
        return result;
#define LOAD_FOR_DEVICE(name) load(&vkf_next.name, next_device_lookup(*handle, "vk" #name));
    VKF_SHAPES_DEVICE_HOOKS(LOAD_FOR_DEVICE)
    VKF_SHAPES_DEVICE_CALLS(LOAD_FOR_DEVICE)

    struct vkf_shapes_device *device = vkf_shapes_attach((uintptr_t)*handle, sizeof *device);
    device->handle = *handle;
    vkf_shapes_queues_create(device, info);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_DestroyDevice(VkDevice device, const VkAllocationCallbacks *allocator)
{
    vkf_shapes_queues_destroy(vkf_shapes_device_from(device));
    vkf_next.DestroyDevice(device, allocator);
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_lookup(VkDevice device, const char *name);
static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL instance_lookup(VkInstance instance, const char *name);

struct hook {
    const char *name;
    PFN_vkVoidFunction function;
};

#define HOOK(name) {"vk" #name, (PFN_vkVoidFunction)vkf_shapes_##name},
static const struct hook instance_hooks[] = {{"vkGetInstanceProcAddr", (PFN_vkVoidFunction)instance_lookup},
                                             {"vkCreateInstance", (PFN_vkVoidFunction)create_instance},
                                             {"vkCreateDevice", (PFN_vkVoidFunction)create_device},
                                             VKF_SHAPES_INSTANCE_HOOKS(HOOK)};
static const struct hook device_hooks[] = {{"vkGetDeviceProcAddr", (PFN_vkVoidFunction)device_lookup},
                                           VKF_SHAPES_DEVICE_HOOKS(HOOK)};

static PFN_vkVoidFunction find_hook(const struct hook *hooks, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(hooks[i].name, name) == 0)
            return hooks[i].function;
    }
    return NULL;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_lookup(VkDevice device, const char *name)
{
    PFN_vkVoidFunction hook = find_hook(device_hooks, VKF_COUNT(device_hooks), name);

    return hook ? hook : next_device_lookup(device, name);
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL instance_lookup(VkInstance instance, const char *name)
{
    PFN_vkVoidFunction hook = find_hook(instance_hooks, VKF_COUNT(instance_hooks), name);

    if (!hook)
        hook = find_hook(device_hooks, VKF_COUNT(device_hooks), name);
    return hook || !instance ? hook : next_instance_lookup(instance, name);
}

__attribute__((visibility("default"))) VKAPI_ATTR VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct)
{
    pVersionStruct->loaderLayerInterfaceVersion = 2;
    pVersionStruct->pfnGetInstanceProcAddr = instance_lookup;
    pVersionStruct->pfnGetDeviceProcAddr = device_lookup;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = NULL;
    return VK_SUCCESS;
}
