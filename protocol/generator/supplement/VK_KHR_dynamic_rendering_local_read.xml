<?xml version="1.0" encoding="UTF-8"?>
<registry>
    <comment>Debian 12 lacks it.</comment>
    <types>
        <type category="struct" name="VkPhysicalDeviceDynamicRenderingLocalReadFeaturesKHR"
              structextends="VkPhysicalDeviceFeatures2,VkDeviceCreateInfo">
            <member values="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES_KHR">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true"><type>void</type>* <name>pNext</name></member>
            <member><type>VkBool32</type> <name>dynamicRenderingLocalRead</name></member>
        </type>
        <type category="struct" name="VkRenderingAttachmentLocationInfoKHR"
              structextends="VkGraphicsPipelineCreateInfo,VkCommandBufferInheritanceInfo">
            <member values="VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_LOCATION_INFO_KHR">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true">const <type>void</type>* <name>pNext</name></member>
            <member optional="true"><type>uint32_t</type> <name>colorAttachmentCount</name></member>
            <member noautovalidity="true" len="colorAttachmentCount">const <type>uint32_t</type>* <name>pColorAttachmentLocations</name></member>
        </type>
        <type category="struct" name="VkRenderingInputAttachmentIndexInfoKHR"
              structextends="VkGraphicsPipelineCreateInfo,VkCommandBufferInheritanceInfo">
            <member values="VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO_KHR">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true">const <type>void</type>* <name>pNext</name></member>
            <member optional="true"><type>uint32_t</type> <name>colorAttachmentCount</name></member>
            <member optional="true" len="colorAttachmentCount">const <type>uint32_t</type>* <name>pColorAttachmentInputIndices</name></member>
            <member optional="true">const <type>uint32_t</type>* <name>pDepthInputAttachmentIndex</name></member>
            <member optional="true">const <type>uint32_t</type>* <name>pStencilInputAttachmentIndex</name></member>
        </type>
    </types>
    <commands>
        <command queues="graphics" renderpass="inside" cmdbufferlevel="primary,secondary" tasks="state">
            <proto><type>void</type> <name>vkCmdSetRenderingAttachmentLocationsKHR</name></proto>
            <param><type>VkCommandBuffer</type> <name>commandBuffer</name></param>
            <param>const <type>VkRenderingAttachmentLocationInfoKHR</type>* <name>pLocationInfo</name></param>
        </command>
        <command queues="graphics" renderpass="inside" cmdbufferlevel="primary,secondary" tasks="state">
            <proto><type>void</type> <name>vkCmdSetRenderingInputAttachmentIndicesKHR</name></proto>
            <param><type>VkCommandBuffer</type> <name>commandBuffer</name></param>
            <param>const <type>VkRenderingInputAttachmentIndexInfoKHR</type>* <name>pInputAttachmentIndexInfo</name></param>
        </command>
    </commands>
    <extensions>
        <extension name="VK_KHR_dynamic_rendering_local_read" number="233" type="device">
            <require>
                <enum name="VK_KHR_DYNAMIC_RENDERING_LOCAL_READ_SPEC_VERSION" value="1"/>
                <enum extends="VkImageLayout" offset="0"
                      name="VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ_KHR"/>
                <enum extends="VkStructureType" offset="0"
                      name="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES_KHR"/>
                <type name="VkPhysicalDeviceDynamicRenderingLocalReadFeaturesKHR"/>
                <enum extends="VkStructureType" offset="1"
                      name="VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_LOCATION_INFO_KHR"/>
                <type name="VkRenderingAttachmentLocationInfoKHR"/>
                <enum extends="VkStructureType" offset="2"
                      name="VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO_KHR"/>
                <type name="VkRenderingInputAttachmentIndexInfoKHR"/>
                <command name="vkCmdSetRenderingAttachmentLocationsKHR"/>
                <command name="vkCmdSetRenderingInputAttachmentIndicesKHR"/>
            </require>
        </extension>
    </extensions>
</registry>
