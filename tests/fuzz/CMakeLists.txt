# scripts/fuzz builds these. Another build only lists their sources, for clang-tidy.
set_property(DIRECTORY PROPERTY EXCLUDE_FROM_ALL ON)

# The fuzzers are to be led by the product's branches, and not by these.
add_compile_options(-O1)
set(routing ${PROJECT_SOURCE_DIR}/server/daemon/routing.c)
if(VKFERRY_SANITIZE MATCHES "fuzzer")
    add_compile_options(-fno-sanitize=fuzzer-no-link)
    set_source_files_properties(${routing} PROPERTIES COMPILE_OPTIONS -fsanitize=fuzzer-no-link)
endif()

find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
file(GLOB_RECURSE generator CONFIGURE_DEPENDS
     ${PROJECT_SOURCE_DIR}/protocol/generator/*.py ${PROJECT_SOURCE_DIR}/protocol/generator/*.xml)
function(generate source script)
    add_custom_command(
        OUTPUT ${source}
        COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_SOURCE_DIR}/protocol
                ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${VKFERRY_VK_XML} ${source}
        DEPENDS ${script} ${generator} ${VKFERRY_VK_XML})
    set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/${source} PROPERTIES COMPILE_OPTIONS "${ARGN}")
endfunction()
generate(null_functions.c null_driver.py -O0 -fno-sanitize=undefined)
generate(subjects.c ../protocol/describe.py -O0 -fno-sanitize=all)

add_library(vkf_fuzz STATIC
    client.c connections.c null_device.c null_driver.c stream.c worker.c
    ../protocol/sample.c ../support/check.c ../support/random.c
    ${CMAKE_CURRENT_BINARY_DIR}/null_functions.c ${CMAKE_CURRENT_BINARY_DIR}/subjects.c)
target_link_libraries(vkf_fuzz PUBLIC vkf_client vkf_worker PkgConfig::CMOCKA)
target_link_options(vkf_fuzz PUBLIC LINKER:--wrap=vkf_connect,--wrap=vkf_connect_start)

add_executable(fuzz_seeds seeds.c seed_connections.c seed_samples.c seed_session.c)
target_link_libraries(fuzz_seeds PRIVATE vkf_fuzz)

function(add_fuzzer name)
    add_executable(fuzz_${name} fuzz_${name}.c sanitizers.c ${ARGN})
    target_link_libraries(fuzz_${name} PRIVATE vkf_fuzz)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer LINKER:--wrap=vkf_encoder_create)
endfunction()
add_fuzzer(calls exact_arena.c mutator.c)
add_fuzzer(frames)
add_fuzzer(handshake exact_arena.c mutator.c ${routing})
add_fuzzer(replies exact_arena.c mutator.c)
add_fuzzer(text)
