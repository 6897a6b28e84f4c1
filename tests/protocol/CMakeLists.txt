find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

# The protocol is compiled a second time, so that these tests run under sanitizers in every build.
# AddressSanitizer and ThreadSanitizer exclude each other.
if(VKFERRY_SANITIZE MATCHES "thread")
    set(sanitize -fsanitize=undefined)
else()
    set(sanitize -fsanitize=address,undefined)
endif()

get_target_property(sources vkf_protocol SOURCES)
list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/protocol/ REGEX "^[^/]")
add_library(vkf_protocol_sanitized STATIC ${sources})
add_dependencies(vkf_protocol_sanitized vkf_generate)
set_target_properties(vkf_protocol_sanitized PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(vkf_protocol_sanitized PUBLIC -O0 -g1 ${sanitize} -fno-sanitize-recover=all)
target_link_options(vkf_protocol_sanitized PUBLIC ${sanitize})
target_link_libraries(vkf_protocol_sanitized
    PUBLIC vkf_support vkf_transport vkf_rig vkf_lz4 vkf_protobuf-c)

set(python ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_SOURCE_DIR}/protocol ${Python3_EXECUTABLE})
file(GLOB_RECURSE generator CONFIGURE_DEPENDS
     ${PROJECT_SOURCE_DIR}/protocol/generator/*.py ${PROJECT_SOURCE_DIR}/protocol/generator/*.xml)
add_custom_command(
    OUTPUT subjects.c
    COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/describe.py ${VKFERRY_VK_XML} subjects.c
    DEPENDS describe.py ${generator} ${VKFERRY_VK_XML}
    COMMENT "Describing the wire types for the codec's tests")

function(add_protocol_test name)
    vkf_add_unit_test(${name} SOURCES ${ARGN} LIBRARIES vkf_protocol_sanitized)
endfunction()

add_protocol_test(test_codec_samples test_codec_samples.c compare.c sample.c ${CMAKE_CURRENT_BINARY_DIR}/subjects.c)
add_protocol_test(test_codec_ignored test_codec_ignored.c trip.c)
add_protocol_test(test_codec_pipelines test_codec_pipelines.c trip.c)
add_protocol_test(test_codec_limits test_codec_limits.c trip.c)
add_protocol_test(test_wire_format test_wire_format.c pair.c trip.c)
add_protocol_test(test_channel test_channel.c pair.c)
add_protocol_test(test_channel_faults test_channel_faults.c pair.c)
add_protocol_test(test_packing test_packing.c)
add_protocol_test(test_ring test_ring.c pair.c)
add_protocol_test(test_spin test_spin.c)
add_protocol_test(test_delta test_delta.c)

add_test(NAME test_generator COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_generator.py ${VKFERRY_VK_XML})
set_tests_properties(test_generator PROPERTIES TIMEOUT ${VKF_TEST_TIMEOUT} LABELS unit)
