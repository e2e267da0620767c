/* Constant folding and algebraic identities. Every rule keeps the exact result. */
#pragma once

#include "shader_jit/ir/ir.h"

/* A node that has been asked for and not yet made. */
struct ir_request {
    enum ir_op op;
    enum ir_type type;
    union ir_immediate immediate;
    struct ir_node *const *operands;
    uint32_t operand_count;
};

/* A simpler way to the same value, or null. */
struct ir_node *ir_fold(struct ir_program *ir, const struct ir_request *request);

/* A lanewise operation on three constants or fewer, exactly as the machine code would do it. */
uint64_t ir_evaluate(enum ir_op op, enum ir_type type, enum ir_type operand_type,
                     const uint64_t *operands);

double ir_float_value(enum ir_type type, uint64_t bits);
uint64_t ir_float_bits(enum ir_type type, double value);
