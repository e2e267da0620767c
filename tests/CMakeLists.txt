pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)

# scoria_unit_test(<file.c> USES <part>... [SOURCES ...] [EACH_ISA] [LABELS ...])
#
# A cmocka program that links parts of the driver directly. EACH_ISA runs it once with each value
# of SCORIA_ISA. Tests labelled "threads" also run under ThreadSanitizer.
function(scoria_unit_test file)
    cmake_parse_arguments(PARSE_ARGV 1 test "EACH_ISA" "" "USES;SOURCES;LABELS")
    list(TRANSFORM test_USES PREPEND scoria_)
    scoria_test_program(unit ${file} ${test_SOURCES})
    target_link_libraries(${program} PRIVATE ${test_USES})
    scoria_register_test(auto)
endfunction()

# scoria_api_test(<file.c> [SOURCES ...] [SHADERS ...] [LIBRARIES ...] [EACH_ISA] [LABELS ...])
#
# A cmocka program that reaches the driver through the Vulkan loader. It runs twice, with compiled
# shaders and with interpreted ones. For SHADERS, see scoria_embed_shaders.
function(scoria_api_test file)
    cmake_parse_arguments(PARSE_ARGV 1 test "EACH_ISA" "" "SOURCES;SHADERS;LIBRARIES;LABELS")
    scoria_test_program(api ${file} ${test_SOURCES})
    target_link_libraries(${program} PRIVATE scoria_client ${test_LIBRARIES})
    add_dependencies(${program} vulkan_scoria)
    scoria_embed_shaders(${program} ${test_SHADERS})
    if(test_EACH_ISA)
        scoria_register_test(eager never)
    else()
        scoria_register_test(eager auto)
    endif()
endfunction()

macro(scoria_test_program kind file)
    cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME area)
    get_filename_component(stem ${file} NAME_WE)
    set(program ${kind}_${area}_${stem})
    add_executable(${program} ${file} ${ARGN})
    target_include_directories(${program} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
    target_link_libraries(${program} PRIVATE PkgConfig::cmocka Threads::Threads m)
endmacro()

# The driver would fall back on a lower instruction set, and the test would pass under a wrong name.
file(STRINGS /proc/cpuinfo processor_flags REGEX "^flags" LIMIT_COUNT 1)
set(flag_of_baseline sse2)
set(flag_of_avx2 avx2)
set(flag_of_avx512 avx512vl)

set(scoria_test_environment "VK_ICD_FILENAMES=${PROJECT_BINARY_DIR}/scoria_icd.json"
    "VK_DRIVER_FILES=${PROJECT_BINARY_DIR}/scoria_icd.json" SCORIA_CACHE=off NODEVICE_SELECT=1)

# The arguments are values of SCORIA_COMPILE.
macro(scoria_register_test)
    set(isas best)
    if(test_EACH_ISA)
        set(isas baseline avx2 avx512)
    endif()
    foreach(isa IN LISTS isas)
        foreach(mode IN ITEMS ${ARGN})
            string(REGEX REPLACE "\\.(best|auto)" "" name ${program}.${isa}.${mode})
            add_test(NAME ${name} COMMAND ${program})
            set_tests_properties(${name} PROPERTIES LABELS "${test_LABELS}" TIMEOUT 300
                ENVIRONMENT "${scoria_test_environment};SCORIA_COMPILE=${mode}")
            if(test_EACH_ISA)
                set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT SCORIA_ISA=${isa})
                if(NOT processor_flags MATCHES " ${flag_of_${isa}}")
                    set_property(TEST ${name} PROPERTY DISABLED TRUE)
                endif()
            endif()
        endforeach()
    endforeach()
    if("threads" IN_LIST test_LABELS)
        add_dependencies(thread_tests ${program})
    endif()
endmacro()

add_custom_target(thread_tests)

# Each folder of unit/ and api/ is an area of the driver, and lists its own tests.
file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt unit/*/CMakeLists.txt api/*/CMakeLists.txt)
foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory("${folder}")
endforeach()
