vkf_add_driver_test(test_rig SOURCES test_rig.c SHADERS multiply.comp cover.vert color.frag
                    VARIANTS ${VKF_TEST_VARIANTS})
vkf_add_unit_test(test_rig_tools SOURCES test_rig_tools.c LIBRARIES vkf_rig)
add_dependencies(test_rig_tools vkferryd)
