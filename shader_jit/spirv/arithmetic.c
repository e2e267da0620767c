/*
 * Arithmetic, logic and comparisons, component by component.
 *
 * A sum is fused with a product only when that product is its operand in the SPIR-V itself. Nothing
 * that a later pass finds out plays a part, so two shaders that compute a position by the same
 * instructions get the same bits.
 */
#include <math.h>

#include "shader_jit/ir/fold.h"
#include "shader_jit/spirv/reader.h"

enum { SWAP = 1 << 0, NEGATE = 1 << 1, UNARY = 1 << 2 };

/* The instructions that are one operation of the IR. */
static const struct direct {
    uint8_t op, flags;
} directs[] = {
    [SpvOpFNegate] = {IR_FNEG, UNARY},
    [SpvOpIAdd] = {IR_IADD},
    [SpvOpISub] = {IR_ISUB},
    [SpvOpIMul] = {IR_IMUL},
    [SpvOpUDiv] = {IR_UDIV},
    [SpvOpSDiv] = {IR_SDIV},

    [SpvOpLogicalEqual] = {IR_XOR, NEGATE},
    [SpvOpLogicalNotEqual] = {IR_XOR},
    [SpvOpLogicalOr] = {IR_OR},
    [SpvOpLogicalAnd] = {IR_AND},
    [SpvOpIEqual] = {IR_IEQ},
    [SpvOpINotEqual] = {IR_INE},
    [SpvOpUGreaterThan] = {IR_ULT, SWAP},
    [SpvOpSGreaterThan] = {IR_SLT, SWAP},
    [SpvOpUGreaterThanEqual] = {IR_ULE, SWAP},
    [SpvOpSGreaterThanEqual] = {IR_SLE, SWAP},
    [SpvOpULessThan] = {IR_ULT},
    [SpvOpSLessThan] = {IR_SLT},
    [SpvOpULessThanEqual] = {IR_ULE},
    [SpvOpSLessThanEqual] = {IR_SLE},
    [SpvOpFOrdEqual] = {IR_FEQ},
    [SpvOpFUnordNotEqual] = {IR_FNE},
    [SpvOpFOrdLessThan] = {IR_FLT},
    [SpvOpFUnordLessThan] = {IR_FLE, SWAP | NEGATE},
    [SpvOpFOrdGreaterThan] = {IR_FLT, SWAP},
    [SpvOpFUnordGreaterThan] = {IR_FLE, NEGATE},
    [SpvOpFOrdLessThanEqual] = {IR_FLE},
    [SpvOpFUnordLessThanEqual] = {IR_FLT, SWAP | NEGATE},
    [SpvOpFOrdGreaterThanEqual] = {IR_FLE, SWAP},
    [SpvOpFUnordGreaterThanEqual] = {IR_FLT, NEGATE},
    [SpvOpBitwiseOr] = {IR_OR},
    [SpvOpBitwiseXor] = {IR_XOR},
    [SpvOpBitwiseAnd] = {IR_AND},
    [SpvOpBitReverse] = {IR_REVERSE_BITS, UNARY},
};

static bool may_contract(struct spirv_reader *reader)
{
    const struct spirv_decoration *mode =
        spirv_result_decoration(reader, SpvDecorationFPFastMathMode);

    if (spirv_result_decoration(reader, SpvDecorationNoContraction))
        return false;
    return mode ? mode->value & (SpvFPFastMathModeAllowContractMask | SpvFPFastMathModeFastMask)
                : !reader->forbids_contraction;
}

bool spirv_keeps_special_floats(struct spirv_reader *reader)
{
    return reader->has_float_controls ||
           spirv_result_decoration(reader, SpvDecorationFPFastMathMode);
}

static bool is_fusable(const struct ir_node *node)
{
    return node->op == IR_FMUL && node->immediate.bits;
}

struct ir_node *spirv_multiply(struct spirv_reader *reader, struct ir_node *x, struct ir_node *y)
{
    return IR_BUILD(reader->ir, IR_FMUL, x->type,
                    (union ir_immediate){.bits = may_contract(reader)}, x, y);
}

/* x * y + sum. Its immediate allows a term with a weight of zero to be dropped: see ir/fold.c. */
static struct ir_node *fuse(struct spirv_reader *reader, struct ir_node *x, struct ir_node *y,
                            struct ir_node *sum)
{
    return IR_BUILD(reader->ir, IR_FMA, x->type,
                    (union ir_immediate){.bits = !spirv_keeps_special_floats(reader)}, x, y, sum);
}

