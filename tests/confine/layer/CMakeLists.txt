add_library(vkf_acts_beside SHARED beside.c)
add_library(vkf_acts_layer MODULE acts.c layer.c)
target_link_libraries(vkf_acts_layer PRIVATE vkf_acts_beside Vulkan::Headers Threads::Threads)
add_library(vkf_early_thread MODULE early_thread.c)
target_link_libraries(vkf_early_thread PRIVATE Threads::Threads)
set_target_properties(vkf_acts_beside vkf_acts_layer vkf_early_thread PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/lib)

file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/manifests/acts.json INPUT manifest.json.in)
