<?xml version="1.0" encoding="UTF-8"?>
<registry>
    <comment>Debian 12 lacks it. It is VK_EXT_index_type_uint8 by another name, with the same values.</comment>
    <extensions>
        <extension name="VK_KHR_index_type_uint8" number="534" type="device">
            <require>
                <enum name="VK_KHR_INDEX_TYPE_UINT8_SPEC_VERSION" value="1"/>
                <type name="VkPhysicalDeviceIndexTypeUint8FeaturesEXT"/>
            </require>
        </extension>
    </extensions>
</registry>
