set(SCORIA_FLAGS_baseline -march=x86-64)
set(SCORIA_FLAGS_avx2 -march=x86-64-v3)
# Left to itself, clang joins plain loads into hardware gathers, which are slower on most CPUs.
set(SCORIA_FLAGS_avx512 -march=x86-64-v4 -mprefer-vector-width=512 -mno-gather -mno-scatter)

# scoria_part(<name> [SOURCES ...] [PER_ISA ...] [USES <part>...] [LIBRARIES ...])
#
# Makes the current folder the library scoria_<name>. Its headers are "<name>/header.h", to itself
# and to the parts that use it and to no other, so an include that points the wrong way fails.
# PER_ISA sources are built once for each instruction set: see src/base/isa.h.
function(scoria_part name)
    cmake_parse_arguments(PARSE_ARGV 1 part "" "" "SOURCES;PER_ISA;USES;LIBRARIES")
    list(TRANSFORM part_USES PREPEND scoria_)

    set(view "${PROJECT_BINARY_DIR}/parts/${name}")
    file(MAKE_DIRECTORY "${view}")
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${view}/${name}" SYMBOLIC)

    if(NOT part_SOURCES AND NOT part_PER_ISA)
        add_library(scoria_${name} INTERFACE)
        target_include_directories(scoria_${name} INTERFACE "${view}")
        target_link_libraries(scoria_${name} INTERFACE scoria_contracts ${part_USES})
        return()
    endif()

    add_library(scoria_${name} STATIC ${part_SOURCES})
    target_include_directories(scoria_${name} PUBLIC "${view}")
    target_link_libraries(scoria_${name}
        PUBLIC scoria_contracts ${part_USES} PRIVATE ${part_LIBRARIES})

    if(part_PER_ISA)
        foreach(isa IN ITEMS baseline avx2 avx512)
            set(variant scoria_${name}_${isa})
            add_library(${variant} OBJECT ${part_PER_ISA})
            target_compile_definitions(${variant} PRIVATE SC_ISA_SUFFIX="_${isa}")
            target_compile_options(${variant} PRIVATE ${SCORIA_FLAGS_${isa}})
            target_include_directories(${variant} PRIVATE "${view}")
            target_link_libraries(${variant} PRIVATE scoria_contracts ${part_USES})
            target_sources(scoria_${name} PRIVATE $<TARGET_OBJECTS:${variant}>)
        endforeach()
    endif()
endfunction()
