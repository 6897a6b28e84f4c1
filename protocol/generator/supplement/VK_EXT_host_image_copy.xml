<?xml version="1.0" encoding="UTF-8"?>
<registry>
    <comment>Debian 12 lacks it. vkGetImageSubresourceLayout2EXT is there already, for another extension.</comment>
    <types>
        <type category="bitmask">typedef <type>VkFlags</type> <name>VkHostImageCopyFlagsEXT</name>;</type>
        <type category="basetype">typedef <type>VkFlags</type> <name>VkHostImageCopyFlagBitsEXT</name>;</type>
        <type category="struct" name="VkPhysicalDeviceHostImageCopyFeaturesEXT"
              structextends="VkPhysicalDeviceFeatures2,VkDeviceCreateInfo">
            <member values="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true"><type>void</type>* <name>pNext</name></member>
            <member><type>VkBool32</type> <name>hostImageCopy</name></member>
        </type>
        <type category="struct" name="VkPhysicalDeviceHostImageCopyPropertiesEXT"
              structextends="VkPhysicalDeviceProperties2">
            <member values="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true"><type>void</type>* <name>pNext</name></member>
            <member optional="true"><type>uint32_t</type> <name>copySrcLayoutCount</name></member>
            <member optional="true" len="copySrcLayoutCount"><type>VkImageLayout</type>* <name>pCopySrcLayouts</name></member>
            <member optional="true"><type>uint32_t</type> <name>copyDstLayoutCount</name></member>
            <member optional="true" len="copyDstLayoutCount"><type>VkImageLayout</type>* <name>pCopyDstLayouts</name></member>
            <member><type>uint8_t</type> <name>optimalTilingLayoutUUID</name>[<enum>VK_UUID_SIZE</enum>]</member>
            <member><type>VkBool32</type> <name>identicalMemoryTypeRequirements</name></member>
        </type>
        <type category="struct" name="VkMemoryToImageCopyEXT">
            <member values="VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true">const <type>void</type>* <name>pNext</name></member>
            <member>const <type>void</type>* <name>pHostPointer</name></member>
            <member><type>uint32_t</type> <name>memoryRowLength</name></member>
            <member><type>uint32_t</type> <name>memoryImageHeight</name></member>
            <member><type>VkImageSubresourceLayers</type> <name>imageSubresource</name></member>
            <member><type>VkOffset3D</type> <name>imageOffset</name></member>
            <member><type>VkExtent3D</type> <name>imageExtent</name></member>
        </type>
        <type category="struct" name="VkImageToMemoryCopyEXT">
            <member values="VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true">const <type>void</type>* <name>pNext</name></member>
            <member><type>void</type>* <name>pHostPointer</name></member>
            <member><type>uint32_t</type> <name>memoryRowLength</name></member>
            <member><type>uint32_t</type> <name>memoryImageHeight</name></member>
            <member><type>VkImageSubresourceLayers</type> <name>imageSubresource</name></member>
            <member><type>VkOffset3D</type> <name>imageOffset</name></member>
            <member><type>VkExtent3D</type> <name>imageExtent</name></member>
        </type>
        <type category="struct" name="VkCopyImageToMemoryInfoEXT">
            <member values="VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true">const <type>void</type>* <name>pNext</name></member>
            <member optional="true"><type>VkHostImageCopyFlagsEXT</type> <name>flags</name></member>
            <member><type>VkImage</type> <name>srcImage</name></member>
            <member><type>VkImageLayout</type> <name>srcImageLayout</name></member>
            <member><type>uint32_t</type> <name>regionCount</name></member>
            <member len="regionCount">const <type>VkImageToMemoryCopyEXT</type>* <name>pRegions</name></member>
        </type>
        <type category="struct" name="VkCopyMemoryToImageInfoEXT">
            <member values="VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true">const <type>void</type>* <name>pNext</name></member>
            <member optional="true"><type>VkHostImageCopyFlagsEXT</type> <name>flags</name></member>
            <member><type>VkImage</type> <name>dstImage</name></member>
            <member><type>VkImageLayout</type> <name>dstImageLayout</name></member>
            <member><type>uint32_t</type> <name>regionCount</name></member>
            <member len="regionCount">const <type>VkMemoryToImageCopyEXT</type>* <name>pRegions</name></member>
        </type>
        <type category="struct" name="VkHostImageLayoutTransitionInfoEXT">
            <member values="VK_STRUCTURE_TYPE_HOST_IMAGE_LAYOUT_TRANSITION_INFO_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true">const <type>void</type>* <name>pNext</name></member>
            <member><type>VkImage</type> <name>image</name></member>
            <member><type>VkImageLayout</type> <name>oldLayout</name></member>
            <member><type>VkImageLayout</type> <name>newLayout</name></member>
            <member><type>VkImageSubresourceRange</type> <name>subresourceRange</name></member>
        </type>
        <type category="struct" name="VkCopyImageToImageInfoEXT">
            <member values="VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true">const <type>void</type>* <name>pNext</name></member>
            <member optional="true"><type>VkHostImageCopyFlagsEXT</type> <name>flags</name></member>
            <member><type>VkImage</type> <name>srcImage</name></member>
            <member><type>VkImageLayout</type> <name>srcImageLayout</name></member>
            <member><type>VkImage</type> <name>dstImage</name></member>
            <member><type>VkImageLayout</type> <name>dstImageLayout</name></member>
            <member><type>uint32_t</type> <name>regionCount</name></member>
            <member len="regionCount">const <type>VkImageCopy2</type>* <name>pRegions</name></member>
        </type>
        <type category="struct" name="VkSubresourceHostMemcpySizeEXT"
              structextends="VkSubresourceLayout2EXT">
            <member values="VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true"><type>void</type>* <name>pNext</name></member>
            <member><type>VkDeviceSize</type> <name>size</name></member>
        </type>
        <type category="struct" name="VkHostImageCopyDevicePerformanceQueryEXT"
              structextends="VkImageFormatProperties2">
            <member values="VK_STRUCTURE_TYPE_HOST_IMAGE_COPY_DEVICE_PERFORMANCE_QUERY_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true"><type>void</type>* <name>pNext</name></member>
            <member><type>VkBool32</type> <name>optimalDeviceAccess</name></member>
            <member><type>VkBool32</type> <name>identicalMemoryLayout</name></member>
        </type>
    </types>
    <enums name="VkHostImageCopyFlagBitsEXT">
        <enum name="VK_HOST_IMAGE_COPY_MEMCPY_EXT" bitpos="0"/>
    </enums>
    <commands>
        <command>
            <proto><type>VkResult</type> <name>vkCopyMemoryToImageEXT</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkCopyMemoryToImageInfoEXT</type>* <name>pInfo</name></param>
        </command>
        <command>
            <proto><type>VkResult</type> <name>vkCopyImageToMemoryEXT</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkCopyImageToMemoryInfoEXT</type>* <name>pInfo</name></param>
        </command>
        <command>
            <proto><type>VkResult</type> <name>vkCopyImageToImageEXT</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkCopyImageToImageInfoEXT</type>* <name>pInfo</name></param>
        </command>
        <command>
            <proto><type>VkResult</type> <name>vkTransitionImageLayoutEXT</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>uint32_t</type> <name>transitionCount</name></param>
            <param len="transitionCount">const <type>VkHostImageLayoutTransitionInfoEXT</type>* <name>pTransitions</name></param>
        </command>
    </commands>
    <extensions>
        <extension name="VK_EXT_host_image_copy" number="271" type="device">
            <require>
                <enum name="VK_EXT_HOST_IMAGE_COPY_SPEC_VERSION" value="1"/>
                <enum extends="VkImageUsageFlagBits" bitpos="22"
                      name="VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT"/>
                <enum extends="VkFormatFeatureFlagBits2" bitpos="46"
                      name="VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT_EXT"/>
                <enum extends="VkStructureType" offset="0"
                      name="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES_EXT"/>
                <type name="VkPhysicalDeviceHostImageCopyFeaturesEXT"/>
                <enum extends="VkStructureType" offset="1"
                      name="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES_EXT"/>
                <type name="VkPhysicalDeviceHostImageCopyPropertiesEXT"/>
                <enum extends="VkStructureType" offset="2"
                      name="VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY_EXT"/>
                <type name="VkMemoryToImageCopyEXT"/>
                <enum extends="VkStructureType" offset="3"
                      name="VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY_EXT"/>
                <type name="VkImageToMemoryCopyEXT"/>
                <enum extends="VkStructureType" offset="4"
                      name="VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO_EXT"/>
                <type name="VkCopyImageToMemoryInfoEXT"/>
                <enum extends="VkStructureType" offset="5"
                      name="VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO_EXT"/>
                <type name="VkCopyMemoryToImageInfoEXT"/>
                <enum extends="VkStructureType" offset="6"
                      name="VK_STRUCTURE_TYPE_HOST_IMAGE_LAYOUT_TRANSITION_INFO_EXT"/>
                <type name="VkHostImageLayoutTransitionInfoEXT"/>
                <enum extends="VkStructureType" offset="7"
                      name="VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO_EXT"/>
                <type name="VkCopyImageToImageInfoEXT"/>
                <enum extends="VkStructureType" offset="8"
                      name="VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE_EXT"/>
                <type name="VkSubresourceHostMemcpySizeEXT"/>
                <enum extends="VkStructureType" offset="9"
                      name="VK_STRUCTURE_TYPE_HOST_IMAGE_COPY_DEVICE_PERFORMANCE_QUERY_EXT"/>
                <type name="VkHostImageCopyDevicePerformanceQueryEXT"/>
                <type name="VkImageSubresource2EXT"/>
                <type name="VkSubresourceLayout2EXT"/>
                <command name="vkCopyMemoryToImageEXT"/>
                <command name="vkCopyImageToMemoryEXT"/>
                <command name="vkCopyImageToImageEXT"/>
                <command name="vkTransitionImageLayoutEXT"/>
                <command name="vkGetImageSubresourceLayout2EXT"/>
            </require>
        </extension>
    </extensions>
</registry>
