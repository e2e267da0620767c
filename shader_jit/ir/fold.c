/*
 * Constants go to the right of an operation and to the outside of a sum. Addresses that differ by a
 * constant then share the rest, which is how neighbouring accesses find each other.
 */
#include "shader_jit/ir/fold.h"

#include <math.h>

#include "shader_jit/ir/build.h"

/* How far to look for the reason why a number is small. */
#define BOUND_SEARCH_DEPTH 6

static bool has_constant(const struct ir_node *node, enum ir_op op)
{
    return node->op == op && ir_is_constant(node->operands[1]);
}

static uint64_t constant_of(const struct ir_node *node)
{
    return node->operands[1]->immediate.bits;
}

static bool is_not(const struct ir_node *node)
{
    return node->type == IR_BOOL && has_constant(node, IR_XOR);
}

/* A number that the unsigned value never exceeds. */
static uint64_t upper_bound(const struct ir_program *ir, const struct ir_node *node, uint32_t depth)
{
    uint64_t highest = ir_all_ones(node->type);

    if (ir_is_constant(node))
        return node->immediate.bits;
    if (node->op == IR_LANE_INDEX)
        return SC_LANES - 1;
    if (node->op == IR_VECTOR_INDEX && ir->vector_count)
        return ir->vector_count - 1;
    if (node->op == IR_WORKGROUP_X)
        return SC_MAX_WORKGROUP_COUNT - 1;
    if (depth == 0 || !ir_has(node, IR_ON_INTEGERS | IR_ON_BITS) || node->operand_count != 2)
        return highest;

    uint64_t x = upper_bound(ir, node->operands[0], depth - 1), bound;
    uint64_t y = upper_bound(ir, node->operands[1], depth - 1);

    switch (node->op) {
    case IR_IADD:
        return __builtin_add_overflow(x, y, &bound) ? highest : SC_MIN(bound, highest);
    case IR_IMUL:
        return __builtin_mul_overflow(x, y, &bound) ? highest : SC_MIN(bound, highest);
    case IR_AND:
    case IR_UMIN:
        return SC_MIN(x, y);
    case IR_LSHR:
        return has_constant(node, IR_LSHR) ? x >> (y & (ir_bit_width(node->type) - 1)) : x;
    case IR_UDIV:
        return x;
    default:
        return highest;
    }
}

static bool is_never_negative(const struct ir_program *ir, const struct ir_node *node)
{
    return upper_bound(ir, node, BOUND_SEARCH_DEPTH) <= ir_all_ones(node->type) >> 1;
}

static struct ir_node *fold_product(struct ir_program *ir, struct ir_node *x, struct ir_node *y)
{
    uint64_t factor = y->immediate.bits;

    if (factor <= 1)
        return factor ? x : y;
    if (has_constant(x, IR_IMUL))
        return ir_with(ir, IR_IMUL, x->operands[0], constant_of(x) * factor);
    if (has_constant(x, IR_IADD)) {
        return ir_with(ir, IR_IADD, ir_binary(ir, IR_IMUL, x->operands[0], y),
                       constant_of(x) * factor);
    }
    return NULL;
}

static struct ir_node *fold_with_constant(struct ir_program *ir, enum ir_op op, struct ir_node *x,
                                          struct ir_node *y)
{
    uint64_t bits = y->immediate.bits, ones = ir_all_ones(x->type);
    uint32_t count = bits & (ir_bit_width(x->type) - 1);

    switch (op) {
    case IR_IADD:
    case IR_XOR:
        if (has_constant(x, op))
            return ir_binary(ir, op, x->operands[0], ir_binary(ir, op, x->operands[1], y));
        return bits == 0 ? x : NULL;
    case IR_ISUB:
        return ir_with(ir, IR_IADD, x, -bits);
    case IR_IMUL:
        return fold_product(ir, x, y);
    case IR_UDIV:
        if (bits & (bits - 1))
            return NULL;
        return bits ? ir_with(ir, IR_LSHR, x, __builtin_ctzll(bits)) : x;
    case IR_SDIV:
        if (bits == ones)
            return ir_binary(ir, IR_ISUB, ir_constant(ir, x->type, 0), x);
        if (bits <= 1)
            return x;
        return bits <= ones >> 1 && is_never_negative(ir, x) ? ir_binary(ir, IR_UDIV, x, y) : NULL;
    case IR_SHL:
        return ir_with(ir, IR_IMUL, x, (uint64_t)1 << count);
    case IR_LSHR:
    case IR_ASHR:
        return count == 0 ? x : NULL;
    case IR_AND:
        return bits == 0 ? y : bits == ones ? x : NULL;
    case IR_OR:
        return bits == 0 ? x : bits == ones ? y : NULL;
    case IR_UMIN:
        return upper_bound(ir, x, BOUND_SEARCH_DEPTH) <= bits ? x : NULL;
    case IR_ULT:
        return upper_bound(ir, x, BOUND_SEARCH_DEPTH) < bits ? ir_bool(ir, true) : NULL;
    case IR_INE:
        if (x->op == IR_SELECT && ir_equals(x->operands[1], !bits) && x->operands[2] == y)
            return x->operands[0];
        return NULL;
    default:
        return NULL;
    }
}

