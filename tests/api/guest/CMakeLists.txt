set(shaders ../objects/corner.vert ../objects/fill.frag count.comp)

# Another version of LLVM if the system has one, and otherwise another copy of the driver's.
find_library(SCORIA_HOST_LLVM NAMES libLLVM-15.so.1 libLLVM-14.so.1 libLLVM-17.so.1 LLVM-19
    LLVM-20 LLVM-21 LLVM REQUIRED)

scoria_api_test(process.c SOURCES work.c SHADERS ${shaders} LIBRARIES ${CMAKE_DL_LIBS})
target_compile_definitions(api_guest_process PRIVATE HOST_LLVM="${SCORIA_HOST_LLVM}")
scoria_api_test(reload.c SOURCES work.c SHADERS ${shaders})
scoria_api_test(many_devices.c SOURCES work.c SHADERS ${shaders} LABELS threads)

if(NOT SCORIA_SANITIZE)
    # A sanitizer would not let it replace malloc.
    scoria_api_test(short_of_memory.c SOURCES work.c SHADERS ${shaders})

    # It needs more addresses, and more mappings, than these tests leave.
    scoria_api_test(scarce_resources.c SOURCES work.c SHADERS ${shaders})

    # An application with a sanitizer, on a driver without one.
    foreach(sanitizer IN ITEMS address thread)
        set(program api_guest_under_${sanitizer}_sanitizer)
        add_executable(${program} many_devices.c work.c)
        target_include_directories(${program} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
        target_compile_options(${program} PRIVATE -fsanitize=${sanitizer})
        target_link_options(${program} PRIVATE -fsanitize=${sanitizer})
        target_link_libraries(${program} PRIVATE scoria_client PkgConfig::cmocka Threads::Threads)
        add_dependencies(${program} vulkan_scoria)
        scoria_embed_shaders(${program} ${shaders})
        scoria_register_test(eager auto)
    endforeach()
endif()