struct ir_node *spirv_add(struct spirv_reader *reader, struct ir_node *x, struct ir_node *y)
{
    if (is_fusable(y) && may_contract(reader))
        return fuse(reader, y->operands[0], y->operands[1], x);
    if (is_fusable(x) && may_contract(reader))
        return fuse(reader, x->operands[0], x->operands[1], y);
    return ir_binary(reader->ir, IR_FADD, x, y);
}

struct ir_node *spirv_subtract(struct spirv_reader *reader, struct ir_node *x, struct ir_node *y)
{
    struct ir_program *ir = reader->ir;

    if (x != y && is_fusable(y) && may_contract(reader))
        return fuse(reader, y->operands[0], ir_unary(ir, IR_FNEG, y->operands[1]), x);
    if (x != y && is_fusable(x) && may_contract(reader))
        return fuse(reader, x->operands[0], x->operands[1], ir_unary(ir, IR_FNEG, y));
    return ir_binary(ir, IR_FSUB, x, y);
}

/*
 * Multiplies by a constant's reciprocal if that is so near the true one that a quotient which a
 * float can hold still comes out exactly. Any other is then within one unit in the last place.
 */
static struct ir_node *divide(struct ir_program *ir, struct ir_node *x, struct ir_node *y)
{
    double divisor = ir_float_value(IR_F32, y->immediate.bits);
    float reciprocal =
        ir_is_constant(y) && y->type == IR_F32 && divisor != 0 ? 1 / (float)divisor : 0;

    if (isnormal(reciprocal) && fabs(reciprocal * divisor - 1) <= 0x1p-25)
        return ir_with_float(ir, IR_FMUL, x, reciprocal);
    return ir_binary(ir, IR_FDIV, x, y);
}

static struct ir_node *remainder_of(struct ir_program *ir, enum ir_op division, struct ir_node *x,
                                    struct ir_node *y)
{
    return ir_binary(ir, IR_ISUB, x, ir_binary(ir, IR_IMUL, ir_binary(ir, division, x, y), y));
}

/* With the sign of the divisor. */
static struct ir_node *signed_modulo(struct ir_program *ir, struct ir_node *x, struct ir_node *y)
{
    uint64_t divisor = y->immediate.bits;

    if (ir_is_constant(y) && ir_signed_value(y->type, divisor) > 0 && !(divisor & (divisor - 1)))
        return ir_with(ir, IR_AND, x, divisor - 1);

    struct ir_node *rest = remainder_of(ir, IR_SDIV, x, y);
    struct ir_node *opposite = ir_with(ir, IR_SLT, ir_binary(ir, IR_XOR, rest, y), 0);

    return ir_select(ir, ir_binary(ir, IR_AND, opposite, ir_with(ir, IR_INE, rest, 0)),
                     ir_binary(ir, IR_IADD, rest, y), rest);
}

static struct ir_node *float_remainder(struct ir_program *ir, enum ir_op round, struct ir_node *x,
                                       struct ir_node *y)
{
    struct ir_node *whole = ir_unary(ir, round, divide(ir, x, y));

    return ir_fma(ir, whole, ir_unary(ir, IR_FNEG, y), x);
}

/* The low `count` bits, which may be none or all. */
static struct ir_node *low_bits(struct ir_program *ir, struct ir_node *count)
{
    struct ir_node *ones = ir_constant(ir, count->type, UINT64_MAX);

    return ir_select(ir, ir_with(ir, IR_ULT, count, ir_bit_width(count->type)),
                     ir_not(ir, ir_binary(ir, IR_SHL, ones, count)), ones);
}

static struct ir_node *count_operand(struct spirv_reader *reader, uint32_t index, enum ir_type type)
{
    return ir_resize(reader->ir, IR_ZERO_EXTEND, type, spirv_scalar(reader, index));
}

static struct ir_node *bit_field(struct spirv_reader *reader, struct ir_node *x, struct ir_node *y)
{
    struct ir_program *ir = reader->ir;
    bool inserts = spirv_opcode(reader) == SpvOpBitFieldInsert;
    struct ir_node *offset = count_operand(reader, 4 + inserts, x->type);
    struct ir_node *count = count_operand(reader, 5 + inserts, x->type);

    if (inserts) {
        struct ir_node *field = ir_binary(ir, IR_SHL, low_bits(ir, count), offset);
        struct ir_node *changes = ir_binary(ir, IR_XOR, x, ir_binary(ir, IR_SHL, y, offset));

        return ir_binary(ir, IR_XOR, x, ir_binary(ir, IR_AND, changes, field));
    }
    if (spirv_opcode(reader) == SpvOpBitFieldUExtract)
        return ir_binary(ir, IR_AND, ir_binary(ir, IR_LSHR, x, offset), low_bits(ir, count));

