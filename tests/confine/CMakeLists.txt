add_subdirectory(layer)
pkg_check_modules(SECCOMP REQUIRED IMPORTED_TARGET libseccomp)

vkf_add_driver_test(test_confinement SOURCES test_confinement.c acting.c LIBRARIES PkgConfig::SECCOMP VARIANTS unix)
add_dependencies(test_confinement vkf_acts_layer vkf_early_thread)
target_compile_definitions(test_confinement PRIVATE
    VKF_ACTS_FOLDER="${CMAKE_CURRENT_BINARY_DIR}/layer" VKF_EARLY_THREAD="$<TARGET_FILE:vkf_early_thread>")
