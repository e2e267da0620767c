/*
 * Turns the program of one invocation into that of a whole call, by wrapping it in loops: over the
 * vectors of a graphics call, or over workgroups and their subgroups.
 *
 * Barriers cut the program into regions, and each region gets its own loop over subgroups. The
 * constructs that hold barriers, and the values that a workgroup shares, stay outside those loops.
 * A value that another region needs is computed again if that is cheap, and else saved.
 *
 * Where a workgroup can't be shown to stay together, an invocation that jumps ahead saves the
 * position that it waits for, and sits out the regions before it.
 *
 *     x = load(input + 4 * i)                 for each subgroup:
 *     shared[i] = x                               x = load(input + 4 * i)
 *     barrier                     becomes         shared[i] = x; save x
 *     result = x + shared[0]                  for each subgroup:
 *                                                 result = restore x + shared[0]
 */
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/shapes.h"

/* Nodes. An index is cheaper to compute than to save, and keeps what is known of its shape. */
#define RECOMPUTE_BUDGET 24

/* Of an old value outside the barrier-free constructs. */
struct origin {
    struct ir_node *value;        /* Where it was first computed. */
    struct ir_node *vector_index; /* Of that region. */
    struct ir_variable *variable; /* Saved there; or, for a uniform phi, an ordinary variable. */
    uint32_t last_use;
};

struct splitter {
    struct ir_rewriter rewriter;
    struct origin *origins; /* By position. */
    struct ir_node *workgroup_x;
    struct ir_node *start_lanes; /* Old. */

    /* The open region. Without one, the index is null. */
    struct ir_node *vector_index;
    struct ir_counted_loop vectors;
    struct ir_scope *region;
    struct ir_node *vector_end; /* If only the subgroups before this one have work in it. */

    /* Only if the workgroup may part. */
    struct ir_variable *waiting_for;
    uint32_t running_flag; /* In scratch: some invocation goes round the loop again. */
    struct ir_scope *skip; /* The nearest block at whose end invocations may be waiting. */
};

static void visit(struct ir_rewriter *rewriter, struct ir_node *old);

static void save(struct splitter *splitter, struct ir_variable *slot, struct ir_node *value)
{
    struct ir_program *ir = splitter->rewriter.ir;

    IR_BUILD(ir, IR_SAVE, IR_VOID, (union ir_immediate){.variable = slot}, ir_bool(ir, true),
             splitter->vector_index, value);
}

static struct ir_node *restore(struct splitter *splitter, struct ir_variable *slot,
                               enum ir_type type)
{
    return IR_BUILD(splitter->rewriter.ir, IR_RESTORE, type, (union ir_immediate){.variable = slot},
                    splitter->vector_index);
}

static bool can_recompute(const struct ir_node *old, uint32_t *budget)
{
    if (ir_is_uniform(old))
        return true;
    if (!ir_has(old, IR_PURE) || *budget == 0)
        return false;
    --*budget;
    for (uint32_t i = 0; i < old->operand_count; i++) {
        if (!can_recompute(old->operands[i], budget))
            return false;
    }
    return true;
}

/* Makes an old value's replacement one that can be used here. */
static void bring(struct splitter *splitter, struct ir_node *old)
{
    struct ir_program *ir = splitter->rewriter.ir;
    uint32_t budget = RECOMPUTE_BUDGET;

    if (!old || !old->position || (old->replacement && old->replacement->parent->open))
        return;
    if (can_recompute(old, &budget)) {
        visit(&splitter->rewriter, old);
        return;
    }

    struct origin *origin = &splitter->origins[old->position];

    if (!origin->variable) {
        struct ir_node *operands[] = {ir_bool(ir, true), origin->vector_index, origin->value};
        union ir_immediate slot = {.variable = origin->variable = ir_new_variable(ir, 1)};

        ir_insert_after(origin->value,
                        ir_new_node(ir, IR_SAVE, IR_VOID, slot, operands, SC_COUNT(operands)));
    }
    old->replacement = restore(splitter, origin->variable, old->type);
}

