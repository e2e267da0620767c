/*
 * Runs two vectors side by side through a shader that spends its time in a short loop. Such a loop
 * is one long chain of dependent operations, and the second vector's fill the gaps in it.
 *
 * Whatever depends on the vector's index is built twice, and the two share their control flow: a
 * guard skips only if neither has an active lane, which is harmless, as masks cover the other. With
 * an odd count, the last vector is paired with itself, and both write the same.
 */
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/shapes.h"

/* In nodes. The whole is compiled twice, and the loop's values must fit in registers twice. */
#define MAX_PAIRED_SHADER 800
#define MAX_PAIRED_LOOP 250
#define MAX_PAIRED_PHIS 12
/* In a loop that is worth it. */
#define MIN_OPERATIONS 4

/* With fewer, a vector takes several registers and so runs as several already. */
#define MIN_REGISTERS 32

struct pairer {
    struct ir_rewriter rewriter;
    const struct ir_scope *loop; /* Over vectors. */
    const struct ir_node *exit;  /* Its last test. */
    bool *differs;               /* By position: between the two vectors. */
    struct ir_node **seconds;    /* By position: the replacement for the second vector. */
};

static bool mark(struct pairer *pairer, const struct ir_node *node, const struct ir_node *because)
{
    bool changes =
        because && pairer->differs[because->position] && !pairer->differs[node->position];

    pairer->differs[node->position] |= changes;
    return changes;
}

static void find_differences(struct pairer *pairer)
{
    pairer->differs[pairer->loop->phis[0]->position] = true;
    for (bool changed = true; changed;) {
        changed = false;
        IR_FOR_EACH_NODE_IN (node, pairer->loop) {
            bool is_edge = node->op == IR_JUMP || node->op == IR_LOOP;

            for (uint32_t i = 0; i < node->operand_count; i++)
                changed |= mark(pairer, is_edge ? node->immediate.scope->phis[i] : node,
                                node->operands[i]);
        }
    }
}

static bool can_be_paired(const struct pairer *pairer, const struct ir_node *node, bool is_guarded)
{
    bool differs = pairer->differs[node->position];

    if (node->op == IR_IF)
        return !differs || ir_body(node)->lane_guard || node == pairer->exit;
    if (ir_has(node, IR_PURE | IR_CONTROL))
        return true;
    if (node->op == IR_WRITE_IMAGE) {
        return !pairer->differs[node->operands[IR_IMAGE_VIEW]->position] &&
               ir_is_uniform(node->operands[IR_IMAGE_VIEW]) &&
               (!is_guarded || !ir_equals(node->operands[IR_MASK], true));
    }
    if (!ir_has(node, IR_ADDRESSES) || node->op == IR_ATOMIC ||
        node->immediate.access.flags & IR_ACCESS_VOLATILE)
        return false;

    /* The two would share scratch memory. A graphics shader's outputs are not in it. */
    enum ir_space first_in_scratch =
        sc_has_workgroups(pairer->rewriter.ir->info.stage) ? IR_SPACE_SHARED : IR_SPACE_PRIVATE;

    if (node->immediate.access.space >= first_in_scratch)
        return false;

    /* An access without a mask counts on a guard, which may now let it through for the other. */
    return !ir_equals(node->operands[IR_MASK], true) ||
           node->immediate.access.flags & IR_ACCESS_SAFE || (ir_is_load(node->op) && !differs) ||
           !is_guarded;
}

static bool is_worth_pairing(const struct pairer *pairer, const struct ir_scope *loop)
{
    uint32_t operations = 0;

    if (loop->end - loop->node->position > MAX_PAIRED_LOOP || loop->phi_count > MAX_PAIRED_PHIS)
        return false;
    IR_FOR_EACH_NODE_IN (node, loop)
        operations +=
            pairer->differs[node->position] && ir_has(node, IR_ON_FLOATS | IR_ON_INTEGERS);
    return operations >= MIN_OPERATIONS;
}

static bool should_pair(struct pairer *pairer)
{
    uint32_t guarded_until = 0;
    bool worth = false;

    find_differences(pairer);
    IR_FOR_EACH_NODE_IN (node, pairer->loop) {
        if (node->op == IR_JUMP && node->parent->lane_guard)
            guarded_until = SC_MAX(guarded_until, node->immediate.scope->end);
        if (node->op == IR_LOOP)
            worth |= is_worth_pairing(pairer, ir_body(node));
        if (!can_be_paired(pairer, node, node->position < guarded_until))
            return false;
    }
    return worth;
}

static struct ir_node *value_for(struct pairer *pairer, const struct ir_node *old, bool second)
{
    return old && second && pairer->differs[old->position] ? pairer->seconds[old->position]
                                                           : ir_map(pairer->rewriter.ir, old);
}

/* The first vector's arguments, and then the second's. Those that don't differ go unused. */
static struct ir_node **arguments_of(struct pairer *pairer, const struct ir_node *edge)
{
    struct ir_node **arguments = ir_map_operands(pairer->rewriter.ir, edge, edge->operand_count);

