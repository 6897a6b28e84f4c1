#include "cli/doctor/loader.h"

#include "cli/doctor/findings.h"

static struct vkf_loader loaded;
const struct vkf_loader *const vkf_loader = &loaded;

bool vkf_check_loader(void)
{
    static const struct vkf_symbol symbols[] = {VKF_LOADER_SYMBOLS(VKF_SYMBOL_ROW){0}};
    uint32_t version = 0;
    char cause[512];

    if (!vkf_library_load("libvulkan.so.1", symbols, cause, sizeof cause))
        return vkf_found_broken("loader", "%s. Install the Vulkan loader, 1.1 or later: libvulkan1 on Debian.", cause);
    loaded.vkEnumerateInstanceVersion(&version);
    return vkf_found_sound("loader", "Vulkan %u.%u.%u", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
                           VK_API_VERSION_PATCH(version));
}
