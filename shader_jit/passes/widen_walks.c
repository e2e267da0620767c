/*
 * In a loop where each invocation walks along an array of its own, as over a row of a matrix, every
 * step is a gather. This puts a loop that takes four steps at a time in front of it. The accesses
 * of those steps are neighbours, which lowering memory turns into one short access for each lane.
 */
#include <stdlib.h>

#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/shapes.h"

#define STEPS 4
#define WORD_SIZE 4
/* In nodes. The body is compiled five times. */
#define MAX_BODY 80
#define SEARCH_DEPTH 8

/* A loop without branches, but for its test that `counter < bound`. The counter goes up by one. */
struct walk {
    struct ir_scope *body;
    const struct ir_node *exit, *counter, *bound;
};

static bool is_invariant(const struct walk *walk, const struct ir_node *node, uint32_t depth)
{
    if (!node || node->position < walk->body->node->position)
        return true;

    bool is_fixed = node->op == IR_LOAD ? node->immediate.access.space == IR_SPACE_CONSTANT
                                        : ir_has(node, IR_LANEWISE);

    for (uint32_t i = 0; is_fixed && i < node->operand_count; i++)
        is_fixed = depth && is_invariant(walk, node->operands[i], depth - 1);
    return is_fixed;
}

/* What each trip adds to a sum that has the counter as one term. Zero for any other value. */
static uint32_t step_of(const struct walk *walk, const struct ir_node *node, uint32_t depth)
{
    if (node == walk->counter)
        return 1;
    if (!depth || (node->op != IR_IADD && node->op != IR_IMUL))
        return 0;

    const struct ir_node *x = node->operands[0], *y = node->operands[1];

    if (node->op == IR_IMUL)
        return ir_is_constant(y) ? step_of(walk, x, depth - 1) * y->immediate.bits : 0;
    if (is_invariant(walk, x, SEARCH_DEPTH))
        return step_of(walk, y, depth - 1);
    return is_invariant(walk, y, SEARCH_DEPTH) ? step_of(walk, x, depth - 1) : 0;
}

static bool walks_apart(const struct walk *walk, const struct ir_node *node)
{
    if ((node->op != IR_LOAD && node->op != IR_STORE) || node->operands[IR_LIMIT])
        return false;

    struct ir_shape shape = node->operands[IR_OFFSET]->shape;
    uint32_t step = step_of(walk, node->operands[IR_OFFSET], SEARCH_DEPTH);

    return (step == WORD_SIZE || step == 2 * WORD_SIZE) &&
           (shape.row == 1 || abs(ir_lane_offset(shape, 1)) >= STEPS * WORD_SIZE);
}

/* Sets the counter and the bound, if the exit is taken unless one is below the other. */
static bool read_exit(struct walk *walk)
{
    const struct ir_node *leaves = walk->exit->operands[0], *jump = ir_body(walk->exit)->first;

    if (jump->op != IR_JUMP || leaves->op != IR_XOR || !ir_equals(leaves->operands[1], true) ||
        (leaves->operands[0]->op != IR_ULT && leaves->operands[0]->op != IR_SLT))
        return false;
    walk->counter = leaves->operands[0]->operands[0];
    walk->bound = leaves->operands[0]->operands[1];
    if (walk->counter->op != IR_PHI || walk->counter->immediate.scope != walk->body)
        return false;

    const struct ir_node *next = walk->body->jumps->operands[walk->counter->immediate.phi_index];

    return next->op == IR_IADD && next->operands[0] == walk->counter &&
           ir_equals(next->operands[1], 1) && is_invariant(walk, walk->bound, SEARCH_DEPTH);
}

/* What comes before the exit is done again when the second loop takes over, so it has no effect. */
static bool find_walk(const struct ir_node *loop, struct walk *walk)
{
    bool gains = false;

    *walk = (struct walk){ir_body(loop)};
    if (loop->op != IR_LOOP || !walk->body->jumps || walk->body->end - loop->position > MAX_BODY)
        return false;
    for (const struct ir_node *node = walk->body->first; node != walk->body->last;
         node = node->next) {
        if (node->op == IR_IF && !walk->exit) {
            walk->exit = node;
            if (!read_exit(walk))
                return false;
        } else if (node->op != IR_PHI && node->op != IR_LOAD && !ir_has(node, IR_LANEWISE) &&
                   !(node->op == IR_STORE && walk->exit)) {
            return false;
        }
        gains |= walk->exit && walks_apart(walk, node);
    }
    return gains;
}

static struct ir_node *has_too_few_steps(struct ir_program *ir, const struct walk *walk)
{
    struct ir_node *left =
        ir_binary(ir, IR_ISUB, ir_map(ir, walk->bound), ir_map(ir, walk->counter));

    return ir_binary(ir, IR_OR, ir_map(ir, walk->exit->operands[0]),
                     ir_with(ir, IR_ULT, left, STEPS));
}

static void widen(struct ir_rewriter *rewriter, const struct walk *walk)
{
    struct ir_program *ir = rewriter->ir;
    struct ir_scope *body = walk->body;
    struct ir_node **values = ir_map_operands(ir, body->node, 0);
    struct ir_scope *end = ir_begin_block(ir), *wide = ir_begin_loop(ir, values, body->phi_count);

    values = wide->phis;
    for (uint32_t step = 0; step < STEPS && !ir->unreachable; step++) {
        ir_replace_phis(body, values);
        for (struct ir_node *node = body->first; node != body->last && !ir->unreachable;
             node = node->next) {
            if (node != walk->exit && node->op != IR_PHI) {
                ir_copy(rewriter, node);
            } else if (node == walk->exit && step == 0 &&
                       ir_begin_if(ir, has_too_few_steps(ir, walk))) {
                ir_jump(ir, end, values, body->phi_count);
                ir_end_if(ir);
            }
        }
        values = ir_map_operands(ir, body->last, 0);
    }
    ir_jump(ir, wide, values, body->phi_count);
    ir_end_loop(ir);
    values = ir_end_block(ir);
    if (!values)
        return;
    ir_begin_loop_for(ir, body, values, body->phi_count);
    ir_replace_phis(body, body->replacement->phis);
    ir_rewrite_scope(rewriter, body);
    ir_end_loop(ir);
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct walk walk;

    if (find_walk(old, &walk))
        widen(rewriter, &walk);
    else
        ir_copy(rewriter, old);
}

bool ir_widen_walks(struct ir_program *ir)
{
    struct walk walk;
    bool any = false;

    if (!sc_has_workgroups(ir->info.stage))
        return false;
    ir_analyse_shapes(ir, IR_ACROSS_SUBGROUP);
    IR_FOR_EACH_NODE (node, ir)
        any |= find_walk(node, &walk);
    if (any)
        ir_rewrite(&(struct ir_rewriter){ir, visit});
    return any;
}
