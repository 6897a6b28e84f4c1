<?xml version="1.0" encoding="UTF-8"?>
<registry>
    <comment>Debian 12 and 13 lack it. It is VK_EXT_surface_maintenance1 by another name, with the same values.</comment>
    <extensions>
        <extension name="VK_KHR_surface_maintenance1" number="487" type="instance">
            <require>
                <enum name="VK_KHR_SURFACE_MAINTENANCE_1_SPEC_VERSION" value="1"/>
            </require>
        </extension>
    </extensions>
</registry>
