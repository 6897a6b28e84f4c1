# The distribution's Python is the one that has its Matplotlib.
find_program(VKFERRY_SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)

add_test(NAME test_bench
         COMMAND ${VKFERRY_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_bench.py ${PROJECT_BINARY_DIR}
                 ${VKFERRY_LAVAPIPE})
# The workloads leave their objects to the process's exit.
set_tests_properties(test_bench PROPERTIES
    TIMEOUT 300 LABELS tcp ENVIRONMENT "PYTHONPATH=${PROJECT_SOURCE_DIR}/bench;ASAN_OPTIONS=detect_leaks=0")
