cmake_minimum_required(VERSION 3.25)

list(APPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_SOURCE_DIR}/src/cmake")
include(PreferClang)
project(Scoria VERSION 0.3.0 LANGUAGES C CXX)

option(SCORIA_TESTS "Build the tests and the benchmark" ON)
option(SCORIA_WERROR "Treat compiler warnings as errors" OFF)
set(SCORIA_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")
set(SCORIA_HEADERS "" CACHE PATH
    "A prefix with Vulkan and SPIR-V headers of 1.4.346 or later, if the system's are older")

include(GNUInstallDirs)
include(CompilerOptions)
include(Dependencies)
include(Parts)
include(Shaders)

add_library(scoria_contracts INTERFACE)
target_include_directories(scoria_contracts INTERFACE include)
target_link_libraries(scoria_contracts INTERFACE khronos_headers)

foreach(part IN ITEMS
        src/base src/format src/texture src/transfer src/compute src/ray src/raster src/geometry
        src/command src/queue shader_jit icd src/tools)
    add_subdirectory(${part})
endforeach()

include(Packages)

if(SCORIA_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
