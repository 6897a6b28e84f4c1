vkf_add_unit_test(test_address SOURCES test_address.c LIBRARIES vkf_transport vkf_rig)
vkf_add_unit_test(test_connect SOURCES test_connect.c LIBRARIES vkf_transport vkf_rig)
