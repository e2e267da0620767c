#include "shader_jit/passes/batch_plan.h"

#include "shader_jit/ir/build.h"
#include "shader_jit/passes/requests.h"

/* In scalar operations. A saved row costs two stores and two loads with AVX2. */
#define VECTOR_COST 4
#define MAX_RECOMPUTED_COST 7
/* A shared value leaves the loops of the stages, so it may cost more. */
#define MAX_SHARED_COST 64

/* The saved rows of a batch, which should leave most of the L1 cache to the sampler. */
#define SAVED_ROWS_BUDGET 256
/* With fewer vectors, the stages of the sampler no longer overlap. */
#define MIN_BATCH 4

struct slot {
    struct slot *next;
    uint32_t offset, stride, busy_until;
};

struct planner {
    struct ir_program *ir;
    struct ir_batch_plan *plan;
    uint32_t stage;
    struct slot *slots;
    uint32_t saved_rows;
};

static bool is_outside(const struct ir_batch_plan *plan, const struct ir_node *value)
{
    return value->position < plan->loop->node->position;
}

bool ir_is_shared_by_batch(const struct ir_batch_plan *plan, const struct ir_node *value)
{
    return is_outside(plan, value) || plan->values[value->position].is_shared;
}

static bool can_be_repeated(const struct ir_node *node)
{
    const struct ir_access *access = &node->immediate.access;

    if (!ir_is_load(node->op))
        return ir_has(node, IR_PURE);
    return access->space == IR_SPACE_CONSTANT && !(access->flags & IR_ACCESS_VOLATILE) &&
           (ir_is_uniform(node) || node->op == IR_LOAD_ROW);
}

/* The vectors that are still in a cut loop have all gone round it equally often. */
static bool is_shared_counter(const struct ir_batch_plan *plan, const struct ir_node *phi)
{
    const struct ir_scope *loop = phi->immediate.scope;

    if (!ir_scope_is(loop, IR_LOOP) || !loop->has_image_access || !loop->jumps ||
        !ir_is_uniform(phi))
        return false;

    const struct ir_node *next = loop->jumps->operands[phi->immediate.phi_index];

    return ir_is_shared_by_batch(plan, loop->node->operands[phi->immediate.phi_index]) &&
           ir_has(next, IR_LANEWISE) && next->operand_count == 2 && next->operands[0] == phi &&
           is_outside(plan, next->operands[1]);
}

static void weigh(const struct ir_batch_plan *plan, const struct ir_node *node)
{
    struct ir_batch_value *value = &plan->values[node->position];
    uint32_t cost = node->op == IR_BITCAST ? 0 : ir_is_uniform(node) ? 1 : VECTOR_COST;
    bool is_shared = ir_is_uniform(node);

    if (node->op == IR_PHI) {
        value->is_shared = node->parent != plan->loop && is_shared_counter(plan, node);
        value->is_recomputed = value->is_shared || node == plan->loop->phis[0];
        value->cost = value->is_recomputed ? 0 : UINT8_MAX;
        return;
    }
    for (uint32_t i = 0; i < node->operand_count; i++) {
        const struct ir_node *operand = node->operands[i];

        if (operand && !is_outside(plan, operand)) {
            cost += plan->values[operand->position].cost;
            is_shared &= plan->values[operand->position].is_shared;
        }
    }
    value->is_shared = is_shared && can_be_repeated(node) && cost <= MAX_SHARED_COST;
    value->is_recomputed =
        value->is_shared || (can_be_repeated(node) && cost <= MAX_RECOMPUTED_COST);
    value->cost = value->is_recomputed ? cost : UINT8_MAX;
    /* A mask is smaller as its bits, which is also how a request wants it. */
    value->is_recomputed |= node->op == IR_LANES_OF;
}

static void note_use(struct planner *planner, const struct ir_node *used,
                     const struct ir_node *user)
{
    if (!used || is_outside(planner->plan, used))
        return;

    struct ir_batch_value *value = &planner->plan->values[used->position];
    uint32_t until = user->position;

    if (used->op == IR_LANES_OF) {
        note_use(planner, used->operands[0], user);
        return;
    }
    /* A value from before a loop is needed until that ends. */
    for (const struct ir_scope *scope = user->parent; scope->node->position > used->position;
         scope = scope->parent) {
        if (ir_scope_is(scope, IR_LOOP))
            until = scope->end;
    }
    value->last_use = SC_MAX(value->last_use, until);
    value->outlives_stage |= value->stage != planner->stage;
}

static void find_uses(struct planner *planner, const struct ir_scope *scope)
{
    for (const struct ir_node *node = scope->first; node && node != planner->plan->exit;
         node = node->next) {
        for (uint32_t i = 0; i < node->operand_count; i++)
            note_use(planner, node->operands[i], node);
        weigh(planner->plan, node);
        planner->plan->values[node->position].stage = planner->stage;
        planner->stage += ir_is_image_access(node) || (ir_is_cut(node) && node->op == IR_LOOP);
        if (ir_body(node))
            find_uses(planner, ir_body(node));
        planner->stage += ir_is_cut(node);
    }
}

