/* The GLSL.std.450 instruction set. */
#include <math.h>
#include <spirv/unified1/GLSL.std.450.h>

#include "shader_jit/ir/elementary.h"
#include "shader_jit/spirv/reader.h"

#define FIRST_OPERAND 5

/* The instructions that are one operation of the IR, or one elementary function. */
static const struct direct {
    enum ir_op unary, binary;
    struct ir_node *(*function)(struct ir_program *ir, struct ir_node *x);
} directs[GLSLstd450Count] = {
    [GLSLstd450Round] = {IR_ROUND_EVEN},
    [GLSLstd450RoundEven] = {IR_ROUND_EVEN},
    [GLSLstd450Trunc] = {IR_TRUNC},
    [GLSLstd450FAbs] = {IR_FABS},
    [GLSLstd450Floor] = {IR_FLOOR},
    [GLSLstd450Ceil] = {IR_CEIL},
    [GLSLstd450Sqrt] = {IR_SQRT},
    [GLSLstd450UMin] = {.binary = IR_UMIN},
    [GLSLstd450SMin] = {.binary = IR_SMIN},
    [GLSLstd450UMax] = {.binary = IR_UMAX},
    [GLSLstd450SMax] = {.binary = IR_SMAX},
    [GLSLstd450Sin] = {.function = ir_sin},
    [GLSLstd450Cos] = {.function = ir_cos},
    [GLSLstd450Tan] = {.function = ir_tan},
    [GLSLstd450Asin] = {.function = ir_asin},
    [GLSLstd450Acos] = {.function = ir_acos},
    [GLSLstd450Atan] = {.function = ir_atan},
    [GLSLstd450Sinh] = {.function = ir_sinh},
    [GLSLstd450Cosh] = {.function = ir_cosh},
    [GLSLstd450Tanh] = {.function = ir_tanh},
    [GLSLstd450Asinh] = {.function = ir_asinh},
    [GLSLstd450Acosh] = {.function = ir_acosh},
    [GLSLstd450Atanh] = {.function = ir_atanh},
    [GLSLstd450Exp] = {.function = ir_exp},
    [GLSLstd450Log] = {.function = ir_log},
    [GLSLstd450Exp2] = {.function = ir_exp2},
    [GLSLstd450Log2] = {.function = ir_log2},
};

/* The normalised integers that a word packs. */
static const struct packing {
    uint8_t bits;
    bool is_signed;
} packings[GLSLstd450Count] = {
    [GLSLstd450PackSnorm4x8] = {8, true},     [GLSLstd450PackUnorm4x8] = {8},
    [GLSLstd450PackSnorm2x16] = {16, true},   [GLSLstd450PackUnorm2x16] = {16},
    [GLSLstd450UnpackSnorm4x8] = {8, true},   [GLSLstd450UnpackUnorm4x8] = {8},
    [GLSLstd450UnpackSnorm2x16] = {16, true}, [GLSLstd450UnpackUnorm2x16] = {16},
};

/* The minimum or the maximum of whichever operands are not NaN. */
static struct ir_node *extreme(struct spirv_reader *reader, enum ir_op op, struct ir_node *x,
                               struct ir_node *y)
{
    struct ir_program *ir = reader->ir;
    bool exact = spirv_keeps_special_floats(reader);

    /* Programs count on the operand that is not NaN, as on GPUs. A constant gives that for free. */
    if (ir_is_constant(x) && !ir_is_constant(y))
        return extreme(reader, op, y, x);

    struct ir_node *result = ir_select(ir, ir_binary(ir, IR_FEQ, y, y), ir_binary(ir, op, x, y), x);

    if (!exact)
        return result;

    /* Of equal numbers only zeros can differ, and then the negative one is the lesser. */
    struct ir_node *bits =
        ir_binary(ir, op == IR_FMIN ? IR_OR : IR_AND, ir_to_word(ir, x), ir_to_word(ir, y));

    return ir_select(ir, ir_binary(ir, IR_FEQ, x, y), ir_from_word(ir, x->type, bits), result);
}

static struct ir_node *clamp(struct ir_program *ir, struct ir_node *x, double low, double high)
{
    return ir_with_float(ir, IR_FMIN, ir_with_float(ir, IR_FMAX, x, low), high);
}

