#include "client_icd/core/hiding.h"

#include "protocol/support/log.h"

#define ALWAYS VKF_EXTENSION_COUNT
#define MEMBER(TYPE, Type, member) VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##TYPE, offsetof(VkPhysicalDevice##Type, member)
#define DYNAMIC(state)                                                                                                 \
    MEMBER(EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT, ExtendedDynamicState3FeaturesEXT, extendedDynamicState3##state)
#define RAY_TRACING(member) MEMBER(RAY_TRACING_PIPELINE_FEATURES_KHR, RayTracingPipelineFeaturesKHR, member)

static const struct hidden_feature {
    VkStructureType type;
    uint32_t offset;
    enum vkf_extension without;
} hidden_features[] = {
    /* Their calls take host pointers to data whose size no parameter gives. */
    {MEMBER(ACCELERATION_STRUCTURE_FEATURES_KHR, AccelerationStructureFeaturesKHR, accelerationStructureHostCommands),
     ALWAYS},
    {MEMBER(DESCRIPTOR_BUFFER_FEATURES_EXT, DescriptorBufferFeaturesEXT, descriptorBufferCaptureReplay), ALWAYS},
    {RAY_TRACING(rayTracingPipelineShaderGroupHandleCaptureReplay), ALWAYS},
    {RAY_TRACING(rayTracingPipelineShaderGroupHandleCaptureReplayMixed), ALWAYS},
    /* These make the state of other extensions dynamic. */
    {DYNAMIC(ConservativeRasterizationMode), VKF_EXT_conservative_rasterization},
    {DYNAMIC(ExtraPrimitiveOverestimationSize), VKF_EXT_conservative_rasterization},
    {DYNAMIC(SampleLocationsEnable), VKF_EXT_sample_locations},
    {DYNAMIC(ViewportWScalingEnable), ALWAYS},
    {DYNAMIC(ViewportSwizzle), ALWAYS},
    {DYNAMIC(CoverageToColorEnable), ALWAYS},
    {DYNAMIC(CoverageToColorLocation), ALWAYS},
    {DYNAMIC(CoverageModulationMode), ALWAYS},
    {DYNAMIC(CoverageModulationTableEnable), ALWAYS},
    {DYNAMIC(CoverageModulationTable), ALWAYS},
    {DYNAMIC(CoverageReductionMode), ALWAYS},
    {DYNAMIC(RepresentativeFragmentTestEnable), ALWAYS},
    {DYNAMIC(ShadingRateImageEnable), ALWAYS},
};

/* NULL unless the chain has the feature and this device hides it. */
static VkBool32 *find_hidden(const struct vkf_physical_device *device, const struct hidden_feature *feature,
                             const void *chain)
{
    char *features = vkf_find_in_chain(chain, feature->type);

    if (!features || (feature->without != ALWAYS && device->offer.extensions[feature->without]))
        return NULL;
    return (VkBool32 *)(features + feature->offset);
}

bool vkf_enables_hidden_feature(const struct vkf_physical_device *device, const void *chain)
{
    for (size_t i = 0; i < VKF_COUNT(hidden_features); i++) {
        const VkBool32 *enabled = find_hidden(device, &hidden_features[i], chain);
        if (enabled && *enabled)
            return true;
    }
    return false;
}

static void hide_features(struct vkf_physical_device *device)
{
    for (size_t i = 0; i < VKF_COUNT(hidden_features); i++) {
        VkBool32 *supported = find_hidden(device, &hidden_features[i], device->features.pNext);
        if (supported)
            *supported = VK_FALSE;
    }
}

static const struct masked_property {
    VkStructureType type;
    uint32_t offset;
    const struct vkf_enumerant *bits;
} masked_properties[] = {
    {MEMBER(SUBGROUP_PROPERTIES, SubgroupProperties, supportedStages), vkf_shader_stages},
    {MEMBER(SUBGROUP_PROPERTIES, SubgroupProperties, supportedOperations), vkf_subgroup_features},
    {MEMBER(VULKAN_1_1_PROPERTIES, Vulkan11Properties, subgroupSupportedStages), vkf_shader_stages},
    {MEMBER(VULKAN_1_1_PROPERTIES, Vulkan11Properties, subgroupSupportedOperations), vkf_subgroup_features},
    {MEMBER(SUBGROUP_SIZE_CONTROL_PROPERTIES, SubgroupSizeControlProperties, requiredSubgroupSizeStages),
     vkf_shader_stages},
    {MEMBER(VULKAN_1_3_PROPERTIES, Vulkan13Properties, requiredSubgroupSizeStages), vkf_shader_stages},
};

static void hide_property_bits(struct vkf_physical_device *device)
{
    for (size_t i = 0; i < VKF_COUNT(masked_properties); i++) {
        char *properties = vkf_find_in_chain(device->properties.pNext, masked_properties[i].type);
        VkFlags *flags = properties ? (VkFlags *)(properties + masked_properties[i].offset) : NULL;
        if (flags && *flags != VK_SHADER_STAGE_ALL)
            *flags &= (VkFlags)vkf_offered_bits(&device->offer, masked_properties[i].bits);
    }
}

static void hide_format_features(struct vkf_physical_device *device)
{
    const VkFormatFeatureFlags narrow_bits = (VkFlags)vkf_offered_bits(&device->offer, vkf_format_features);
    const VkFormatFeatureFlags2 wide_bits = vkf_offered_bits(&device->offer, vkf_format_features2);

    for (size_t i = 0; i < device->format_count; i++) {
        VkFormatProperties *narrow = &device->formats[i].properties.formatProperties;
        narrow->linearTilingFeatures &= narrow_bits;
        narrow->optimalTilingFeatures &= narrow_bits;
        narrow->bufferFeatures &= narrow_bits;

        VkFormatProperties3 *wide = VKF_FIND(device->formats[i].properties.pNext, FORMAT_PROPERTIES_3);
        if (wide) {
            wide->linearTilingFeatures &= wide_bits;
            wide->optimalTilingFeatures &= wide_bits;
            wide->bufferFeatures &= wide_bits;
        }
    }
}

static void hide_layouts(const struct vkf_offer *offer, struct vkf_layout_list *list)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < list->count; i++) {
        if (vkf_offers_value(offer, vkf_image_layouts, list->layouts[i]))
            list->layouts[kept++] = list->layouts[i];
    }
    list->count = kept;
}

void vkf_hide_what_is_not_offered(struct vkf_physical_device *device)
{
    hide_features(device);
    hide_property_bits(device);
    hide_format_features(device);
    hide_layouts(&device->offer, &device->copy_source_layouts);
    hide_layouts(&device->offer, &device->copy_destination_layouts);
}

VkResult vkf_refuse(const char *function, const char *feature)
{
    vkf_error("%s needs the feature %s, which vkferry does not offer", function, feature);
    return VK_ERROR_FEATURE_NOT_PRESENT;
}
