/*
 * Appends nodes to the open scope of a program.
 *
 * The builder checks operand types, folds constants, applies identities and reuses an equal node
 * that is in scope, so what comes back need not be new or have the operation that was asked for.
 */
#pragma once

#include "shader_jit/ir/ir.h"

#define IR_NO_IMMEDIATE ((union ir_immediate){.bits = 0})

/* Starts an empty program in the place of the present one, whose nodes stay readable. */
void ir_begin_program(struct ir_program *ir);

struct ir_node *ir_build(struct ir_program *ir, enum ir_op op, enum ir_type type,
                         union ir_immediate immediate, struct ir_node *const *operands,
                         uint32_t operand_count);

#define IR_BUILD(ir, op, type, immediate, ...)                           \
    ir_build(ir, op, type, immediate, (struct ir_node *[]){__VA_ARGS__}, \
             SC_COUNT(((struct ir_node *[]){__VA_ARGS__})))

/* A node that is in no list yet, and neither checked nor folded. */
struct ir_node *ir_new_node(struct ir_program *ir, enum ir_op op, enum ir_type type,
                            union ir_immediate immediate, struct ir_node *const *operands,
                            uint32_t operand_count);
void ir_append(struct ir_program *ir, struct ir_node *node);
void ir_insert_after(struct ir_node *place, struct ir_node *node);

/* Values. */

struct ir_node *ir_constant(struct ir_program *ir, enum ir_type type, uint64_t bits);
struct ir_node *ir_float(struct ir_program *ir, enum ir_type type, double value);
struct ir_node *ir_leaf(struct ir_program *ir, enum ir_op op, enum ir_type type);
struct ir_node *ir_unary(struct ir_program *ir, enum ir_op op, struct ir_node *x);
struct ir_node *ir_binary(struct ir_program *ir, enum ir_op op, struct ir_node *x,
                          struct ir_node *y);
/* The second operand is a constant of the first one's type. */
struct ir_node *ir_with(struct ir_program *ir, enum ir_op op, struct ir_node *x, uint64_t bits);
struct ir_node *ir_with_float(struct ir_program *ir, enum ir_op op, struct ir_node *x, double y);
struct ir_node *ir_fma(struct ir_program *ir, struct ir_node *x, struct ir_node *y,
                       struct ir_node *z);
struct ir_node *ir_select(struct ir_program *ir, struct ir_node *condition, struct ir_node *yes,
                          struct ir_node *no);
struct ir_node *ir_convert(struct ir_program *ir, enum ir_op op, enum ir_type type,
                           struct ir_node *x);
/* An integer at another width. `extend` is the operation that widens it, if one must. */
struct ir_node *ir_resize(struct ir_program *ir, enum ir_op extend, enum ir_type type,
                          struct ir_node *x);
/* Any scalar as an integer of 32 bits, or of 64 if it needs them; and back. */
struct ir_node *ir_to_word(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_from_word(struct ir_program *ir, enum ir_type type, struct ir_node *word);

static inline struct ir_node *ir_u32(struct ir_program *ir, uint32_t value)
{
    return ir_constant(ir, IR_I32, value);
}

static inline struct ir_node *ir_bool(struct ir_program *ir, bool value)
{
    return ir_constant(ir, IR_BOOL, value);
}

static inline struct ir_node *ir_not(struct ir_program *ir, struct ir_node *x)
{
    return ir_with(ir, IR_XOR, x, UINT64_MAX);
}

/* Variables. */

struct ir_variable *ir_new_variable(struct ir_program *ir, uint32_t length);
struct ir_node *ir_get(struct ir_program *ir, enum ir_type type, struct ir_variable *variable,
                       uint32_t index);
void ir_set(struct ir_program *ir, struct ir_variable *variable, uint32_t index,
            struct ir_node *value);

/* Memory. */

struct ir_address {
    struct ir_node *mask; /* Null for all active lanes. */
    struct ir_node *base;
    struct ir_node *offset; /* May be null. */
    struct ir_node *limit;  /* May be null. */
    struct ir_access access;
};

/* `op` is one of LOAD to ATOMIC. Operands that it does not take are null. */
struct ir_node *ir_access(struct ir_program *ir, enum ir_op op, enum ir_type type,
                          struct ir_address address, struct ir_node *value,
                          struct ir_node *comparand);
struct ir_node *ir_load(struct ir_program *ir, enum ir_type type, struct ir_address address);
void ir_store(struct ir_program *ir, struct ir_address address, struct ir_node *value);
struct ir_node *ir_table_address(struct ir_program *ir, const void *bytes, uint32_t size);

/* A member of a structure that is there, unchanged, for the whole call. */
struct ir_node *ir_load_member(struct ir_program *ir, enum ir_type type, struct ir_node *structure,
                               size_t offset);
#define IR_CALL_MEMBER(ir, type, call, member) \
    ir_load_member(ir, type, ir_leaf(ir, IR_CALL_ADDRESS, IR_I64), offsetof(struct call, member))
struct ir_node *ir_scratch_address(struct ir_program *ir);
struct ir_node *ir_bindings_address(struct ir_program *ir);

/* Control flow. While ir->unreachable is set, the only thing to do is to end the open scope. */

struct ir_scope *ir_begin_block(struct ir_program *ir);
/* Returns the values that the jumps gave, or null if there were no jumps. */
struct ir_node **ir_end_block(struct ir_program *ir);

/* The scope's phis are the values of the present iteration. */
struct ir_scope *ir_begin_loop(struct ir_program *ir, struct ir_node *const *initial,
                               uint32_t count);
void ir_end_loop(struct ir_program *ir);

/* False if the body can never run: then build none, and don't end it. */
bool ir_begin_if(struct ir_program *ir, struct ir_node *condition);
void ir_end_if(struct ir_program *ir);

void ir_jump(struct ir_program *ir, struct ir_scope *target, struct ir_node *const *arguments,
             uint32_t count);
void ir_jump_if(struct ir_program *ir, struct ir_node *condition, struct ir_scope *target);

/* A loop whose index runs from `first` by `step`, at least once, while it is below `end`. */
struct ir_counted_loop {
    struct ir_scope *exit, *loop;
    struct ir_node *index;
};
struct ir_counted_loop ir_begin_counted_loop(struct ir_program *ir, struct ir_node *first);
void ir_end_counted_loop(struct ir_program *ir, struct ir_counted_loop loop, uint32_t step,
                         struct ir_node *end);
