/*
 * Turns each variable that has only constant indices into SSA values. It follows the present value
 * of every scalar through the program, and gives a construct a phi for each scalar that is written
 * inside it and may be read elsewhere. A scalar that was never written is zero.
 */
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/variable_uses.h"

/* Scalars. A longer array with constant indices is a few cells of a large table. */
#define MAX_PROMOTED_LENGTH 16384

struct cell {
    struct ir_node *value;
    const struct ir_variable_uses *uses;
    const struct ir_scope *merged_in; /* The last construct that took it. */
    enum ir_type type;
};

struct change {
    struct change *previous;
    struct cell *cell;
    struct ir_node *value_before;
};

/* The cells for which a construct gets phis. */
struct merge {
    struct cell **cells;
    uint32_t count;
};

struct promoter {
    struct ir_rewriter rewriter;
    struct cell **writes;    /* In program order. */
    uint32_t *writes_before; /* For each position. */
    struct change *changes;
    uint32_t loop_position; /* Of the innermost loop. */
};

/* Null if the index is out of range. */
static struct cell *cell_of(const struct ir_node *node)
{
    const struct ir_variable *variable = node->immediate.variable;
    struct cell *cells = variable->uses->pass_data;

    return ir_constant_index(node) < variable->length ? &cells[ir_constant_index(node)] : NULL;
}

static struct ir_node *read_cell(struct ir_program *ir, const struct cell *cell, enum ir_type type)
{
    if (!cell || !cell->value)
        return ir_constant(ir, type, 0);
    if (cell->value->type != type)
        ir_fail(ir, "a variable is read as a type that it does not hold");
    return cell->value;
}

static void write_cell(struct promoter *promoter, struct cell *cell, struct ir_node *value)
{
    struct change *change = IR_NEW(promoter->rewriter.ir, struct change, 1);

    *change = (struct change){promoter->changes, cell, cell->value};
    promoter->changes = change;
    cell->value = value;
}

static void undo_until(struct promoter *promoter, const struct change *kept)
{
    for (; promoter->changes != kept; promoter->changes = promoter->changes->previous)
        promoter->changes->cell->value = promoter->changes->value_before;
}

static struct merge *plan_merge(struct promoter *promoter, struct ir_scope *scope)
{
    uint32_t first = promoter->writes_before[scope->node->position];
    uint32_t end = promoter->writes_before[scope->end];
    struct merge *merge = IR_NEW(promoter->rewriter.ir, struct merge, 1);

    merge->cells = IR_NEW(promoter->rewriter.ir, struct cell *, end - first);
    for (uint32_t i = first; i < end; i++) {
        struct cell *cell = promoter->writes[i];
        bool flows_round = cell->uses->first < promoter->loop_position;
        bool flows_on = ir_scope_is(scope, IR_BLOCK) && cell->uses->last >= scope->end;

        if (cell->merged_in != scope && (flows_round || flows_on))
            merge->cells[merge->count++] = cell;
        cell->merged_in = scope;
    }
    scope->pass_data = merge;
    return merge;
}

/* The operands of a jump or a loop, and after them the present values of the merged cells. */
static struct ir_node **arguments_of(struct ir_program *ir, const struct ir_node *old)
{
    const struct merge *merge = old->immediate.scope->pass_data;
    struct ir_node **arguments = ir_map_operands(ir, old, merge->count);

    for (uint32_t i = 0; i < merge->count; i++)
        arguments[old->operand_count + i] = read_cell(ir, merge->cells[i], merge->cells[i]->type);
    return arguments;
}

static void take_merged(struct promoter *promoter, const struct ir_scope *old,
                        struct ir_node *const *values)
{
    const struct merge *merge = old->pass_data;

    ir_replace_phis(old, values);
    for (uint32_t i = 0; values && i < merge->count; i++)
        write_cell(promoter, merge->cells[i], values[old->phi_count + i]);
}

static void promote_construct(struct promoter *promoter, struct ir_node *old)
{
    struct ir_program *ir = promoter->rewriter.ir;
    struct ir_scope *body = ir_body(old);
    const struct change *at_entry = promoter->changes;
    uint32_t outer_loop = promoter->loop_position;

    if (old->op == IR_IF) {
        ir_copy(&promoter->rewriter, old);
        undo_until(promoter, at_entry);
    } else if (old->op == IR_BLOCK) {
        plan_merge(promoter, body);
        body->replacement = ir_begin_block(ir);
        ir_rewrite_scope(&promoter->rewriter, body);
        undo_until(promoter, at_entry);
        take_merged(promoter, body, ir_end_block(ir));
    } else {
        promoter->loop_position = old->position;

        uint32_t count = old->operand_count + plan_merge(promoter, body)->count;

        ir_begin_loop_for(ir, body, arguments_of(ir, old), count);
        take_merged(promoter, body, body->replacement->phis);
        ir_rewrite_scope(&promoter->rewriter, body);
        ir_end_loop(ir);
        promoter->loop_position = outer_loop;
    }
}

static bool is_promoted(const struct ir_node *node)
{
    return ir_has(node, IR_NAMES_VARIABLE) && node->immediate.variable->uses->pass_data;
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct promoter *promoter = (struct promoter *)rewriter;
    struct ir_program *ir = rewriter->ir;

    if (ir_body(old)) {
        promote_construct(promoter, old);
    } else if (old->op == IR_JUMP) {
        const struct merge *merge = old->immediate.scope->pass_data;

        ir_jump(ir, old->immediate.scope->replacement, arguments_of(ir, old),
                old->operand_count + merge->count);
    } else if (!is_promoted(old)) {
        ir_copy(rewriter, old);
    } else if (old->op == IR_GET) {
        old->replacement = read_cell(ir, cell_of(old), old->type);
    } else if (old->op == IR_SET && cell_of(old)) {
        write_cell(promoter, cell_of(old), ir_map(ir, old->operands[1]));
    }
}

void ir_promote_variables(struct ir_program *ir)
{
    struct ir_variable_uses *list = ir_find_variable_uses(ir);
    struct promoter promoter = {{ir, visit}};
    uint32_t write_count = 0;
    bool any = false;

    for (struct ir_variable_uses *uses = list; uses; uses = uses->next) {
        if (!uses->indexed && uses->variable->length <= MAX_PROMOTED_LENGTH) {
            uses->pass_data = IR_NEW(ir, struct cell, uses->variable->length);
            any = true;
        }
    }
    if (!any)
        return;

    promoter.writes = IR_NEW(ir, struct cell *, ir->root->end);
    promoter.writes_before = IR_NEW(ir, uint32_t, ir->root->end + 1);
    IR_FOR_EACH_NODE (node, ir) {
        struct cell *cell = node->op == IR_SET && is_promoted(node) ? cell_of(node) : NULL;

        if (cell) {
            cell->uses = node->immediate.variable->uses;
            cell->type = node->operands[1]->type;
            promoter.writes[write_count++] = cell;
        }
        promoter.writes_before[node->position + 1] = write_count;
    }
    ir_rewrite(&promoter.rewriter);
}
