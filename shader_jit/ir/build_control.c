/* Builds blocks, loops and conditions, and dissolves those that turn out not to be needed. */
#include "shader_jit/ir/build.h"

#include <assert.h>

static struct ir_scope *begin_scope(struct ir_program *ir, enum ir_op op,
                                    struct ir_node *const *operands, uint32_t count)
{
    struct ir_scope *scope = IR_NEW(ir, struct ir_scope, 1);

    scope->parent = ir->scope;
    scope->depth = ir->scope->depth + 1;
    if (scope->depth > IR_MAX_DEPTH)
        ir_fail(ir, "control flow and calls nest more than %u scopes deep", IR_MAX_DEPTH);
    scope->open = true;
    scope->node =
        ir_new_node(ir, op, IR_VOID, (union ir_immediate){.scope = scope}, operands, count);
    ir->scope = scope;
    return scope;
}

/* The construct joins its parent's list only now, when it is known to stay. */
static void keep_scope(struct ir_program *ir)
{
    struct ir_scope *scope = ir->scope;

    scope->open = false;
    ir->scope = scope->parent;
    ir_append(ir, scope->node);
}

/* Moves the open scope's nodes, up to `end`, into its parent. */
static void dissolve_scope(struct ir_program *ir, const struct ir_node *end)
{
    struct ir_scope *scope = ir->scope;

    scope->open = false;
    ir->scope = scope->parent;
    for (struct ir_node *node = scope->first, *next; node != end; node = next) {
        next = node->next;
        node->next = NULL;
        ir_append(ir, node);
        if (ir_body(node))
            ir_body(node)->parent = ir->scope;
    }
}

static struct ir_node *append_phi(struct ir_program *ir, struct ir_scope *scope, enum ir_type type)
{
    union ir_immediate owner = {.scope = scope, .phi_index = scope->phi_count};
    struct ir_node *phi = ir_new_node(ir, IR_PHI, type, owner, NULL, 0);

    ir_append(ir, phi);
    scope->phis[scope->phi_count++] = phi;
    return phi;
}

struct ir_scope *ir_begin_block(struct ir_program *ir)
{
    return begin_scope(ir, IR_BLOCK, NULL, 0);
}

/* The value from outside the block that all its jumps pass, if there is one. */
static struct ir_node *common_argument(struct ir_program *ir, const struct ir_scope *block,
                                       uint32_t index)
{
    struct ir_node *first = block->jumps->operands[index];
    bool common = first->parent->open;

    for (const struct ir_node *jump = block->jumps; jump; jump = jump->next_jump) {
        if (jump->operands[index]->type != first->type)
            ir_fail(ir, "values of different types meet");
        common &= jump->operands[index] == first;
    }
    return common ? first : NULL;
}

struct ir_node **ir_end_block(struct ir_program *ir)
{
    struct ir_scope *block = ir->scope;
    struct ir_node *jumps = block->jumps;

    if (!jumps) {
        dissolve_scope(ir, NULL);
        return NULL;
    }
    ir->unreachable = false;
    if (jumps == block->last && !jumps->next_jump) {
        dissolve_scope(ir, jumps);
        return jumps->operands;
    }

    uint32_t count = jumps->operand_count;
    struct ir_node **values = IR_NEW(ir, struct ir_node *, count);

    keep_scope(ir);
    block->phis = IR_NEW(ir, struct ir_node *, count);
    for (uint32_t i = 0; i < count; i++) {
        values[i] = common_argument(ir, block, i);
        if (values[i])
            continue;
        for (struct ir_node *jump = jumps; jump; jump = jump->next_jump)
            jump->operands[block->phi_count] = jump->operands[i];
        values[i] = append_phi(ir, block, jumps->operands[i]->type);
    }
    for (struct ir_node *jump = jumps; jump; jump = jump->next_jump)
        jump->operand_count = block->phi_count;
    return values;
}

struct ir_scope *ir_begin_loop(struct ir_program *ir, struct ir_node *const *initial,
                               uint32_t count)
{
    struct ir_scope *loop = begin_scope(ir, IR_LOOP, initial, count);

    /* A store later in the body comes before a load of the next iteration. */
    ir->epoch++;
    loop->phis = IR_NEW(ir, struct ir_node *, count);
    for (uint32_t i = 0; i < count; i++)
        append_phi(ir, loop, initial[i]->type);
    return loop;
}

void ir_end_loop(struct ir_program *ir)
{
    const struct ir_scope *loop = ir->scope;

    for (uint32_t i = 0; loop->jumps && i < loop->phi_count; i++) {
        if (loop->jumps->operands[i]->type != loop->phis[i]->type)
            ir_fail(ir, "values of different types meet");
    }
    assert(ir_scope_is(loop, IR_LOOP) && ir->unreachable);
    keep_scope(ir);
}

bool ir_begin_if(struct ir_program *ir, struct ir_node *condition)
{
    if (condition->type != IR_BOOL)
        ir_fail(ir, "the condition is not a Boolean");
    if (ir_equals(condition, false))
        return false;
    begin_scope(ir, IR_IF, &condition, 1);
    return true;
}

void ir_end_if(struct ir_program *ir)
{
    if (ir_is_constant(ir->scope->node->operands[0])) {
        dissolve_scope(ir, NULL);
    } else {
        keep_scope(ir);
        ir->unreachable = false;
    }
}

void ir_jump(struct ir_program *ir, struct ir_scope *target, struct ir_node *const *arguments,
             uint32_t count)
{
    if (ir->unreachable)
        return;

    struct ir_node *jump =
        ir_new_node(ir, IR_JUMP, IR_VOID, (union ir_immediate){.scope = target}, arguments, count);

    assert(target->open);
    ir_append(ir, jump);
    jump->next_jump = target->jumps;
    target->jumps = jump;
    ir->unreachable = true;
}

void ir_jump_if(struct ir_program *ir, struct ir_node *condition, struct ir_scope *target)
{
    if (!ir->unreachable && ir_begin_if(ir, condition)) {
        ir_jump(ir, target, NULL, 0);
        ir_end_if(ir);
    }
}

struct ir_counted_loop ir_begin_counted_loop(struct ir_program *ir, struct ir_node *first)
{
    struct ir_scope *exit = ir_begin_block(ir);
    struct ir_scope *loop = ir_begin_loop(ir, &first, 1);

    loop->loop_kind = IR_LOOP_OF_DRIVER;
    return (struct ir_counted_loop){exit, loop, loop->phis[0]};
}

void ir_end_counted_loop(struct ir_program *ir, struct ir_counted_loop loop, uint32_t step,
                         struct ir_node *end)
{
    if (!ir->unreachable) {
        struct ir_node *next = ir_with(ir, IR_IADD, loop.index, step);

        ir_jump_if(ir, ir_binary(ir, IR_ULE, end, next), loop.exit);
        ir_jump(ir, loop.loop, &next, 1);
    }
    ir_end_loop(ir);
    ir_end_block(ir);
}
