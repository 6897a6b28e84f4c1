pkg_check_modules(X_CLIENT REQUIRED IMPORTED_TARGET x11 xcb xcb-randr)

add_library(vkf_windows STATIC desktop.c easel.c picture_checks.c)
add_dependencies(vkf_windows vkf_generate)
target_link_libraries(vkf_windows PUBLIC vkf_rig PkgConfig::X_CLIENT m)
target_compile_definitions(vkf_windows PUBLIC
    VKF_DRIVER_LIBRARY="$<TARGET_FILE:vulkan_vkferry>")

# The parts that read what a server sent are compiled a second time, under the protocol tests' sanitizers.
get_target_property(sources vkf_frames SOURCES)
list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/protocol/frames/)
add_library(vkf_frames_sanitized STATIC ${sources} ${PROJECT_SOURCE_DIR}/client_icd/wsi/inbox.c)
set_target_properties(vkf_frames_sanitized PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_include_directories(vkf_frames_sanitized SYSTEM PUBLIC ${AVCODEC_INCLUDE_DIRS})
target_link_libraries(vkf_frames_sanitized PUBLIC vkf_protocol_sanitized)

vkf_add_unit_test(test_frame_coding SOURCES test_frame_coding.c LIBRARIES vkf_frames_sanitized vkf_windows)
vkf_add_unit_test(test_frame_pace SOURCES test_frame_pace.c LIBRARIES vkf_frames vkf_rig)

vkf_add_driver_test(test_swapchain SOURCES test_swapchain.c LIBRARIES vkf_windows
                    VARIANTS unix plain swiftshader checked shapes)
vkf_add_driver_test(test_present_extensions SOURCES test_present_extensions.c LIBRARIES vkf_windows VARIANTS checked)
vkf_add_driver_test(test_window_life SOURCES test_window_life.c LIBRARIES vkf_windows VARIANTS tcp unix)
vkf_add_driver_test(test_streaming SOURCES test_streaming.c LIBRARIES vkf_windows VARIANTS tcp)
vkf_add_driver_test(test_shared_frames SOURCES test_shared_frames.c LIBRARIES vkf_windows
                    VARIANTS checked swiftshader shapes)
vkf_add_driver_test(test_window_programs SOURCES test_window_programs.c LIBRARIES vkf_windows vkf_programs
                    VARIANTS tcp TIMEOUT 300)
vkf_add_driver_test(test_missing_libraries SOURCES test_missing_libraries.c LIBRARIES vkf_windows vkf_programs
                    VARIANTS tcp)
target_include_directories(test_missing_libraries SYSTEM PRIVATE ${AVCODEC_INCLUDE_DIRS})
add_dependencies(test_missing_libraries vkferry-example)

# Debian 13 has no package of GFXReconstruct. On Debian 12 its absence fails the test, like that of any other tool.
vkf_add_driver_test(test_replay SOURCES test_replay.c LIBRARIES vkf_windows vkf_programs VARIANTS tcp)
find_program(VKFERRY_REPLAYER gfxrecon-replay)
execute_process(COMMAND grep -qsxE "VERSION_ID=\"?12\"?" /etc/os-release RESULT_VARIABLE not_debian_12)
if(not_debian_12 AND NOT VKFERRY_REPLAYER)
    set_tests_properties(test_replay.tcp PROPERTIES DISABLED ON)
endif()

add_library(vkf_stepping_clock MODULE stepping_clock.c)
set_target_properties(vkf_stepping_clock PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
# A sanitizer's library would have to be loaded ahead of it.
target_compile_options(vkf_stepping_clock PRIVATE -fno-sanitize=all)
target_link_options(vkf_stepping_clock PRIVATE -fno-sanitize=all)

# Debian 12 has no vkmark, and its GTK does not draw with Vulkan. There the test is only compiled.
if(VKFERRY_API_VERSION VERSION_GREATER_EQUAL 1.4)
    vkf_add_driver_test(test_newer_programs SOURCES test_newer_programs.c LIBRARIES vkf_windows TIMEOUT 300)
    add_dependencies(extension_tests test_newer_programs)
else()
    vkf_add_test_program(test_newer_programs SOURCES test_newer_programs.c LIBRARIES vkf_windows)
endif()
target_compile_definitions(test_newer_programs PRIVATE STEPPING_CLOCK="$<TARGET_FILE:vkf_stepping_clock>")
add_dependencies(test_newer_programs vkf_stepping_clock)
