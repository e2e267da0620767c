/*
 * A forward analysis, repeated until the phis of loops settle. Shapes only ever get coarser.
 *
 * A shape holds for inactive lanes too, because arithmetic runs on all lanes and values are blended
 * only where lanes meet again: at the phis of a divergent block, of which nothing is known.
 */
#include "shader_jit/passes/shapes.h"

#include <string.h>

/* Shorter rows would make no access faster than a gather. */
#define MIN_ROW 4
/* Offsets stay so small that their sums and multiples can't overflow on the way. */
#define MAX_OFFSET_BITS 28

/* An index that wraps more often than this does so in most vectors. */
#define MIN_GUESSED_PERIOD 32

static const struct ir_shape uniform = {NULL, SC_LANES}, varying = {NULL, 1};

struct analysis {
    struct ir_program *ir;
    enum ir_shape_mode mode;
    bool unsettled;
};

static uint32_t zero_bits_of(uint64_t value)
{
    return value ? __builtin_ctzll(value) : 64;
}

/* Of a value that, in each row, is a multiple of 2^zero_bits plus `addends`. */
static struct ir_shape make_shape(struct ir_program *ir, uint32_t row, const int64_t *addends,
                                  uint32_t zero_bits)
{
    int32_t offsets[SC_LANES];
    bool any = false;

    if (row < MIN_ROW)
        return varying;
    for (uint32_t lane = 0; lane < SC_LANES; lane++) {
        int64_t first = addends[lane & -row], offset = addends[lane] - first;

        if (offset >> MAX_OFFSET_BITS != offset >> 63)
            return varying;
        zero_bits = SC_MIN(zero_bits, zero_bits_of(first));
        offsets[lane] = offset;
        any |= offset != 0;
    }
    return (struct ir_shape){
        any ? memcpy(ir_allocate(ir, sizeof(offsets)), offsets, sizeof(offsets)) : NULL, row,
        SC_MIN(zero_bits, 64)};
}

/* x * x_factor + y * y_factor */
static struct ir_shape combine(struct ir_program *ir, struct ir_shape x, int32_t x_factor,
                               struct ir_shape y, int32_t y_factor)
{
    uint32_t zero_bits =
        SC_MIN(x.zero_bits + zero_bits_of(x_factor), y.zero_bits + zero_bits_of(y_factor));
    int64_t addends[SC_LANES];

    for (uint32_t lane = 0; lane < SC_LANES; lane++) {
        addends[lane] = (int64_t)ir_lane_offset(x, lane) * x_factor +
                        (int64_t)ir_lane_offset(y, lane) * y_factor;
    }
    return make_shape(ir, SC_MIN(x.row, y.row), addends, zero_bits);
}

struct ir_shape ir_shape_of_sum(struct ir_program *ir, struct ir_shape x, struct ir_shape y)
{
    return combine(ir, x, 1, y, 1);
}

static struct ir_shape in_rows(struct ir_program *ir, struct ir_shape shape, uint32_t row)
{
    return row < shape.row ? combine(ir, shape, 1, (struct ir_shape){NULL, row}, 0) : shape;
}

/* The longest rows in which two shapes have the same offsets. */
static uint32_t common_row(struct ir_shape x, struct ir_shape y)
{
    uint32_t row = SC_MIN(x.row, y.row);

    for (uint32_t lane = 1; lane < SC_LANES && (x.offsets || y.offsets); lane++) {
        if (ir_lane_offset(x, lane) - ir_lane_offset(x, lane - 1) !=
            ir_lane_offset(y, lane) - ir_lane_offset(y, lane - 1))
            row = SC_MIN(row, lane & -lane);
    }
    return row;
}

uint32_t ir_uniform_run(struct ir_shape shape)
{
    return common_row(shape, uniform);
}

static struct ir_shape either(struct ir_program *ir, struct ir_shape x, struct ir_shape y)
{
    uint32_t row = common_row(x, y), y_zero_bits = in_rows(ir, y, row).zero_bits;