static void open_region(struct splitter *splitter, const struct ir_node *first)
{
    struct ir_program *ir = splitter->rewriter.ir;

    if (splitter->vector_index)
        return;
    splitter->vector_index = ir_u32(ir, 0);
    if (ir->vector_count != 1) {
        splitter->vectors = ir_begin_counted_loop(ir, splitter->vector_index);
        splitter->vectors.loop->loop_kind = IR_LOOP_OVER_VECTORS;
        splitter->vector_index = splitter->vectors.index;
    }
    splitter->region = ir_begin_block(ir);
    if (splitter->start_lanes)
        visit(&splitter->rewriter, splitter->start_lanes);
    if (splitter->waiting_for && ir_lanes_may_wait(first->parent, first->position)) {
        struct ir_node *position = restore(splitter, splitter->waiting_for, IR_I32);

        ir_jump_if(ir, ir_binary(ir, IR_ULT, ir_u32(ir, first->position), position),
                   splitter->region);
    }
}

static void close_region(struct splitter *splitter)
{
    struct ir_program *ir = splitter->rewriter.ir;

    if (!splitter->vector_index)
        return;
    splitter->vector_index = NULL;
    ir_jump(ir, splitter->region, NULL, 0);
    ir_end_block(ir);
    if (!splitter->vector_end) {
        splitter->vector_end = ir->vector_count
                                   ? ir_u32(ir, ir->vector_count)
                                   : IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, vector_count);
    }
    if (ir->vector_count != 1)
        ir_end_counted_loop(ir, splitter->vectors, 1, splitter->vector_end);
    splitter->vector_end = NULL;
}

static void declare_phis(struct splitter *splitter, const struct ir_scope *scope)
{
    struct ir_program *ir = splitter->rewriter.ir;

    for (uint32_t i = 0; i < scope->phi_count; i++) {
        struct ir_variable *variable = ir_new_variable(ir, 1);

        variable->blended = scope->divergent_from != IR_NEVER;
        splitter->origins[scope->phis[i]->position].variable = variable;
    }
}

/* The next value of a loop's phi is saved straight in the phi's place, if that is dead by then. */
static void share_places(struct splitter *splitter, const struct ir_scope *loop)
{
    for (uint32_t i = 0; loop->jumps && i < loop->phi_count; i++) {
        const struct ir_node *phi = loop->phis[i], *next = loop->jumps->operands[i];
        const struct origin *origin = &splitter->origins[phi->position];
        uint32_t budget = RECOMPUTE_BUDGET;

        if (!can_recompute(next, &budget) && next->op != IR_PHI && next->parent == loop &&
            origin->last_use <= next->position && !splitter->origins[next->position].variable)
            splitter->origins[next->position].variable = origin->variable;
    }
}

static bool is_in_place(const struct splitter *splitter, const struct ir_node *edge, uint32_t index)
{
    return splitter->origins[edge->operands[index]->position].variable ==
           splitter->origins[edge->immediate.scope->phis[index]->position].variable;
}

/* Hands on the operands of a jump or a loop: the uniform ones, or the others. */
static void pass_arguments(struct splitter *splitter, const struct ir_node *edge, bool uniform)
{
    struct ir_program *ir = splitter->rewriter.ir;
    struct ir_node *const *phis = edge->immediate.scope->phis;

    /* All are read before any is saved, as one may be the old value of another's phi. */
    for (uint32_t i = 0; i < edge->operand_count; i++) {
        if (!uniform && !ir_is_uniform(phis[i]) && !is_in_place(splitter, edge, i)) {
            open_region(splitter, edge);
            bring(splitter, edge->operands[i]);
        }
    }
    for (uint32_t i = 0; i < edge->operand_count; i++) {
        struct ir_variable *variable = splitter->origins[phis[i]->position].variable;

        if (uniform && ir_is_uniform(phis[i]))
            ir_set(ir, variable, 0, ir_map(ir, edge->operands[i]));
        else if (!uniform && !ir_is_uniform(phis[i]) && !is_in_place(splitter, edge, i))
            save(splitter, variable, ir_map(ir, edge->operands[i]));
    }
}

