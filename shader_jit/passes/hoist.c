/*
 * Moves, in place, what does not change in a loop to just before it. That includes the loops over
 * vectors and workgroups, so descriptors and uniform arithmetic are paid for once a call.
 *
 * Nothing leaves a real branch, which may never be taken. Only what can't fault passes a guard or a
 * loop's exit. A scalar float load moves only with something that uses it: a vector operation
 * broadcasts it from memory for nothing, where a register would be spilled.
 */
#include "shader_jit/ir/build.h"
#include "shader_jit/passes/passes.h"

/* Of a scope, at the node that the walk has reached. */
struct progress {
    bool may_have_left;    /* Some jump leaves it before here. */
    bool conditional;      /* One of those is a real branch of the shader. */
    struct ir_node **link; /* Where the list of its parent points to it. */
};

static struct progress *progress_of(const struct ir_scope *scope)
{
    return scope->pass_data;
}

static void note_jump(const struct ir_node *jump)
{
    const struct ir_scope *end = jump->immediate.scope->parent;
    bool conditional = !jump->parent->lane_guard && ir_scope_is(jump->parent, IR_IF);

    for (const struct ir_scope *scope = jump->parent; scope != end; scope = scope->parent)
        conditional &= !ir_scope_is(scope, IR_LOOP);
    for (const struct ir_scope *scope = jump->parent; scope != end; scope = scope->parent) {
        progress_of(scope)->may_have_left = true;
        progress_of(scope)->conditional |= conditional;
    }
}

/* The depth of the outermost scope in which the value could be had. */
static uint32_t depth_of(const struct ir_node *node)
{
    const struct ir_node *loop = node->replacement;

    return loop ? loop->parent->depth : node->parent->depth;
}

/* The outermost loop that the node can leave, or null. */
static const struct ir_scope *loop_to_leave(const struct ir_node *node)
{
    const struct ir_access *access = &node->immediate.access;
    const struct ir_scope *loop = NULL;
    uint32_t operand_depth = 0;

    if (ir_is_load(node->op) ? access->flags & IR_ACCESS_VOLATILE : !ir_has(node, IR_PURE))
        return NULL;
    for (uint32_t i = 0; i < node->operand_count; i++) {
        if (node->operands[i] && node->operands[i]->position)
            operand_depth = SC_MAX(operand_depth, depth_of(node->operands[i]));
    }
    for (const struct ir_scope *scope = node->parent; scope->depth > operand_depth;
         scope = scope->parent) {
        if (ir_scope_is(scope, IR_IF) || progress_of(scope)->conditional)
            break;
        if (ir_is_load(node->op) && progress_of(scope)->may_have_left &&
            !(access->flags & IR_ACCESS_SAFE))
            break;
        if (!ir_scope_is(scope, IR_LOOP))
            continue;
        if (ir_is_load(node->op) && scope->written_spaces >> access->space & 1)
            break;
        loop = scope;
    }
    return loop;
}

/* A load that could have moved has the loop that it could leave as its replacement. */
static void place_before(struct ir_program *ir, struct ir_node *node, const struct ir_scope *loop)
{
    struct progress *progress = progress_of(loop);

    for (uint32_t i = 0; i < node->operand_count; i++) {
        const struct ir_node *load = node->operands[i];

        if (!load || !load->position || !load->replacement)
            continue;
        node->operands[i] = ir_new_node(ir, load->op, load->type, load->immediate, load->operands,
                                        load->operand_count);
        node->operands[i]->position = load->position;
        place_before(ir, node->operands[i], ir_body(load->replacement));
    }
    node->parent = loop->parent;
    node->next = *progress->link;
    *progress->link = node;
    progress->link = &node->next;
}

static void hoist_from(struct ir_program *ir, struct ir_scope *scope)
{
    for (struct ir_node **link = &scope->first, *node; (node = *link);) {
        const struct ir_scope *loop = loop_to_leave(node);

        if (loop && node->op == IR_LOAD && ir_is_float(node->type) &&
            ir_equals(node->operands[IR_MASK], true)) {
            node->replacement = loop->node;
        } else if (loop) {
            *link = node->next;
            place_before(ir, node, loop);
            continue;
        } else if (node->op == IR_JUMP) {
            note_jump(node);
        } else if (ir_body(node)) {
            ir_body(node)->pass_data = IR_NEW(ir, struct progress, 1);
            progress_of(ir_body(node))->link = link;
            hoist_from(ir, ir_body(node));
        }
        link = &node->next;
    }
}

void ir_hoist_invariants(struct ir_program *ir)
{
    ir_number(ir);
    hoist_from(ir, ir->root);
    IR_FOR_EACH_NODE (node, ir)
        node->replacement = NULL;
}
