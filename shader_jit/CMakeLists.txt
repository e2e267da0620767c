scoria_part(shader_jit USES base)

if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/cache/CMakeLists.txt")
    add_subdirectory(cache)
endif()