    x = in_rows(ir, x, row);
    x.zero_bits = SC_MIN(x.zero_bits, y_zero_bits);
    return x;
}

/* True if that changed `shape`. */
static bool widen(struct ir_program *ir, struct ir_shape *shape, struct ir_shape arriving)
{
    struct ir_shape before = *shape;

    *shape = before.row ? either(ir, before, arriving) : arriving;
    return before.row && (shape->row != before.row || shape->zero_bits != before.zero_bits);
}

/* Of any lanewise operation: lanes that agree in the operands agree in the result. */
static struct ir_shape shape_of_any(const struct ir_node *node)
{
    uint32_t row = SC_LANES;

    for (uint32_t i = 0; i < node->operand_count; i++) {
        uint32_t run = node->operands[i] ? ir_uniform_run(node->operands[i]->shape) : SC_LANES;

        row = SC_MIN(row, run);
    }
    return row < MIN_ROW ? varying : (struct ir_shape){NULL, row};
}

/* Whether adding the offsets only fills zero bits, with no carry. */
static bool fills_zero_bits(struct ir_shape shape)
{
    for (uint32_t lane = 0; shape.offsets && lane < SC_LANES; lane++) {
        if (shape.offsets[lane] >> SC_MIN(shape.zero_bits, MAX_OFFSET_BITS))
            return false;
    }
    return true;
}

/* Of bit operations with a constant, and of extensions: they treat high and low bits apart. */
static struct ir_shape shape_of_bits(struct ir_program *ir, const struct ir_node *node,
                                     uint64_t constant)
{
    struct ir_shape x = node->operands[0]->shape;

    while (!fills_zero_bits(x))
        x = in_rows(ir, x, x.row / 2);

    uint32_t zero_bits = SC_MIN(x.zero_bits, MAX_OFFSET_BITS);
    uint32_t count = constant & (ir_bit_width(node->type) - 1);
    int64_t low = constant & ((1u << zero_bits) - 1), addends[SC_LANES];

    for (uint32_t lane = 0; lane < SC_LANES; lane++) {
        int64_t offset = ir_lane_offset(x, lane);

        addends[lane] = node->op == IR_AND   ? offset & low
                        : node->op == IR_OR  ? offset | low
                        : node->op == IR_XOR ? offset ^ low
                                             : offset >> count;
    }
    if (node->op == IR_AND)
        zero_bits = SC_MAX(zero_bits, zero_bits_of(constant >> zero_bits << zero_bits));
    else if (node->op == IR_LSHR || node->op == IR_ASHR)
        zero_bits -= SC_MIN(zero_bits, count);
    return make_shape(ir, x.row, addends, zero_bits);
}

static struct ir_shape shape_of_product(struct ir_program *ir, const struct ir_node *node)
{
    const struct ir_node *x = node->operands[0], *y = node->operands[1];
    int64_t factor = ir_signed_value(y->type, y->immediate.bits);
    struct ir_shape shape = shape_of_any(node);

    if (ir_is_constant(y) && factor == (int32_t)factor)
        return combine(ir, x->shape, factor, uniform, 0);
    if (shape.row > 1) {
        uint32_t zero_bits =
            in_rows(ir, x->shape, shape.row).zero_bits + in_rows(ir, y->shape, shape.row).zero_bits;

        shape.zero_bits = SC_MIN(zero_bits, 64);
    }
    return shape;
}

static struct ir_shape shape_of_integer(struct ir_program *ir, const struct ir_node *node)
{
    struct ir_node *const *operands = node->operands;

