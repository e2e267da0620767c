if(NOT CMAKE_C_COMPILER_ID STREQUAL "Clang" OR CMAKE_C_COMPILER_VERSION VERSION_LESS 19)
    message(FATAL_ERROR "Scoria needs clang 19 or later: set CMAKE_C_COMPILER to one.")
endif()
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    message(FATAL_ERROR "Scoria runs on x86-64 only.")
endif()

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Kind of build" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE)
add_compile_options(
    -Wall -Wextra -Wshadow -Wmissing-prototypes -Wvla -Wno-missing-field-initializers
    # Wide vectors cross only calls between code of one instruction set.
    -Wno-psabi
    # The same bytes everywhere: multiply and add are fused only where the source says so.
    -ffp-contract=off
    # Device memory is read as whatever type a format or a shader gives it.
    -fno-strict-aliasing
    -fno-math-errno -flax-vector-conversions=none -ffunction-sections -fdata-sections)
add_link_options(-Wl,--gc-sections)

if(SCORIA_WERROR)
    add_compile_options(-Werror)
endif()
if(SCORIA_SANITIZE)
    # Compiled shaders carry no type signature for the function sanitizer to read.
    add_compile_options(-fsanitize=${SCORIA_SANITIZE} -fno-sanitize=function
        -fno-sanitize-recover=all -fno-omit-frame-pointer -gline-tables-only -O1 -UNDEBUG)
    add_link_options(-fsanitize=${SCORIA_SANITIZE})
endif()

# Linking LLVM statically takes lld a fraction of the time that it takes GNU ld.
include(CheckLinkerFlag)
check_linker_flag(C -fuse-ld=lld SCORIA_HAVE_LLD)
if(SCORIA_HAVE_LLD)
    add_link_options(-fuse-ld=lld)
endif()
