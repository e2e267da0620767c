/* The atomics whose operands can be combined with each other first, in any order. */
#pragma once

#include "shader_jit/ir/build.h"

/* What combines them. Zero for any other atomic. */
static inline enum ir_op ir_atomic_operation(enum ir_atomic atomic)
{
    static const enum ir_op operations[IR_ATOMIC_FMAX + 1] = {
        [IR_ATOMIC_ADD] = IR_IADD,  [IR_ATOMIC_AND] = IR_AND,   [IR_ATOMIC_OR] = IR_OR,
        [IR_ATOMIC_XOR] = IR_XOR,   [IR_ATOMIC_UMIN] = IR_UMIN, [IR_ATOMIC_UMAX] = IR_UMAX,
        [IR_ATOMIC_SMIN] = IR_SMIN, [IR_ATOMIC_SMAX] = IR_SMAX,
    };

    return operations[atomic];
}

/* The operand that changes nothing. */
static inline struct ir_node *ir_atomic_identity(struct ir_program *ir, enum ir_atomic atomic,
                                                 enum ir_type type)
{
    bool all_ones = atomic == IR_ATOMIC_AND || atomic == IR_ATOMIC_UMIN || atomic == IR_ATOMIC_SMIN;
    bool sign_flipped = atomic == IR_ATOMIC_SMIN || atomic == IR_ATOMIC_SMAX;
    uint64_t sign = (uint64_t)sign_flipped << (ir_bit_width(type) - 1);

    return ir_constant(ir, type, (all_ones ? UINT64_MAX : 0) ^ sign);
}
