# The vector types are clang's, so pick a clang unless the user chose a compiler.
if(NOT DEFINED CMAKE_C_COMPILER AND NOT DEFINED ENV{CC})
    find_program(SCORIA_CLANG NAMES clang-19 clang-20 clang-21 clang)
    find_program(SCORIA_CLANGXX NAMES clang++-19 clang++-20 clang++-21 clang++)
    if(SCORIA_CLANG AND SCORIA_CLANGXX)
        set(CMAKE_C_COMPILER "${SCORIA_CLANG}")
        set(CMAKE_CXX_COMPILER "${SCORIA_CLANGXX}")
    endif()
endif()
