include(${PROJECT_SOURCE_DIR}/cmake/Shaders.cmake)

# build/bin holds only what is installed.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_executable(vkferry-workload
    workload/bulk.c workload/canvas.c workload/drawing.c workload/echo.c workload/kit.c workload/latency.c
    workload/main.c workload/objects.c)
target_link_libraries(vkferry-workload PRIVATE example_gpu)

set(shaders workload/shaders/successor.comp workload/shaders/tile.frag workload/shaders/tile.vert)
set_source_files_properties(${shaders} PROPERTIES VKF_TARGET_ENV vulkan1.0)
vkf_add_shaders(vkferry-workload ${shaders})