/* By a constant as the result's own type holds it. */
static struct ir_node *scale(struct spirv_reader *reader, struct ir_node *x, double factor)
{
    return ir_with_float(reader->ir, IR_FMUL, x,
                         spirv_type(reader, 1)->is_half ? (double)(_Float16)factor : factor);
}

static struct ir_node *reciprocal_root(struct ir_program *ir, struct ir_node *x)
{
    return ir_binary(ir, IR_FDIV, ir_float(ir, x->type, 1), ir_unary(ir, IR_SQRT, x));
}

static struct ir_node *smooth_step(struct ir_program *ir, struct ir_node *low, struct ir_node *high,
                                   struct ir_node *x)
{
    struct ir_node *t = clamp(
        ir,
        ir_binary(ir, IR_FDIV, ir_binary(ir, IR_FSUB, x, low), ir_binary(ir, IR_FSUB, high, low)),
        0, 1);

    return ir_binary(ir, IR_FMUL, ir_binary(ir, IR_FMUL, t, t),
                     ir_fma(ir, t, ir_float(ir, x->type, -2), ir_float(ir, x->type, 3)));
}

static struct ir_node *highest_bit(struct ir_program *ir, struct ir_node *x)
{
    return ir_binary(ir, IR_ISUB, ir_constant(ir, x->type, ir_bit_width(x->type) - 1),
                     ir_unary(ir, IR_LEADING_ZEROS, x));
}

static struct ir_node *compute_integer(struct ir_program *ir, enum GLSLstd450 instruction,
                                       struct ir_node *x, struct ir_node *y, struct ir_node *z)
{
    switch (instruction) {
    case GLSLstd450SAbs:
        return ir_binary(ir, IR_SMAX, x, ir_binary(ir, IR_ISUB, ir_constant(ir, x->type, 0), x));
    case GLSLstd450SSign:
        return ir_with(ir, IR_SMIN, ir_with(ir, IR_SMAX, x, UINT64_MAX), 1);
    case GLSLstd450UClamp:
        return ir_binary(ir, IR_UMIN, ir_binary(ir, IR_UMAX, x, y), z);
    case GLSLstd450SClamp:
        return ir_binary(ir, IR_SMIN, ir_binary(ir, IR_SMAX, x, y), z);
    case GLSLstd450FindILsb:
        return ir_select(ir, ir_with(ir, IR_IEQ, x, 0), ir_constant(ir, x->type, UINT64_MAX),
                         ir_unary(ir, IR_TRAILING_ZEROS, x));
    case GLSLstd450FindSMsb:
        return highest_bit(
            ir, ir_binary(ir, IR_XOR, x, ir_with(ir, IR_ASHR, x, ir_bit_width(x->type) - 1)));
    case GLSLstd450FindUMsb:
        return highest_bit(ir, x);
    default:
        ir_fail(ir, "GLSL.std.450 has no instruction %u", instruction);
    }
}

static struct ir_node *load_exponent(struct ir_program *ir, struct ir_node *exponent)
{
    if (exponent->type == IR_I64)
        exponent = ir_with(ir, IR_SMAX, ir_with(ir, IR_SMIN, exponent, INT32_MAX), INT32_MIN);
    return ir_resize(ir, IR_SIGN_EXTEND, IR_I32, exponent);
}

static struct ir_node *compute(struct spirv_reader *reader, enum GLSLstd450 instruction,
                               struct ir_node *x, struct ir_node *y, struct ir_node *z)
{
    struct ir_program *ir = reader->ir;
    const struct direct *direct = &directs[instruction];

