/*
 * Subgroup operations, as shuffles of whole vectors in which inactive lanes hold an identity. Lanes
 * meet again at every merge block, which is maximal reconvergence.
 *
 * A subgroup is the vector, or an aligned run of its lanes if the pipeline requires a smaller size.
 * With the whole vector, results that all lanes share are written so that they come out uniform.
 */
#include <math.h>

#include "shader_jit/ir/lanes.h"
#include "shader_jit/spirv/reader.h"

uint32_t spirv_subgroup_size(struct spirv_reader *reader)
{
    uint32_t size = reader->source->options.subgroup_size;

    spirv_require(reader, !size || (size >= SC_MIN_SUBGROUP_SIZE && SC_LANES % size == 0),
                  "the required subgroup size is not 4, 8 or 16");
    return size ? size : SC_LANES;
}

/* The lane of the same cluster whose low bits are those of `lane`. */
static struct ir_node *in_cluster(struct ir_program *ir, struct ir_node *lane, uint32_t cluster)
{
    return ir_binary(ir, IR_OR,
                     ir_with(ir, IR_AND, ir_leaf(ir, IR_LANE_INDEX, IR_I32), ~(cluster - 1)),
                     ir_with(ir, IR_AND, lane, cluster - 1));
}

/* The lane that holds an invocation of the same subgroup. */
static struct ir_node *lane_of(struct spirv_reader *reader, struct ir_node *invocation)
{
    uint32_t size = spirv_subgroup_size(reader);

    return size == SC_LANES ? invocation : in_cluster(reader->ir, invocation, size);
}

static struct ir_node *own_invocation(struct spirv_reader *reader)
{
    struct ir_node *lane = ir_leaf(reader->ir, IR_LANE_INDEX, IR_I32);
    uint32_t size = spirv_subgroup_size(reader);

    return size == SC_LANES ? lane : ir_with(reader->ir, IR_AND, lane, size - 1);
}

static uint32_t every_invocation(struct spirv_reader *reader)
{
    return (1u << spirv_subgroup_size(reader)) - 1;
}

static struct ir_node *permute(struct spirv_reader *reader, struct ir_node *x, struct ir_node *lane)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *word = ir_to_word(ir, x), *parts[SPIRV_MAX_NUMBERS], *moved[SPIRV_MAX_NUMBERS];
    uint32_t count = spirv_reinterpret(reader, &word, 1, IR_I32, parts);

    for (uint32_t i = 0; i < count; i++)
        parts[i] = IR_BUILD(ir, IR_PERMUTE, IR_I32, IR_NO_IMMEDIATE, parts[i], lane);
    spirv_reinterpret(reader, parts, count, word->type, moved);
    return ir_from_word(ir, x->type, moved[0]);
}

static struct ir_node *ballot(struct spirv_reader *reader, struct ir_node *vote)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *bits = ir_convert(ir, IR_BALLOT, IR_I32,
                                      ir_binary(ir, IR_AND, ir_leaf(ir, IR_ACTIVE, IR_BOOL), vote));

    if (spirv_subgroup_size(reader) == SC_LANES)
        return bits;
    return ir_with(ir, IR_AND, ir_binary(ir, IR_LSHR, bits, lane_of(reader, ir_u32(ir, 0))),
                   every_invocation(reader));
}

static struct ir_node *first_lane(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;

    return lane_of(reader, ir_unary(ir, IR_TRAILING_ZEROS, ballot(reader, ir_bool(ir, true))));
}

static struct ir_node *any_active(struct spirv_reader *reader, struct ir_node *vote)
{
    struct ir_program *ir = reader->ir;

    if (spirv_subgroup_size(reader) < SC_LANES)
        return ir_with(ir, IR_INE, ballot(reader, vote), 0);
    return ir_unary(ir, IR_ANY, ir_binary(ir, IR_AND, ir_leaf(ir, IR_ACTIVE, IR_BOOL), vote));
}

static const enum ir_op combining_ops[] = {
    IR_IADD, IR_FADD, IR_IMUL, IR_FMUL, IR_SMIN, IR_UMIN, IR_FMIN, IR_SMAX,
    IR_UMAX, IR_FMAX, IR_AND,  IR_OR,   IR_XOR,  IR_AND,  IR_OR,   IR_XOR,
}; /* From OpGroupNonUniformIAdd on. */

