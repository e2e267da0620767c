/*
 * Writes a program as LLVM IR. A uniform value is a scalar and any other a vector
 * of 16. Nothing here allocates from the program, and only a fault of the passes fails.
 *
 * Without AVX-512, a vector of Booleans is one of 32-bit integers, 0 or -1, as the instructions
 * want it. LLVM would otherwise pack it into bytes wherever it crosses a basic block.
 */
#pragma once

#include <llvm-c/Core.h>

#include "base/cpu.h"
#include "shader_jit/ir/ir.h"

struct emitter {
    struct ir_program *ir;
    enum sc_isa isa;
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMValueRef function;
    LLVMBuilderRef builder;
    LLVMTypeRef types[IR_F64 + 1], pointer;

    /* The innermost loop, if it is short, and the branch that enters it. */
    const struct ir_scope *short_loop;
    LLVMValueRef short_loop_entry;

    const struct ir_node *previous; /* The node before this one in its scope, or null. */

    LLVMValueRef spill; /* SPILL_ROWS rows on the stack, for anything that is used at once. */
};

#define SPILL_ROWS 10

/* emit.c */

void emit_program(struct ir_program *ir, LLVMModuleRef module, enum sc_isa isa);

/* values.c */

LLVMTypeRef vector_type(const struct emitter *emitter, enum ir_type type);
/* As the node's shape has it. */
LLVMTypeRef type_of(const struct emitter *emitter, const struct ir_node *node);
/* True of a row of inputs. Loaded once, it would only be copied to the stack and loaded again. */
bool is_loaded_at_each_use(const struct ir_node *node);
LLVMValueRef value_of(struct emitter *emitter, const struct ir_node *node);
LLVMValueRef vector_of(struct emitter *emitter, const struct ir_node *node);
/* Of a value that is the same in all lanes, even if the analysis has lost sight of that. */
LLVMValueRef scalar_of(struct emitter *emitter, const struct ir_node *node);
LLVMValueRef splat(struct emitter *emitter, LLVMValueRef scalar);
LLVMValueRef int32(const struct emitter *emitter, uint32_t value);
/* An integer constant of the type of `like`, in each lane if that is a vector. */
LLVMValueRef integer_like(struct emitter *emitter, LLVMValueRef like, uint64_t value);
bool is_vector(LLVMValueRef value);
/* `type`, or a vector of it if `like` is one. */
LLVMTypeRef type_like(const struct emitter *emitter, LLVMValueRef like, enum ir_type type);

/* Between our form of Booleans and LLVM's i1. */
LLVMValueRef to_condition(struct emitter *emitter, LLVMValueRef booleans);
LLVMValueRef from_condition(struct emitter *emitter, LLVMValueRef condition);
/* A 32-bit integer with a bit for each lane. */
LLVMValueRef ballot_of(struct emitter *emitter, const struct ir_node *mask);
LLVMValueRef any_lane(struct emitter *emitter, const struct ir_node *mask);

/* Lanes from `first` and `second`, as IR_SHUFFLE picks them. The result has `count`. */
LLVMValueRef shuffle(struct emitter *emitter, LLVMValueRef first, LLVMValueRef second,
                     const uint8_t *lanes, uint32_t count);

/* `overloads` are the types that complete an intrinsic's name. */
LLVMValueRef call_intrinsic(struct emitter *emitter, const char *name, LLVMTypeRef *overloads,
                            uint32_t overload_count, LLVMValueRef *arguments, uint32_t count);
/* One that is overloaded by the type of its first argument alone. */
LLVMValueRef call_simple_intrinsic(struct emitter *emitter, const char *name,
                                   LLVMValueRef *arguments, uint32_t count);
/* A function that returns nothing. */
void call_pointer(struct emitter *emitter, LLVMValueRef function, LLVMValueRef *arguments,
                  uint32_t count);
void call_runtime(struct emitter *emitter, const char *name, LLVMValueRef *arguments,
                  uint32_t count);

LLVMValueRef offset_pointer(struct emitter *emitter, LLVMValueRef pointer, LLVMValueRef bytes);
LLVMValueRef load_at(struct emitter *emitter, LLVMTypeRef type, LLVMValueRef pointer,
                     size_t offset);
LLVMValueRef store_at(struct emitter *emitter, LLVMValueRef value, LLVMValueRef pointer,
                      size_t offset);

LLVMBasicBlockRef new_block(struct emitter *emitter);
/* Goes on in `block`, which becomes the next in the function. */
void enter_block(struct emitter *emitter, LLVMBasicBlockRef block);
/* Goes on where `condition` is true. Returns the block for where it is false. */
LLVMBasicBlockRef branch_on(struct emitter *emitter, LLVMValueRef condition);
/* The same, for a condition that is almost never true. */
LLVMBasicBlockRef branch_rarely(struct emitter *emitter, LLVMValueRef condition);
/* Falls into `block`, and goes on there. */
void join(struct emitter *emitter, LLVMBasicBlockRef block);
void add_incoming(struct emitter *emitter, LLVMValueRef phi, LLVMValueRef value);

/* Each of these returns the node's value, if it has one. */

/* emit_arithmetic.c */
/* An operation with two operands that needs no care. A comparison gives an i1. */
LLVMValueRef emit_operator(struct emitter *emitter, enum ir_op op, LLVMValueRef x, LLVMValueRef y);
LLVMValueRef emit_lanewise(struct emitter *emitter, const struct ir_node *node);
LLVMValueRef emit_across_lanes(struct emitter *emitter, const struct ir_node *node);

/* emit_memory.c */
LLVMValueRef emit_access(struct emitter *emitter, const struct ir_node *node);

/* emit_calls.c */
/* Returns from the function if the shader can be stopped, and has been. */
void emit_stop_test(struct emitter *emitter);
LLVMValueRef emit_call(struct emitter *emitter, const struct ir_node *node);
LLVMValueRef emit_image_call(struct emitter *emitter, const struct ir_node *node);
LLVMValueRef emit_engine_call(struct emitter *emitter, const struct ir_node *node);
