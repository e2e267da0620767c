/* How a program uses each of its variables. */
#pragma once

#include "shader_jit/ir/ir.h"

struct ir_variable_uses {
    struct ir_variable_uses *next;
    struct ir_variable *variable;
    uint32_t first, last; /* Positions. */
    bool read;
    bool indexed;         /* Some index is not a constant. */
    bool holds_constants; /* Every write is of a constant, at a constant index. */
    bool mixed_types;
    enum ir_type widest;
    void *pass_data;
};

/* Numbers the program and sets `uses` of each variable. Returns the list of them. */
struct ir_variable_uses *ir_find_variable_uses(struct ir_program *ir);

/* Of a GET or SET whose index is a constant. It may be out of range. */
static inline uint32_t ir_constant_index(const struct ir_node *node)
{
    return node->immediate.index + node->operands[0]->immediate.bits;
}
