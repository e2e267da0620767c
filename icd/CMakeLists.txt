# The driver itself. Its headers are "icd/...", and those made from the registry "generated/...".
set(view "${PROJECT_BINARY_DIR}/parts/icd")
set(generated "${view}/generated")
file(MAKE_DIRECTORY "${generated}")
file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${view}/icd" SYMBOLIC)

file(GLOB generator_inputs CONFIGURE_DEPENDS generate/*.py capabilities/*.txt)
set(generated_files
    capabilities.c capabilities.h dependencies.c entry_points.c entry_points.h enum_names.c
    enum_names.h watchers.c)
list(TRANSFORM generated_files PREPEND "${generated}/")
add_custom_command(OUTPUT ${generated_files}
    COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/generate/main.py"
        "${SCORIA_VK_XML}" "${CMAKE_CURRENT_SOURCE_DIR}/capabilities" "${generated}"
    DEPENDS ${generator_inputs} "${SCORIA_VK_XML}"
    COMMENT "Generating the tables of the Vulkan API")
add_custom_target(feature_page
    COMMAND "${CMAKE_COMMAND}" -E copy "${generated}/features.md" "${PROJECT_SOURCE_DIR}/docs/"
    DEPENDS vulkan_scoria)

# Its sources are not in a static library, where the weak references of the dispatch table would
# not pull them in.
add_library(vulkan_scoria SHARED
    ${generated_files}
    dispatch.c lifetime.c object.c
    device/capabilities.c device/device.c device/format_support.c device/instance.c
    device/messenger.c device/offer.c device/physical_device.c device/private_data.c
    device/cooperative_matrices.c device/fault.c device/graphics_properties.c
    device/properties.c
    resource/addresses.c resource/buffer.c resource/buffer_view.c resource/dma_buf.c
    resource/host_copy.c resource/image.c resource/image_binding.c resource/image_view.c
    resource/memory.c resource/page_sharing.c resource/pages.c resource/sampler.c
    resource/sparse.c resource/sparse_image.c
    descriptor/descriptor_buffer.c descriptor/descriptor_heap.c descriptor/interned.c
    descriptor/opaque_data.c descriptor/pool.c descriptor/replayable.c descriptor/set_layout.c
    descriptor/update_template.c descriptor/write.c
    pipeline/binding_mappings.c pipeline/graphics_pipeline.c pipeline/module_validation.c
    pipeline/pipeline.c pipeline/pipeline_cache.c pipeline/pipeline_layout.c
    pipeline/shader_binary.c pipeline/shader_module.c pipeline/shader_object.c
    pipeline/executables.c pipeline/pipeline_binary.c pipeline/shader_stage.c)
target_include_directories(vulkan_scoria PRIVATE "${view}")
target_link_libraries(vulkan_scoria PRIVATE
    scoria_base scoria_cache scoria_command scoria_shader_jit scoria_texture scoria_transfer)
set_property(SOURCE device/properties.c PROPERTY COMPILE_DEFINITIONS
    SC_VERSION_MAJOR=${PROJECT_VERSION_MAJOR} SC_VERSION_MINOR=${PROJECT_VERSION_MINOR}
    SC_VERSION_PATCH=${PROJECT_VERSION_PATCH})

# Vulkan fixes the parameters of an entry point, whether the driver needs them or not.
target_compile_options(vulkan_scoria PRIVATE -Wno-unused-parameter)

set(exports "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
target_link_options(vulkan_scoria PRIVATE "-Wl,--version-script=${exports}")
target_link_options(vulkan_scoria PRIVATE -Wl,-z,nodelete,--wrap=__cxa_atexit) # See lifetime.c.
if(NOT SCORIA_SANITIZE) # A sanitizer's runtime is in the program.
    target_link_options(vulkan_scoria PRIVATE -Wl,--no-undefined)
endif()
set_target_properties(vulkan_scoria PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" LINK_DEPENDS "${exports}")

add_subdirectory(check)
add_subdirectory(command)
add_subdirectory(ray)
add_subdirectory(sync)
add_subdirectory(wsi)

# The manifests find the library by a relative path, so a build or an installation can be moved.
include(GNUInstallDirs)
set(version_header "${CMAKE_CURRENT_SOURCE_DIR}/device/physical_device.h")
file(STRINGS "${version_header}" api_version REGEX "^#define SC_API_VERSION")
string(REGEX REPLACE ".*\\(0, ([0-9]+), ([0-9]+),.*" "\\1.\\2.${header_version}"
    api_version "${api_version}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${version_header}")

set(library_path ./libvulkan_scoria.so)
configure_file(manifest.json.in "${PROJECT_BINARY_DIR}/scoria_icd.json" @ONLY)

file(RELATIVE_PATH library_path "${CMAKE_INSTALL_FULL_DATADIR}/vulkan/icd.d"
    "${CMAKE_INSTALL_FULL_LIBDIR}/libvulkan_scoria.so")
configure_file(manifest.json.in installed/scoria_icd.json @ONLY)
install(TARGETS vulkan_scoria LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/installed/scoria_icd.json"
    DESTINATION "${CMAKE_INSTALL_DATADIR}/vulkan/icd.d")