    for (uint32_t i = 0; i < edge->operand_count; i++)
        arguments[edge->operand_count + i] = value_for(pairer, edge->operands[i], true);
    return arguments;
}

static void replace_phis(struct pairer *pairer, const struct ir_scope *old,
                         struct ir_node *const *values)
{
    ir_replace_phis(old, values);
    for (uint32_t i = 0; values && i < old->phi_count; i++)
        pairer->seconds[old->phis[i]->position] = values[old->phi_count + i];
}

/* The condition of a guard, for both vectors. */
static struct ir_node *both_are_empty(struct pairer *pairer, const struct ir_node *empty)
{
    struct ir_program *ir = pairer->rewriter.ir;
    const struct ir_node *any = empty->op == IR_XOR ? empty->operands[0] : empty;

    if (any->op != IR_ANY || any == empty)
        return ir_binary(ir, IR_AND, value_for(pairer, empty, false),
                         value_for(pairer, empty, true));

    struct ir_node *lanes = ir_binary(ir, IR_OR, value_for(pairer, any->operands[0], false),
                                      value_for(pairer, any->operands[0], true));

    return ir_not(ir, ir_unary(ir, IR_ANY, lanes));
}

static void visit_in_pairs(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct pairer *pairer = (struct pairer *)rewriter;
    struct ir_program *ir = rewriter->ir;
    struct ir_scope *body = ir_body(old);

    if (old->op == IR_BLOCK) {
        body->replacement = ir_begin_block(ir);
        ir_rewrite_scope(rewriter, body);
        replace_phis(pairer, body, ir_end_block(ir));
    } else if (old->op == IR_LOOP) {
        ir_begin_loop_for(ir, body, arguments_of(pairer, old), 2 * old->operand_count);
        replace_phis(pairer, body, body->replacement->phis);
        ir_rewrite_scope(rewriter, body);
        ir_end_loop(ir);
    } else if (old->op == IR_JUMP) {
        ir_jump(ir, old->immediate.scope->replacement, arguments_of(pairer, old),
                2 * old->operand_count);
    } else if (!pairer->differs[old->position]) {
        ir_copy(rewriter, old);
    } else if (old->op != IR_IF) {
        struct ir_node **operands = ir_map_operands(ir, old, 0);

        ir_copy(rewriter, old);
        for (uint32_t i = 0; i < old->operand_count; i++)
            operands[i] = value_for(pairer, old->operands[i], true);
        pairer->seconds[old->position] =
            ir_build(ir, old->op, old->type, old->immediate, operands, old->operand_count);
    } else if (ir_begin_if(ir, both_are_empty(pairer, old->operands[0]))) {
        ir_rewrite_scope(rewriter, body);
        ir_end_if(ir);
    }
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct pairer *pairer = (struct pairer *)rewriter;
    struct ir_program *ir = rewriter->ir;

    if (old != pairer->loop->node) {
        ir_copy(rewriter, old);
        return;
    }

    struct ir_node *count = ir_map(ir, pairer->exit->operands[0]->operands[0]);
    struct ir_node *last = ir_with(ir, IR_ISUB, count, 1), *index = pairer->loop->phis[0];
    struct ir_counted_loop pairs = ir_begin_counted_loop(ir, ir_u32(ir, 0));

    index->replacement = pairs.index;
    pairer->seconds[index->position] =
        ir_binary(ir, IR_UMIN, ir_with(ir, IR_IADD, pairs.index, 1), last);
    rewriter->visit = visit_in_pairs;
    for (struct ir_node *node = index->next; node != pairer->exit && !ir->unreachable;
         node = node->next) {
        if (node->op != IR_PHI)
            visit_in_pairs(rewriter, node);
    }
    rewriter->visit = visit;
    ir_end_counted_loop(ir, pairs, 2, count);
    ir_jump(ir, old->parent->replacement, NULL, 0);
}

void ir_pair_vectors(struct ir_program *ir)
{
    struct pairer pairer = {{ir, visit}};
    uint32_t size = ir_number(ir);

    if (ir->target.vector_registers < MIN_REGISTERS || size > MAX_PAIRED_SHADER ||
        !ir->has_one_vector_loop || ir->in_subroutine)
        return;
    IR_FOR_EACH_NODE (node, ir) {
        if (node->op == IR_LOOP && ir_body(node)->loop_kind == IR_LOOP_OVER_VECTORS) {
            pairer.loop = ir_body(node);
            break;
        }
    }
    pairer.exit = pairer.loop ? ir_counted_loop_exit(pairer.loop) : NULL;
    if (!pairer.exit)
        return;
    ir_analyse_shapes(ir, IR_WITH_MASKS);
    pairer.differs = IR_NEW(ir, bool, size);
    pairer.seconds = IR_NEW(ir, struct ir_node *, size);
    if (should_pair(&pairer))
        ir_rewrite(&pairer.rewriter);
}