static struct ir_node *identity_of(struct ir_program *ir, enum ir_op op, enum ir_type type)
{
    switch (op) {
    case IR_IMUL:
        return ir_constant(ir, type, 1);
    case IR_FMUL:
        return ir_float(ir, type, 1);
    case IR_SMIN:
        return ir_constant(ir, type, ir_all_ones(type) >> 1);
    case IR_SMAX:
        return ir_constant(ir, type, ~(ir_all_ones(type) >> 1));
    case IR_UMIN:
    case IR_AND:
        return ir_constant(ir, type, UINT64_MAX);
    case IR_FMIN:
    case IR_FMAX:
        return ir_float(ir, type, op == IR_FMIN ? INFINITY : -INFINITY);
    default:
        return ir_constant(ir, type, 0);
    }
}

static struct ir_node *combine(struct spirv_reader *reader, enum ir_op op, struct ir_node *x)
{
    struct ir_program *ir = reader->ir;
    SpvGroupOperation operation = spirv_word(reader, 4);
    struct ir_node *identity = identity_of(ir, op, x->type);
    uint32_t size = spirv_subgroup_size(reader);

    /* This also leaves out NaN, which a minimum or maximum ignores. */
    if (op == IR_FMIN || op == IR_FMAX)
        x = ir_binary(ir, op, x, identity);
    x = ir_select(ir, ir_leaf(ir, IR_ACTIVE, IR_BOOL), x, identity);
    if (operation == SpvGroupOperationInclusiveScan ||
        operation == SpvGroupOperationExclusiveScan) {
        x = ir_scan(ir, op, x, size, identity);
        return operation == SpvGroupOperationExclusiveScan
                   ? ir_shift_lanes_up(ir, x, 1, size, identity)
                   : x;
    }
    spirv_require(reader, operation <= SpvGroupOperationClusteredReduce,
                  "its group operation is not supported");

    uint32_t cluster = operation == SpvGroupOperationReduce ? size : spirv_constant(reader, 6);

    for (uint32_t distance = 1; distance < SC_MIN(cluster, SC_LANES); distance *= 2)
        x = ir_binary(ir, op, x, ir_swizzle(ir, x, UINT32_MAX, distance));
    return cluster < SC_LANES ? x : ir_read_lane(ir, x, 0);
}

static void read_arithmetic(struct spirv_reader *reader)
{
    enum ir_op op = combining_ops[spirv_opcode(reader) - SpvOpGroupNonUniformIAdd];
    struct spirv_numbers x = spirv_numbers(reader, 5);
    struct ir_node *result[SPIRV_MAX_NUMBERS] = {0};

    for (uint32_t i = 0; i < x.count; i++) {
        struct ir_node *value = x.at[i];

        if (value->type == IR_BOOL)
            result[i] = ir_from_word(
                reader->ir, IR_BOOL,
                ir_with(reader->ir, IR_AND, combine(reader, op, ir_to_word(reader->ir, value)), 1));
        else
            result[i] = combine(reader, op, value);
    }
    spirv_define_numbers(reader, result);
}

/* The lane that each one reads. The operand that says so is at word `index`. */
static struct ir_node *source_lane(struct spirv_reader *reader, uint32_t index)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *own = ir_leaf(ir, IR_LANE_INDEX, IR_I32);

    switch (spirv_opcode(reader)) {
    case SpvOpGroupNonUniformBroadcastFirst:
    case SpvOpSubgroupFirstInvocationKHR:
        return first_lane(reader);
    case SpvOpGroupNonUniformShuffleXor:
        return ir_binary(ir, IR_XOR, own, spirv_index(reader, index));
    case SpvOpGroupNonUniformShuffleUp:
        return ir_binary(ir, IR_ISUB, own, spirv_index(reader, index));
    case SpvOpGroupNonUniformShuffleDown:
        return ir_binary(ir, IR_IADD, own, spirv_index(reader, index));
    case SpvOpGroupNonUniformQuadBroadcast:
        return in_cluster(ir, spirv_index(reader, index), 4);
    case SpvOpGroupNonUniformQuadSwap:
        return ir_with(ir, IR_XOR, own, spirv_constant(reader, index) + 1);
    case SpvOpGroupNonUniformRotateKHR:
        return in_cluster(ir, ir_binary(ir, IR_IADD, own, spirv_index(reader, index)),
                          index + 1 < spirv_length(reader) ? spirv_constant(reader, index + 1)
                                                           : spirv_subgroup_size(reader));
    default:
        return lane_of(reader, spirv_index(reader, index));
    }
}

