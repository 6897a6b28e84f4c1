add_library(vkf_programs STATIC programs.c)
target_link_libraries(vkf_programs PUBLIC vkf_rig)
target_compile_definitions(vkf_programs PUBLIC VKF_EXAMPLE="$<TARGET_FILE:vkferry-example>")

vkf_add_driver_test(test_vulkaninfo SOURCES test_vulkaninfo.c LIBRARIES vkf_programs
                    VARIANTS native tcp unix swiftshader)
vkf_add_driver_test(test_ffmpeg SOURCES test_ffmpeg.c LIBRARIES vkf_programs TIMEOUT 300)
vkf_add_driver_test(test_example SOURCES test_example.c LIBRARIES vkf_programs
                    VARIANTS native tcp tls unix untracked plain swiftshader)
vkf_add_driver_test(test_example_run SOURCES test_example_run.c LIBRARIES vkf_programs)
add_dependencies(test_example vkferry-example)
add_dependencies(test_example_run vkferry-example)
