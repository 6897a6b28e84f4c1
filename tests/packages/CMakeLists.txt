find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

# The other files here are for scripts/test-packages.
foreach(topic installation manuals)
    add_test(NAME test_${topic} COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${topic}.py)
    set_tests_properties(test_${topic} PROPERTIES TIMEOUT ${VKF_TEST_TIMEOUT} LABELS unit ENVIRONMENT
        "BUILD=${PROJECT_BINARY_DIR};CMAKE=${CMAKE_COMMAND};LAVAPIPE=${VKFERRY_LAVAPIPE};${VKF_SANITIZER_OPTIONS}")
endforeach()
