#include "shader_jit/passes/passes.h"

#include <assert.h>

#include "shader_jit/ir/rewrite.h"
#include "shader_jit/ir/validate.h"
#include "shader_jit/passes/shapes.h"

/* Unrolling frees an array, which may hold the bounds of another loop, and so on. */
#define MAX_UNROLL_ROUNDS 3

static void finish_pass(struct ir_program *ir, FILE *dump, const char *name)
{
    ir_remove_dead_code(ir);
    if (dump) {
        fprintf(dump, "\n; After %s\n", name);
        ir_print(ir, dump);
        fflush(dump);
    }
    assert(ir_is_valid(ir, name));
}

static void promote(struct ir_program *ir, FILE *dump)
{
    ir_promote_variables(ir);
    finish_pass(ir, dump, "promoting variables");
}

static void hoist(struct ir_program *ir, FILE *dump)
{
    ir_hoist_invariants(ir);
    ir_rewrite(&(struct ir_rewriter){ir, ir_copy});
    finish_pass(ir, dump, "hoisting invariants");
}

static void run_on_function(struct ir_program *ir, FILE *dump)
{
    finish_pass(ir, dump, "reading");
    ir_lower_descriptors(ir);
    finish_pass(ir, dump, "lowering descriptors");
    promote(ir, dump);
    for (uint32_t round = 0; round < MAX_UNROLL_ROUNDS && ir_unroll_loops(ir); round++) {
        finish_pass(ir, dump, "unrolling");
        promote(ir, dump);
    }
    if (ir_forward_copies(ir))
        finish_pass(ir, dump, "forwarding copies");
    if (ir_roll_copies(ir))
        finish_pass(ir, dump, "rolling copies");
    if (ir_tabulate_switches(ir))
        finish_pass(ir, dump, "tabulating switches");
    ir_lower_variables(ir);
    finish_pass(ir, dump, "lowering variables");
    promote(ir, dump);

    if (!ir->in_subroutine) {
        ir_share_flat_inputs(ir);
        ir_lower_interface(ir);
        finish_pass(ir, dump, "lowering the interface");
        ir_form_regions(ir);
        finish_pass(ir, dump, "forming regions");
        promote(ir, dump);
    }

    if (ir_widen_walks(ir))
        finish_pass(ir, dump, "widening walks");
    if (ir_thread_jumps(ir))
        finish_pass(ir, dump, "threading jumps");
    ir_make_masks(ir);
    finish_pass(ir, dump, "making masks");
    promote(ir, dump);
    if (ir_keep_tallies(ir))
        finish_pass(ir, dump, "keeping tallies");
    if (ir_guard_sparse_atomics(ir))
        finish_pass(ir, dump, "guarding sparse atomics");
    ir_lower_memory(ir);
    finish_pass(ir, dump, "lowering memory");
    if (ir_move_sparse_writes(ir))
        finish_pass(ir, dump, "moving sparse writes");

    hoist(ir, dump);
    ir_pair_vectors(ir);
    finish_pass(ir, dump, "pairing vectors");
    if (ir_form_batches(ir)) {
        finish_pass(ir, dump, "forming batches");
        promote(ir, dump);
        hoist(ir, dump);
    }
    if (ir_lower_requests(ir))
        finish_pass(ir, dump, "lowering requests");
    ir_analyse_shapes(ir, IR_WITH_MASKS);
}

void ir_run_passes(struct ir_program *ir, FILE *dump)
{
    run_on_function(ir, dump);

    struct ir_scope *entry_point = ir->root;

    ir->in_subroutine = true;
    for (struct ir_function *subroutine = ir->subroutines; subroutine;
         subroutine = subroutine->next) {
        if (dump)
            fputs("\n; A subroutine\n", dump);
        ir->root = subroutine->root;
        run_on_function(ir, dump);
        subroutine->root = ir->root;
    }
    ir->in_subroutine = false;
    ir->root = entry_point;
}