static void wait_for_end(struct splitter *splitter, const struct ir_scope *scope)
{
    struct ir_program *ir = splitter->rewriter.ir;

    save(splitter, splitter->waiting_for, ir_u32(ir, scope->end));
    ir_jump(ir, splitter->region, NULL, 0);
}

/* Builds a node inside a region, or a uniform value outside. */
static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct splitter *splitter = (struct splitter *)rewriter;

    for (uint32_t i = 0; i < old->operand_count; i++)
        bring(splitter, old->operands[i]);
    if (old->op == IR_VECTOR_INDEX) {
        old->replacement = splitter->vector_index;
    } else if (old->op == IR_WORKGROUP_X) {
        old->replacement = splitter->workgroup_x;
    } else if (old->op == IR_JUMP && old->immediate.scope->has_barrier) {
        pass_arguments(splitter, old, false);
        wait_for_end(splitter, old->immediate.scope);
    } else {
        ir_copy(rewriter, old);
    }
}

static bool ends_region(const struct ir_node *old)
{
    if (old->op == IR_IF && ir_is_uniform(old->operands[0]))
        return true;
    return ir_body(old) ? ir_body(old)->has_barrier : old->op == IR_BARRIER || old->op == IR_JUMP;
}

static struct ir_address running_flag(struct splitter *splitter)
{
    return (struct ir_address){
        .base = ir_scratch_address(splitter->rewriter.ir),
        .access = {.offset = splitter->running_flag, .space = IR_SPACE_PRIVATE},
    };
}

static void split_jump(struct splitter *splitter, const struct ir_node *old)
{
    struct ir_program *ir = splitter->rewriter.ir;
    const struct ir_scope *target = old->immediate.scope;
    bool goes_back = ir_scope_is(target, IR_LOOP), may_be_empty = goes_back && target->loses_lanes;

    pass_arguments(splitter, old, false);
    if (old->divergent) {
        open_region(splitter, old);
        wait_for_end(splitter, target);
    } else if (goes_back && splitter->waiting_for) {
        /* A position that it has waited for earlier in the body is ahead of it again. */
        open_region(splitter, old);
        save(splitter, splitter->waiting_for, ir_u32(ir, 0));
        if (may_be_empty)
            ir_store(ir, running_flag(splitter), ir_u32(ir, true));
    }
    close_region(splitter);
    if (ir->unreachable)
        return;
    if (may_be_empty) {
        struct ir_node *running = ir_load(ir, IR_I32, running_flag(splitter));

        ir_store(ir, running_flag(splitter), ir_u32(ir, false));
        ir_jump_if(ir, ir_with(ir, IR_IEQ, running, false), splitter->skip);
    }
    pass_arguments(splitter, old, true);
    ir_jump(ir, old->divergent ? splitter->skip : target->replacement, NULL, 0);
}

static void split_scope(struct splitter *splitter, const struct ir_scope *old);

static void split_construct(struct splitter *splitter, const struct ir_node *old)
{
    struct ir_program *ir = splitter->rewriter.ir;
    struct ir_scope *body = ir_body(old), *outer_skip = splitter->skip;
    bool divergent = body->divergent_from != IR_NEVER;

    declare_phis(splitter, body);
    if (old->op == IR_LOOP) {
        share_places(splitter, body);
        pass_arguments(splitter, old, false);
    } else if (old->op == IR_IF && divergent) {
        open_region(splitter, old);
        bring(splitter, old->operands[0]);
        if (ir_begin_if(ir, ir_not(ir, ir_map(ir, old->operands[0])))) {
            wait_for_end(splitter, body);
            ir_end_if(ir);
        }
    }
    close_region(splitter);
    if (ir->unreachable)
        return;

    if (old->op == IR_LOOP) {
        pass_arguments(splitter, old, true);
        ir_begin_loop_for(ir, body, NULL, 0);
        split_scope(splitter, body);
        ir_end_loop(ir);
    } else if (old->op == IR_BLOCK || divergent) {
        body->replacement = ir_begin_block(ir);
        splitter->skip = divergent ? body->replacement : outer_skip;
        split_scope(splitter, body);
        splitter->skip = outer_skip;
        ir_end_block(ir);
    } else if (ir_begin_if(ir, ir_map(ir, old->operands[0]))) {
        split_scope(splitter, body);
        ir_end_if(ir);
    }
}

