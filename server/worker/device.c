/* Creating and destroying devices, and the calls that go for any object under one. */
#include "server/worker/device.h"

#include <stdio.h>
#include <stdlib.h>

#include "generated/serve.h"
#include "protocol/support/log.h"
#include "server/worker/memory.h"
#include "server/worker/pipeline.h"
#include "server/worker/queue.h"
#include "server/worker/quota.h"
#include "server/worker/scrub.h"
#include "server/worker/sharing.h"

static bool are_offered(const struct vkf_offer *offer, const VkDeviceCreateInfo *info)
{
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        enum vkf_extension extension = vkf_extension_named(info->ppEnabledExtensionNames[i]);
        if (extension == VKF_EXTENSION_COUNT || !offer->extensions[extension])
            return false;
    }
    return true;
}

/* The client's extensions, and the one that the worker needs for itself. */
static bool add_own_extension(struct vkf_call *call, VkDeviceCreateInfo *info)
{
    const char **names = vkf_arena_take(&call->arena, (info->enabledExtensionCount + UINT64_C(1)) * sizeof *names);
    if (!names)
        return false;

    for (uint32_t i = 0; i < info->enabledExtensionCount; i++)
        names[i] = info->ppEnabledExtensionNames[i];
    names[info->enabledExtensionCount++] = VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME;
    info->ppEnabledExtensionNames = names;
    return true;
}

static void tally_name(const struct vkf_call *call)
{
    const struct vkf_worker_physical_device *physical = call->target->state;
    VkPhysicalDeviceProperties properties;

    call->vk->GetPhysicalDeviceProperties(physical->handle, &properties);
    snprintf(call->session->tally->device, VKF_TALLY_NAME_SIZE, "%.*s", VKF_TALLY_NAME_SIZE - 1, properties.deviceName);
}

VkResult vkf_serve_CreateDevice(struct vkf_call *call, struct vkf_args_CreateDevice *args)
{
    struct vkf_worker_physical_device *physical = call->target->state;
    if (!are_offered(&physical->offer, args->pCreateInfo))
        return VK_ERROR_EXTENSION_NOT_PRESENT;
    if (vkf_is_past(call->session->device_count + 1, call->session->settings->limits.devices)) {
        vkf_warn("refusing a device, since the session has %u (--max-devices)", call->session->device_count);
        return VK_ERROR_TOO_MANY_OBJECTS;
    }

    const bool scrubs = vkf_scrub_is_needed(call->session, physical);
    VkDeviceCreateInfo info = *args->pCreateInfo;
    info.enabledLayerCount = 0;
    if ((physical->shareable_types && !add_own_extension(call, &info)) || (scrubs && !vkf_scrub_add_queue(call, &info)))
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    struct vkf_worker_device *device = calloc(1, sizeof *device);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    VkResult result = call->vk->CreateDevice(args->physicalDevice, &info, NULL, args->pDevice);
    if (result != VK_SUCCESS) {
        free(device);
        return result;
    }

    struct vkf_entry *entry = vkf_call_new_entry(call, 0);
    *device = (struct vkf_worker_device){
        .session = call->session, .entry = entry, .physical = physical, .handle = *args->pDevice, .vk = *call->vk};
    vkf_dispatch_load_device(&device->vk, device->handle);
    if (scrubs && !(device->scrubber = vkf_scrubber_create(device, &info))) {
        device->vk.DestroyDevice(device->handle, NULL);
        free(device);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    vkf_list_init(&device->queues);
    pthread_mutex_init(&device->event_lock, NULL);
    entry->device = device;
    entry->vk = &device->vk;
    entry->dies_with_parent = true;
    call->session->device_count++;
    tally_name(call);
    vkf_sharing_probe(device);
    vkf_memory_grant(device);
    return VK_SUCCESS;
}

void vkf_serve_DestroyDevice(struct vkf_call *call, struct vkf_args_DestroyDevice *args)
{
    struct vkf_table *table = &call->session->table;
    struct vkf_worker_device *device = call->target->device;

    vkf_table_await_unpinned(table, device->entry);
    vkf_queues_stop(device);
    vkf_scrubber_destroy(device->scrubber);
    vkf_table_destroy_all(table, device);
    vkf_quota_withdraw_promises(device);
    device->vk.DestroyDevice(args->device, NULL);
    vkf_table_destroy(table, device->entry);
    pthread_mutex_destroy(&device->event_lock);
    free(device);
    call->session->device_count--;
}

VkResult vkf_device_create_commands(const struct vkf_worker_device *device, uint32_t family, VkCommandPool *pool,
                                    VkCommandBuffer *commands)
{
    const VkCommandPoolCreateInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                          .queueFamilyIndex = family};
    VkCommandBufferAllocateInfo one = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                       .commandBufferCount = 1};
    const VkResult result = device->vk.CreateCommandPool(device->handle, &info, NULL, &one.commandPool);
    if (result != VK_SUCCESS)
        return result;

    *pool = one.commandPool;
    return device->vk.AllocateCommandBuffers(device->handle, &one, commands);
}

void vkf_serve_DestroyObject(struct vkf_call *call, struct vkf_args_DestroyObject *args)
{
    /* One that is still compiling is pinned, and goes when it is done. */
    struct vkf_entry *entry = vkf_call_find_pending(call, args->object);

    if (!entry)
        entry = vkf_call_find(call, args->object, VK_OBJECT_TYPE_UNKNOWN);
    if (entry && !entry->dies_with_parent)
        vkf_table_destroy(&call->session->table, entry);
    else
        vkf_reader_fail(&call->reader, "it names an object that does not exist, or cannot be destroyed by itself");
}

/* Objects that the client keeps to itself, such as fences, are not found, and go unnamed. So do swapchains, which
 * the real driver does not know. */
static const struct vkf_entry *find_nameable(struct vkf_call *call, uint64_t id)
{
    const struct vkf_entry *entry = vkf_call_find(call, id, VK_OBJECT_TYPE_UNKNOWN);

    return entry && entry->type != VK_OBJECT_TYPE_SWAPCHAIN_KHR ? entry : NULL;
}

void vkf_serve_NameObject(struct vkf_call *call, struct vkf_args_NameObject *args)
{
    const char *name = args->pName ? args->pName : "";
    if (vkf_pipeline_name_later(call, args->object, name))
        return;

    const struct vkf_entry *entry = find_nameable(call, args->object);
    if (entry && call->vk->SetDebugUtilsObjectName)
        call->vk->SetDebugUtilsObjectName(
            args->device, &(VkDebugUtilsObjectNameInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                                           entry->type, entry->handle, name});
}

void vkf_serve_TagObject(struct vkf_call *call, struct vkf_args_TagObject *args)
{
    const struct vkf_entry *entry = find_nameable(call, args->object);

    if (entry && call->vk->SetDebugUtilsObjectTag)
        call->vk->SetDebugUtilsObjectTag(
            args->device,
            &(VkDebugUtilsObjectTagInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_TAG_INFO_EXT, NULL, entry->type,
                                            entry->handle, args->tagName, args->tagSize, args->pTag});
}
