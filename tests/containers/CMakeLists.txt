# A sanitized driver needs its runtime, which a container has not.
if(VKFERRY_SANITIZE)
    return()
endif()

find_program(VKFERRY_SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)

foreach(name test_cdi_command test_containers)
    add_test(NAME ${name} COMMAND ${VKFERRY_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}.py
                                  ${PROJECT_BINARY_DIR} ${VKFERRY_LAVAPIPE})
endforeach()
set_tests_properties(test_cdi_command PROPERTIES TIMEOUT ${VKF_TEST_TIMEOUT} LABELS unit)
set_tests_properties(test_containers PROPERTIES TIMEOUT 600 LABELS "unix;root")
