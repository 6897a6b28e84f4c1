add_executable(vkferry environment.c locate.c main.c private_server.c program.c run.c token.c)
target_link_libraries(vkferry PRIVATE vkf_transport vkf_support)

# Relative, so that an installation can be moved.
file(RELATIVE_PATH data_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR})
target_compile_definitions(vkferry PRIVATE
    VKF_DATA_FROM_BIN="${data_from_bin}" VKF_MANIFEST_NAME="${VKFERRY_MANIFEST_NAME}")
install(TARGETS vkferry)
