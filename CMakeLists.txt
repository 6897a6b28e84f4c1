cmake_minimum_required(VERSION 3.21)
project(vkferry VERSION 0.1.0 LANGUAGES C)

option(VKFERRY_TESTS "Build the tests" ON)
option(VKFERRY_EXAMPLES "Build the examples" ON)
option(VKFERRY_WERROR "Treat compiler warnings as errors" ON)
set(VKFERRY_SANITIZE "" CACHE STRING "Sanitizers for every target, as -fsanitize= takes them")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)

# The build folder is laid out like an installation, so programs find each other the same way in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(VKFERRY_MANIFEST_NAME vkferry_icd.${CMAKE_SYSTEM_PROCESSOR}.json)
set(VKFERRY_MANIFEST ${PROJECT_BINARY_DIR}/share/vulkan/icd.d/${VKFERRY_MANIFEST_NAME})

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Vulkan 1.3 REQUIRED)

# The newest Vulkan that this build offers, as the generator finds it too.
file(STRINGS ${Vulkan_INCLUDE_DIR}/vulkan/vulkan_core.h has_1_4 REGEX "^#define VK_VERSION_1_4 ")
if(has_1_4)
    set(VKFERRY_API_VERSION 1.4)
else()
    set(VKFERRY_API_VERSION 1.3)
endif()

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 VKF_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes $<$<BOOL:${VKFERRY_WERROR}>:-Werror>)
if(VKFERRY_SANITIZE)
    add_compile_options(-fsanitize=${VKFERRY_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${VKFERRY_SANITIZE})
endif()
include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR})

foreach(part protocol client_icd server cli deploy)
    add_subdirectory(${part})
endforeach()
if(VKFERRY_EXAMPLES OR VKFERRY_TESTS)
    add_subdirectory(examples)
endif()
if(VKFERRY_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
