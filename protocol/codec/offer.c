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

static bool is_row(const struct vkf_enumerant *row)
{
    return row->origin.version || row->origin.extension_count;
}

uint64_t vkf_offered_bits(const struct vkf_offer *offer, const struct vkf_enumerant *table)
{
    uint64_t bits = 0;

    for (const struct vkf_enumerant *row = table; is_row(row); row++) {
        if (vkf_offer_includes(offer, &row->origin))
            bits |= row->value;
    }
    return bits;
}

bool vkf_offers_value(const struct vkf_offer *offer, const struct vkf_enumerant *table, uint64_t value)
{
    for (const struct vkf_enumerant *row = table; is_row(row); row++) {
        if (row->value == value)
            return vkf_offer_includes(offer, &row->origin);
    }
    return false;
}
