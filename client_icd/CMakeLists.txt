# Only its header: the hash is inlined, and the driver needs no library for it.
pkg_check_modules(XXHASH REQUIRED libxxhash)
include_directories(${XXHASH_INCLUDE_DIRS})

set(generated ${PROJECT_BINARY_DIR}/generated)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(APPEND sources ${generated}/commands.c ${generated}/entry_points.c ${generated}/remote.c)

# Apart from the driver, so that unit tests can link its parts.
add_library(vkf_client OBJECT ${sources})
add_dependencies(vkf_client vkf_generate)
target_link_libraries(vkf_client PUBLIC vkf_protocol vkf_frames vkf_stream)

# Only the headers: the libraries are loaded when a program makes such a window.
pkg_check_modules(WINDOWS REQUIRED x11 x11-xcb xcb xcb-randr xcb-shm wayland-client>=1.20)
target_include_directories(vkf_client SYSTEM PRIVATE ${WINDOWS_INCLUDE_DIRS})

add_library(vulkan_vkferry MODULE)
target_link_libraries(vulkan_vkferry PRIVATE vkf_client)
target_link_options(vulkan_vkferry PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:-soname,libvulkan_vkferry.so)
if(NOT VKFERRY_SANITIZE)
    target_link_options(vulkan_vkferry PRIVATE LINKER:--no-undefined)
endif()
install(TARGETS vulkan_vkferry LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT client)

# The manifest names the driver relative to itself, so an installation works under any prefix and can be moved.
function(vkf_write_manifest path library_dir manifest_dir)
    file(RELATIVE_PATH library ${manifest_dir} ${library_dir}/libvulkan_vkferry.so)
    math(EXPR bits "${CMAKE_SIZEOF_VOID_P} * 8")
    set(api_version ${VKFERRY_API_VERSION})
    configure_file(manifest.json.in ${path} @ONLY)
endfunction()

cmake_path(GET VKFERRY_MANIFEST PARENT_PATH manifest_dir)
vkf_write_manifest(${VKFERRY_MANIFEST} ${CMAKE_LIBRARY_OUTPUT_DIRECTORY} ${manifest_dir})
vkf_write_manifest(${CMAKE_CURRENT_BINARY_DIR}/installed.json ${CMAKE_INSTALL_FULL_LIBDIR}
    ${CMAKE_INSTALL_FULL_DATADIR}/vulkan/icd.d)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/installed.json DESTINATION ${CMAKE_INSTALL_DATADIR}/vulkan/icd.d
    RENAME ${VKFERRY_MANIFEST_NAME} COMPONENT client)
