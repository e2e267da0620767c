/*
 * Removes, in place, every node that no effect depends on, by its value or by control flow. Phis
 * that only feed each other go, and so do blocks and loops with nothing left to do.
 */
#include "shader_jit/passes/passes.h"

struct marker {
    struct ir_node **pending;
    uint32_t count;
};

static void mark(struct marker *marker, struct ir_node *node)
{
    /* Constants are in no list. */
    if (node && !node->live && node->position) {
        node->live = true;
        marker->pending[marker->count++] = node;
    }
}

static void mark_needs(struct marker *marker, const struct ir_node *node)
{
    const struct ir_scope *body = ir_body(node);

    mark(marker, node->parent->node);
    if (body) {
        mark(marker, body->last);
        for (struct ir_node *jump = body->jumps; jump; jump = jump->next_jump)
            mark(marker, jump);
    }
    if (node->op == IR_PHI) {
        const struct ir_scope *owner = node->immediate.scope;

        mark(marker, owner->node);
        if (ir_scope_is(owner, IR_LOOP))
            mark(marker, owner->node->operands[node->immediate.phi_index]);
        for (const struct ir_node *jump = owner->jumps; jump; jump = jump->next_jump)
            mark(marker, jump->operands[node->immediate.phi_index]);
    } else if (node->op != IR_JUMP && node->op != IR_LOOP) {
        for (uint32_t i = 0; i < node->operand_count; i++)
            mark(marker, node->operands[i]);
    }
}

static void drop_dead_arguments(struct ir_node *node, const struct ir_scope *target)
{
    node->operand_count = 0;
    for (uint32_t i = 0; i < target->phi_count; i++) {
        if (target->phis[i]->live)
            node->operands[node->operand_count++] = node->operands[i];
    }
}

static void drop_dead_phis(struct ir_scope *scope)
{
    uint32_t kept = 0;

    if (ir_scope_is(scope, IR_LOOP))
        drop_dead_arguments(scope->node, scope);
    for (struct ir_node *jump = scope->jumps; jump; jump = jump->next_jump)
        drop_dead_arguments(jump, scope);
    for (uint32_t i = 0; i < scope->phi_count; i++) {
        if (scope->phis[i]->live) {
            scope->phis[i]->immediate.phi_index = kept;
            scope->phis[kept++] = scope->phis[i];
        }
    }
    scope->phi_count = kept;
}

static void sweep(struct ir_scope *scope)
{
    struct ir_node **link = &scope->first;

    scope->last = NULL;
    for (struct ir_node *node = scope->first; node; node = node->next) {
        if (!node->live)
            continue;
        if (ir_body(node)) {
            drop_dead_phis(ir_body(node));
            sweep(ir_body(node));
        }
        node->live = false;
        *link = scope->last = node;
        link = &node->next;
    }
    *link = NULL;
}

void ir_remove_dead_code(struct ir_program *ir)
{
    struct marker marker = {IR_NEW(ir, struct ir_node *, ir_number(ir))};

    IR_FOR_EACH_NODE (node, ir) {
        if (ir_has(node, IR_EFFECT))
            mark(&marker, node);
    }
    while (marker.count)
        mark_needs(&marker, marker.pending[--marker.count]);
    sweep(ir->root);
}
