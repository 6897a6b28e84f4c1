<?xml version="1.0" encoding="UTF-8"?>
<registry>
    <comment>Debian 12 and 13 lack it. It is VK_EXT_swapchain_maintenance1 by another name, with the same values.</comment>
    <commands>
        <command name="vkReleaseSwapchainImagesKHR" alias="vkReleaseSwapchainImagesEXT"/>
    </commands>
    <extensions>
        <extension name="VK_KHR_swapchain_maintenance1" number="488" type="device">
            <require>
                <enum name="VK_KHR_SWAPCHAIN_MAINTENANCE_1_SPEC_VERSION" value="1"/>
                <command name="vkReleaseSwapchainImagesKHR"/>
            </require>
        </extension>
    </extensions>
</registry>
