/*
 * Makes all control flow uniform. A varying condition splits the mask of active lanes and runs both
 * sides in turn; lanes that jump to a divergent block wait at its end, with their values blended
 * into its phis. Uniform branches stay real, and code that all lanes reach has a constant mask.
 *
 * A guard skips to the next place where lanes may wait when none is active. It is left out before
 * a few cheap operations, which cost less than a mispredicted branch.
 *
 *     y = a                                   y = a
 *     if (x < 0)                  becomes     mask = active & x < 0
 *         y = load(p)                         if (any(mask))
 *                                                 y = select(mask, load(p) under mask, y)
 *
 * The new phis are written as variables, for promotion to resolve.
 */
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/shapes.h"

/* In vector operations. */
#define MAX_UNGUARDED_COST 20
#define SLOW_OPERATION_COST 7

struct masker {
    struct ir_rewriter rewriter;
    struct ir_node *mask;
    bool may_be_empty;
    struct ir_scope *skip;
};

/* What the jumps to a construct bring: a value for each phi, and then their lanes. */
struct arrivals {
    struct ir_variable *values;
    bool may_be_empty;
};

static bool has_uniform_address(const struct ir_node *old)
{
    const struct ir_node *limit = old->operands[IR_LIMIT];

    return ir_is_uniform(old->operands[IR_BASE]) && ir_is_uniform(old->operands[IR_OFFSET]) &&
           (!limit || ir_is_uniform(limit));
}

/* Whether it will run as a scalar access, which no mask can stop. */
static bool is_scalar_access(const struct ir_node *old)
{
    if (old->op == IR_STORE)
        return has_uniform_address(old) && ir_is_uniform(old->operands[IR_VALUE]);
    return old->op == IR_LOAD && has_uniform_address(old);
}

static bool needs_active_lane(const struct ir_node *old)
{
    if (is_scalar_access(old))
        return !(old->immediate.access.flags & IR_ACCESS_SAFE);
    return old->op == IR_LOOP || old->op == IR_CALL || old->op == IR_READ_IMAGE ||
           old->op == IR_WRITE_IMAGE || ir_has(old, IR_CALLS_ENGINE);
}

/* Of the nodes from `first` to the end of their scope, counted until it is too high. */
static uint32_t cost_from(const struct ir_node *first, uint32_t cost)
{
    for (const struct ir_node *old = first; old && cost <= MAX_UNGUARDED_COST; old = old->next) {
        if (needs_active_lane(old))
            cost += MAX_UNGUARDED_COST + 1;
        else if (ir_body(old))
            cost = cost_from(ir_body(old)->first, cost + 1);
        else if (ir_has(old, IR_MASKED) || old->op == IR_FDIV || old->op == IR_SQRT)
            cost += SLOW_OPERATION_COST;
        else
            cost++;
    }
    return cost;
}

static void guard(struct masker *masker)
{
    struct ir_program *ir = masker->rewriter.ir;

    if (!masker->may_be_empty)
        return;
    masker->may_be_empty = false;
    if (ir_begin_if(ir, ir_not(ir, ir_unary(ir, IR_ANY, masker->mask)))) {
        ir->scope->lane_guard = true;
        ir_jump(ir, masker->skip, NULL, 0);
        ir_end_if(ir);
    }
}

/* Goes on at the old node `next`, with other lanes. */
static void resume(struct masker *masker, struct ir_node *mask, bool may_be_empty,
                   const struct ir_node *next)
{
    masker->mask = mask;
    masker->may_be_empty = may_be_empty;
    if (may_be_empty && cost_from(next, 0) > MAX_UNGUARDED_COST)
        guard(masker);
}

static struct arrivals *expect_arrivals(struct ir_program *ir, struct ir_scope *old)
{
    struct arrivals *arrivals = old->pass_data = IR_NEW(ir, struct arrivals, 1);

    arrivals->values = ir_new_variable(ir, old->phi_count + 1);
    return arrivals;
}

static void mask_block(struct masker *masker, const struct ir_node *old)
{
    struct ir_program *ir = masker->rewriter.ir;
    struct ir_scope *body = ir_body(old), *outer_skip = masker->skip;
    struct arrivals *arrivals = expect_arrivals(ir, body);
    struct ir_node *mask = masker->mask;
    bool divergent = body->divergent_from != IR_NEVER;

    arrivals->may_be_empty = divergent && (body->loses_lanes || masker->may_be_empty);
    for (uint32_t i = 0; i < body->phi_count; i++)
        ir_set(ir, arrivals->values, i, ir_leaf(ir, IR_UNDEFINED, body->phis[i]->type));
    ir_set(ir, arrivals->values, body->phi_count, ir_bool(ir, false));

    body->replacement = ir_begin_block(ir);
    masker->skip = divergent ? body->replacement : outer_skip;
    ir_rewrite_scope(&masker->rewriter, body);
    masker->skip = outer_skip;
    if (!ir_end_block(ir))
        return;

    for (uint32_t i = 0; i < body->phi_count; i++)
        body->phis[i]->replacement = ir_get(ir, body->phis[i]->type, arrivals->values, i);
    if (body->loses_lanes)
        mask = ir_get(ir, IR_BOOL, arrivals->values, body->phi_count);
    resume(masker, mask, arrivals->may_be_empty, old->next);
}

