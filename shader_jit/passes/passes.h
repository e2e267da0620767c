/* The passes, in the order in which they first run. Each file says what its pass does. */
#pragma once

#include "shader_jit/ir/ir.h"

/* Takes a program from the reader's form to the emitter's. `dump` may be null. */
void ir_run_passes(struct ir_program *ir, FILE *dump);

void ir_remove_dead_code(struct ir_program *ir);
void ir_lower_descriptors(struct ir_program *ir);
void ir_promote_variables(struct ir_program *ir);
/* True if it unrolled any. */
bool ir_unroll_loops(struct ir_program *ir);
/* These three are true if they changed the program. */
bool ir_forward_copies(struct ir_program *ir);
bool ir_roll_copies(struct ir_program *ir);
bool ir_tabulate_switches(struct ir_program *ir);
void ir_lower_variables(struct ir_program *ir);
void ir_share_flat_inputs(struct ir_program *ir);
void ir_lower_interface(struct ir_program *ir);
void ir_form_regions(struct ir_program *ir);
/* Both are true if they changed the program. */
bool ir_widen_walks(struct ir_program *ir);
bool ir_thread_jumps(struct ir_program *ir);
void ir_make_masks(struct ir_program *ir);
/* True if it changed the program. */
bool ir_keep_tallies(struct ir_program *ir);
/* The first and the last of these three are true if they changed the program. */
bool ir_guard_sparse_atomics(struct ir_program *ir);
void ir_lower_memory(struct ir_program *ir);
bool ir_move_sparse_writes(struct ir_program *ir);
void ir_hoist_invariants(struct ir_program *ir);
void ir_pair_vectors(struct ir_program *ir);
/* Both are false if they had nothing to do. */
bool ir_form_batches(struct ir_program *ir);
bool ir_lower_requests(struct ir_program *ir);
