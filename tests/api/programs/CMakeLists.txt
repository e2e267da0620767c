pkg_check_modules(spirv_tools REQUIRED IMPORTED_TARGET SPIRV-Tools)

scoria_api_test(random_programs.c SOURCES declarations.c emit.c emit_types.c evaluate.c generate.c
    SHADERS ../../bench/shaders/screen.vert
    LIBRARIES PkgConfig::spirv_tools stdc++ EACH_ISA)

# The same programs, with their functions called rather than inlined.
foreach(mode IN ITEMS eager never)
    set(name api_programs_random_programs.calls.${mode})
    add_test(NAME ${name} COMMAND api_programs_random_programs)
    set_tests_properties(${name} PROPERTIES TIMEOUT 300
        ENVIRONMENT "${scoria_test_environment};SCORIA_COMPILE=${mode};SCORIA_KEEP_CALLS=1")
endforeach()
