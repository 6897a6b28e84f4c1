/* Collects the ids (VUIDs) of the warnings and errors that reach a debug messenger, from any thread. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <vulkan/vulkan.h>

struct vkf_rig_messages {
    pthread_mutex_t lock;
    VkDebugUtilsMessengerEXT messenger;
    size_t count; /* the first 64 are kept */
    char ids[64][128];
};

/* The instance has VK_EXT_debug_utils enabled. The loader's own messages are left out. */
void vkf_rig_messages_init(struct vkf_rig_messages *messages, VkInstance instance);
void vkf_rig_messages_finish(struct vkf_rig_messages *messages, VkInstance instance);

bool vkf_rig_messages_contain(struct vkf_rig_messages *messages, const char *id);
void vkf_rig_messages_clear(struct vkf_rig_messages *messages);

/* Fails unless the ids collected are exactly the set `ids`: VKF_STRINGS(...), or NULL for none. Then clears them. */
#define vkf_assert_messages(messages, ...) vkf_assert_messages_at(__FILE__, __LINE__, (messages), (__VA_ARGS__))
void vkf_assert_messages_at(const char *file, int line, struct vkf_rig_messages *messages, const char *const *ids);