    if (direct->function)
        return direct->function(ir, x);
    if (direct->unary || direct->binary)
        return direct->unary ? ir_unary(ir, direct->unary, x) : ir_binary(ir, direct->binary, x, y);
    switch (instruction) {
    case GLSLstd450FSign:
        return ir_select(ir, ir_with_float(ir, IR_FEQ, x, 0), x,
                         ir_copy_sign(ir, ir_float(ir, x->type, 1), x));
    case GLSLstd450Fract:
        return ir_binary(ir, IR_FSUB, x, ir_unary(ir, IR_FLOOR, x));
    case GLSLstd450Radians:
        return scale(reader, x, M_PI / 180);
    case GLSLstd450Degrees:
        return scale(reader, x, 180 / M_PI);
    case GLSLstd450Atan2:
        return ir_atan2(ir, x, y);
    case GLSLstd450Pow:
        return ir_pow(ir, x, y);
    case GLSLstd450InverseSqrt:
        return reciprocal_root(ir, x);
    case GLSLstd450FMin:
    case GLSLstd450NMin:
        return extreme(reader, IR_FMIN, x, y);
    case GLSLstd450FMax:
    case GLSLstd450NMax:
        return extreme(reader, IR_FMAX, x, y);
    case GLSLstd450FClamp:
    case GLSLstd450NClamp:
        return extreme(reader, IR_FMIN, extreme(reader, IR_FMAX, x, y), z);
    case GLSLstd450FMix:
        return spirv_add(
            reader, spirv_multiply(reader, x, ir_binary(ir, IR_FSUB, ir_float(ir, z->type, 1), z)),
            spirv_multiply(reader, y, z));
    case GLSLstd450Step:
        return ir_select(ir, ir_binary(ir, IR_FLT, y, x), ir_float(ir, x->type, 0),
                         ir_float(ir, x->type, 1));
    case GLSLstd450SmoothStep:
        return smooth_step(ir, x, y, z);
    case GLSLstd450Fma:
        return ir_fma(ir, x, y, z);
    case GLSLstd450Ldexp:
        return ir_ldexp(ir, x, load_exponent(ir, y));
    default:
        return compute_integer(ir, instruction, x, y, z);
    }
}

static struct ir_node *length_of(struct spirv_reader *reader, const struct spirv_numbers *x)
{
    return x->count == 1 ? ir_unary(reader->ir, IR_FABS, x->at[0])
                         : ir_unary(reader->ir, IR_SQRT, spirv_dot(reader, x, x));
}

static void refract(struct spirv_reader *reader, const struct spirv_numbers *operands,
                    struct ir_node **result)
{
    struct ir_program *ir = reader->ir;
    const struct spirv_numbers *incident = &operands[0], *normal = &operands[1];
    struct ir_node *cosine = spirv_dot(reader, normal, incident),
                   *one = ir_float(ir, cosine->type, 1);
    struct ir_node *ratio = ir_convert(ir, IR_FLOAT_TO_FLOAT, cosine->type, operands[2].at[0]);
    struct ir_node *sine_squared =
        spirv_subtract(reader, one, spirv_multiply(reader, cosine, cosine));
    struct ir_node *k = spirv_subtract(
        reader, one, spirv_multiply(reader, spirv_multiply(reader, ratio, ratio), sine_squared));
    struct ir_node *bend =
        spirv_add(reader, spirv_multiply(reader, ratio, cosine), ir_unary(ir, IR_SQRT, k));

    for (uint32_t i = 0; i < incident->count; i++) {
        struct ir_node *refracted =
            spirv_subtract(reader, spirv_multiply(reader, ratio, incident->at[i]),
                           spirv_multiply(reader, bend, normal->at[i]));

        result[i] =
            ir_select(ir, ir_with_float(ir, IR_FLT, k, 0), ir_float(ir, k->type, 0), refracted);
    }
}

/* Component i of the result. The builder shares what all components need. */
static struct ir_node *compute_geometric(struct spirv_reader *reader, enum GLSLstd450 instruction,
                                         const struct spirv_numbers *operands, uint32_t i)
{
    struct ir_program *ir = reader->ir;
    const struct spirv_numbers *x = &operands[0], *y = &operands[1];
    uint32_t next = (i + 1) % 3, last = (i + 2) % 3;
    struct spirv_numbers difference = *x;

    switch (instruction) {
    case GLSLstd450Length:
        return length_of(reader, x);
    case GLSLstd450Distance:
        for (uint32_t j = 0; j < x->count; j++)
            difference.at[j] = ir_binary(ir, IR_FSUB, x->at[j], y->at[j]);
        return length_of(reader, &difference);
    case GLSLstd450Cross:
        return spirv_subtract(reader, spirv_multiply(reader, x->at[next], y->at[last]),
                              spirv_multiply(reader, x->at[last], y->at[next]));
    case GLSLstd450Normalize:
        return spirv_multiply(reader, x->at[i], reciprocal_root(ir, spirv_dot(reader, x, x)));
    case GLSLstd450FaceForward:
        return ir_select(ir, ir_with_float(ir, IR_FLT, spirv_dot(reader, &operands[2], y), 0),
                         x->at[i], ir_unary(ir, IR_FNEG, x->at[i]));
    default:
        return spirv_subtract(reader, x->at[i],
                              spirv_multiply(reader,
                                             ir_with_float(ir, IR_FMUL, spirv_dot(reader, y, x), 2),
                                             y->at[i]));
    }
}

