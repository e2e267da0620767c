# Finds what several parts use. A library that one part uses is found by that part.
#   khronos_headers        Vulkan and SPIR-V headers
#   SCORIA_VK_XML          the Vulkan registry
#   SCORIA_SPIRV_GRAMMARS  the folder of the SPIR-V grammars

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)

find_path(vulkan_include vulkan/vulkan_core.h HINTS "${SCORIA_HEADERS}/include" NO_CACHE REQUIRED)
find_path(spirv_include spirv/unified1/spirv.h HINTS "${SCORIA_HEADERS}/include" NO_CACHE REQUIRED)
find_file(SCORIA_VK_XML vk.xml HINTS "${vulkan_include}/../share/vulkan/registry" NO_CACHE REQUIRED)
set(SCORIA_SPIRV_GRAMMARS "${spirv_include}/spirv/unified1")

file(STRINGS "${vulkan_include}/vulkan/vulkan_core.h" header_version
    REGEX "^#define VK_HEADER_VERSION [0-9]+")
string(REGEX MATCH "[0-9]+" header_version "${header_version}")
if(header_version LESS 346)
    message(FATAL_ERROR
        "The Vulkan headers in ${vulkan_include} are older than 1.4.346. Use ./run build, or set "
        "SCORIA_HEADERS to a prefix that has newer Vulkan-Headers and SPIRV-Headers.")
endif()

add_library(khronos_headers INTERFACE)
target_include_directories(khronos_headers SYSTEM INTERFACE "${vulkan_include}" "${spirv_include}")
