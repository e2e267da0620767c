#include "shader_jit/ir/rewrite.h"

struct ir_node *ir_map(struct ir_program *ir, const struct ir_node *old)
{
    if (!old)
        return NULL;
    if (old->op == IR_CONSTANT)
        return ir_constant(ir, old->type, old->immediate.bits);
    if (old->op == IR_UNDEFINED)
        return ir_leaf(ir, IR_UNDEFINED, old->type);
    return old->replacement;
}

struct ir_node **ir_map_operands(struct ir_program *ir, const struct ir_node *old, uint32_t extra)
{
    struct ir_node **operands = IR_NEW(ir, struct ir_node *, old->operand_count + extra);

    for (uint32_t i = 0; i < old->operand_count; i++)
        operands[i] = ir_map(ir, old->operands[i]);
    return operands;
}

struct ir_address ir_map_address(struct ir_program *ir, const struct ir_node *old)
{
    return (struct ir_address){
        .mask = ir_map(ir, old->operands[IR_MASK]),
        .base = ir_map(ir, old->operands[IR_BASE]),
        .offset = ir_map(ir, old->operands[IR_OFFSET]),
        .limit = ir_map(ir, old->operands[IR_LIMIT]),
        .access = old->immediate.access,
    };
}

struct ir_node *ir_map_index(struct ir_program *ir, const struct ir_node *old)
{
    return ir_with(ir, IR_IADD, ir_map(ir, old->operands[0]), old->immediate.index);
}

void ir_replace_phis(const struct ir_scope *old, struct ir_node *const *values)
{
    for (uint32_t i = 0; values && i < old->phi_count; i++)
        old->phis[i]->replacement = values[i];
}

void ir_rewrite_scope(struct ir_rewriter *rewriter, const struct ir_scope *old)
{
    for (struct ir_node *node = old->first; node && !rewriter->ir->unreachable; node = node->next) {
        if (node->op != IR_PHI)
            rewriter->visit(rewriter, node);
    }
}

void ir_rewrite(struct ir_rewriter *rewriter)
{
    const struct ir_scope *old = rewriter->ir->root;

    ir_begin_program(rewriter->ir);
    ir_rewrite_scope(rewriter, old);
}

void ir_begin_loop_for(struct ir_program *ir, struct ir_scope *old, struct ir_node *const *initial,
                       uint32_t count)
{
    old->replacement = ir_begin_loop(ir, initial, count);
    old->replacement->loop_kind = old->loop_kind;
}

static void copy_loop(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct ir_program *ir = rewriter->ir;
    struct ir_scope *body = ir_body(old);
    struct ir_node **initial = ir_map_operands(ir, old, 0);

    ir_begin_loop_for(ir, body, initial, old->operand_count);
    for (uint32_t i = 0; i < body->phi_count; i++) {
        const struct ir_node *next = body->jumps ? body->jumps->operands[i] : body->phis[i];
        bool never_changes = next == body->phis[i] || next == old->operands[i];

        body->phis[i]->replacement = never_changes ? initial[i] : body->replacement->phis[i];
    }
    ir_rewrite_scope(rewriter, body);
    ir_end_loop(ir);
}

/* Not inlined, so that its array is not on the stack once for each level of nesting. */
__attribute__((noinline)) static struct ir_node *copy_operation(struct ir_program *ir,
                                                                const struct ir_node *old)
{
    struct ir_node *operands[IR_IMAGE_OPERAND_COUNT] = {0};

    for (uint32_t i = 0; i < old->operand_count; i++)
        operands[i] = ir_map(ir, old->operands[i]);
    if (ir_has(old, IR_ADDRESSES)) {
        return ir_access(ir, old->op, old->type, ir_map_address(ir, old), operands[IR_VALUE],
                         operands[IR_COMPARAND]);
    }
    return ir_build(ir, old->op, old->type, old->immediate, operands, old->operand_count);
}

void ir_copy(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct ir_program *ir = rewriter->ir;
    struct ir_scope *body = ir_body(old);

    switch (old->op) {
    case IR_BLOCK:
        body->replacement = ir_begin_block(ir);
        ir_rewrite_scope(rewriter, body);
        ir_replace_phis(body, ir_end_block(ir));
        break;
    case IR_LOOP:
        copy_loop(rewriter, old);
        break;
    case IR_IF:
        if (ir_begin_if(ir, ir_map(ir, old->operands[0]))) {
            ir->scope->lane_guard = body->lane_guard;
            ir_rewrite_scope(rewriter, body);
            ir_end_if(ir);
        }
        break;
    case IR_JUMP:
        ir_jump(ir, old->immediate.scope->replacement, ir_map_operands(ir, old, 0),
                old->operand_count);
        break;
    default:
        old->replacement = copy_operation(ir, old);
        break;
    }
}