/* x - (x >> n) * 2^n, which is how a remainder is written, is x's low bits. */
static struct ir_node *fold_remainder(struct ir_program *ir, struct ir_node *x, struct ir_node *y)
{
    if (!has_constant(y, IR_IMUL) || !has_constant(y->operands[0], IR_LSHR))
        return NULL;

    const struct ir_node *quotient = y->operands[0];
    uint32_t count = constant_of(quotient) & (ir_bit_width(x->type) - 1);

    if (quotient->operands[0] != x || constant_of(y) != (uint64_t)1 << count)
        return NULL;
    return ir_with(ir, IR_AND, x, constant_of(y) - 1);
}

static struct ir_node *fold_integers(struct ir_program *ir, enum ir_op op, struct ir_node *x,
                                     struct ir_node *y)
{
    if (ir_is_constant(y))
        return fold_with_constant(ir, op, x, y);
    switch (op) {
    case IR_IADD:
        if (has_constant(x, IR_IADD))
            return ir_binary(ir, op, ir_binary(ir, op, x->operands[0], y), x->operands[1]);
        if (has_constant(y, IR_IADD))
            return ir_binary(ir, op, ir_binary(ir, op, x, y->operands[0]), y->operands[1]);
        return NULL;
    case IR_ISUB:
        return x == y ? ir_constant(ir, x->type, 0) : fold_remainder(ir, x, y);
    case IR_AND:
    case IR_OR:
        if ((is_not(x) && x->operands[0] == y) || (is_not(y) && y->operands[0] == x))
            return ir_bool(ir, op == IR_OR);
        return x == y ? x : NULL;
    case IR_IEQ:
    case IR_INE:
        return x == y ? ir_bool(ir, op == IR_IEQ) : NULL;
    default:
        return NULL;
    }
}

static bool is_float_zero(const struct ir_node *node)
{
    return ir_is_constant(node) && ir_float_value(node->type, node->immediate.bits) == 0;
}

/*
 * Drops a term whose weight is zero, and with it the sample that a convolution takes for each zero
 * of its kernel. Vulkan lets a shader without float controls lose the NaN that the term could be.
 * No product that remains may be fused later, so every other result is rounded as it was.
 */
static struct ir_node *drop_zero_term(struct ir_program *ir, struct ir_node *x, struct ir_node *y,
                                      struct ir_node *sum)
{
    bool is_product = sum->op == IR_FMUL;

    if (is_float_zero(x) || is_float_zero(y))
        return is_product ? ir_binary(ir, IR_FMUL, sum->operands[0], sum->operands[1]) : sum;
    return is_product && is_float_zero(sum->operands[1]) ? ir_binary(ir, IR_FMUL, x, y) : NULL;
}

static struct ir_node *fold_floats(struct ir_program *ir, const struct ir_request *request)
{
    struct ir_node *x = request->operands[0];

    if (request->operand_count == 1)
        return request->op == IR_FNEG && x->op == IR_FNEG ? x->operands[0] : NULL;

    struct ir_node *y = request->operands[1];
    uint64_t one = ir_float_bits(x->type, 1);
    struct ir_node *shorter = request->op == IR_FMA && request->immediate.bits
                                  ? drop_zero_term(ir, x, y, request->operands[2])
                                  : NULL;

    if (shorter)
        return shorter;
    if (request->op == IR_FMUL && ir_equals(y, one))
        return x;
    if (request->op == IR_FMA && (ir_equals(x, one) || ir_equals(y, one)))
        return ir_binary(ir, IR_FADD, ir_equals(x, one) ? y : x, request->operands[2]);
    if (request->op == IR_FDIV && ir_is_constant(y)) {
        int exponent;
        double divisor = ir_float_value(y->type, y->immediate.bits);

        if (fabs(frexp(divisor, &exponent)) == 0.5 && exponent > -120 && exponent < 120)
            return ir_with_float(ir, IR_FMUL, x, 1 / divisor);
    }
    return NULL;
}