static void read_move(struct spirv_reader *reader, uint32_t index)
{
    struct spirv_value value = spirv_value(reader, index);
    struct ir_node **result = spirv_new_scalars(reader, value.type),
                   *lane = source_lane(reader, index + 1);

    for (uint32_t i = 0; i < value.type->scalar_count; i++)
        result[i] = permute(reader, value.scalars[i], lane);
    spirv_define(reader, result, value.type->scalar_count);
}

static struct ir_node *all_equal(struct spirv_reader *reader, uint32_t index)
{
    struct ir_program *ir = reader->ir;
    struct spirv_numbers x = spirv_numbers(reader, index);
    struct ir_node *differs = ir_bool(ir, false);

    for (uint32_t i = 0; i < x.count; i++) {
        enum ir_op op = x.at[i]->type == IR_BOOL     ? IR_XOR
                        : ir_is_float(x.at[i]->type) ? IR_FNE
                                                     : IR_INE;

        differs =
            ir_binary(ir, IR_OR, differs,
                      ir_binary(ir, op, x.at[i], permute(reader, x.at[i], first_lane(reader))));
    }
    return ir_not(ir, any_active(reader, differs));
}

static struct ir_node *any_in_quad(struct ir_program *ir, struct ir_node *vote)
{
    vote = ir_binary(ir, IR_AND, ir_leaf(ir, IR_ACTIVE, IR_BOOL), vote);
    vote = ir_binary(ir, IR_OR, vote, ir_swizzle(ir, vote, UINT32_MAX, 1));
    return ir_binary(ir, IR_OR, vote, ir_swizzle(ir, vote, UINT32_MAX, 2));
}

static struct ir_node *ballot_operand(struct spirv_reader *reader, uint32_t index)
{
    return ir_with(reader->ir, IR_AND, spirv_numbers(reader, index).at[0],
                   every_invocation(reader));
}

static struct ir_node *bit_of(struct ir_program *ir, struct ir_node *bits, struct ir_node *index)
{
    return ir_with(ir, IR_INE, ir_with(ir, IR_AND, ir_binary(ir, IR_LSHR, bits, index), 1), 0);
}

static struct ir_node *count_ballot(struct spirv_reader *reader)
{
    SpvGroupOperation operation = spirv_word(reader, 4);
    struct ir_node *bits = ballot_operand(reader, 5);

    if (operation != SpvGroupOperationReduce) {
        SpvBuiltIn lanes = operation == SpvGroupOperationInclusiveScan ? SpvBuiltInSubgroupLeMask
                                                                       : SpvBuiltInSubgroupLtMask;

        bits = ir_binary(reader->ir, IR_AND, bits, spirv_built_in(reader, lanes, 0));
    }
    return ir_unary(reader->ir, IR_COUNT_ONES, bits);
}

/* The instructions whose result is one Boolean or integer. Null for any other. */
static struct ir_node *vote(struct spirv_reader *reader, uint32_t index)
{
    struct ir_program *ir = reader->ir;

    switch (spirv_opcode(reader)) {
    case SpvOpGroupNonUniformElect:
        return ir_binary(ir, IR_IEQ, ir_leaf(ir, IR_LANE_INDEX, IR_I32), first_lane(reader));
    case SpvOpGroupNonUniformAll:
    case SpvOpSubgroupAllKHR:
        return ir_not(ir, any_active(reader, ir_not(ir, spirv_scalar(reader, index))));
    case SpvOpGroupNonUniformAny:
    case SpvOpSubgroupAnyKHR:
        return any_active(reader, spirv_scalar(reader, index));
    case SpvOpGroupNonUniformAllEqual:
    case SpvOpSubgroupAllEqualKHR:
        return all_equal(reader, index);
    case SpvOpGroupNonUniformQuadAllKHR:
        return ir_not(ir, any_in_quad(ir, ir_not(ir, spirv_scalar(reader, index))));
    case SpvOpGroupNonUniformQuadAnyKHR:
        return any_in_quad(ir, spirv_scalar(reader, index));
    case SpvOpGroupNonUniformInverseBallot:
        return bit_of(ir, ballot_operand(reader, index), own_invocation(reader));
    case SpvOpGroupNonUniformBallotBitExtract:
        return bit_of(ir, ballot_operand(reader, index), spirv_index(reader, index + 1));
    case SpvOpGroupNonUniformBallotBitCount:
        return count_ballot(reader);
    case SpvOpGroupNonUniformBallotFindLSB:
        return ir_unary(ir, IR_TRAILING_ZEROS, ballot_operand(reader, index));
    case SpvOpGroupNonUniformBallotFindMSB:
        return ir_binary(ir, IR_ISUB, ir_u32(ir, 31),
                         ir_unary(ir, IR_LEADING_ZEROS, ballot_operand(reader, index)));
    default:
        return NULL;
    }
}

