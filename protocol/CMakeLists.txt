find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
include(${PROJECT_SOURCE_DIR}/cmake/Bundle.cmake)
vkf_find_bundled(lz4 liblz4)
vkf_find_bundled(protobuf-c libprotobuf-c)
find_program(PROTOC_C protoc-c REQUIRED)
find_file(VKFERRY_VK_XML vk.xml HINTS ${Vulkan_INCLUDE_DIR}/../share/vulkan/registry REQUIRED)

add_library(vkf_support STATIC support/array.c support/latch.c support/library.c support/log.c support/shared_file.c
    support/spin.c support/system.c support/text.c support/unicode.c)
target_link_libraries(vkf_support PUBLIC Threads::Threads ${CMAKE_DL_LIBS})
add_subdirectory(transport)

set(generated ${PROJECT_BINARY_DIR}/generated)
set(modules calls commands dispatch entry_points remote rules serve structs tables)
list(TRANSFORM modules PREPEND ${generated}/)
list(TRANSFORM modules APPEND .c OUTPUT_VARIABLE sources)
list(TRANSFORM modules APPEND .h OUTPUT_VARIABLE headers)
file(GLOB_RECURSE generator CONFIGURE_DEPENDS generator/*.py generator/*.xml)

add_custom_command(
    OUTPUT ${generated}/stamp
    BYPRODUCTS ${sources} ${headers} ${generated}/supplement.h
    COMMAND Python3::Interpreter -B -m generator ${VKFERRY_VK_XML} ${generated}
    COMMAND ${CMAKE_COMMAND} -E touch ${generated}/stamp
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    DEPENDS ${generator} ${VKFERRY_VK_XML}
    COMMENT "Generating the API from vk.xml")

function(vkf_generate_messages proto)
    cmake_path(ABSOLUTE_PATH proto)
    cmake_path(GET proto PARENT_PATH folder)
    cmake_path(GET proto STEM name)
    add_custom_command(
        OUTPUT ${generated}/${name}.pb-c.c ${generated}/${name}.pb-c.h
        COMMAND ${CMAKE_COMMAND} -E make_directory ${generated}
        COMMAND ${PROTOC_C} --c_out=${generated} --proto_path=${folder} ${name}.proto
        DEPENDS ${proto})
endfunction()

vkf_generate_messages(link/control.proto)
add_custom_target(vkf_generate DEPENDS ${generated}/stamp ${generated}/control.pb-c.c)

add_library(vkf_protocol STATIC
    codec/arena.c codec/chain.c codec/feedback.c codec/offer.c codec/reader.c codec/scope.c codec/writer.c
    delta/delta.c delta/kernel.c delta/tracker.c
    link/backlog.c link/channel.c link/control.c link/differences.c link/framer.c link/packing.c link/receiver.c
    link/ring.c link/sender.c link/socket_carrier.c
    ${generated}/calls.c ${generated}/control.pb-c.c ${generated}/structs.c ${generated}/tables.c)
add_dependencies(vkf_protocol vkf_generate)
target_link_libraries(vkf_protocol PUBLIC vkf_support vkf_transport Vulkan::Headers vkf_lz4 vkf_protobuf-c)

add_subdirectory(frames)
add_subdirectory(stream)
add_subdirectory(status)
