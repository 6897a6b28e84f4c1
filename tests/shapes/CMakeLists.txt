add_subdirectory(layer)

vkf_add_driver_test(test_shapes_queues SOURCES test_queues.c VARIANTS shapes)
vkf_add_driver_test(test_shapes_predictions SOURCES test_predictions.c VARIANTS shapes)
vkf_add_driver_test(test_shapes_compiling SOURCES test_compiling.c SHADERS ../memory/shaders/buffer.comp
                    VARIANTS shapes)
