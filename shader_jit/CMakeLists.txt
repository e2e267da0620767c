find_program(SCORIA_LLVM_CONFIG NAMES llvm-config-19 llvm-config-20 llvm-config-21 llvm-config
    REQUIRED)

function(ask_llvm_config variable)
    execute_process(COMMAND "${SCORIA_LLVM_CONFIG}" ${ARGN}
        OUTPUT_VARIABLE answer COMMAND_ERROR_IS_FATAL ANY)
    separate_arguments(answer UNIX_COMMAND "${answer}")
    set(${variable} ${answer} PARENT_SCOPE)
endfunction()

ask_llvm_config(llvm_version --version)
# LLVM 22 changed the arguments of masked loads, stores and gathers.
if(llvm_version VERSION_LESS 19 OR llvm_version VERSION_GREATER_EQUAL 22)
    message(FATAL_ERROR "Scoria needs LLVM 19, 20 or 21, and found ${llvm_version}: "
        "set SCORIA_LLVM_CONFIG to the llvm-config of one of those.")
endif()
ask_llvm_config(llvm_include --includedir)
ask_llvm_config(llvm_libraries --link-static --libfiles x86codegen)
ask_llvm_config(llvm_system_libraries --link-static --system-libs x86codegen)

find_library(SCORIA_SPIRV_TOOLS NAMES libSPIRV-Tools.a SPIRV-Tools REQUIRED)

# A private copy of the C++ runtime loads a millisecond sooner, and lets the driver handle its own
# failed allocations without touching the application's. A sanitizer has to see all allocations.
execute_process(COMMAND "${CMAKE_CXX_COMPILER}" -print-file-name=libstdc++.a
    OUTPUT_VARIABLE cxx_runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
if(SCORIA_SANITIZE OR NOT EXISTS "${cxx_runtime}")
    set(cxx_runtime stdc++)
else()
    list(APPEND cxx_runtime -static-libgcc)
    set_property(SOURCE llvm/generate.c PROPERTY COMPILE_DEFINITIONS SC_OWNS_CXX_RUNTIME)
endif()

scoria_part(shader_jit
    SOURCES compiler.c dump.c interpreted.c link.c load.c reports.c runtime.c
        bytecode/assemble.c bytecode/slots.c
        spirv/arithmetic.c spirv/buffer_views.c spirv/composites.c spirv/control_flow.c
        spirv/conversions.c spirv/declarations.c spirv/diagnostics.c spirv/subroutines.c
        spirv/glsl.c spirv/heaps.c spirv/images.c spirv/interface.c spirv/linear_algebra.c
        spirv/memory.c spirv/operands.c spirv/pointers.c spirv/read.c spirv/stages.c
        spirv/meshes.c spirv/ray_queries.c spirv/ray_rows.c spirv/ray_stages.c
        spirv/cooperative_matrices.c spirv/subgroups.c spirv/switches.c spirv/synchronization.c
        ir/build.c ir/build_control.c ir/elementary.c ir/evaluate.c ir/fold.c ir/ir.c ir/lanes.c
        ir/print.c ir/rewrite.c ir/validate.c
        passes/batch_plan.c passes/batches.c passes/dead_code.c passes/forward_copies.c
        passes/gathers.c passes/hoist.c passes/lower_descriptors.c passes/lower_interface.c
        passes/lower_memory.c passes/lower_variables.c passes/masks.c passes/pair_vectors.c
        passes/passes.c passes/promote.c passes/regions.c passes/requests.c passes/roll_copies.c
        passes/shapes.c passes/share_inputs.c passes/switch_tables.c passes/tallies.c
        passes/sparse_writes.c passes/swaths.c passes/thread_jumps.c passes/unroll.c
        passes/variable_uses.c passes/widen_walks.c
        llvm/emit.c llvm/emit_arithmetic.c llvm/emit_calls.c llvm/emit_memory.c llvm/generate.c
        llvm/values.c
    PER_ISA matrix_product.c bytecode/accesses.c bytecode/interpret.c
    USES base format ray
    # LLVM names system libraries that only its other parts use.
    LIBRARIES "${SCORIA_SPIRV_TOOLS}" ${llvm_libraries}
        -Wl,--as-needed ${llvm_system_libraries} ${cxx_runtime} m)
# Vectorizing the addresses of an instruction's operands only delays them.
set_property(SOURCE bytecode/interpret.c PROPERTY COMPILE_OPTIONS -fno-slp-vectorize)
target_include_directories(scoria_shader_jit SYSTEM PRIVATE "${llvm_include}")

set(constructors "${CMAKE_CURRENT_SOURCE_DIR}/llvm/constructors.ld")
target_link_options(scoria_shader_jit INTERFACE "-T${constructors}")
set_property(TARGET scoria_shader_jit PROPERTY INTERFACE_LINK_DEPENDS "${constructors}")

add_subdirectory(cache)
