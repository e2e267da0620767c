# Built only when ./run clients asks for it, which installs VkFFT first.
find_path(SCORIA_VKFFT_INCLUDE vkFFT.h)
find_path(SCORIA_GLSLANG_INCLUDE glslang_c_interface.h PATH_SUFFIXES glslang/Include)

if(SCORIA_VKFFT_INCLUDE AND SCORIA_GLSLANG_INCLUDE)
    pkg_check_modules(glslang REQUIRED glslang spirv SPIRV-Tools)
    add_executable(vkfft_client EXCLUDE_FROM_ALL vkfft_client.c)
    target_compile_definitions(vkfft_client PRIVATE VKFFT_BACKEND=0)
    target_compile_options(vkfft_client PRIVATE -O0) # It is a very large header.
    target_include_directories(vkfft_client PRIVATE "${PROJECT_SOURCE_DIR}/tests")
    target_include_directories(vkfft_client SYSTEM PRIVATE "${SCORIA_GLSLANG_INCLUDE}")
    target_link_libraries(vkfft_client PRIVATE scoria_client ${glslang_LIBRARIES} m)
    set_target_properties(vkfft_client PROPERTIES LINKER_LANGUAGE CXX)
endif()