static struct ir_node *fold_select(struct ir_program *ir, struct ir_node *condition,
                                   struct ir_node *yes, struct ir_node *no)
{
    if (ir_is_constant(condition))
        return condition->immediate.bits ? yes : no;
    if (yes == no || no->op == IR_UNDEFINED)
        return yes;
    if (yes->op == IR_UNDEFINED)
        return no;
    if (is_not(condition))
        return ir_select(ir, condition->operands[0], no, yes);
    if (yes->type != IR_BOOL)
        return NULL;

    /* x86 selects between masks with logic anyway, and constants then fold. */
    struct ir_node *taken = ir_binary(ir, IR_AND, condition, yes);

    return ir_binary(ir, IR_OR, taken, ir_binary(ir, IR_AND, ir_not(ir, condition), no));
}

static struct ir_node *fold_conversion(struct ir_program *ir, enum ir_op op, enum ir_type type,
                                       struct ir_node *x)
{
    bool extended = x->op == IR_ZERO_EXTEND || x->op == IR_SIGN_EXTEND;

    if (x->type == type)
        return x;
    if (op == IR_BITCAST && x->op == IR_BITCAST)
        return x->operands[0];
    if (op == IR_NARROW && extended)
        return ir_resize(ir, x->op, type, x->operands[0]);
    if (op == x->op && extended)
        return ir_convert(ir, op, type, x->operands[0]);
    if (op == IR_FLOAT_TO_HALF && x->op == IR_HALF_TO_FLOAT)
        return x->operands[0];
    if (op == IR_UNSIGNED_TO_FLOAT && is_never_negative(ir, x))
        return ir_convert(ir, IR_SIGNED_TO_FLOAT, type, x);
    return NULL;
}

static struct ir_node *fold_shuffle(const struct ir_request *request)
{
    for (uint32_t source = 0; source < 2; source++) {
        bool identity = true, one_source = true;

        for (uint32_t lane = 0; lane < SC_LANES; lane++) {
            uint8_t from = request->immediate.lanes[lane];

            identity &= from == IR_ANY_LANE || from == source * SC_LANES + lane;
            one_source &= from == IR_ANY_LANE || from / SC_LANES == source;
        }
        if (identity || (one_source && ir_is_constant(request->operands[source])))
            return request->operands[source];
    }
    return NULL;
}

static struct ir_node *fold_across_lanes(struct ir_program *ir, const struct ir_request *request)
{
    struct ir_node *x = request->operands[0];

    if (request->op == IR_SHUFFLE)
        return fold_shuffle(request);
    if (request->op == IR_BALLOT && x->op == IR_LANES_OF)
        return ir_with(ir, IR_AND, x->operands[0], SC_ALL_LANES);
    if (request->op == IR_ANY && x->op == IR_LANES_OF)
        return ir_with(ir, IR_INE, ir_convert(ir, IR_BALLOT, IR_I32, x), 0);
    if (!ir_is_constant(x))
        return NULL;
    if (request->op == IR_BALLOT)
        return ir_u32(ir, x->immediate.bits ? SC_ALL_LANES : 0);
    if (request->op != IR_LANES_OF)
        return x;

    sc_lane_mask lanes = x->immediate.bits;

    return lanes == 0 || lanes == SC_ALL_LANES ? ir_bool(ir, lanes) : NULL;
}

static struct ir_node *fold_constants(struct ir_program *ir, const struct ir_request *request)
{
    uint64_t values[3] = {0};

    for (uint32_t i = 0; i < request->operand_count; i++) {
        if (!ir_is_constant(request->operands[i]))
            return NULL;
        values[i] = request->operands[i]->immediate.bits;
    }
    return ir_constant(ir, request->type,
                       ir_evaluate(request->op, request->type, request->operands[0]->type, values));
}

struct ir_node *ir_fold(struct ir_program *ir, const struct ir_request *request)
{
    struct ir_node *const *operands = request->operands;
    uint32_t flags = ir_ops[request->op].flags;

    if (flags & IR_ACROSS_LANES && request->operand_count)
        return fold_across_lanes(ir, request);
    if (!(flags & IR_LANEWISE))
        return NULL;

    struct ir_node *constant = fold_constants(ir, request);

    if (constant)
        return constant;
    if (flags & IR_COMMUTES && ir_is_constant(operands[0]))
        return IR_BUILD(ir, request->op, request->type, request->immediate, operands[1],
                        operands[0]);
    if (request->op == IR_SELECT)
        return fold_select(ir, operands[0], operands[1], operands[2]);
    if (flags & IR_ON_FLOATS)
        return fold_floats(ir, request);
    if (!(flags & (IR_ON_INTEGERS | IR_ON_BITS)))
        return fold_conversion(ir, request->op, request->type, operands[0]);
    if (request->operand_count == 2)
        return fold_integers(ir, request->op, operands[0], operands[1]);
    return NULL;
}
