# Not in the suite: scripts/test-vsock runs it, inside a guest.
vkf_add_test_program(test_vsock SOURCES test_vsock.c SHADERS ../support/selftest/multiply.comp
                     LIBRARIES vkf_rig vkf_transport)
add_dependencies(test_vsock vkferryd vulkan_vkferry)