static struct ir_node *pack(struct ir_program *ir, struct packing packing,
                            const struct spirv_numbers *x)
{
    uint32_t field = (1u << packing.bits) - 1;
    struct ir_node *word = ir_u32(ir, 0);

    for (uint32_t i = 0; i < 32 / packing.bits; i++) {
        struct ir_node *scaled = ir_with_float(
            ir, IR_FMUL, clamp(ir, x->at[i], -packing.is_signed, 1), field >> packing.is_signed);
        struct ir_node *integer =
            ir_convert(ir, IR_FLOAT_TO_SIGNED, IR_I32, ir_unary(ir, IR_ROUND_EVEN, scaled));

        word =
            ir_binary(ir, IR_OR, word,
                      ir_with(ir, IR_SHL, ir_with(ir, IR_AND, integer, field), i * packing.bits));
    }
    return word;
}

static void unpack(struct ir_program *ir, struct packing packing, struct ir_node *word,
                   struct ir_node **result)
{
    uint32_t unused = 32 - packing.bits, largest = ((1u << packing.bits) - 1) >> packing.is_signed;

    for (uint32_t i = 0; i < 32 / packing.bits; i++) {
        struct ir_node *integer =
            ir_with(ir, packing.is_signed ? IR_ASHR : IR_LSHR,
                    ir_with(ir, IR_SHL, word, unused - i * packing.bits), unused);

        result[i] = ir_with_float(ir, IR_FDIV, ir_convert(ir, IR_SIGNED_TO_FLOAT, IR_F32, integer),
                                  largest);
        if (packing.is_signed)
            result[i] = ir_with_float(ir, IR_FMAX, result[i], -1);
    }
}

static void repack(struct spirv_reader *reader, enum GLSLstd450 instruction,
                   const struct spirv_numbers *x, struct ir_node **result)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *halves[SPIRV_MAX_NUMBERS];

    if (instruction == GLSLstd450PackHalf2x16) {
        for (uint32_t i = 0; i < 2; i++)
            halves[i] = spirv_round_to_half(ir, x->at[i]);
        spirv_reinterpret(reader, halves, 2, IR_I32, result);
    } else if (instruction == GLSLstd450UnpackHalf2x16) {
        for (uint32_t i = 0, count = spirv_reinterpret(reader, x->at, 1, IR_I16, halves); i < count;
             i++)
            result[i] = ir_convert(ir, IR_HALF_TO_FLOAT, IR_F32, halves[i]);
    } else if (!packings[instruction].bits) {
        spirv_reinterpret(reader, x->at, x->count, spirv_type(reader, 1)->scalar, result);
    } else if (instruction < GLSLstd450UnpackSnorm2x16) {
        result[0] = pack(ir, packings[instruction], x);
    } else {
        unpack(ir, packings[instruction], x->at[0], result);
    }
}

