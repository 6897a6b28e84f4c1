add_subdirectory(layer)
pkg_check_modules(SECCOMP REQUIRED IMPORTED_TARGET libseccomp)

vkf_add_driver_test(test_confinement SOURCES test_confinement.c acting.c LIBRARIES PkgConfig::SECCOMP VARIANTS unix)
add_dependencies(test_confinement vkf_acts_layer vkf_early_thread)
target_compile_definitions(test_confinement PRIVATE
    VKF_ACTS_FOLDER="${CMAKE_CURRENT_BINARY_DIR}/layer" VKF_EARLY_THREAD="$<TARGET_FILE:vkf_early_thread>")

vkf_add_driver_test(test_quota SOURCES test_quota.c)
vkf_add_driver_test(test_session_limits SOURCES test_session_limits.c VARIANTS unix)
vkf_add_driver_test(test_fresh_memory SOURCES test_fresh_memory.c VARIANTS shapes)
find_path(VKFERRY_VALIDATION_FOLDER VkLayer_khronos_validation.json
          PATHS /usr/local/share/vulkan/explicit_layer.d /usr/share/vulkan/explicit_layer.d
          DOC "Where the validation layer's manifest is, for the tests")
target_compile_definitions(test_fresh_memory PRIVATE VKF_VALIDATION_FOLDER="${VKFERRY_VALIDATION_FOLDER}")

vkf_add_driver_test(test_kills SOURCES test_kills.c errand.c LIBRARIES vkf_probes VARIANTS unix tcp tls)
vkf_add_driver_test(test_crowd SOURCES test_crowd.c errand.c LIBRARIES vkf_probes VARIANTS tls TIMEOUT 600)
