add_subdirectory(layer)

vkf_add_driver_test(test_shapes_queues SOURCES test_queues.c VARIANTS shapes)
