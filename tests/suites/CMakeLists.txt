find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

add_test(NAME test_compare
         COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_compare.py ${PROJECT_BINARY_DIR})
set_tests_properties(test_compare PROPERTIES
    TIMEOUT ${VKF_TEST_TIMEOUT} LABELS unit ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/scripts)
