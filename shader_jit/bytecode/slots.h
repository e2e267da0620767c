/* For assemble.c: where in the frame each value of a function lives. */
#pragma once

#include "shader_jit/bytecode/bytecode.h"

/*
 * Returns a slot for each position of a numbered function. They are from `*slot_count` on, which it
 * raises. No result shares a slot with one of its own operands.
 */
const uint32_t *bc_give_slots(struct ir_program *ir, const struct ir_scope *root,
                              uint32_t *slot_count);