    struct ir_node *unused =
        ir_binary(ir, IR_ISUB, ir_constant(ir, x->type, ir_bit_width(x->type)), count);
    struct ir_node *at_top = ir_binary(ir, IR_SHL, x, ir_binary(ir, IR_ISUB, unused, offset));

    return ir_select(ir, ir_with(ir, IR_IEQ, count, 0), count,
                     ir_binary(ir, IR_ASHR, at_top, unused));
}

static struct ir_node *shift(struct ir_program *ir, enum ir_op op, struct ir_node *x,
                             struct ir_node *count)
{
    return ir_binary(ir, op, x, ir_resize(ir, IR_ZERO_EXTEND, x->type, count));
}

struct ir_node *spirv_compute(struct spirv_reader *reader, struct ir_node *x, struct ir_node *y)
{
    struct ir_program *ir = reader->ir;

    switch (spirv_opcode(reader)) {
    case SpvOpSNegate:
        return ir_binary(ir, IR_ISUB, ir_constant(ir, x->type, 0), x);
    case SpvOpNot:
    case SpvOpLogicalNot:
        return ir_not(ir, x);
    case SpvOpFAdd:
        return spirv_add(reader, x, y);
    case SpvOpFSub:
        return spirv_subtract(reader, x, y);
    case SpvOpFMul:
    case SpvOpVectorTimesScalar:
    case SpvOpMatrixTimesScalar:
        return spirv_multiply(reader, x, y);
    case SpvOpFDiv:
        return divide(ir, x, y);
    case SpvOpUMod:
        return remainder_of(ir, IR_UDIV, x, y);
    case SpvOpSRem:
        return remainder_of(ir, IR_SDIV, x, y);
    case SpvOpSMod:
        return signed_modulo(ir, x, y);
    case SpvOpFRem:
        return float_remainder(ir, IR_TRUNC, x, y);
    case SpvOpFMod:
        return float_remainder(ir, IR_FLOOR, x, y);
    case SpvOpIsNan:
        return ir_binary(ir, IR_FNE, x, x);
    case SpvOpIsInf:
        return ir_with_float(ir, IR_FEQ, ir_unary(ir, IR_FABS, x), INFINITY);
    case SpvOpFOrdNotEqual:
        return ir_binary(ir, IR_OR, ir_binary(ir, IR_FLT, x, y), ir_binary(ir, IR_FLT, y, x));
    case SpvOpFUnordEqual:
        return ir_not(
            ir, ir_binary(ir, IR_OR, ir_binary(ir, IR_FLT, x, y), ir_binary(ir, IR_FLT, y, x)));
    case SpvOpShiftRightLogical:
        return shift(ir, IR_LSHR, x, y);
    case SpvOpShiftRightArithmetic:
        return shift(ir, IR_ASHR, x, y);
    case SpvOpShiftLeftLogical:
        return shift(ir, IR_SHL, x, y);
    case SpvOpBitFieldInsert ... SpvOpBitFieldUExtract:
        return bit_field(reader, x, y);
    case SpvOpBitCount:
        return ir_resize(ir, IR_ZERO_EXTEND, spirv_type(reader, 1)->scalar,
                         ir_unary(ir, IR_COUNT_ONES, x));
    default:
        break;
    }

    struct direct direct = directs[spirv_opcode(reader)];
    struct ir_node *result = direct.flags & UNARY  ? ir_unary(ir, direct.op, x)
                             : direct.flags & SWAP ? ir_binary(ir, direct.op, y, x)
                                                   : ir_binary(ir, direct.op, x, y);

    return direct.flags & NEGATE ? ir_not(ir, result) : result;
}

static struct ir_node *unsigned_high_product_64(struct ir_program *ir, struct ir_node *x,
                                                struct ir_node *y)
{
    struct ir_node *x_low = ir_with(ir, IR_AND, x, UINT32_MAX),
                   *x_high = ir_with(ir, IR_LSHR, x, 32);
    struct ir_node *y_low = ir_with(ir, IR_AND, y, UINT32_MAX),
                   *y_high = ir_with(ir, IR_LSHR, y, 32);
    struct ir_node *carry = ir_with(ir, IR_LSHR, ir_binary(ir, IR_IMUL, x_low, y_low), 32);
    struct ir_node *first = ir_binary(ir, IR_IADD, ir_binary(ir, IR_IMUL, x_high, y_low), carry);
    struct ir_node *second = ir_binary(ir, IR_IADD, ir_binary(ir, IR_IMUL, x_low, y_high),
                                       ir_with(ir, IR_AND, first, UINT32_MAX));
    struct ir_node *carries =
        ir_binary(ir, IR_IADD, ir_with(ir, IR_LSHR, first, 32), ir_with(ir, IR_LSHR, second, 32));