bool spirv_read_subgroup(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    SpvOp opcode = spirv_opcode(reader);
    bool has_scope =
        opcode <= SpvOpGroupNonUniformQuadSwap || opcode == SpvOpGroupNonUniformRotateKHR;
    uint32_t index = 3 + has_scope;
    struct ir_node *result[SPIRV_MAX_NUMBERS] = {0};

    switch (opcode) {
    case SpvOpGroupNonUniformBroadcast:
    case SpvOpGroupNonUniformBroadcastFirst:
    case SpvOpGroupNonUniformShuffle ... SpvOpGroupNonUniformShuffleDown:
    case SpvOpGroupNonUniformQuadBroadcast:
    case SpvOpGroupNonUniformQuadSwap:
    case SpvOpGroupNonUniformRotateKHR:
    case SpvOpSubgroupFirstInvocationKHR:
    case SpvOpSubgroupReadInvocationKHR:
        read_move(reader, index);
        return true;
    case SpvOpGroupNonUniformIAdd ... SpvOpGroupNonUniformLogicalXor:
        read_arithmetic(reader);
        return true;
    case SpvOpGroupNonUniformBallot:
    case SpvOpSubgroupBallotKHR:
        result[0] = ballot(reader, spirv_scalar(reader, index));
        result[1] = result[2] = result[3] = ir_u32(ir, 0);
        break;
    default:
        result[0] = vote(reader, index);
        if (!result[0])
            return false;
        if (result[0]->type != IR_BOOL)
            result[0] = ir_resize(ir, IR_ZERO_EXTEND, spirv_type(reader, 1)->scalar, result[0]);
        break;
    }
    spirv_define_numbers(reader, result);
    return true;
}

static struct ir_node *invocation_mask(struct spirv_reader *reader, SpvBuiltIn built_in)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *own = ir_binary(ir, IR_SHL, ir_u32(ir, 1), own_invocation(reader));
    struct ir_node *below = ir_with(ir, IR_ISUB, own, 1), *up_to = ir_binary(ir, IR_OR, below, own);

    switch (built_in) {
    case SpvBuiltInSubgroupGeMask:
        return ir_with(ir, IR_XOR, below, every_invocation(reader));
    case SpvBuiltInSubgroupGtMask:
        return ir_with(ir, IR_XOR, up_to, every_invocation(reader));
    case SpvBuiltInSubgroupLeMask:
        return up_to;
    case SpvBuiltInSubgroupLtMask:
        return below;
    default:
        return own;
    }
}

static struct ir_node *subgroup_id(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *vector = ir_leaf(ir, IR_VECTOR_INDEX, IR_I32);
    uint32_t size = spirv_subgroup_size(reader);

    if (size == SC_LANES)
        return vector;
    return ir_binary(ir, IR_IADD, ir_with(ir, IR_IMUL, vector, SC_LANES / size),
                     ir_with(ir, IR_UDIV, ir_leaf(ir, IR_LANE_INDEX, IR_I32), size));
}

struct ir_node *spirv_subgroup_built_in(struct spirv_reader *reader, SpvBuiltIn built_in,
                                        uint32_t component)
{
    struct ir_program *ir = reader->ir;
    const uint32_t *group = ir->info.workgroup_size;
    bool in_workgroup = sc_has_workgroups(ir->info.stage);

    switch (built_in) {
    case SpvBuiltInSubgroupSize:
        return ir_u32(ir, spirv_subgroup_size(reader));
    case SpvBuiltInSubgroupLocalInvocationId:
        return own_invocation(reader);
    case SpvBuiltInSubgroupEqMask ... SpvBuiltInSubgroupLtMask:
        return component ? ir_u32(ir, 0) : invocation_mask(reader, built_in);
    case SpvBuiltInNumSubgroups:
        return in_workgroup ? ir_u32(ir, sc_divide_up(group[0] * group[1] * group[2],
                                                      spirv_subgroup_size(reader)))
                            : NULL;
    case SpvBuiltInSubgroupId:
        return in_workgroup ? subgroup_id(reader) : NULL;
    default:
        return NULL;
    }
}
