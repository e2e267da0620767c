# libFuzzer needs its own instrumented copy of the code under test.
function(scoria_fuzzer name runs)
    set(program fuzz_${name})
    add_executable(${program} ${name}.c)
    foreach(part IN LISTS ARGN)
        get_target_property(folder scoria_${part} SOURCE_DIR)
        get_target_property(sources scoria_${part} SOURCES)
        list(FILTER sources INCLUDE REGEX "\\.c$") # Those of each instruction set come as they are.
        foreach(source IN LISTS sources)
            cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY "${folder}")
            target_sources(${program} PRIVATE "${source}")
        endforeach()
        target_include_directories(${program} PRIVATE
            $<TARGET_PROPERTY:scoria_${part},INCLUDE_DIRECTORIES>)
        target_compile_definitions(${program} PRIVATE
            $<TARGET_PROPERTY:scoria_${part},COMPILE_DEFINITIONS>)
        target_link_libraries(${program} PRIVATE scoria_${part})
    endforeach()
    target_compile_options(${program} PRIVATE -fsanitize=fuzzer -O1 -UNDEBUG)
    target_link_options(${program} PRIVATE -fsanitize=fuzzer)

    add_test(NAME ${program} COMMAND "${CMAKE_COMMAND}" "-DFUZZER=$<TARGET_FILE:${program}>"
        "-DBUILD=${PROJECT_BINARY_DIR}" -DRUNS=${runs} -P "${CMAKE_CURRENT_SOURCE_DIR}/Run.cmake")
    set_tests_properties(${program} PROPERTIES TIMEOUT 600)
endfunction()

if(NOT SCORIA_SANITIZE MATCHES thread)
    scoria_fuzzer(spirv 3000 shader_jit)
    scoria_fuzzer(cache_data 20000 cache)
endif()
