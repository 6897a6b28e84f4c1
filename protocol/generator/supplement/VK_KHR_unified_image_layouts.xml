<?xml version="1.0" encoding="UTF-8"?>
<registry>
    <comment>Debian 12 and 13 lack it.</comment>
    <types>
        <type category="struct" name="VkPhysicalDeviceUnifiedImageLayoutsFeaturesKHR"
              structextends="VkPhysicalDeviceFeatures2,VkDeviceCreateInfo">
            <member values="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_UNIFIED_IMAGE_LAYOUTS_FEATURES_KHR">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true"><type>void</type>* <name>pNext</name></member>
            <member><type>VkBool32</type> <name>unifiedImageLayouts</name></member>
            <member><type>VkBool32</type> <name>unifiedImageLayoutsVideo</name></member>
        </type>
        <type category="struct" name="VkAttachmentFeedbackLoopInfoEXT"
              structextends="VkRenderingAttachmentInfo">
            <member values="VK_STRUCTURE_TYPE_ATTACHMENT_FEEDBACK_LOOP_INFO_EXT">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true">const <type>void</type>* <name>pNext</name></member>
            <member><type>VkBool32</type> <name>feedbackLoopEnable</name></member>
        </type>
    </types>
    <extensions>
        <extension name="VK_KHR_unified_image_layouts" number="528" type="device">
            <require>
                <enum name="VK_KHR_UNIFIED_IMAGE_LAYOUTS_SPEC_VERSION" value="1"/>
                <enum extends="VkStructureType" offset="0"
                      name="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_UNIFIED_IMAGE_LAYOUTS_FEATURES_KHR"/>
                <type name="VkPhysicalDeviceUnifiedImageLayoutsFeaturesKHR"/>
            </require>
            <require depends="VK_EXT_attachment_feedback_loop_layout">
                <enum extends="VkStructureType" offset="1"
                      name="VK_STRUCTURE_TYPE_ATTACHMENT_FEEDBACK_LOOP_INFO_EXT"/>
                <type name="VkAttachmentFeedbackLoopInfoEXT"/>
            </require>
        </extension>
    </extensions>
</registry>
