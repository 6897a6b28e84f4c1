#include "tests/support/messages.h"

#include <stdio.h>
#include <string.h>

#include "tests/support/check.h"

static VKAPI_ATTR VkBool32 VKAPI_CALL collect(VKF_UNUSED VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                              VKF_UNUSED VkDebugUtilsMessageTypeFlagsEXT types,
                                              const VkDebugUtilsMessengerCallbackDataEXT *data, void *user)
{
    struct vkf_rig_messages *messages = user;
    const char *id = data->pMessageIdName ? data->pMessageIdName : "(no id)";

    if (strcmp(id, "Loader Message") == 0)
        return VK_FALSE;
    printf("message %s: %s\n", id, data->pMessage);
    pthread_mutex_lock(&messages->lock);
    if (messages->count < VKF_COUNT(messages->ids))
        snprintf(messages->ids[messages->count], sizeof(messages->ids[0]), "%s", id);
    messages->count++;
    pthread_mutex_unlock(&messages->lock);
    return VK_FALSE;
}

void vkf_rig_messages_init(struct vkf_rig_messages *messages, VkInstance instance)
{
    const VkDebugUtilsMessengerCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = collect,
        .pUserData = messages,
    };
    PFN_vkCreateDebugUtilsMessengerEXT create =
        (PFN_vkCreateDebugUtilsMessengerEXT)vkGetInstanceProcAddr(instance, "vkCreateDebugUtilsMessengerEXT");

    messages->count = 0;
    pthread_mutex_init(&messages->lock, NULL);
    vkf_assert_success(create(instance, &info, NULL, &messages->messenger));
}

void vkf_rig_messages_finish(struct vkf_rig_messages *messages, VkInstance instance)
{
    PFN_vkDestroyDebugUtilsMessengerEXT destroy =
        (PFN_vkDestroyDebugUtilsMessengerEXT)vkGetInstanceProcAddr(instance, "vkDestroyDebugUtilsMessengerEXT");

    destroy(instance, messages->messenger, NULL);
    pthread_mutex_destroy(&messages->lock);
}

static size_t kept(const struct vkf_rig_messages *messages)
{
    return VKF_MIN(messages->count, VKF_COUNT(messages->ids));
}

bool vkf_rig_messages_contain(struct vkf_rig_messages *messages, const char *id)
{
    bool found = false;

    pthread_mutex_lock(&messages->lock);
    for (size_t i = 0; i < kept(messages) && !found; i++)
        found = strcmp(messages->ids[i], id) == 0;
    pthread_mutex_unlock(&messages->lock);
    return found;
}

void vkf_rig_messages_clear(struct vkf_rig_messages *messages)
{
    pthread_mutex_lock(&messages->lock);
    messages->count = 0;
    pthread_mutex_unlock(&messages->lock);
}

static bool is_listed(const char *const *ids, const char *id)
{
    while (ids && *ids && strcmp(*ids, id) != 0)
        ids++;
    return ids && *ids;
}

void vkf_assert_messages_at(const char *file, int line, struct vkf_rig_messages *messages, const char *const *ids)
{
    unsigned differences = 0;

    for (const char *const *id = ids; id && *id; id++) {
        if (!vkf_rig_messages_contain(messages, *id)) {
            printf("not reported: %s\n", *id);
            differences++;
        }
    }
    pthread_mutex_lock(&messages->lock);
    for (size_t i = 0; i < kept(messages); i++) {
        if (!is_listed(ids, messages->ids[i])) {
            printf("not expected: %s\n", messages->ids[i]);
            differences++;
        }
    }
    messages->count = 0;
    pthread_mutex_unlock(&messages->lock);
    if (differences)
        vkf_fail_at(file, line, "the debug messages are not the expected ones");
}
