#include "client_icd/core/loader.h"

#include <stdlib.h>
#include <vulkan/vk_icd.h>

#include "client_icd/core/device.h"
#include "generated/entry_points.h"

#define EXPORTED __attribute__((visibility("default")))

/* From 5 on, the loader rather than the driver refuses an apiVersion that is too new. */
enum { OLDEST_INTERFACE = 2, NEWEST_INTERFACE = 5 };

static int compare_name(const void *name, const void *entry)
{
    return strcmp(name, ((const struct vkf_entry_point *)entry)->name);
}

static const struct vkf_entry_point *entry_named(const char *name)
{
    return name ? bsearch(name, vkf_entry_points, vkf_entry_point_count, sizeof *vkf_entry_points, compare_name) : NULL;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkf_GetInstanceProcAddr(VkInstance instance, const char *name)
{
    const struct vkf_entry_point *entry = entry_named(name);

    if (!entry || (!instance && entry->level != VKF_LEVEL_GLOBAL && strcmp(name, "vkGetInstanceProcAddr") != 0))
        return NULL;
    return entry->function;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkf_GetDeviceProcAddr(VkDevice handle, const char *name)
{
    const struct vkf_entry_point *entry = entry_named(name);

    if (!handle || !entry || entry->level != VKF_LEVEL_DEVICE)
        return NULL;
    return vkf_offer_includes(&vkf_device_from(handle)->enabled, &entry->origin) ? entry->function : NULL;
}

EXPORTED VKAPI_ATTR VkResult VKAPI_CALL vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *pVersion)
{
    if (*pVersion < OLDEST_INTERFACE)
        return VK_ERROR_INCOMPATIBLE_DRIVER;
    *pVersion = VKF_MIN(*pVersion, (uint32_t)NEWEST_INTERFACE);
    return VK_SUCCESS;
}

EXPORTED VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance instance, const char *pName)
{
    return vkf_GetInstanceProcAddr(instance, pName);
}

EXPORTED VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetPhysicalDeviceProcAddr(VkInstance instance,
                                                                                  const char *pName)
{
    const struct vkf_entry_point *entry = entry_named(pName);

    return instance && entry && entry->level == VKF_LEVEL_PHYSICAL_DEVICE ? entry->function : NULL;
}
