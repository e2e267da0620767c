/*
 * Unrolls small loops with a constant number of trips, and larger ones that index a variable, which
 * can then be promoted. The count is only a forecast: copies of the body are made until a constant
 * condition leaves the loop, and what remains, if anything, is still a loop.
 */
#include "shader_jit/ir/fold.h"
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/variable_uses.h"

#define MAX_TRIPS 64
/* In nodes after unrolling. LLVM takes some tens of microseconds for each. */
#define PLAIN_BUDGET 400
#define INDEXING_BUDGET 4000
#define PROGRAM_BUDGET 20000
/* A call with its request, in nodes. */
#define IMAGE_WEIGHT 24
/* How long an expression may be between a loop's counter and its test. */
#define FORECAST_DEPTH 5
#define MAX_FORECAST_PHIS 64

struct unroller {
    struct ir_rewriter rewriter;
    uint32_t node_limit;
    bool unrolled;
};

/* The phis of a loop in one trip. */
struct forecast {
    const struct ir_scope *loop;
    uint64_t known; /* A bit for each. */
    uint64_t values[MAX_FORECAST_PHIS];
};

static bool predict(const struct forecast *forecast, const struct ir_node *node, uint32_t depth,
                    uint64_t *value)
{
    uint64_t operands[3] = {0};

    if (node->position < forecast->loop->node->position) {
        const struct ir_node *now = ir_is_constant(node) ? node : node->replacement;

        *value = now ? now->immediate.bits : 0;
        return now && ir_is_constant(now);
    }
    if (node->op == IR_PHI && node->immediate.scope == forecast->loop &&
        node->immediate.phi_index < MAX_FORECAST_PHIS) {
        *value = forecast->values[node->immediate.phi_index];
        return forecast->known >> node->immediate.phi_index & 1;
    }
    if (depth == 0 || !ir_has(node, IR_LANEWISE))
        return false;
    for (uint32_t i = 0; i < node->operand_count; i++) {
        if (!predict(forecast, node->operands[i], depth - 1, &operands[i]))
            return false;
    }
    *value = ir_evaluate(node->op, node->type, node->operands[0]->type, operands);
    return true;
}

/* `edge` is the loop itself or the jump to it. */
static void follow(struct forecast *forecast, const struct ir_node *edge)
{
    struct forecast before = *forecast;

    forecast->known = 0;
    for (uint32_t i = 0; i < SC_MIN(edge->operand_count, MAX_FORECAST_PHIS); i++) {
        if (predict(&before, edge->operands[i], FORECAST_DEPTH, &forecast->values[i]))
            forecast->known |= (uint64_t)1 << i;
    }
}

/* How many times the body begins until `test` leaves the loop. Zero if unknown or too many. */
static uint32_t trips_until(const struct ir_scope *loop, const struct ir_node *test)
{
    struct forecast forecast = {loop};
    uint64_t leaves;

    follow(&forecast, loop->node);
    for (uint32_t trips = 1; trips <= MAX_TRIPS + 1; trips++) {
        if (!predict(&forecast, test->operands[0], FORECAST_DEPTH, &leaves))
            return 0;
        if (leaves)
            return trips;
        follow(&forecast, loop->jumps);
    }
    return 0;
}

static uint32_t count_trips(const struct ir_scope *loop, const struct ir_scope *part)
{
    uint32_t trips = loop->jumps ? 0 : 1;

    for (const struct ir_node *node = part->first; node && !trips; node = node->next) {
        const struct ir_node *exit = node->op == IR_IF ? ir_body(node)->last : NULL;

        if (node->op == IR_BLOCK)
            trips = count_trips(loop, ir_body(node));
        else if (exit && exit->op == IR_JUMP && exit->immediate.scope->depth < loop->depth)
            trips = trips_until(loop, node);
    }
    return trips;
}

struct weight {
    uint64_t nodes;
    bool indexes;
};

static uint32_t trips_to_unroll(const struct ir_scope *loop, struct weight *weight);

/* As it will be when the loops inside it have been unrolled. */
static struct weight weigh(const struct ir_scope *scope)
{
    struct weight total = {0};

    for (const struct ir_node *node = scope->first; node; node = node->next) {
        struct weight part = {node->op != IR_PHI && node->op != IR_JUMP};

        if (node->op == IR_LOOP)
            trips_to_unroll(ir_body(node), &part);
        else if (ir_body(node))
            part = weigh(ir_body(node));
        else if (node->op == IR_READ_IMAGE || node->op == IR_WRITE_IMAGE)
            part.nodes = IMAGE_WEIGHT;
        else if (node->op == IR_GET || node->op == IR_SET)
            part.indexes = !ir_is_constant(node->operands[0]);
        total.nodes += part.nodes;
        total.indexes |= part.indexes;
    }
    return total;
}

/* Zero to keep the loop. Sets `weight` to what becomes of it. */
static uint32_t trips_to_unroll(const struct ir_scope *loop, struct weight *weight)
{
    uint32_t trips = count_trips(loop, loop);

    *weight = weigh(loop);

    /* The last trip usually ends at its test. Copies of a barrier would each be a region. */
    uint64_t nodes = weight->nodes * (trips > 1 ? trips - 1 : 1);
    uint32_t budget = weight->indexes ? INDEXING_BUDGET : loop->has_barrier ? 0 : PLAIN_BUDGET;

    if (trips != 1 && nodes > budget)
        return 0;
    weight->nodes = nodes;
    return trips;
}

static void unroll(struct unroller *unroller, struct ir_node *old, uint32_t trips)
{
    struct ir_program *ir = unroller->rewriter.ir;
    struct ir_scope *body = ir_body(old);
    struct ir_node **values = ir_map_operands(ir, old, 0);

    unroller->unrolled = true;
    for (uint32_t trip = 0; trip < trips && !ir->unreachable; trip++) {
        body->replacement = ir_begin_block(ir);
        ir_replace_phis(body, values);
        ir_rewrite_scope(&unroller->rewriter, body);
        values = ir_end_block(ir);
    }
    if (ir->unreachable)
        return;
    ir_begin_loop_for(ir, body, values, body->phi_count);
    ir_replace_phis(body, body->replacement->phis);
    ir_rewrite_scope(&unroller->rewriter, body);
    ir_end_loop(ir);
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct unroller *unroller = (struct unroller *)rewriter;
    struct weight weight;
    bool candidate = old->op == IR_LOOP && rewriter->ir->node_count < unroller->node_limit;
    uint32_t trips = candidate ? trips_to_unroll(ir_body(old), &weight) : 0;

    if (trips)
        unroll(unroller, old, trips);
    else
        ir_copy(rewriter, old);
}

bool ir_unroll_loops(struct ir_program *ir)
{
    struct unroller unroller = {{ir, visit}, ir_number(ir) + PROGRAM_BUDGET};

    ir_rewrite(&unroller.rewriter);
    return unroller.unrolled;
}
