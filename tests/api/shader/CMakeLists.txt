add_library(shader_kernel STATIC kernel.c)
target_link_libraries(shader_kernel PUBLIC scoria_client)

scoria_api_test(accesses.c EACH_ISA LIBRARIES shader_kernel
    SHADERS shaders/copy_records.comp shaders/small_values.comp shaders/local_arrays.comp
        shaders/one_counter.comp shaders/tally.comp shaders/walk_rows.comp
        shaders/scaled_tile.comp shaders/aliased_counter.spvasm shaders/two_views.comp
        shaders/copied_arrays.comp shaders/long_copies.comp)
scoria_api_test(arithmetic.c EACH_ISA LIBRARIES shader_kernel
    SHADERS shaders/elementary.comp shaders/extremes.comp shaders/integers.comp
        shaders/peaks.comp shaders/signed_zeros.spvasm shaders/conversions.comp
        shaders/packed_dots.spvasm)
scoria_api_test(workgroups.c EACH_ISA LIBRARIES shader_kernel
    SHADERS shaders/barriers.comp shaders/subgroups.comp shaders/atomics.comp
        shaders/hailstones.comp shaders/kept_arrays.comp)
scoria_api_test(control.c EACH_ISA LIBRARIES shader_kernel
    SHADERS shaders/aliased_parameters.spvasm shaders/call_tree.comp shaders/fall_through.comp
        shaders/wide_switch.comp shaders/table_switch.comp)
scoria_api_test(reports.c LIBRARIES shader_kernel commands_fixture
    SHADERS shaders/out_of_bounds.comp shaders/print.comp)
scoria_api_test(flat_inputs.c SHADERS shaders/widgets.vert shaders/widgets.frag)
scoria_api_test(matrices.c EACH_ISA LIBRARIES shader_kernel SHADERS shaders/matrices.spvasm)
