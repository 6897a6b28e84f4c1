#include "client_icd/core/debug.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "client_icd/core/device.h"
#include "generated/entry_points.h"
#include "protocol/support/log.h"

/* A messenger or a report callback: the other one's create info is zeroed. Its handle is its address. */
struct listener {
    struct vkf_list node;
    struct vkf_instance *instance;
    VkDebugUtilsMessengerCreateInfoEXT messenger;
    VkDebugReportCallbackCreateInfoEXT callback;
};

/* Held during callbacks, which may not call Vulkan. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct vkf_list listeners = {&listeners, &listeners};

static VkResult add_listener(struct listener wanted, void *handle)
{
    struct listener *listener = malloc(sizeof *listener);
    if (!listener)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    *listener = wanted;
    pthread_mutex_lock(&lock);
    vkf_list_append(&listeners, &listener->node);
    pthread_mutex_unlock(&lock);
    memcpy(handle, &(uint64_t){(uintptr_t)listener}, sizeof(uint64_t));
    return VK_SUCCESS;
}

/* With a handle of 0, all of the instance's. */
static void remove_listeners(struct vkf_instance *instance, uint64_t handle)
{
    pthread_mutex_lock(&lock);
    vkf_list_for_each (node, &listeners) {
        struct listener *listener = VKF_CONTAINER_OF(node, struct listener, node);
        if (listener->instance == instance && (!handle || handle == (uintptr_t)listener)) {
            vkf_list_remove(node);
            free(listener);
        }
    }
    pthread_mutex_unlock(&lock);
}

void vkf_debug_forget(struct vkf_instance *instance)
{
    remove_listeners(instance, 0);
}

void vkf_debug_after_fork(void)
{
    pthread_mutex_init(&lock, NULL);
}

static void tell(const struct listener *listener, const struct vkf_object *about, const char *vuid, const char *text)
{
    const VkDebugUtilsMessageSeverityFlagBitsEXT severity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
    const VkDebugUtilsMessageTypeFlagsEXT type = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
    const VkDebugUtilsObjectNameInfoEXT object = {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                  .objectType = about ? about->type : VK_OBJECT_TYPE_UNKNOWN,
                                                  .objectHandle = about ? vkf_object_handle(about) : 0};
    const VkDebugUtilsMessengerCallbackDataEXT data = {.sType =
                                                           VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
                                                       .pMessageIdName = vuid,
                                                       .pMessage = text,
                                                       .objectCount = about != NULL,
                                                       .pObjects = &object};

    if (listener->messenger.messageSeverity & severity && listener->messenger.messageType & type)
        listener->messenger.pfnUserCallback(severity, type, &data, listener->messenger.pUserData);
    if (listener->callback.flags & VK_DEBUG_REPORT_ERROR_BIT_EXT) {
        /* The two enumerations agree on the types of Vulkan 1.0. */
        VkObjectType known = object.objectType <= VK_OBJECT_TYPE_COMMAND_POOL ? object.objectType : 0;
        listener->callback.pfnCallback(VK_DEBUG_REPORT_ERROR_BIT_EXT, (VkDebugReportObjectTypeEXT)known,
                                       object.objectHandle, 0, 0, "vkferry", text, listener->callback.pUserData);
    }
}

void vkf_report(const struct vkf_object *about, const char *vuid, const char *format, ...)
{
    char text[512];
    int length = snprintf(text, sizeof text, "%.200s: ", vuid);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + length, sizeof text - (size_t)length, format, arguments);
    va_end(arguments);
    vkf_error("%s", text);

    pthread_mutex_lock(&lock);
    vkf_list_for_each (node, &listeners) {
        const struct listener *listener = VKF_CONTAINER_OF(node, struct listener, node);
        if (!about || listener->instance->base.link == about->link)
            tell(listener, about, vuid, text);
    }
    pthread_mutex_unlock(&lock);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateDebugUtilsMessenger(VkInstance instance,
                                                             const VkDebugUtilsMessengerCreateInfoEXT *pCreateInfo,
                                                             const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                             VkDebugUtilsMessengerEXT *pMessenger)
{
    return add_listener((struct listener){.instance = vkf_instance_from(instance), .messenger = *pCreateInfo},
                        pMessenger);
}

VKAPI_ATTR void VKAPI_CALL vkf_DestroyDebugUtilsMessenger(VkInstance instance, VkDebugUtilsMessengerEXT messenger,
                                                          const VkAllocationCallbacks *pAllocator VKF_UNUSED)
{
    if (messenger)
        remove_listeners(vkf_instance_from(instance), (uint64_t)messenger);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateDebugReportCallback(VkInstance instance,
                                                             const VkDebugReportCallbackCreateInfoEXT *pCreateInfo,
                                                             const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                             VkDebugReportCallbackEXT *pCallback)
{
    return add_listener((struct listener){.instance = vkf_instance_from(instance), .callback = *pCreateInfo},
                        pCallback);
}

VKAPI_ATTR void VKAPI_CALL vkf_DestroyDebugReportCallback(VkInstance instance, VkDebugReportCallbackEXT callback,
                                                          const VkAllocationCallbacks *pAllocator VKF_UNUSED)
{
    if (callback)
        remove_listeners(vkf_instance_from(instance), (uint64_t)callback);
}

/* The loader delivers a program's own messages itself; passing them on here would deliver them twice. */

VKAPI_ATTR void VKAPI_CALL vkf_SubmitDebugUtilsMessage(VkInstance instance VKF_UNUSED,
                                                       VkDebugUtilsMessageSeverityFlagBitsEXT severity VKF_UNUSED,
                                                       VkDebugUtilsMessageTypeFlagsEXT types VKF_UNUSED,
                                                       const VkDebugUtilsMessengerCallbackDataEXT *pData VKF_UNUSED)
{
}

VKAPI_ATTR void VKAPI_CALL vkf_DebugReportMessage(VkInstance instance VKF_UNUSED,
                                                  VkDebugReportFlagsEXT flags VKF_UNUSED,
                                                  VkDebugReportObjectTypeEXT objectType VKF_UNUSED,
                                                  uint64_t object VKF_UNUSED, size_t location VKF_UNUSED,
                                                  int32_t messageCode VKF_UNUSED, const char *pLayerPrefix VKF_UNUSED,
                                                  const char *pMessage VKF_UNUSED)
{
}
