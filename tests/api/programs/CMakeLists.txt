pkg_check_modules(spirv_tools REQUIRED IMPORTED_TARGET SPIRV-Tools)

scoria_api_test(random_programs.c SOURCES emit.c evaluate.c generate.c
    LIBRARIES PkgConfig::spirv_tools stdc++ EACH_ISA)
