# The distribution's Python is the one that has its PyYAML.
find_program(VKFERRY_SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)

vkf_add_test_program(commuter SOURCES commuter.c ../confine/errand.c LIBRARIES vkf_rig vkf_probes)

set(variables BUILD=${PROJECT_BINARY_DIR} MANIFEST=${VKFERRY_MANIFEST} LAVAPIPE=${VKFERRY_LAVAPIPE}
              SWIFTSHADER=${VKFERRY_SWIFTSHADER} PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/operating ${VKF_SANITIZER_OPTIONS})
foreach(name test_haproxy test_kubernetes test_prometheus)
    add_test(NAME ${name} COMMAND ${VKFERRY_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}.py)
    set_tests_properties(${name} PROPERTIES TIMEOUT 600 LABELS "tls;root" ENVIRONMENT "${variables}")
endforeach()
