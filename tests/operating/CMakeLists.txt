find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)
pkg_check_modules(SECCOMP REQUIRED IMPORTED_TARGET libseccomp)

vkf_add_unit_test(test_text SOURCES test_text.c LIBRARIES vkf_rig vkf_support PkgConfig::CJSON)

add_executable(holder holder.c)
target_link_libraries(holder PRIVATE Vulkan::Vulkan)
add_executable(without_userfaultfd without_userfaultfd.c)
target_link_libraries(without_userfaultfd PRIVATE PkgConfig::SECCOMP)

foreach(topic activation devices doctor logs manual metrics status)
    add_test(NAME test_${topic} COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${topic}.py)
    set_tests_properties(test_${topic} PROPERTIES TIMEOUT ${VKF_TEST_TIMEOUT} LABELS unit ENVIRONMENT
        "BUILD=${PROJECT_BINARY_DIR};MANIFEST=${VKFERRY_MANIFEST};LAVAPIPE=${VKFERRY_LAVAPIPE};SWIFTSHADER=${VKFERRY_SWIFTSHADER};${VKF_SANITIZER_OPTIONS}")
endforeach()
