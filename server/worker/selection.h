/* Which physical devices an operator serves, and which of those a client takes. Both choose with the same lists. */
#pragma once

#include "generated/dispatch.h"
#include "protocol/codec/id.h"

struct vkf_candidate {
    VkPhysicalDevice handle;
    char name[VK_MAX_PHYSICAL_DEVICE_NAME_SIZE];
    VkPhysicalDeviceType type;
    char ids[sizeof "ffffffff:ffffffff"];                   /* of vendor and device */
    char pci[sizeof "ffffffff:ffffffff:ffffffff.ffffffff"]; /* empty if the driver does not say */
    char uuid[2 * VK_UUID_SIZE + sizeof "----"];
};

struct vkf_candidates {
    struct vkf_candidate items[VKF_MAX_PHYSICAL_DEVICES];
    uint32_t count;
};

/* A format, for the name of vkCreateInstance()'s result. */
#define VKF_NO_DRIVER "no Vulkan driver starts on the server (%s). Does vulkaninfo run there?"

enum { VKF_SELECTION_CAUSE_SIZE = 300 };

/* The devices that could be served, in the loader's order, for an instance of Vulkan 1.1 or later. */
void vkf_candidates_find(struct vkf_candidates *candidates, const struct vkf_dispatch *vk, VkInstance instance);

/* Keeps those that the list names, or all if it names nothing. Its items stand between commas, and each is
 * an index, a UUID, a PCI address, VENDOR:DEVICE or part of a name. If one matches nothing, returns false with `cause`
 * set. */
bool vkf_candidates_select(struct vkf_candidates *candidates, const char *list, char cause[VKF_SELECTION_CAUSE_SIZE]);

/* Both steps, with the operator's list. It is a failure if there is no device. */
bool vkf_candidates_find_served(struct vkf_candidates *candidates, const struct vkf_dispatch *vk, VkInstance instance,
                                const char *list, char cause[VKF_SELECTION_CAUSE_SIZE]);
