/* Conversions between types. Floats saturate to an integer's range, and NaN becomes zero. */
#include <math.h>

#include "shader_jit/ir/elementary.h"
#include "shader_jit/spirv/reader.h"

#define SMALLEST_NORMAL_HALF 0x1p-14

static struct ir_node *is_larger(struct ir_program *ir, struct ir_node *x, struct ir_node *y)
{
    return ir_binary(ir, IR_FLT, ir_unary(ir, IR_FABS, y), ir_unary(ir, IR_FABS, x));
}

/* Rounds a double to a float with an odd last bit if inexact, which can be rounded again safely. */
static struct ir_node *round_to_odd(struct ir_program *ir, struct ir_node *x)
{
    if (x->type != IR_F64)
        return x;

    struct ir_node *nearest = ir_convert(ir, IR_FLOAT_TO_FLOAT, IR_F32, x);
    struct ir_node *back = ir_convert(ir, IR_FLOAT_TO_FLOAT, IR_F64, nearest);
    struct ir_node *truncated =
        ir_binary(ir, IR_ISUB, ir_to_word(ir, nearest), ir_to_word(ir, is_larger(ir, back, x)));

    return ir_from_word(
        ir, IR_F32,
        ir_binary(ir, IR_OR, truncated, ir_to_word(ir, ir_binary(ir, IR_FNE, back, x))));
}

struct ir_node *spirv_round_to_half(struct ir_program *ir, struct ir_node *x)
{
    return ir_convert(ir, IR_FLOAT_TO_HALF, IR_I16, round_to_odd(ir, x));
}

static struct ir_node *truncate_to_half(struct ir_program *ir, struct ir_node *x)
{
    struct ir_node *nearest = spirv_round_to_half(ir, x);
    struct ir_node *back = ir_convert(ir, IR_HALF_TO_FLOAT, IR_F32, nearest);

    return ir_select(ir, is_larger(ir, back, round_to_odd(ir, x)), ir_with(ir, IR_ISUB, nearest, 1),
                     nearest);
}

static struct ir_node *quantize(struct ir_program *ir, struct ir_node *x)
{
    struct ir_node *rounded = ir_convert(ir, IR_HALF_TO_FLOAT, IR_F32, spirv_round_to_half(ir, x));
    struct ir_node *denormal =
        ir_with_float(ir, IR_FLT, ir_unary(ir, IR_FABS, rounded), SMALLEST_NORMAL_HALF);

    return ir_select(ir, denormal, ir_copy_sign(ir, ir_float(ir, IR_F32, 0), x), rounded);
}

/* Only AVX-512 has such an instruction. `x` is not negative. */
static struct ir_node *truncate_to_unsigned(struct ir_program *ir, enum ir_type type,
                                            struct ir_node *x)
{
    uint32_t top = ir_bit_width(type) - 1;
    struct ir_node *small = ir_convert(ir, IR_FLOAT_TO_SIGNED, type, x);
    struct ir_node *excess =
        ir_convert(ir, IR_FLOAT_TO_SIGNED, type, ir_with_float(ir, IR_FSUB, x, ldexp(1, top)));

    /* Past the signed range, `small` is the top bit alone. */
    return ir_binary(ir, IR_OR, small,
                     ir_binary(ir, IR_AND, excess, ir_with(ir, IR_ASHR, small, top)));
}

static struct ir_node *float_to_integer(struct ir_program *ir, enum ir_type type, bool is_signed,
                                        struct ir_node *x)
{
    double end = ldexp(1, ir_bit_width(type) - is_signed);
    struct ir_node *number =
        is_signed ? ir_select(ir, ir_binary(ir, IR_FNE, x, x), ir_float(ir, x->type, 0), x)
                  : ir_with_float(ir, IR_FMAX, x, 0);

    if (type < IR_I32) {
        number = ir_with_float(ir, IR_FMIN, number, end - 1);
        number = is_signed ? ir_with_float(ir, IR_FMAX, number, -end) : number;
        return ir_convert(ir, IR_NARROW, type, ir_convert(ir, IR_FLOAT_TO_SIGNED, IR_I32, number));
    }

    /* Below the signed range, the instruction itself gives the lowest value. */
    struct ir_node *truncated = is_signed ? ir_convert(ir, IR_FLOAT_TO_SIGNED, type, number)
                                          : truncate_to_unsigned(ir, type, number);

    return ir_select(ir, ir_with_float(ir, IR_FLT, number, end), truncated,
                     ir_constant(ir, type, ir_all_ones(type) >> is_signed));
}

