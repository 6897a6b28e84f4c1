find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

add_test(NAME test_compare
         COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_compare.py ${PROJECT_BINARY_DIR})
set_tests_properties(test_compare PROPERTIES
    TIMEOUT ${VKF_TEST_TIMEOUT} LABELS unit ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/scripts)

add_test(NAME test_piglit
         COMMAND ${Python3_EXECUTABLE} ${PROJECT_SOURCE_DIR}/scripts/compare piglit --build ${PROJECT_BINARY_DIR}
                 --driver ${VKFERRY_LAVAPIPE} --cases ${CMAKE_CURRENT_SOURCE_DIR}/piglit_slice.txt)
set_tests_properties(test_piglit PROPERTIES TIMEOUT 300 LABELS tcp ENVIRONMENT LIBGL_ALWAYS_SOFTWARE=1)

# Faults that the outside suites found.
vkf_add_driver_test(test_timeline_races SOURCES test_timeline_races.c VARIANTS tcp)