    switch (node->op) {
    case IR_IADD:
    case IR_ISUB:
        return combine(ir, operands[0]->shape, 1, operands[1]->shape, node->op == IR_IADD ? 1 : -1);
    case IR_IMUL:
        return shape_of_product(ir, node);
    case IR_AND:
    case IR_OR:
    case IR_XOR:
    case IR_LSHR:
    case IR_ASHR:
        if (ir_is_constant(operands[1]))
            return shape_of_bits(ir, node, operands[1]->immediate.bits);
        return shape_of_any(node);
    case IR_ZERO_EXTEND:
    case IR_SIGN_EXTEND:
        return shape_of_bits(ir, node, 0);
    case IR_EXTEND_INDEX:
    case IR_NARROW:
        return operands[0]->shape;
    case IR_SELECT:
        if (ir_is_uniform(operands[0]))
            return either(ir, operands[1]->shape, operands[2]->shape);
        return shape_of_any(node);
    default:
        return shape_of_any(node);
    }
}

bool ir_lanes_may_wait(const struct ir_scope *scope, uint32_t position)
{
    for (; scope; scope = scope->parent) {
        if (scope->divergent_from < position)
            return true;
    }
    return false;
}

static struct ir_shape uniform_if(bool condition)
{
    return condition ? uniform : varying;
}

/* A uniform value is computed once, outside the regions, whether or not any invocation runs. */
static struct ir_shape shape_in_workgroup(const struct ir_node *node)
{
    const struct ir_access *access = &node->immediate.access;
    bool same_operands = shape_of_any(node).row == SC_LANES;

    if (node->op == IR_LOAD) {
        return uniform_if(
            same_operands && access->space == IR_SPACE_CONSTANT &&
            (access->flags & IR_ACCESS_SAFE || !ir_lanes_may_wait(node->parent, node->position)));
    }
    return uniform_if(same_operands && ir_has(node, IR_PURE) && node->op != IR_LANE_INDEX &&
                      node->op != IR_LANES_OF && node->op != IR_VECTOR_INDEX);
}

static struct ir_shape shape_in_subgroup(struct ir_program *ir, const struct ir_node *node)
{
    static const int32_t lane_indices[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

    if (ir_has(node, IR_LANEWISE))
        return node->type == IR_I32 || node->type == IR_I64 ? shape_of_integer(ir, node)
                                                            : shape_of_any(node);
    switch (node->op) {
    case IR_LANE_INDEX:
        return (struct ir_shape){lane_indices, SC_LANES, 64};
    case IR_SHUFFLE:
        return uniform_if(node->operands[0] == node->operands[1] &&
                          ir_is_uniform(node->operands[0]));
    case IR_PERMUTE:
        return uniform_if(ir_is_uniform(node->operands[0]) || ir_is_uniform(node->operands[1]));
    case IR_LOAD:
        return uniform_if(shape_of_any(node).row == SC_LANES &&
                          ir_equals(node->operands[IR_MASK], true));
    case IR_RESTORE:
        return node->immediate.variable->shape.row ? node->immediate.variable->shape : varying;
    default:
        return uniform_if(ir_has(node, IR_UNIFORM));
    }
}

static struct ir_shape guess_shape(struct ir_program *ir, const struct ir_node *node)
{
    struct ir_shape known = shape_in_subgroup(ir, node);

    if (known.row == SC_LANES || node->type != IR_I32 || !ir_has(node, IR_LANEWISE) ||
        node->operand_count < 2)
        return known;

    const struct ir_node *x = node->operands[node->operand_count - 2],
                         *y = node->operands[node->operand_count - 1];
    uint64_t constant = ir_is_constant(y) ? y->immediate.bits : UINT32_MAX;
    struct ir_shape guess = x->shape.offsets ? x->shape : y->shape.offsets ? y->shape : known;

