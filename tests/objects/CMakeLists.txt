set(shaders ../memory/shaders/buffer.comp)
vkf_add_driver_test(test_objects_answers SOURCES test_answers.c VARIANTS tcp plain swiftshader shapes)
vkf_add_driver_test(test_objects_trips SOURCES test_trips.c SHADERS ${shaders}
                    VARIANTS tcp unix plain swiftshader checked shapes)
vkf_add_driver_test(test_objects_lifetimes SOURCES test_lifetimes.c SHADERS ${shaders} VARIANTS tcp plain checked shapes)
vkf_add_driver_test(test_objects_garbage SOURCES test_garbage.c SHADERS ${shaders} ../support/selftest/cover.vert
                    VARIANTS tcp shapes)
vkf_add_driver_test(test_objects_bursts SOURCES test_bursts.c VARIANTS tcp)
vkf_add_driver_test(test_objects_pools SOURCES test_pools.c VARIANTS tcp plain swiftshader shapes)
vkf_add_driver_test(test_objects_annotations SOURCES test_annotations.c SHADERS ${shaders}
                    VARIANTS tcp swiftshader checked shapes)
vkf_add_driver_test(test_objects_entry_points SOURCES test_entry_points.c VARIANTS tcp)
target_compile_definitions(test_objects_entry_points PRIVATE
    DRIVER_LIBRARY="$<TARGET_FILE:vulkan_vkferry>" SYMBOL_LISTER="${CMAKE_NM}")
