pkg_check_modules(LIBUV REQUIRED IMPORTED_TARGET libuv)

add_executable(vkferryd
    amount.c arrivals.c daemon.c default_address.c listen_tcp.c listen_unix.c listen_vsock.c listeners.c main.c
    options.c routing.c sessions.c tenants.c worker_flags.c worker_main.c)
target_link_libraries(vkferryd PRIVATE vkf_confine vkf_worker vkf_transport vkf_support PkgConfig::LIBUV)
if(NOT VKFERRY_SANITIZE)
    target_link_libraries(vkferryd PRIVATE -Wl,--push-state,--no-as-needed PkgConfig::TCMALLOC -Wl,--pop-state)
endif()
install(TARGETS vkferryd)
