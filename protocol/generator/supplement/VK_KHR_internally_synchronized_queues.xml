<?xml version="1.0" encoding="UTF-8"?>
<registry>
    <comment>Debian 12 and 13 lack it.</comment>
    <types>
        <type category="struct" name="VkPhysicalDeviceInternallySynchronizedQueuesFeaturesKHR"
              structextends="VkPhysicalDeviceFeatures2,VkDeviceCreateInfo">
            <member values="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INTERNALLY_SYNCHRONIZED_QUEUES_FEATURES_KHR">
                <type>VkStructureType</type> <name>sType</name>
            </member>
            <member optional="true"><type>void</type>* <name>pNext</name></member>
            <member><type>VkBool32</type> <name>internallySynchronizedQueues</name></member>
        </type>
    </types>
    <extensions>
        <extension name="VK_KHR_internally_synchronized_queues" number="505" type="device">
            <require>
                <enum name="VK_KHR_INTERNALLY_SYNCHRONIZED_QUEUES_SPEC_VERSION" value="1"/>
                <enum extends="VkDeviceQueueCreateFlagBits" bitpos="2"
                      name="VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR"/>
                <enum extends="VkStructureType" offset="0"
                      name="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INTERNALLY_SYNCHRONIZED_QUEUES_FEATURES_KHR"/>
                <type name="VkPhysicalDeviceInternallySynchronizedQueuesFeaturesKHR"/>
            </require>
        </extension>
    </extensions>
</registry>
