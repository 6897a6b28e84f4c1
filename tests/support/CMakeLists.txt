find_file(VKFERRY_LAVAPIPE NAMES lvp_icd.${CMAKE_SYSTEM_PROCESSOR}.json lvp_icd.json
          PATHS /usr/local/share/vulkan/icd.d /usr/share/vulkan/icd.d DOC "The manifest of lavapipe, for the tests")
find_file(VKFERRY_SWIFTSHADER NAMES vk_swiftshader_icd.json
          PATHS /usr/lib/chromium /usr/share/vulkan/icd.d DOC "The manifest of SwiftShader, for the tests")

add_library(vkf_rig STATIC
    capture.c check.c commands.c device.c environment.c messages.c objects.c passes.c pipelines.c process.c
    random.c resources.c server.c slow_link.c stats.c switches.c variant.c)
target_link_libraries(vkf_rig PUBLIC Vulkan::Vulkan PkgConfig::CMOCKA Threads::Threads)
target_compile_definitions(vkf_rig PUBLIC
    VKF_RIG_DAEMON="${PROJECT_BINARY_DIR}/bin/vkferryd"
    VKF_RIG_COMMAND="${PROJECT_BINARY_DIR}/bin/vkferry"
    VKF_RELAY="${PROJECT_SOURCE_DIR}/bench/relay"
    VKF_RIG_MANIFEST="${VKFERRY_MANIFEST}"
    VKF_RIG_LAVAPIPE="${VKFERRY_LAVAPIPE}"
    VKF_RIG_SWIFTSHADER="${VKFERRY_SWIFTSHADER}"
    VKF_RIG_SHAPES="${VKF_SHAPES_FOLDER}"
    VKF_RIG_LAYER_SETTINGS="${CMAKE_CURRENT_SOURCE_DIR}/vk_layer_settings.txt")

if(NOT VKFERRY_DRIVER_ONLY)
    add_subdirectory(selftest)
endif()
