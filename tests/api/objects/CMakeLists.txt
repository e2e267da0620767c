# The generated table, compiled without the driver, is the list of what the driver advertises.
set(icd_view "${PROJECT_BINARY_DIR}/parts/icd")
scoria_api_test(loader_interface.c SOURCES "${icd_view}/generated/entry_points.c"
    LIBRARIES ${CMAKE_DL_LIBS})
target_include_directories(api_objects_loader_interface PRIVATE "${icd_view}")
target_compile_definitions(api_objects_loader_interface PRIVATE
    DRIVER_PATH="$<TARGET_FILE:vulkan_scoria>")

scoria_api_test(allocation_failure.c SHADERS constant.comp corner.vert fill.frag)
scoria_api_test(capture_replay.c)
scoria_api_test(descriptors.c SHADERS gather_buffers.comp sample_outside.comp)
scoria_api_test(device.c)
scoria_api_test(device_fault.c SHADERS stray.comp)
if(NOT SCORIA_SANITIZE) # A sanitizer stands in for the same functions of the C library.
    scoria_api_test(dma_buf.c)
    set_target_properties(api_objects_dma_buf PROPERTIES ENABLE_EXPORTS ON)
endif()
scoria_api_test(lesser_device.c SHADERS subgroup_size.comp)
scoria_api_test(memory.c SHADERS far_end.comp)
scoria_api_test(module_validation.c SHADERS constant.comp)
scoria_api_test(pipeline_binaries.c SHADERS constant.comp)
scoria_api_test(pipelines.c SHADERS constant.comp corner.vert fill.frag LABELS threads)

# Khronos ships the profile beside the registry.
cmake_path(REPLACE_FILENAME SCORIA_VK_XML profiles/VP_KHR_roadmap.json OUTPUT_VARIABLE profiles)
if(EXISTS "${profiles}")
    set(needs "${CMAKE_CURRENT_BINARY_DIR}/generated/api_objects_roadmap/roadmap_needs.h")
    add_custom_command(OUTPUT "${needs}"
        COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/profile_to_c.py"
            "${SCORIA_VK_XML}" "${profiles}" VP_KHR_roadmap_2026 "${needs}"
        DEPENDS profile_to_c.py "${SCORIA_VK_XML}" "${profiles}")
    scoria_api_test(roadmap.c SOURCES "${needs}")
else()
    message(WARNING "The Vulkan headers lack ${profiles}, so the profile is not tested.")
endif()

add_test(NAME exports_only_the_loader_interface COMMAND "${CMAKE_COMMAND}" "-DNM=${CMAKE_NM}"
    "-DDRIVER=$<TARGET_FILE:vulkan_scoria>" -P "${CMAKE_CURRENT_SOURCE_DIR}/CheckExports.cmake")

# If this fails, build the target feature_page.
add_test(NAME feature_page_is_current COMMAND "${CMAKE_COMMAND}" -E compare_files
    "${icd_view}/generated/features.md" "${PROJECT_SOURCE_DIR}/docs/features.md")
