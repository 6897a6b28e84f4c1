include(${PROJECT_SOURCE_DIR}/cmake/Shaders.cmake)

pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)

add_executable(vkferry-example
    ferry/coast.c ferry/deferred.c ferry/gpu.c ferry/main.c ferry/overlay.c ferry/photo.c ferry/pipeline.c ferry/scene.c
    ferry/ship.c ferry/view.c)
target_link_libraries(vkferry-example PRIVATE Vulkan::Vulkan PkgConfig::PNG m)

set(shaders
    ambient.frag cover.vert geometry.frag geometry.vert glow.frag glow.vert lamp.frag lamp.vert sky.frag title.frag
    title.vert tone.frag water.frag)
list(TRANSFORM shaders PREPEND ferry/shaders/)
vkf_add_shaders(vkferry-example ${shaders})
