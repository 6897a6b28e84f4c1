add_library(vkf_shapes_layer MODULE descriptors.c imports.c layer.c memory.c physical.c pipelines.c queues.c)
target_link_libraries(vkf_shapes_layer PRIVATE Vulkan::Headers Threads::Threads)
# Its records outlive an instance.
target_link_options(vkf_shapes_layer PRIVATE -Wl,-z,nodelete)
set_target_properties(vkf_shapes_layer PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_dependencies(vkf_rig vkf_shapes_layer)

file(GENERATE OUTPUT ${VKF_SHAPES_FOLDER}/layers/shapes.json INPUT manifest.json.in)
if(VKFERRY_LAVAPIPE)
    configure_file(${VKFERRY_LAVAPIPE} ${VKF_SHAPES_FOLDER}/second_device.json COPYONLY)
endif()
