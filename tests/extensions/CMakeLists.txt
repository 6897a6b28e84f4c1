add_library(vkf_kit STATIC kit.c)
add_dependencies(vkf_kit vkf_generate)
target_link_libraries(vkf_kit PUBLIC vkf_rig)

# Builds these programs and nothing else.
add_custom_target(extension_tests)

function(add_extension_test name)
    vkf_add_driver_test(${name} ${ARGN} LIBRARIES vkf_kit)
    add_dependencies(extension_tests ${name})
endfunction()

# Needs lavapipe 25, which comes with the 1.4 headers. With older ones it is built for a server elsewhere, and not run.
function(add_recent_test name)
    if(VKFERRY_API_VERSION VERSION_GREATER_EQUAL 1.4)
        add_extension_test(${name} SOURCES ${name}.c ${ARGN} VARIANTS native tcp checked)
    else()
        vkf_add_test_program(${name} SOURCES ${name}.c ${ARGN} LIBRARIES vkf_kit)
        add_dependencies(extension_tests ${name})
    endif()
endfunction()

add_extension_test(test_timestamps SOURCES test_timestamps.c VARIANTS native tcp)

# SwiftShader has these, and so has lavapipe 25 but for the last.
set(variants swiftshader)
if(VKFERRY_API_VERSION VERSION_GREATER_EQUAL 1.4)
    list(APPEND variants native tcp checked)
endif()
add_extension_test(test_host_copy SOURCES test_host_copy.c VARIANTS ${variants})
add_extension_test(test_local_read SOURCES test_local_read.c VARIANTS ${variants}
                   SHADERS ../support/selftest/cover.vert shaders/double_input.frag shaders/double_remapped.frag)
add_extension_test(test_shared_queue SOURCES test_shared_queue.c VARIANTS swiftshader)

add_recent_test(test_memory_extensions SHADERS shaders/double.comp)
add_recent_test(test_descriptor_kinds SHADERS shaders/double.comp shaders/double_texels.comp)
add_recent_test(test_mesh_shader SHADERS shaders/cover.mesh shaders/paint.frag)
add_recent_test(test_ray_tracing structures.c SHADERS shaders/query.comp shaders/trace.rgen shaders/trace.rchit)

if(VKFERRY_API_VERSION VERSION_GREATER_EQUAL 1.4)
    set(painting ../support/selftest/cover.vert shaders/paint.frag)
    add_recent_test(test_vulkan_1_4
        SHADERS ${painting} shaders/double.comp shaders/double_at.comp shaders/double_input.frag)
    add_recent_test(test_nested_commands SHADERS ${painting})
    add_recent_test(test_shader_objects SHADERS ${painting} shaders/double_at.comp)
    add_recent_test(test_generated_commands SHADERS shaders/add.comp shaders/double.comp)
endif()

# The rest says nothing about mixed ends.
if(VKFERRY_DRIVER_ONLY)
    return()
endif()

vkf_add_unit_test(test_codec_extensions SOURCES test_codec_extensions.c ../protocol/trip.c
                  LIBRARIES vkf_protocol vkf_rig)
add_dependencies(extension_tests test_codec_extensions)

add_extension_test(test_offer SOURCES test_offer.c VARIANTS tcp swiftshader)
target_compile_definitions(test_offer PRIVATE COMPATIBILITY_PAGE="${PROJECT_SOURCE_DIR}/docs/compatibility.md")
