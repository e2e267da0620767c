/* What each lanewise operation means, on constants. */
#include <math.h>

#include "shader_jit/ir/fold.h"

double ir_float_value(enum ir_type type, uint64_t bits)
{
    union {
        uint64_t bits;
        float single;
        double wide;
    } value = {bits};

    return type == IR_F32 ? value.single : value.wide;
}

uint64_t ir_float_bits(enum ir_type type, double value)
{
    union {
        uint64_t bits;
        uint32_t low_bits;
        float single;
        double wide;
    } result = {.wide = value};

    if (type != IR_F32)
        return result.bits;
    result.single = (float)value;
    return result.low_bits;
}

static uint64_t evaluate_integer(enum ir_op op, enum ir_type type, uint64_t x, uint64_t y)
{
    uint32_t width = ir_bit_width(type), count = y & (width - 1);
    int64_t signed_x = ir_signed_value(type, x), signed_y = ir_signed_value(type, y);

    switch (op) {
    case IR_IADD:
        return x + y;
    case IR_ISUB:
        return x - y;
    case IR_IMUL:
        return x * y;
    case IR_UDIV:
        return y ? x / y : x;
    case IR_SDIV:
        return signed_y == -1 ? -x : y ? (uint64_t)(signed_x / signed_y) : x;
    case IR_SHL:
        return x << count;
    case IR_LSHR:
        return x >> count;
    case IR_ASHR:
        return signed_x >> count;
    case IR_UMIN:
        return SC_MIN(x, y);
    case IR_UMAX:
        return SC_MAX(x, y);
    case IR_SMIN:
        return SC_MIN(signed_x, signed_y);
    case IR_SMAX:
        return SC_MAX(signed_x, signed_y);
    case IR_COUNT_ONES:
        return __builtin_popcountll(x);
    case IR_LEADING_ZEROS:
        return x ? __builtin_clzll(x) - (64 - width) : width;
    case IR_TRAILING_ZEROS:
        return x ? (uint32_t)__builtin_ctzll(x) : width;
    case IR_REVERSE_BITS:
        return __builtin_bitreverse64(x) >> (64 - width);
    case IR_HIGH_BYTES:
        return (uint16_t)((int16_t)x >> 8) | (uint32_t)((int32_t)x >> 24) << 16;
    case IR_DOT_PAIRS:
        return (int64_t)(int16_t)x * (int16_t)y + (signed_x >> 16) * (signed_y >> 16);
    case IR_AND:
        return x & y;
    case IR_OR:
        return x | y;
    case IR_XOR:
        return x ^ y;
    case IR_IEQ:
        return x == y;
    case IR_INE:
        return x != y;
    case IR_ULT:
        return x < y;
    case IR_ULE:
        return x <= y;
    case IR_SLT:
        return signed_x < signed_y;
    default:
        return signed_x <= signed_y;
    }
}

/* Doubles have so many more bits than floats that rounding twice gives the correct float. */
static uint64_t evaluate_float(enum ir_op op, enum ir_type type, const uint64_t *bits)
{
    double x = ir_float_value(type, bits[0]), y = ir_float_value(type, bits[1]);
    double z = ir_float_value(type, bits[2]);
    uint64_t sign = ir_float_bits(type, -0.0);

    switch (op) {
    case IR_FADD:
        return ir_float_bits(type, x + y);
    case IR_FSUB:
        return ir_float_bits(type, x - y);
    case IR_FMUL:
        return ir_float_bits(type, x * y);
    case IR_FDIV:
        return ir_float_bits(type, x / y);
    case IR_FMA:
        return ir_float_bits(type, type == IR_F32 ? fmaf(x, y, z) : fma(x, y, z));
    case IR_FMIN:
        return x < y ? bits[0] : bits[1];
    case IR_FMAX:
        return x > y ? bits[0] : bits[1];
    case IR_FNEG:
        return bits[0] ^ sign;
    case IR_FABS:
        return bits[0] & ~sign;
    case IR_SQRT:
        return ir_float_bits(type, sqrt(x));
    case IR_FLOOR:
        return ir_float_bits(type, floor(x));
    case IR_CEIL:
        return ir_float_bits(type, ceil(x));
    case IR_TRUNC:
        return ir_float_bits(type, trunc(x));
    case IR_ROUND_EVEN:
        return ir_float_bits(type, nearbyint(x));
    case IR_FEQ:
        return x == y;
    case IR_FNE:
        return x != y;
    case IR_FLT:
        return x < y;
    default:
        return x <= y;
    }
}

static uint64_t float_to_signed(enum ir_type type, double value)
{
    uint64_t lowest = (uint64_t)1 << (ir_bit_width(type) - 1);

    return fabs(value) < (double)lowest ? (uint64_t)(int64_t)value : lowest;
}

static uint64_t evaluate_conversion(enum ir_op op, enum ir_type to, enum ir_type from, uint64_t x)
{
    int64_t signed_x = ir_signed_value(from, x);
    union {
        uint16_t bits;
        _Float16 value;
    } half = {x};

    switch (op) {
    case IR_SIGN_EXTEND:
    case IR_EXTEND_INDEX:
        return signed_x;
    case IR_FLOAT_TO_FLOAT:
        return ir_float_bits(to, ir_float_value(from, x));
    case IR_SIGNED_TO_FLOAT:
        return ir_float_bits(to, to == IR_F32 ? (float)signed_x : (double)signed_x);
    case IR_UNSIGNED_TO_FLOAT:
        return ir_float_bits(to, to == IR_F32 ? (float)x : (double)x);
    case IR_FLOAT_TO_SIGNED:
        return float_to_signed(to, ir_float_value(from, x));
    case IR_HALF_TO_FLOAT:
        return ir_float_bits(IR_F32, (float)half.value);
    case IR_FLOAT_TO_HALF:
        half.value = (_Float16)(float)ir_float_value(IR_F32, x);
        return half.bits;
    default:
        return x;
    }
}

uint64_t ir_evaluate(enum ir_op op, enum ir_type type, enum ir_type operand_type,
                     const uint64_t *operands)
{
    uint64_t result;

    if (op == IR_SELECT)
        result = operands[0] ? operands[1] : operands[2];
    else if (ir_ops[op].flags & IR_ON_FLOATS)
        result = evaluate_float(op, operand_type, operands);
    else if (ir_ops[op].flags & (IR_ON_INTEGERS | IR_ON_BITS))
        result = evaluate_integer(op, operand_type, operands[0], operands[1]);
    else
        result = evaluate_conversion(op, type, operand_type, operands[0]);
    return result & ir_all_ones(type);
}