static bool is_local_index(const struct ir_node *x)
{
    const struct ir_node *product = x->op == IR_IADD ? x->operands[0] : NULL;

    return product && x->operands[1]->op == IR_LANE_INDEX && product->op == IR_IMUL &&
           product->operands[0]->op == IR_VECTOR_INDEX && ir_equals(product->operands[1], SC_LANES);
}

/* Of a run that is one `if` and what can be recomputed: what an invocation needs to enter it. */
static const struct ir_node *only_condition(const struct ir_node *first)
{
    const struct ir_node *block = NULL;

    for (const struct ir_node *old = first; old && !ends_region(old); old = old->next) {
        uint32_t budget = RECOMPUTE_BUDGET;

        if (old->op == IR_BLOCK && !block)
            block = old;
        else if (old->op == IR_PHI ? !old->immediate.scope->has_barrier
                                   : !can_recompute(old, &budget))
            return NULL;
    }

    const struct ir_node *test = block ? ir_body(block)->first : NULL;

    while (test && ir_has(test, IR_PURE))
        test = test->next;
    if (!test || test->op != IR_IF || ir_body(test)->first != ir_body(test)->last ||
        ir_body(test)->last->immediate.scope != ir_body(block))
        return NULL;

    const struct ir_node *skips = test->operands[0];

    if (skips->op != IR_XOR || !ir_equals(skips->operands[1], true) ||
        skips->operands[0]->parent != block->parent)
        return NULL;
    return skips->operands[0];
}

/* How many subgroups can meet a condition such as `index < n` or `index == 0`. Null if any can. */
static struct ir_node *subgroups_meeting(struct ir_program *ir, const struct ir_node *condition)
{
    if (!condition || !ir_has(condition, IR_COMPARES) || !ir_is_uniform(condition->operands[1]))
        return NULL;

    const struct ir_node *index = condition->operands[0];
    uint32_t per_subgroup = index->op == IR_VECTOR_INDEX ? 1 : is_local_index(index) ? SC_LANES : 0;
    struct ir_node *bound = ir_map(ir, condition->operands[1]);

    if (!per_subgroup || condition->op == IR_INE)
        return NULL;
    if (condition->op == IR_SLT || condition->op == IR_SLE)
        bound = ir_with(ir, IR_SMAX, bound, 0);
    bound = ir_with(ir, IR_UMIN, bound, ir->vector_count * per_subgroup);
    bound = ir_with(ir, IR_IADD, bound,
                    per_subgroup - (condition->op == IR_ULT || condition->op == IR_SLT));
    return ir_with(ir, IR_UMIN, ir_with(ir, IR_UDIV, bound, per_subgroup), ir->vector_count);
}

/* Builds the nodes from `first` up to the end of their region, which it returns and leaves open. */
static struct ir_node *split_run(struct splitter *splitter, struct ir_node *first)
{
    struct ir_program *ir = splitter->rewriter.ir;
    struct ir_node *old;

