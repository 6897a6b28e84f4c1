#include "protocol/codec/offer.h"

enum vkf_extension vkf_extension_named(const char *name)
{
    enum vkf_extension extension = 0;

    while (extension < VKF_EXTENSION_COUNT && strcmp(vkf_extensions[extension].name, name) != 0)
        extension++;
    return extension;
}

bool vkf_offer_includes(const struct vkf_offer *offer, const struct vkf_origin *origin)
{
    for (uint16_t i = 0; i < origin->extension_count; i++) {
        if (offer->extensions[origin->extensions[i]])
            return true;
    }
    return origin->version && origin->version <= offer->version;
}
