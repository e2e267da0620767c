/*
 * Sends a jump straight to where its lanes end up, if its target does nothing but jump again.
 *
 *     outer: block                            outer: block
 *         inner: block                            if (c)
 *             if (c)              becomes             jump outer(a)
 *                 jump inner(a)                   jump outer(b)
 *             jump inner(b)
 *         jump outer(phi)
 *
 * Nested branches otherwise hand their results up one level at a time, and each level costs a blend
 * for each value, or a copy where batches.c has cut it. A block stays if lanes meet again at its
 * end, so that the outer one is reached by all of them together.
 */
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/shapes.h"

/* The jump to another block that is all that follows this one, or null. */
static struct ir_node *onward_jump(const struct ir_node *block)
{
    struct ir_node *next = block->next;

    /* Later passes know a counted loop by the block around it. */
    if (block->op != IR_BLOCK || ir_body(block)->last->op == IR_LOOP)
        return NULL;
    while (next && next->op == IR_PHI)
        next = next->next;
    return next && next->op == IR_JUMP && ir_scope_is(next->immediate.scope, IR_BLOCK) ? next
                                                                                       : NULL;
}

static bool can_be_bypassed(const struct ir_node *block)
{
    const struct ir_node *jump = onward_jump(block);

    return jump && (ir_body(block)->divergent_from == IR_NEVER ||
                    jump->immediate.scope->divergent_from <= jump->position);
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    if (can_be_bypassed(old)) {
        ir_rewrite_scope(rewriter, ir_body(old));
        return;
    }
    while (old->op == IR_JUMP && can_be_bypassed(old->immediate.scope->node)) {
        ir_replace_phis(old->immediate.scope, ir_map_operands(rewriter->ir, old, 0));
        old = onward_jump(old->immediate.scope->node);
    }
    ir_copy(rewriter, old);
}

bool ir_thread_jumps(struct ir_program *ir)
{
    const struct ir_node *node = ir->root->first;

    while (node && !onward_jump(node))
        node = ir_next_in_program(node);
    if (!node)
        return false;
    ir_analyse_shapes(ir, IR_ACROSS_SUBGROUP);
    ir_rewrite(&(struct ir_rewriter){ir, visit});
    return true;
}
