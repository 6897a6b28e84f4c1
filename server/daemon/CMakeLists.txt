pkg_check_modules(LIBUV REQUIRED IMPORTED_TARGET libuv)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)

add_executable(vkferryd ${sources})
target_link_libraries(vkferryd PRIVATE vkf_confine vkf_worker vkf_status vkf_transport vkf_support PkgConfig::LIBUV)
if(NOT VKFERRY_SANITIZE)
    target_link_libraries(vkferryd PRIVATE -Wl,--push-state,--no-as-needed PkgConfig::TCMALLOC -Wl,--pop-state)
endif()
install(TARGETS vkferryd COMPONENT server)