/* The free slot at `wanted`, or else any that is free. Null if there is none. */
static struct slot *find_free_slot(const struct planner *planner, const struct ir_node *node,
                                   uint32_t wanted)
{
    struct slot *found = NULL;

    for (struct slot *slot = planner->slots; slot; slot = slot->next) {
        if (slot->stride == ir_slot_stride(node) && slot->busy_until < node->position &&
            (wanted ? slot->offset == wanted : !found))
            found = slot;
    }
    return found;
}

static void take_slot(struct planner *planner, const struct ir_node *node, struct slot *slot)
{
    struct ir_batch_value *value = &planner->plan->values[node->position];

    slot->busy_until = SC_MAX(value->last_use, node->position);
    value->slot = slot->offset;
}

static void give_slot(struct planner *planner, const struct ir_node *node)
{
    struct slot *slot = find_free_slot(planner, node, 0);
    uint32_t stride = ir_slot_stride(node);

    if (!slot) {
        /* One more than a batch keeps the rows of one vector in different cache sets. */
        uint32_t offset = ir_reserve_scratch(planner->ir, (uint64_t)stride * (SC_MAX_REQUESTS + 1));

        slot = IR_NEW(planner->ir, struct slot, 1);
        *slot = (struct slot){planner->slots, offset, stride};
        planner->slots = slot;
        planner->saved_rows += stride / sizeof(union sc_row);
    }
    take_slot(planner, node, slot);
}

/* A phi that takes over the slot of an argument needs no copy along that edge. */
static void inherit_slot(struct planner *planner, const struct ir_node *phi)
{
    const struct ir_scope *scope = phi->immediate.scope;
    const struct ir_batch_value *values = planner->plan->values;

    for (const struct ir_node *edge = ir_scope_is(scope, IR_LOOP) ? scope->node : scope->jumps;
         edge; edge = edge->next_jump) {
        uint32_t wanted = values[edge->operands[phi->immediate.phi_index]->position].slot;
        struct slot *slot = wanted ? find_free_slot(planner, phi, wanted) : NULL;

        if (slot && !values[phi->position].slot)
            take_slot(planner, phi, slot);
    }
}

static bool needs_slot(const struct ir_batch_plan *plan, const struct ir_node *node)
{
    const struct ir_batch_value *value = &plan->values[node->position];
    bool is_cut_phi = node->op == IR_PHI && node->immediate.scope->has_image_access;

    return (value->outlives_stage || is_cut_phi) && !value->is_recomputed && !value->slot;
}

static void give_slots_to_phis(struct planner *planner, const struct ir_scope *scope)
{
    for (uint32_t i = 0; i < scope->phi_count; i++) {
        if (needs_slot(planner->plan, scope->phis[i]))
            inherit_slot(planner, scope->phis[i]);
    }
    for (uint32_t i = 0; i < scope->phi_count; i++) {
        if (needs_slot(planner->plan, scope->phis[i]))
            give_slot(planner, scope->phis[i]);
    }
}

/*
 * A jump writes its target's phis after it has read its arguments, and its vector then runs nothing
 * until it reaches those phis. So a phi, like any value, holds its slot from its own position to
 * its last use, and others may use the slot in between.
 */
static void give_slots(struct planner *planner)
{
    IR_FOR_EACH_NODE_IN (node, planner->plan->loop) {
        const struct ir_scope *owner = node->op == IR_PHI ? node->immediate.scope : NULL;

        if (owner && owner->has_image_access && node->immediate.phi_index == 0)
            give_slots_to_phis(planner, owner);
        else if (needs_slot(planner->plan, node))
            give_slot(planner, node);
    }
}

/* True if a vector might wait for another, or use scratch memory that they have in common. */
static bool ties_vectors(const struct ir_batch_plan *plan, const struct ir_node *node)
{
    const struct ir_access *access = &node->immediate.access;

    if (node->op == IR_ATOMIC)
        return access->atomic == IR_ATOMIC_EXCHANGE || access->atomic == IR_ATOMIC_COMPARE_EXCHANGE;
    if (node->op == IR_LOAD_PADDED)
        return !ir_is_shared_by_batch(plan, node->operands[IR_BASE]);
    return ir_is_load(node->op) && access->flags & IR_ACCESS_VOLATILE;
}

bool ir_plan_batches(struct ir_program *ir, struct ir_batch_plan *plan)
{
    struct planner planner = {ir, plan};

    plan->exit = ir_counted_loop_exit(plan->loop);
    if (!plan->exit)
        return false;
    find_uses(&planner, plan->loop);
    IR_FOR_EACH_NODE_IN (node, plan->loop) {
        if (ties_vectors(plan, node))
            return false;
    }
    give_slots(&planner);
    plan->vector_count = SC_MAX_REQUESTS;
    while (plan->vector_count > MIN_BATCH &&
           plan->vector_count * planner.saved_rows > SAVED_ROWS_BUDGET)
        plan->vector_count /= 2;
    return true;
}
