file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)

add_executable(vkferry ${sources})
target_link_libraries(vkferry PRIVATE vkf_status vkf_transport vkf_support)

# Relative, so that an installation can be moved.
file(RELATIVE_PATH data_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR})
target_compile_definitions(vkferry PRIVATE
    VKF_DATA_FROM_BIN="${data_from_bin}" VKF_MANIFEST_NAME="${VKFERRY_MANIFEST_NAME}")
install(TARGETS vkferry COMPONENT client)
