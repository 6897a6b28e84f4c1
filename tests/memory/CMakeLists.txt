vkf_add_driver_test(test_memory_model SOURCES test_model.c VARIANTS tcp untracked shapes)
vkf_add_driver_test(test_memory_routes SOURCES test_routes.c
                    SHADERS shaders/address.comp shaders/buffer.comp shaders/image.comp shaders/texels.comp
                    VARIANTS tcp untracked swiftshader shapes)
vkf_add_driver_test(test_memory_fixed_functions SOURCES test_fixed_functions.c SHADERS shaders/capture.vert
                    VARIANTS tcp checked shapes)
vkf_add_driver_test(test_memory_mapping SOURCES test_mapping.c VARIANTS tcp tls unix untracked plain shapes)