    if (x->shape.row == 1 || y->shape.row == 1)
        return known;
    switch (node->op) {
    case IR_UDIV:
    case IR_SDIV:
    case IR_LSHR:
    case IR_ASHR:
        if (node->op == IR_LSHR || node->op == IR_ASHR)
            constant = ir_is_constant(y) ? (uint64_t)1 << constant % 32 : 0;
        guess = (struct ir_shape){NULL, x->shape.row};
        return constant >= MIN_GUESSED_PERIOD && ir_is_uniform(y) ? guess : known;
    case IR_AND:
        if (constant % MIN_GUESSED_PERIOD != MIN_GUESSED_PERIOD - 1)
            return known;
        break;
    case IR_XOR:
    case IR_OR:
        if (ir_is_constant(y))
            return known;
        break;
    case IR_UMIN:
    case IR_UMAX:
    case IR_SMIN:
    case IR_SMAX:
    case IR_SELECT:
        break;
    default:
        return known;
    }
    guess.zero_bits = 0;
    return guess;
}

static void diverge(struct analysis *analysis, struct ir_scope *scope, uint32_t position)
{
    if (position < scope->divergent_from) {
        scope->divergent_from = position;
        analysis->unsettled = true;
    }
}

/* A jump is divergent if it leaves a scope at whose end other lanes wait. */
static void analyse_jump(struct analysis *analysis, struct ir_node *jump)
{
    struct ir_scope *target = jump->immediate.scope;
    uint32_t waiting_from = jump->position;

    for (const struct ir_scope *scope = jump->parent; scope != target; scope = scope->parent) {
        jump->divergent |= scope->divergent_from < jump->position;
        if (ir_scope_is(scope, IR_LOOP))
            waiting_from = scope->node->position;
    }
    if (jump->divergent) {
        diverge(analysis, target, waiting_from);
        for (struct ir_scope *scope = jump->parent; scope != target; scope = scope->parent)
            scope->loses_lanes = true;
    }

    bool is_loop = ir_scope_is(target, IR_LOOP);
    bool blended = !is_loop && target->divergent_from != IR_NEVER;

    for (uint32_t i = 0; i < jump->operand_count; i++) {

        bool changed = widen(analysis->ir, &target->phis[i]->shape,
                             blended ? varying : jump->operands[i]->shape);

        analysis->unsettled |= changed && is_loop;
    }
}

static void enter_construct(struct analysis *analysis, const struct ir_node *node)
{
    struct ir_scope *body = ir_body(node);

    if (node->op == IR_IF) {
        if (analysis->mode < IR_WITH_MASKS && !ir_is_uniform(node->operands[0]))
            body->divergent_from = node->position;
    } else if (analysis->mode == IR_ACROSS_WORKGROUP && !body->has_barrier) {
        /* It will be inside a region, which each subgroup goes through alone. */
        body->divergent_from = node->position;
    }
    for (uint32_t i = 0; node->op == IR_LOOP && i < node->operand_count; i++)
        widen(analysis->ir, &body->phis[i]->shape, node->operands[i]->shape);
}

static void analyse_node(struct analysis *analysis, struct ir_node *node)
{
    if (ir_body(node)) {
        enter_construct(analysis, node);
    } else if (node->op == IR_JUMP) {
        analyse_jump(analysis, node);
    } else if (node->op == IR_SAVE) {
        struct ir_variable *slot = node->immediate.variable;

        analysis->unsettled |=
            widen(analysis->ir, &slot->shape, slot->blended ? varying : node->operands[2]->shape);
    } else if (node->op != IR_PHI && node->type != IR_VOID) {
        node->shape = analysis->mode == IR_ACROSS_WORKGROUP ? shape_in_workgroup(node)
                      : analysis->mode == IR_GUESSING       ? guess_shape(analysis->ir, node)
                                                            : shape_in_subgroup(analysis->ir, node);
    }
}

void ir_analyse_shapes(struct ir_program *ir, enum ir_shape_mode mode)
{
    struct analysis analysis = {ir, mode, true};

    ir_number(ir);
    ir->root->divergent_from = IR_NEVER;
    IR_FOR_EACH_NODE (node, ir) {
        node->shape = (struct ir_shape){0};
        node->divergent = false;
        if (ir_body(node)) {
            ir_body(node)->divergent_from = IR_NEVER;
            ir_body(node)->loses_lanes = false;
        } else if (node->op == IR_SAVE) {
            node->immediate.variable->shape = (struct ir_shape){0};
        }
    }
    while (analysis.unsettled) {
        analysis.unsettled = false;
        IR_FOR_EACH_NODE (node, ir)
            analyse_node(&analysis, node);
    }
}