    return ir_binary(ir, IR_IADD, ir_binary(ir, IR_IMUL, x_high, y_high), carries);
}

static struct ir_node *high_product(struct ir_program *ir, bool is_signed, struct ir_node *x,
                                    struct ir_node *y)
{
    if (x->type != IR_I64) {
        enum ir_op extend = is_signed ? IR_SIGN_EXTEND : IR_ZERO_EXTEND;
        enum ir_type wide = ir_integer_type(2 * ir_bit_width(x->type));
        struct ir_node *product = ir_binary(ir, IR_IMUL, ir_convert(ir, extend, wide, x),
                                            ir_convert(ir, extend, wide, y));

        return ir_convert(ir, IR_NARROW, x->type,
                          ir_with(ir, IR_LSHR, product, ir_bit_width(x->type)));
    }

    struct ir_node *high = unsigned_high_product_64(ir, x, y);

    if (!is_signed)
        return high;
    high = ir_binary(ir, IR_ISUB, high, ir_binary(ir, IR_AND, ir_with(ir, IR_ASHR, x, 63), y));
    return ir_binary(ir, IR_ISUB, high, ir_binary(ir, IR_AND, ir_with(ir, IR_ASHR, y, 63), x));
}

/* The instructions whose result is a low part and a high part. */
static void read_extended(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    SpvOp opcode = spirv_opcode(reader);
    struct spirv_numbers x = spirv_numbers(reader, 3), y = spirv_numbers(reader, 4);
    struct ir_node *result[2 * SPIRV_MAX_NUMBERS] = {0}, **high = result + x.count;

    for (uint32_t i = 0; i < x.count; i++) {
        if (opcode == SpvOpUMulExtended || opcode == SpvOpSMulExtended) {
            result[i] = ir_binary(ir, IR_IMUL, x.at[i], y.at[i]);
            high[i] = high_product(ir, opcode == SpvOpSMulExtended, x.at[i], y.at[i]);
            continue;
        }
        result[i] = ir_binary(ir, opcode == SpvOpIAddCarry ? IR_IADD : IR_ISUB, x.at[i], y.at[i]);

        struct ir_node *wrapped =
            ir_binary(ir, IR_ULT, opcode == SpvOpIAddCarry ? result[i] : x.at[i], y.at[i]);

        high[i] = ir_resize(ir, IR_ZERO_EXTEND, x.at[i]->type, ir_to_word(ir, wrapped));
    }
    spirv_define_numbers(reader, result);
}

static void read_any_or_all(struct spirv_reader *reader)
{
    struct spirv_numbers x = spirv_numbers(reader, 3);
    struct ir_node *result = x.at[0];

    for (uint32_t i = 1; i < x.count; i++)
        result = ir_binary(reader->ir, spirv_opcode(reader) == SpvOpAny ? IR_OR : IR_AND, result,
                           x.at[i]);
    spirv_define_scalar(reader, result);
}

static void read_componentwise(struct spirv_reader *reader)
{
    struct spirv_numbers x = spirv_numbers(reader, 3);
    struct spirv_numbers y = spirv_length(reader) > 4 ? spirv_numbers(reader, 4) : x;
    struct ir_node *result[SPIRV_MAX_NUMBERS] = {0};

    for (uint32_t i = 0; i < x.count; i++)
        result[i] = spirv_compute(reader, x.at[i], y.at[i]);
    spirv_define_numbers(reader, result);
}

bool spirv_read_arithmetic(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpSNegate ... SpvOpMatrixTimesScalar:
    case SpvOpIsNan:
    case SpvOpIsInf:
    case SpvOpLogicalEqual ... SpvOpLogicalNot:
    case SpvOpIEqual ... SpvOpFUnordGreaterThanEqual:
    case SpvOpShiftRightLogical ... SpvOpBitCount:
        read_componentwise(reader);
        return true;
    case SpvOpIAddCarry ... SpvOpSMulExtended:
        read_extended(reader);
        return true;
    case SpvOpAny:
    case SpvOpAll:
        read_any_or_all(reader);
        return true;
    default:
        return false;
    }
}