    for (old = first; old && !ends_region(old); old = old->next) {
        if (ir_is_uniform(old) && old->op == IR_PHI)
            old->replacement = ir_get(ir, old->type, splitter->origins[old->position].variable, 0);
        else if (ir_is_uniform(old))
            visit(&splitter->rewriter, old);
    }
    splitter->vector_end = subgroups_meeting(ir, only_condition(first));
    for (old = first; old && !ends_region(old) && !ir->unreachable; old = old->next) {
        struct origin *origin = &splitter->origins[old->position];

        if (ir_is_uniform(old) || (old->op == IR_PHI && origin->variable))
            continue;
        open_region(splitter, old);
        if (old->op != IR_PHI)
            visit(&splitter->rewriter, old);
        origin->value = old->replacement;
        origin->vector_index = splitter->vector_index;
        if (origin->variable)
            save(splitter, origin->variable, origin->value);
        if (old->op == IR_START_LANES) {
            splitter->start_lanes = old;
            if (splitter->waiting_for)
                save(splitter, splitter->waiting_for, ir_u32(ir, 0));
        }
    }
    /* What comes next is for all subgroups. */
    if (splitter->vector_end && !ir->unreachable)
        close_region(splitter);
    return old;
}

static void split_scope(struct splitter *splitter, const struct ir_scope *old)
{
    struct ir_program *ir = splitter->rewriter.ir;

    for (struct ir_node *next = old->first; next && !ir->unreachable; next = next->next) {
        next = split_run(splitter, next);
        if (ir->unreachable) {
            /* Every invocation has gone to wait, by a condition that has become constant. */
            close_region(splitter);
            if (splitter->skip)
                ir_jump(ir, splitter->skip, NULL, 0);
            return;
        }
        if (!next || next->op == IR_BARRIER)
            close_region(splitter);
        else if (next->op == IR_JUMP)
            split_jump(splitter, next);
        else
            split_construct(splitter, next);
        if (!next)
            return;
    }
}

static void prepare_for_barriers(struct splitter *splitter)
{
    struct ir_program *ir = splitter->rewriter.ir;

    bool may_part = false;

    ir_analyse_shapes(ir, IR_ACROSS_WORKGROUP);
    splitter->origins = IR_NEW(ir, struct origin, ir->root->end);
    IR_FOR_EACH_NODE (node, ir) {
        const struct ir_scope *body = ir_body(node);

        for (uint32_t i = 0; i < node->operand_count; i++) {
            if (node->operands[i])
                splitter->origins[node->operands[i]->position].last_use = node->position;
        }
        may_part |= body && body->has_barrier && body->divergent_from != IR_NEVER;
    }
    if (may_part) {
        splitter->waiting_for = ir_new_variable(ir, 1);
        splitter->waiting_for->blended = true;
        splitter->running_flag = ir_reserve_scratch(ir, sizeof(uint32_t));
    }
}

void ir_form_regions(struct ir_program *ir)
{
    struct splitter splitter = {{ir, visit}};
    const struct ir_scope *old = ir->root;
    bool is_compute = sc_has_workgroups(ir->info.stage);
    struct ir_counted_loop workgroups = {0};
    struct ir_node *end = NULL;

    ir_number(ir);
    ir->has_one_vector_loop = !old->has_barrier && ir->vector_count != 1;
    if (old->has_barrier)
        prepare_for_barriers(&splitter);
    ir_begin_program(ir);
    if (splitter.waiting_for)
        ir_store(ir, running_flag(&splitter), ir_u32(ir, false));
    if (is_compute) {
        struct ir_node *first = IR_CALL_MEMBER(ir, IR_I32, sc_compute_call, first_group);

        end =
            ir_binary(ir, IR_IADD, first, IR_CALL_MEMBER(ir, IR_I32, sc_compute_call, run_length));
        workgroups = ir_begin_counted_loop(ir, first);
        splitter.workgroup_x = workgroups.index;
    }
    if (old->has_barrier) {
        split_scope(&splitter, old);
    } else {
        open_region(&splitter, old->first);
        ir_rewrite_scope(&splitter.rewriter, old);
        close_region(&splitter);
    }
    if (is_compute)
        ir_end_counted_loop(ir, workgroups, 1, end);
}
