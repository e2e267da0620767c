/* A linear scan. A slot is free again after its value's last use, so the frame stays in the cache.
 */
#include "shader_jit/bytecode/slots.h"

struct tenancy {
    struct tenancy *next;
    uint32_t slot;
    bool is_wide;
};

struct allocator {
    struct ir_program *ir;
    uint32_t *slots, *last_uses; /* By position. */
    struct tenancy **ending;     /* By position: those whose last use it is. */
    struct tenancy *vacant[2];   /* By width. */
    uint32_t slot_count;
};

static void note_use(struct allocator *allocator, const struct ir_node *used,
                     const struct ir_node *user)
{
    uint32_t until = user->position;

    /* A value from before a loop is needed until that ends. */
    for (const struct ir_scope *scope = user->parent;
         scope->node && scope->node->position > used->position; scope = scope->parent) {
        if (ir_scope_is(scope, IR_LOOP))
            until = scope->end;
    }
    allocator->last_uses[used->position] = SC_MAX(allocator->last_uses[used->position], until);
}

static void give_slot(struct allocator *allocator, const struct ir_node *node, uint32_t until)
{
    bool is_wide = bc_is_wide(node->type);
    struct tenancy *tenancy = allocator->vacant[is_wide];

    if (tenancy) {
        allocator->vacant[is_wide] = tenancy->next;
    } else {
        tenancy = IR_NEW(allocator->ir, struct tenancy, 1);
        *tenancy = (struct tenancy){.slot = allocator->slot_count, .is_wide = is_wide};
        allocator->slot_count += 1 + is_wide;
    }
    until = SC_MAX(until, allocator->last_uses[node->position]);
    tenancy->next = allocator->ending[until];
    allocator->ending[until] = tenancy;
    allocator->slots[node->position] = tenancy->slot;
}

static void vacate(struct allocator *allocator, uint32_t position)
{
    for (struct tenancy *tenancy = allocator->ending[position], *next; tenancy; tenancy = next) {
        next = tenancy->next;
        tenancy->next = allocator->vacant[tenancy->is_wide];
        allocator->vacant[tenancy->is_wide] = tenancy;
    }
}

const uint32_t *bc_give_slots(struct ir_program *ir, const struct ir_scope *root,
                              uint32_t *slot_count)
{
    struct allocator allocator = {
        .ir = ir,
        .slots = IR_NEW(ir, uint32_t, root->end + 1),
        .last_uses = IR_NEW(ir, uint32_t, root->end + 1),
        .ending = IR_NEW(ir, struct tenancy *, root->end + 1),
        .slot_count = *slot_count,
    };
    uint32_t vacated = 0;

    IR_FOR_EACH_NODE_IN (node, root) {
        for (uint32_t i = 0; i < node->operand_count; i++) {
            if (node->operands[i] && node->operands[i]->position)
                note_use(&allocator, node->operands[i], node);
        }
    }
    IR_FOR_EACH_NODE_IN (node, root) {
        const struct ir_scope *body = ir_body(node);

        while (vacated < node->position)
            vacate(&allocator, vacated++);
        /* Any jump inside a construct may write its phis. */
        for (uint32_t i = 0; body && i < body->phi_count; i++)
            give_slot(&allocator, body->phis[i], body->end);
        if (node->type != IR_VOID && node->op != IR_PHI)
            give_slot(&allocator, node, node->position);
    }
    *slot_count = allocator.slot_count;
    return allocator.slots;
}
