include(${PROJECT_SOURCE_DIR}/cmake/Shaders.cmake)

pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# build/bin holds only what is installed.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/bin)

if(VKFERRY_SANITIZE)
    set(VKF_TEST_TIMEOUT 600)
else()
    set(VKF_TEST_TIMEOUT 120)
endif()
# A worker, and a program that exits with a device open, end without joining their threads. A race has to end a worker
# for the test to notice.
set(VKF_SANITIZER_OPTIONS ASAN_OPTIONS=allocator_may_return_null=1
    "TSAN_OPTIONS=report_thread_leaks=0:halt_on_error=1:suppressions='${CMAKE_CURRENT_SOURCE_DIR}/support/thread_sanitizer.supp'")
set(VKF_SHAPES_FOLDER ${CMAKE_CURRENT_BINARY_DIR}/shapes)
set(VKF_TEST_VARIANTS native tcp tls unix untracked plain swiftshader checked shapes shared-checked shared-shapes)

function(vkf_add_test_program name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;SHADERS;LIBRARIES")
    add_executable(${name} ${arg_SOURCES})
    target_link_libraries(${name} PRIVATE PkgConfig::CMOCKA ${arg_LIBRARIES})
    if(arg_SHADERS)
        vkf_add_shaders(${name} ${arg_SHADERS})
    endif()
endfunction()

# vkf_add_unit_test(NAME SOURCES file... [LIBRARIES library...] [TIMEOUT seconds])
#
# A cmocka program. Its target and its test are both called NAME.
function(vkf_add_unit_test name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "TIMEOUT" "SOURCES;LIBRARIES")
    if(NOT arg_TIMEOUT)
        set(arg_TIMEOUT ${VKF_TEST_TIMEOUT})
    endif()
    vkf_add_test_program(${name} SOURCES ${arg_SOURCES} LIBRARIES ${arg_LIBRARIES})
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT ${arg_TIMEOUT} LABELS unit)
endfunction()

# vkf_add_driver_test(NAME SOURCES file... [SHADERS file...] [LIBRARIES library...] [VARIANTS variant...]
#                     [TIMEOUT seconds])
#
# A cmocka program that links the rig in support/. It is registered as NAME.VARIANT for each variant (by default tcp and
# unix), which the rig reads from VKF_TEST_VARIANT. docs/testing.md describes the variants.
function(vkf_add_driver_test name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "TIMEOUT" "SOURCES;SHADERS;LIBRARIES;VARIANTS")
    if(NOT arg_VARIANTS)
        set(arg_VARIANTS tcp unix)
    endif()
    if(NOT arg_TIMEOUT)
        set(arg_TIMEOUT ${VKF_TEST_TIMEOUT})
    endif()
    vkf_add_test_program(${name} SOURCES ${arg_SOURCES} SHADERS ${arg_SHADERS} LIBRARIES vkf_rig ${arg_LIBRARIES})
    foreach(product vkferryd vkferry vulkan_vkferry)
        if(TARGET ${product})
            add_dependencies(${name} ${product})
        endif()
    endforeach()
    foreach(variant ${arg_VARIANTS})
        if(NOT variant IN_LIST VKF_TEST_VARIANTS)
            message(FATAL_ERROR "${name}: unknown variant ${variant}; the variants are ${VKF_TEST_VARIANTS}")
        endif()
        add_test(NAME ${name}.${variant} COMMAND ${name})
        set_tests_properties(${name}.${variant} PROPERTIES
            TIMEOUT ${arg_TIMEOUT} LABELS ${variant}
            ENVIRONMENT "VKF_TEST_VARIANT=${variant};${VKF_SANITIZER_OPTIONS}")
    endforeach()
endfunction()

add_subdirectory(support)

file(GLOB lists CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
list(REMOVE_ITEM lists support/CMakeLists.txt)
if(VKFERRY_DRIVER_ONLY)
    # These can use the server that VKF_TEST_SERVER names.
    list(FILTER lists INCLUDE REGEX "^(extensions|mixed)/")
endif()
foreach(list ${lists})
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
endforeach()
