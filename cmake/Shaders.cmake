include_guard(GLOBAL)

find_program(VKFERRY_GLSLANG glslangValidator REQUIRED)

# vkf_add_shaders(TARGET FILE...)
#
# Compiles GLSL files to SPIR-V for Vulkan 1.3 and embeds them: for shaders/fill.comp the target may include
# "fill.comp.h", which defines `static const uint32_t fill_comp[]`. A source's property VKF_TARGET_ENV selects another
# environment, such as vulkan1.0.
function(vkf_add_shaders target)
    set(folder ${CMAKE_CURRENT_BINARY_DIR}/${target}.shaders)
    foreach(shader ${ARGN})
        get_filename_component(source ${shader} ABSOLUTE)
        get_filename_component(name ${shader} NAME)
        string(MAKE_C_IDENTIFIER ${name} symbol)
        get_source_file_property(environment ${shader} VKF_TARGET_ENV)
        if(NOT environment)
            set(environment vulkan1.3)
        endif()
        file(CONFIGURE OUTPUT ${folder}/${name}.h CONTENT
             "#pragma once\n#include <stdint.h>\nstatic const uint32_t ${symbol}[] = {\n#include \"${name}.inc\"\n};\n")
        add_custom_command(
            OUTPUT ${folder}/${name}.inc
            COMMAND ${VKFERRY_GLSLANG} --quiet --target-env ${environment} -x --depfile ${folder}/${name}.d
                    -o ${folder}/${name}.inc ${source}
            DEPENDS ${source}
            DEPFILE ${folder}/${name}.d
            COMMENT "Compiling shader ${name}"
            VERBATIM)
        target_sources(${target} PRIVATE ${folder}/${name}.inc)
    endforeach()
    target_include_directories(${target} PRIVATE ${folder})
endfunction()
