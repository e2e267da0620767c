/*
 * Keeps a shader's writes away from the zeros that stand for the unbound blocks of a sparse buffer:
 * see scoria/sparse.h. It runs only on a device that has enabled such buffers.
 *
 *     store(base + offset)    becomes    moved = base is in the window ? base + window size : base
 *                                        store(moved + offset)
 *
 * That is done after memory is lowered, so no access loses its shape, and for the base of a
 * descriptor it is hoisted out of every loop. An atomic also reads what others have left in such a
 * block, so its result is first made zero there, at the cost of a load that is nearly always
 * masked.
 */
#include "scoria/sparse.h"
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"

static bool writes_buffer(const struct ir_node *node)
{
    return ir_has(node, IR_ADDRESSES) && ir_has(node, IR_EFFECT) &&
           node->immediate.access.space == IR_SPACE_BUFFER;
}

static struct ir_node *is_in_window(struct ir_program *ir, struct ir_node *base)
{
    return ir_with(ir, IR_IEQ, ir_with(ir, IR_LSHR, base, SC_BUFFER_WINDOW_BITS),
                   SC_WINDOW_START >> SC_BUFFER_WINDOW_BITS);
}

static struct ir_node *is_unbound(struct ir_program *ir, struct ir_address address)
{
    struct ir_node *offset = ir_convert(ir, IR_SIGN_EXTEND, IR_I64, address.offset);
    struct ir_node *place = ir_with(ir, IR_IADD, ir_binary(ir, IR_IADD, address.base, offset),
                                    (uint64_t)(int64_t)address.access.offset);
    struct ir_node *block =
        ir_convert(ir, IR_NARROW, IR_I32, ir_with(ir, IR_LSHR, place, SC_SPARSE_BLOCK_BITS));
    struct ir_address flag = {
        .mask = ir_binary(ir, IR_AND, address.mask, is_in_window(ir, address.base)),
        .base = ir_constant(ir, IR_I64, SC_UNBOUND_FLAGS),
        .offset = ir_with(ir, IR_AND, block, (SC_WINDOW_SIZE >> SC_SPARSE_BLOCK_BITS) - 1),
    };

    return ir_binary(ir, IR_AND, flag.mask, ir_with(ir, IR_INE, ir_load(ir, IR_I8, flag), 0));
}

static void guard_atomic(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct ir_program *ir = rewriter->ir;

    ir_copy(rewriter, old);
    if (old->op == IR_ATOMIC && writes_buffer(old))
        old->replacement = ir_select(ir, is_unbound(ir, ir_map_address(ir, old)),
                                     ir_constant(ir, old->type, 0), old->replacement);
}

static void move_write(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct ir_program *ir = rewriter->ir;

    if (!writes_buffer(old)) {
        ir_copy(rewriter, old);
        return;
    }

    struct ir_node **operands = ir_map_operands(ir, old, 0), *base = operands[IR_BASE];

    operands[IR_BASE] =
        ir_select(ir, is_in_window(ir, base), ir_with(ir, IR_IADD, base, SC_WINDOW_SIZE), base);
    old->replacement =
        ir_build(ir, old->op, old->type, old->immediate, operands, old->operand_count);
}

static bool has_write(struct ir_program *ir, bool is_atomic)
{
    IR_FOR_EACH_NODE (node, ir) {
        if (writes_buffer(node) && (!is_atomic || node->op == IR_ATOMIC))
            return true;
    }
    return false;
}

bool ir_guard_sparse_atomics(struct ir_program *ir)
{
    if (!ir->has_sparse_buffers || !has_write(ir, true))
        return false;
    ir_rewrite(&(struct ir_rewriter){ir, guard_atomic});
    return true;
}

bool ir_move_sparse_writes(struct ir_program *ir)
{
    if (!ir->has_sparse_buffers || !has_write(ir, false))
        return false;
    ir_rewrite(&(struct ir_rewriter){ir, move_write});
    return true;
}