static void mask_loop(struct masker *masker, const struct ir_node *old)
{
    struct ir_program *ir = masker->rewriter.ir;
    struct ir_scope *body = ir_body(old);
    const struct arrivals *arrivals = expect_arrivals(ir, body);

    ir_set(ir, arrivals->values, body->phi_count, masker->mask);
    ir_begin_loop_for(ir, body, ir_map_operands(ir, old, 0), old->operand_count);
    ir_replace_phis(body, body->replacement->phis);
    if (body->loses_lanes)
        masker->mask = ir_get(ir, IR_BOOL, arrivals->values, body->phi_count);
    ir_rewrite_scope(&masker->rewriter, body);
    ir_end_loop(ir);
}

static void mask_if(struct masker *masker, struct ir_node *old)
{
    struct ir_program *ir = masker->rewriter.ir;
    struct ir_node *mask = masker->mask, *condition = ir_map(ir, old->operands[0]);
    struct ir_scope *outer_skip = masker->skip;
    bool may_be_empty = masker->may_be_empty;

    if (ir_body(old)->divergent_from == IR_NEVER) {
        ir_copy(&masker->rewriter, old);
        masker->mask = mask;
        masker->may_be_empty = may_be_empty;
        return;
    }
    masker->skip = ir_begin_block(ir);
    resume(masker, ir_binary(ir, IR_AND, mask, condition), true, ir_body(old)->first);
    ir_rewrite_scope(&masker->rewriter, ir_body(old));
    masker->skip = outer_skip;
    if (ir_end_block(ir))
        resume(masker, ir_binary(ir, IR_AND, mask, ir_not(ir, condition)), true, old->next);
}

static void mask_jump(struct masker *masker, struct ir_node *old)
{
    struct ir_program *ir = masker->rewriter.ir;
    const struct ir_scope *target = old->immediate.scope;
    struct arrivals *arrivals = target->pass_data;
    bool divergent = target->divergent_from != IR_NEVER;
    struct ir_node *lanes = masker->mask;

    if (ir_scope_is(target, IR_LOOP)) {
        ir_set(ir, arrivals->values, target->phi_count, lanes);
        ir_copy(&masker->rewriter, old);
        return;
    }
    for (uint32_t i = 0; i < old->operand_count; i++) {
        struct ir_node *value = ir_map(ir, old->operands[i]);

        if (divergent)
            value = ir_select(ir, lanes, value, ir_get(ir, value->type, arrivals->values, i));
        ir_set(ir, arrivals->values, i, value);
    }
    if (divergent)
        lanes =
            ir_binary(ir, IR_OR, lanes, ir_get(ir, IR_BOOL, arrivals->values, target->phi_count));
    else
        arrivals->may_be_empty |= masker->may_be_empty;
    ir_set(ir, arrivals->values, target->phi_count, lanes);
    ir_jump(ir, old->divergent ? masker->skip : target->replacement, NULL, 0);
}

static bool takes_mask(const struct ir_node *old)
{
    if (old->op == IR_SAVE)
        return old->immediate.variable->blended;
    return ir_has(old, IR_MASKED) && old->op != IR_LOAD_ROW && old->op != IR_STORE_ROW &&
           !is_scalar_access(old);
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct masker *masker = (struct masker *)rewriter;
    struct ir_program *ir = rewriter->ir;

    if (needs_active_lane(old) ||
        (old->op == IR_JUMP && ir_scope_is(old->immediate.scope, IR_LOOP)))
        guard(masker);
    if (ir->unreachable)
        return;

    if (old->op == IR_BLOCK) {
        mask_block(masker, old);
    } else if (old->op == IR_LOOP) {
        mask_loop(masker, old);
    } else if (old->op == IR_IF) {
        mask_if(masker, old);
    } else if (old->op == IR_JUMP) {
        mask_jump(masker, old);
    } else if (old->op == IR_ACTIVE) {
        old->replacement = masker->mask;
    } else if (old->op == IR_START_LANES) {
        masker->mask = ir_map(ir, old->operands[0]);
    } else if (takes_mask(old)) {
        struct ir_node **operands = ir_map_operands(ir, old, 0);

        operands[IR_MASK] = masker->mask;
        old->replacement =
            ir_build(ir, old->op, old->type, old->immediate, operands, old->operand_count);
    } else {
        ir_copy(rewriter, old);
    }
}

void ir_make_masks(struct ir_program *ir)
{
    const struct ir_scope *old = ir->root;
    struct masker masker = {{ir, visit}};

    ir_analyse_shapes(ir, IR_ACROSS_SUBGROUP);
    ir_begin_program(ir);
    masker.mask = ir_bool(ir, true);
    ir_rewrite_scope(&masker.rewriter, old);
}