/* Modf and Frexp. The second part goes through a pointer, or is the second half of the result. */
static void read_split(struct spirv_reader *reader, enum GLSLstd450 instruction)
{
    struct ir_program *ir = reader->ir;
    bool to_pointer = instruction == GLSLstd450Modf || instruction == GLSLstd450Frexp;
    struct spirv_numbers x = spirv_numbers(reader, FIRST_OPERAND);
    struct ir_node *result[2 * SPIRV_MAX_NUMBERS] = {0}, **second = result + x.count;
    struct spirv_pointer pointer = {0};
    uint32_t first_scalar = 0;

    if (to_pointer)
        pointer = spirv_pointer(reader, FIRST_OPERAND + 1);

    const struct spirv_type *type =
        to_pointer ? pointer.type : spirv_part(reader, spirv_type(reader, 1), 1, &first_scalar);

    spirv_require(reader, type->scalar_count == x.count, "its two results differ in size");
    for (uint32_t i = 0; i < x.count; i++) {
        if (instruction == GLSLstd450Frexp || instruction == GLSLstd450FrexpStruct) {
            result[i] = ir_frexp(ir, x.at[i], &second[i]);
            second[i] = ir_resize(ir, IR_SIGN_EXTEND, type->scalar, second[i]);
            continue;
        }

        struct ir_node *whole = ir_unary(ir, IR_TRUNC, x.at[i]);
        struct ir_node *fraction =
            ir_select(ir, ir_binary(ir, IR_FEQ, whole, x.at[i]), ir_float(ir, whole->type, 0),
                      ir_binary(ir, IR_FSUB, x.at[i], whole));

        result[i] = ir_copy_sign(ir, fraction, x.at[i]);
        second[i] = type->is_half ? spirv_round_to_half(ir, whole) : whole;
    }
    if (to_pointer)
        spirv_store(reader, &pointer, second);
    spirv_define_numbers(reader, result);
}

static void read_interpolation(struct spirv_reader *reader, enum sc_interpolate_at at)
{
    struct spirv_pointer pointer = spirv_pointer(reader, FIRST_OPERAND);
    struct ir_node **result = spirv_new_scalars(reader, pointer.type), *arguments[2] = {0};

    if (at == SC_AT_SAMPLE)
        arguments[0] = spirv_index(reader, FIRST_OPERAND + 1);
    for (uint32_t i = 0; at == SC_AT_OFFSET && i < 2; i++) {
        arguments[i] = ir_convert(reader->ir, IR_FLOAT_TO_FLOAT, IR_F32,
                                  spirv_numbers(reader, FIRST_OPERAND + 1).at[i]);
    }
    for (uint32_t i = 0; i < pointer.type->scalar_count; i++)
        result[i] = spirv_interpolate(reader, &pointer, i, at, arguments);
    spirv_define(reader, result, pointer.type->scalar_count);
}

static void read_function(struct spirv_reader *reader, enum GLSLstd450 instruction)
{
    struct spirv_numbers operands[3];
    struct ir_node *result[SPIRV_MAX_NUMBERS] = {0};

    for (uint32_t i = 0; i < 3; i++) {
        bool given = i == 0 || FIRST_OPERAND + i < spirv_length(reader);

        operands[i] = given ? spirv_numbers(reader, FIRST_OPERAND + i) : operands[0];
    }
    switch (instruction) {
    case GLSLstd450Determinant:
        result[0] = spirv_determinant(reader, &operands[0]);
        break;
    case GLSLstd450MatrixInverse:
        spirv_invert(reader, &operands[0], result);
        break;
    case GLSLstd450PackSnorm4x8 ... GLSLstd450UnpackDouble2x32:
        repack(reader, instruction, &operands[0], result);
        break;
    case GLSLstd450Length ... GLSLstd450Reflect:
        for (uint32_t i = 0; i < operands[0].count; i++)
            result[i] = compute_geometric(reader, instruction, operands, i);
        break;
    case GLSLstd450Refract:
        refract(reader, operands, result);
        break;
    default:
        for (uint32_t i = 0; i < operands[0].count; i++)
            result[i] = compute(reader, instruction, operands[0].at[i], operands[1].at[i],
                                operands[2].at[i]);
        break;
    }
    spirv_define_numbers(reader, result);
}

void spirv_read_glsl(struct spirv_reader *reader)
{
    uint32_t instruction = spirv_word(reader, 4);

    if (instruction >= GLSLstd450Count)
        ir_fail(reader->ir, "GLSL.std.450 has no instruction %u", instruction);
    switch (instruction) {
    case GLSLstd450Modf:
    case GLSLstd450ModfStruct:
    case GLSLstd450Frexp:
    case GLSLstd450FrexpStruct:
        read_split(reader, instruction);
        break;
    case GLSLstd450InterpolateAtCentroid:
        read_interpolation(reader, SC_AT_CENTROID);
        break;
    case GLSLstd450InterpolateAtSample:
        read_interpolation(reader, SC_AT_SAMPLE);
        break;
    case GLSLstd450InterpolateAtOffset:
        read_interpolation(reader, SC_AT_OFFSET);
        break;
    default:
        read_function(reader, instruction);
        break;
    }
}
