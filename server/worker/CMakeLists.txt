set(generated ${PROJECT_BINARY_DIR}/generated)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)

add_library(vkf_worker STATIC ${sources} ${generated}/dispatch.c ${generated}/serve.c)
add_dependencies(vkf_worker vkf_generate)
target_include_directories(vkf_worker SYSTEM PRIVATE ${TCMALLOC_INCLUDE_DIRS})
target_link_libraries(vkf_worker PUBLIC vkf_protocol vkf_frames vkf_stream Vulkan::Vulkan)