struct ir_node *spirv_convert(struct spirv_reader *reader, const struct spirv_type *type,
                              struct ir_node *x)
{
    struct ir_program *ir = reader->ir;
    enum ir_type float_type = type->is_half ? IR_F32 : type->scalar;
    const struct spirv_decoration *rounding;

    switch (spirv_opcode(reader)) {
    case SpvOpConvertFToU:
    case SpvOpConvertFToS:
        return float_to_integer(ir, type->scalar, spirv_opcode(reader) == SpvOpConvertFToS, x);
    case SpvOpConvertSToF:
        return ir_convert(ir, IR_SIGNED_TO_FLOAT, float_type,
                          ir_convert(ir, IR_SIGN_EXTEND, SC_MAX(x->type, IR_I32), x));
    case SpvOpConvertUToF:
        return ir_convert(ir, x->type < IR_I32 ? IR_SIGNED_TO_FLOAT : IR_UNSIGNED_TO_FLOAT,
                          float_type, ir_convert(ir, IR_ZERO_EXTEND, SC_MAX(x->type, IR_I32), x));
    case SpvOpUConvert:
        return ir_resize(ir, IR_ZERO_EXTEND, type->scalar, x);
    case SpvOpSConvert:
        return ir_resize(ir, IR_SIGN_EXTEND, type->scalar, x);
    case SpvOpFConvert:
        if (!type->is_half)
            return ir_convert(ir, IR_FLOAT_TO_FLOAT, type->scalar, x);
        rounding = spirv_result_decoration(reader, SpvDecorationFPRoundingMode);
        return rounding && rounding->value == SpvFPRoundingModeRTZ ? truncate_to_half(ir, x)
                                                                   : spirv_round_to_half(ir, x);
    default:
        return quantize(ir, x);
    }
}

uint32_t spirv_reinterpret(struct spirv_reader *reader, struct ir_node *const *scalars,
                           uint32_t count, enum ir_type type, struct ir_node **result)
{
    struct ir_program *ir = reader->ir;
    uint32_t from = count ? ir_bit_width(scalars[0]->type) : 0, to = ir_bit_width(type);

    spirv_require(reader,
                  from >= 8 && to >= 8 && from * count % to == 0 &&
                      from * count / to <= SPIRV_MAX_NUMBERS,
                  "the operand's bits don't make up the result");
    for (uint32_t i = 0; i < from * count / to; i++) {
        struct ir_node *bits = ir_constant(ir, ir_integer_type(to), 0);

        for (uint32_t bit = i * to; bit < (i + 1) * to; bit += from) {
            struct ir_node *part =
                ir_convert(ir, IR_BITCAST, ir_integer_type(from), scalars[bit / from]);

            part =
                ir_resize(ir, IR_ZERO_EXTEND, bits->type, ir_with(ir, IR_LSHR, part, bit % from));
            bits = ir_binary(ir, IR_OR, bits, ir_with(ir, IR_SHL, part, bit % to));
        }
        result[i] = ir_convert(ir, IR_BITCAST, type, bits);
    }
    return from * count / to;
}

static void read_bitcast(struct spirv_reader *reader)
{
    struct spirv_value value = spirv_value(reader, 3);
    enum ir_type type = spirv_scalar_types(reader, spirv_type(reader, 1))[0];
    struct ir_node **result = IR_NEW(reader->ir, struct ir_node *, SPIRV_MAX_NUMBERS);

    spirv_define(reader, result,
                 spirv_reinterpret(reader, value.scalars, value.type->scalar_count, type, result));
}

static void read_numeric_conversion(struct spirv_reader *reader)
{
    struct spirv_numbers x = spirv_numbers(reader, 3);
    struct ir_node *result[SPIRV_MAX_NUMBERS] = {0};

    for (uint32_t i = 0; i < x.count; i++)
        result[i] = spirv_convert(reader, spirv_type(reader, 1), x.at[i]);
    spirv_define_numbers(reader, result);
}

bool spirv_read_conversion(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpConvertFToU ... SpvOpQuantizeToF16:
        read_numeric_conversion(reader);
        return true;
    case SpvOpConvertPtrToU:
    case SpvOpConvertUToPtr:
        spirv_define_scalar(reader, ir_resize(reader->ir, IR_ZERO_EXTEND,
                                              spirv_scalar_types(reader, spirv_type(reader, 1))[0],
                                              spirv_scalar(reader, 3)));
        return true;
    case SpvOpBitcast:
        read_bitcast(reader);
        return true;
    default:
        return false;
    }
}
