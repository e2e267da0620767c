find_program(SCORIA_GLSLANG NAMES glslangValidator glslang REQUIRED)
find_program(SCORIA_SPIRV_AS spirv-as REQUIRED)

# scoria_embed_shaders(<target> <file>...)
#
# Compiles GLSL (.vert, .frag, .comp, ...) or SPIR-V assembly (.spvasm) for Vulkan 1.3. The target
# can then include "blur.comp.h" for `static const uint32_t blur_comp[]`.
function(scoria_embed_shaders target)
    set(folder "${CMAKE_CURRENT_BINARY_DIR}/generated/${target}")
    file(MAKE_DIRECTORY "${folder}")
    target_include_directories(${target} PRIVATE "${folder}")

    foreach(file IN LISTS ARGN)
        cmake_path(ABSOLUTE_PATH file)
        cmake_path(GET file FILENAME name)
        cmake_path(GET file PARENT_PATH source_folder)
        file(GLOB includes "${source_folder}/*.glsl")
        string(MAKE_C_IDENTIFIER "${name}" array)
        set(binary "${folder}/${name}.spv")
        if(name MATCHES "\\.spvasm$")
            set(compiler "${SCORIA_SPIRV_AS}")
        else()
            set(compiler "${SCORIA_GLSLANG}" --quiet)
        endif()

        add_custom_command(OUTPUT "${folder}/${name}.h" BYPRODUCTS "${binary}"
            COMMAND ${compiler} --target-env vulkan1.3 -o "${binary}" "${file}"
            COMMAND "${CMAKE_COMMAND}" "-DINPUT=${binary}" "-DOUTPUT=${folder}/${name}.h"
                -DARRAY=${array} -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/WordsToHeader.cmake"
            DEPENDS "${file}" ${includes} VERBATIM)
        target_sources(${target} PRIVATE "${folder}/${name}.h")
    endforeach()
endfunction()
