add_library(vkf_memory_probes STATIC probes.c relay.c)
target_link_libraries(vkf_memory_probes PUBLIC vkf_rig)

vkf_add_driver_test(test_memory_model SOURCES test_model.c LIBRARIES vkf_memory_probes VARIANTS tcp untracked shapes)
vkf_add_driver_test(test_memory_routes SOURCES test_routes.c
                    SHADERS shaders/address.comp shaders/buffer.comp shaders/image.comp shaders/texels.comp
                    VARIANTS tcp unix untracked swiftshader shapes)
vkf_add_driver_test(test_memory_fixed_functions SOURCES test_fixed_functions.c SHADERS shaders/capture.vert
                    VARIANTS tcp checked shapes shared-checked)
vkf_add_driver_test(test_memory_mapping SOURCES test_mapping.c
                    VARIANTS tcp tls unix untracked plain shapes shared-shapes)
vkf_add_driver_test(test_memory_sharing SOURCES test_sharing.c LIBRARIES vkf_memory_probes
                    VARIANTS unix shared-checked shared-shapes)
vkf_add_driver_test(test_memory_fallback SOURCES test_fallback.c LIBRARIES vkf_memory_probes VARIANTS shared-shapes)
vkf_add_driver_test(test_memory_cost SOURCES test_cost.c LIBRARIES vkf_memory_probes VARIANTS tcp unix)
