/* The versions, extensions, structures and formats that this build knows. The tables are generated. */
#pragma once

#include "generated/tables.h"
#include "vkferry/vulkan.h"

struct vkf_extension_info {
    const char *name;
    uint32_t revision;
    bool instance;
    bool client_only;
};

extern const struct vkf_extension_info vkf_extensions[VKF_EXTENSION_COUNT];

/* VKF_EXTENSION_COUNT for a name that this build does not know. */
enum vkf_extension vkf_extension_named(const char *name);

/* What an instance or a device has, or has enabled. */
struct vkf_offer {
    uint32_t version;
    bool extensions[VKF_EXTENSION_COUNT];
};

/* What brings a name in: a core version unless it is 0, or any one of some extensions. */
struct vkf_origin {
    uint32_t version;
    uint16_t extension_count;
    uint16_t extensions[5];
};

bool vkf_offer_includes(const struct vkf_offer *offer, const struct vkf_origin *origin);

/* The structures that extend a query. Each table ends with a zeroed row. */
struct vkf_chain_member {
    VkStructureType type;
    struct vkf_origin origin;
};

extern const struct vkf_chain_member vkf_feature_structs[], vkf_property_structs[], vkf_queue_family_structs[];

/* Ends with VK_FORMAT_UNDEFINED. */
extern const struct vkf_format_origin {
    VkFormat format;
    struct vkf_origin origin;
} vkf_formats[];

/* The values of an enumeration, or the bits of a mask. Each table ends with a zeroed row. */
struct vkf_enumerant {
    uint64_t value;
    struct vkf_origin origin;
};

extern const struct vkf_enumerant vkf_format_features[], vkf_format_features2[], vkf_image_layouts[],
    vkf_shader_stages[], vkf_subgroup_features[];

uint64_t vkf_offered_bits(const struct vkf_offer *offer, const struct vkf_enumerant *table);
bool vkf_offers_value(const struct vkf_offer *offer, const struct vkf_enumerant *table, uint64_t value);

struct vkf_texel_block {
    uint32_t size, width, height;
};

/* Zeros for a format that this build does not know. */
struct vkf_texel_block vkf_texel_block(VkFormat format);

/* The format that one plane is copied as, or `format` itself if it has no planes. `plane` is below 3. */
VkFormat vkf_plane_format(VkFormat format, uint32_t plane);

const char *vkf_result_name(VkResult result);
