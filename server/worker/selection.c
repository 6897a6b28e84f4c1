#include "server/worker/selection.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "protocol/transport/address.h"
#include "vkferry/macros.h"

#define SPACES " \t\r\n"

/* A longer number is part of a name, like "4090". */
enum { INDEX_DIGITS = 2 };

static bool has_extension(const struct vkf_dispatch *vk, VkPhysicalDevice handle, const char *name)
{
    uint32_t count = 0;
    bool found = false;

    vk->EnumerateDeviceExtensionProperties(handle, NULL, &count, NULL);
    VkExtensionProperties *extensions = calloc(count + (size_t)1, sizeof *extensions);
    if (extensions && vk->EnumerateDeviceExtensionProperties(handle, NULL, &count, extensions) >= 0) {
        for (uint32_t i = 0; i < count; i++)
            found |= strcmp(extensions[i].extensionName, name) == 0;
    }
    free(extensions);
    return found;
}

static void identify(struct vkf_candidate *candidate, const struct vkf_dispatch *vk, VkPhysicalDevice handle)
{
    VkPhysicalDevicePCIBusInfoPropertiesEXT pci = {.sType =
                                                       VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PCI_BUS_INFO_PROPERTIES_EXT};
    VkPhysicalDeviceIDProperties id = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES,
                                       .pNext =
                                           has_extension(vk, handle, VK_EXT_PCI_BUS_INFO_EXTENSION_NAME) ? &pci : NULL};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &id};

    vk->GetPhysicalDeviceProperties2(handle, &all);
    *candidate = (struct vkf_candidate){.handle = handle, .type = all.properties.deviceType};
    snprintf(candidate->name, sizeof candidate->name, "%s", all.properties.deviceName);
    snprintf(candidate->ids, sizeof candidate->ids, "%04x:%04x", all.properties.vendorID, all.properties.deviceID);
    if (id.pNext)
        snprintf(candidate->pci, sizeof candidate->pci, "%04x:%02x:%02x.%x", pci.pciDomain, pci.pciBus, pci.pciDevice,
                 pci.pciFunction);
    for (size_t i = 0, at = 0; i < VK_UUID_SIZE; i++)
        at += (size_t)sprintf(candidate->uuid + at, "%s%02x", i >= 4 && i <= 10 && i % 2 == 0 ? "-" : "",
                              id.deviceUUID[i]);
}

void vkf_candidates_find(struct vkf_candidates *candidates, const struct vkf_dispatch *vk, VkInstance instance)
{
    VkPhysicalDevice handles[VKF_MAX_PHYSICAL_DEVICES];
    uint32_t count = VKF_COUNT(handles);

    candidates->count = 0;
    if (vk->EnumeratePhysicalDevices(instance, &count, handles) < 0)
        return;
    for (uint32_t i = 0; i < count; i++) {
        VkPhysicalDeviceProperties properties;
        vk->GetPhysicalDeviceProperties(handles[i], &properties);
        if (properties.apiVersion >= VK_API_VERSION_1_1 &&
            strncmp(properties.deviceName, "vkferry", strlen("vkferry")) != 0)
            identify(&candidates->items[candidates->count++], vk, handles[i]);
    }
}

/* With or without its dashes, and as nvidia-smi writes it. */
static bool is_uuid(const char *item, const char *uuid)
{
    if (strncasecmp(item, "GPU-", strlen("GPU-")) == 0)
        item += strlen("GPU-");
    for (; *uuid; uuid++) {
        if (strncasecmp(item, uuid, 1) == 0)
            item++;
        else if (*uuid != '-')
            return false;
    }
    return !*item;
}

/* lspci leaves out a domain of 0, and nvidia-smi gives it eight digits. */
static bool is_pci_address(const char *item, const char *pci)
{
    const size_t domain = strlen("0000:");
    const size_t extra = strlen(item) - VKF_MIN(strlen(item), strlen(pci));

    if (!*pci)
        return false;
    return (strspn(item, "0") >= extra && strcasecmp(item + extra, pci) == 0) ||
           (strncmp(pci, "0000:", domain) == 0 && strcasecmp(item, pci + domain) == 0);
}

static bool matches(const char *item, const struct vkf_candidate *candidate, uint32_t index)
{
    char as_clients_see_it[sizeof candidate->name + sizeof "vkferry ()"];
    uint32_t number;

    if (strlen(item) <= INDEX_DIGITS && vkf_parse_decimal(item, strlen(item), UINT32_MAX, &number))
        return number == index;
    snprintf(as_clients_see_it, sizeof as_clients_see_it, "vkferry (%s)", candidate->name);
    return is_uuid(item, candidate->uuid) || is_pci_address(item, candidate->pci) ||
           strcasecmp(item, candidate->ids) == 0 || strcasestr(candidate->name, item) ||
           strcasecmp(item, as_clients_see_it) == 0;
}

static bool refuse(const struct vkf_candidates *all, const char *item, char cause[VKF_SELECTION_CAUSE_SIZE])
{
    int length = snprintf(cause, VKF_SELECTION_CAUSE_SIZE, "no device matches \"%.60s\". There is", item);

    for (uint32_t i = 0; i < all->count && length < VKF_SELECTION_CAUSE_SIZE; i++)
        length += snprintf(cause + length, (size_t)(VKF_SELECTION_CAUSE_SIZE - length), "%s %u: %s", i ? ";" : "", i,
                           all->items[i].name);
    return false;
}

/* Copies the list's next item without the spaces around it. A comma in brackets is part of a name. */
static const char *take_item(const char *list, char *item, size_t size)
{
    size_t length = 0;

    list += strspn(list, SPACES);
    for (int depth = 0; list[length] && (depth > 0 || list[length] != ','); length++)
        depth += (list[length] == '(') - (list[length] == ')');

    const char *rest = list + length + (list[length] == ',');
    while (length && strchr(SPACES, list[length - 1]))
        length--;
    snprintf(item, size, "%.*s", (int)length, list);
    return rest;
}

bool vkf_candidates_select(struct vkf_candidates *candidates, const char *list, char cause[VKF_SELECTION_CAUSE_SIZE])
{
    uint64_t chosen = 0;

    while (*list) {
        char item[2 * VK_MAX_PHYSICAL_DEVICE_NAME_SIZE];
        uint64_t matched = 0;

        list = take_item(list, item, sizeof item);
        for (uint32_t i = 0; *item && i < candidates->count; i++)
            matched |= (uint64_t)matches(item, &candidates->items[i], i) << i;
        if (*item && !matched)
            return refuse(candidates, item, cause);
        chosen |= matched;
    }
    if (chosen)
        candidates->count = 0;
    for (; chosen; chosen &= chosen - 1)
        memmove(&candidates->items[candidates->count++], &candidates->items[__builtin_ctzll(chosen)],
                sizeof *candidates->items);
    return true;
}

bool vkf_candidates_find_served(struct vkf_candidates *candidates, const struct vkf_dispatch *vk, VkInstance instance,
                                const char *list, char cause[VKF_SELECTION_CAUSE_SIZE])
{
    vkf_candidates_find(candidates, vk, instance);
    if (candidates->count)
        return vkf_candidates_select(candidates, list, cause);
    snprintf(cause, VKF_SELECTION_CAUSE_SIZE, "the server has no Vulkan 1.1 device. Does vulkaninfo list one there?");
    return false;
}
