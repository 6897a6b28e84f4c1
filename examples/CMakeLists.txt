include(${PROJECT_SOURCE_DIR}/cmake/Shaders.cmake)

pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)

# The benchmark's workloads use it too.
add_library(example_gpu STATIC ferry/gpu.c)
target_link_libraries(example_gpu PUBLIC Vulkan::Vulkan)

add_executable(vkferry-example
    ferry/coast.c ferry/deferred.c ferry/main.c ferry/overlay.c ferry/photo.c ferry/pipeline.c ferry/scene.c
    ferry/ship.c ferry/view.c)
target_link_libraries(vkferry-example PRIVATE example_gpu PkgConfig::PNG m)
if(VKFERRY_EXAMPLES)
    install(TARGETS vkferry-example COMPONENT example)
endif()

set(shaders
    ambient.frag cover.vert geometry.frag geometry.vert glow.frag glow.vert lamp.frag lamp.vert sky.frag title.frag
    title.vert tone.frag water.frag)
list(TRANSFORM shaders PREPEND ferry/shaders/)
vkf_add_shaders(vkferry-example ${shaders})
