/* The coefficients of each polynomial rise in degree. coefficients.py works them out. */
#include "shader_jit/ir/elementary.h"

#include <float.h>
#include <math.h>

#include "shader_jit/ir/fold.h"

/* Adding this rounds a float below 2^22 to an integer, which is then in the sum's low bits. */
#define ROUNDING_CARRIER 0x1.8p23
/* Up to here, repeated squaring is as precise as exp2(y * log2(x)), and far cheaper. */
#define MAX_MULTIPLIED_POWER 256

static struct ir_node *f32(struct ir_program *ir, double value)
{
    return ir_float(ir, IR_F32, value);
}

static struct ir_node *multiply(struct ir_program *ir, struct ir_node *x, struct ir_node *y)
{
    return ir_binary(ir, IR_FMUL, x, y);
}

static struct ir_node *is_below(struct ir_program *ir, struct ir_node *x, double limit)
{
    return ir_with_float(ir, IR_FLT, x, limit);
}

/* NaN stays NaN. */
static struct ir_node *clamp(struct ir_program *ir, struct ir_node *x, double low, double high)
{
    return ir_binary(ir, IR_FMIN, f32(ir, high), ir_binary(ir, IR_FMAX, f32(ir, low), x));
}

static struct ir_node *horner(struct ir_program *ir, struct ir_node *x, const double *coefficients,
                              uint32_t count)
{
    struct ir_node *sum = f32(ir, coefficients[--count]);

    while (count)
        sum = ir_fma(ir, sum, x, f32(ir, coefficients[--count]));
    return sum;
}

#define POLYNOMIAL(ir, x, ...) \
    horner(ir, x, (const double[]){__VA_ARGS__}, SC_COUNT(((double[]){__VA_ARGS__})))

static uint32_t mantissa_bits(enum ir_type type)
{
    return type == IR_F32 ? FLT_MANT_DIG - 1 : DBL_MANT_DIG - 1;
}

static uint32_t exponent_bias(enum ir_type type)
{
    return type == IR_F32 ? FLT_MAX_EXP - 1 : DBL_MAX_EXP - 1;
}

/* The exponent just below the normal range gives zero, and the one just above it infinity. */
static struct ir_node *power_of_two(struct ir_program *ir, enum ir_type type,
                                    struct ir_node *exponent)
{
    struct ir_node *biased = ir_resize(ir, IR_ZERO_EXTEND, ir_integer_type(ir_bit_width(type)),
                                       ir_with(ir, IR_IADD, exponent, exponent_bias(type)));

    return ir_from_word(ir, type, ir_with(ir, IR_SHL, biased, mantissa_bits(type)));
}

struct ir_node *ir_copy_sign(struct ir_program *ir, struct ir_node *magnitude, struct ir_node *sign)
{
    uint64_t sign_bit = (uint64_t)1 << (ir_bit_width(sign->type) - 1);

    return ir_from_word(ir, sign->type,
                        ir_binary(ir, IR_OR,
                                  ir_with(ir, IR_AND, ir_to_word(ir, magnitude), ~sign_bit),
                                  ir_with(ir, IR_AND, ir_to_word(ir, sign), sign_bit)));
}

struct ir_node *ir_exp2(struct ir_program *ir, struct ir_node *x)
{
    x = clamp(ir, x, -127, 128);

    struct ir_node *whole = ir_unary(ir, IR_FLOOR, x);
    struct ir_node *mantissa =
        POLYNOMIAL(ir, ir_binary(ir, IR_FSUB, x, whole), 1, 0.693147171, 0.240227204, 0.0554960268,
                   0.00965218626, 0.00126922659, 0.000208175145);

    return multiply(ir, mantissa,
                    power_of_two(ir, IR_F32, ir_convert(ir, IR_FLOAT_TO_SIGNED, IR_I32, whole)));
}

struct ir_node *ir_exp(struct ir_program *ir, struct ir_node *x)
{
    return ir_exp2(ir, ir_with_float(ir, IR_FMUL, x, M_LOG2E));
}

struct ir_node *ir_log2(struct ir_program *ir, struct ir_node *x)
{
    const uint32_t root_half_bits = 0x3f3504f3, denormal_shift = 32;
    struct ir_node *denormal = is_below(ir, x, FLT_MIN);
    struct ir_node *normal =
        ir_select(ir, denormal, ir_with_float(ir, IR_FMUL, x, ldexp(1, denormal_shift)), x);

    /* x = mantissa * 2^exponent, with the mantissa between the roots of a half and of two. */
    struct ir_node *bits = ir_with(ir, IR_ISUB, ir_to_word(ir, normal), root_half_bits);
    struct ir_node *exponent =
        ir_convert(ir, IR_SIGNED_TO_FLOAT, IR_F32, ir_with(ir, IR_ASHR, bits, FLT_MANT_DIG - 1));
    struct ir_node *mantissa = ir_from_word(
        ir, IR_F32, ir_with(ir, IR_IADD, ir_with(ir, IR_AND, bits, 0x7fffff), root_half_bits));
    struct ir_node *excess = ir_with_float(ir, IR_FSUB, mantissa, 1);
    struct ir_node *slope =
        POLYNOMIAL(ir, excess, 1.442695, -0.721347467, 0.480910753, -0.360693343, 0.287903334,
                   -0.23916814, 0.216075593, -0.205873414, 0.123131763);

    exponent =
        ir_select(ir, denormal, ir_with_float(ir, IR_FSUB, exponent, denormal_shift), exponent);

    struct ir_node *result =
        ir_select(ir, is_below(ir, x, INFINITY), ir_fma(ir, slope, excess, exponent), x);
    struct ir_node *not_positive =
        ir_select(ir, is_below(ir, x, 0), f32(ir, NAN), f32(ir, -INFINITY));

    return ir_select(ir, ir_with_float(ir, IR_FLE, x, 0), not_positive, result);
}

struct ir_node *ir_log(struct ir_program *ir, struct ir_node *x)
{
    return ir_with_float(ir, IR_FMUL, ir_log2(ir, x), M_LN2);
}

struct ir_node *ir_pow(struct ir_program *ir, struct ir_node *x, struct ir_node *y)
{
    for (uint32_t power = 1; ir_is_constant(y) && power <= MAX_MULTIPLIED_POWER; power++) {
        if (!ir_equals(y, ir_float_bits(IR_F32, power)))
            continue;

        struct ir_node *product = f32(ir, 1);

        for (; power; power >>= 1, x = multiply(ir, x, x))
            product = power & 1 ? multiply(ir, product, x) : product;
        return product;
    }
    return ir_exp2(ir, multiply(ir, y, ir_log2(ir, x)));
}

/* An angle as a rest within a quarter turn of zero, and the sign that its half turns give. */
struct reduced_angle {
    struct ir_node *rest, *square, *sign_bit;
};

static struct reduced_angle reduce_angle(struct ir_program *ir, struct ir_node *x)
{
    const float pi_high = (float)M_PI, pi_low = (float)(M_PI - pi_high);
    /* Past the arguments that can be reduced, this keeps the results near their range. */
    const double largest_rest = 1.75;
    struct ir_node *carried = ir_fma(ir, x, f32(ir, M_1_PI), f32(ir, ROUNDING_CARRIER));
    struct ir_node *half_turns = ir_with_float(ir, IR_FSUB, carried, ROUNDING_CARRIER);
    struct ir_node *rest = ir_fma(ir, half_turns, f32(ir, -pi_high), x);

    rest = clamp(ir, ir_fma(ir, half_turns, f32(ir, -pi_low), rest), -largest_rest, largest_rest);
    return (struct reduced_angle){rest, multiply(ir, rest, rest),
                                  ir_with(ir, IR_SHL, ir_to_word(ir, carried), 31)};
}

static struct ir_node *with_sign_bit(struct ir_program *ir, struct ir_node *x, struct ir_node *bit)
{
    return ir_from_word(ir, IR_F32, ir_binary(ir, IR_XOR, ir_to_word(ir, x), bit));
}

struct ir_node *ir_sin(struct ir_program *ir, struct ir_node *x)
{
    struct reduced_angle angle = reduce_angle(ir, x);
    struct ir_node *ratio = POLYNOMIAL(ir, angle.square, 1, -0.16666666, 0.00833324216,
                                       -0.000198227424, 2.63476416e-06);

    /* Next to a peak, rounding could pass it. */
    return with_sign_bit(ir, clamp(ir, multiply(ir, ratio, angle.rest), -1, 1), angle.sign_bit);
}

struct ir_node *ir_cos(struct ir_program *ir, struct ir_node *x)
{
    struct reduced_angle angle = reduce_angle(ir, x);
    struct ir_node *cosine = POLYNOMIAL(ir, angle.square, 1, -0.5, 0.0416666594, -0.00138886517,
                                        2.47745837e-05, -2.62975974e-07);

    return with_sign_bit(ir, cosine, angle.sign_bit);
}

struct ir_node *ir_tan(struct ir_program *ir, struct ir_node *x)
{
    return ir_binary(ir, IR_FDIV, ir_sin(ir, x), ir_cos(ir, x));
}

struct ir_node *ir_atan2(struct ir_program *ir, struct ir_node *y, struct ir_node *x)
{
    struct ir_node *run = ir_unary(ir, IR_FABS, x), *rise = ir_unary(ir, IR_FABS, y);
    struct ir_node *steep = ir_binary(ir, IR_FLT, run, rise);
    struct ir_node *larger = ir_select(ir, steep, rise, run);
    struct ir_node *smaller = ir_select(ir, steep, run, rise);
    struct ir_node *both_infinite = ir_binary(ir, IR_AND, ir_with_float(ir, IR_FEQ, run, INFINITY),
                                              ir_with_float(ir, IR_FEQ, rise, INFINITY));
    struct ir_node *quotient =
        ir_binary(ir, IR_FDIV, smaller, ir_binary(ir, IR_FMAX, f32(ir, FLT_TRUE_MIN), larger));
    struct ir_node *ratio = ir_select(ir, both_infinite, f32(ir, 1), quotient);
    struct ir_node *angle = multiply(ir, ratio,
                                     POLYNOMIAL(ir, multiply(ir, ratio, ratio), 1, -0.333332674,
                                                0.199934721, -0.141764724, 0.103944297,
                                                -0.0668939007, 0.0298549387, -0.00634485061));

    angle = ir_select(ir, steep, ir_binary(ir, IR_FSUB, f32(ir, M_PI_2), angle), angle);
    angle = ir_select(ir, is_below(ir, x, 0), ir_binary(ir, IR_FSUB, f32(ir, M_PI), angle), angle);
    return ir_copy_sign(ir, angle, y);
}

struct ir_node *ir_atan(struct ir_program *ir, struct ir_node *x)
{
    return ir_atan2(ir, x, f32(ir, 1));
}

/* sqrt(1 - x^2) */
static struct ir_node *other_side(struct ir_program *ir, struct ir_node *x)
{
    return ir_unary(ir, IR_SQRT, ir_fma(ir, ir_unary(ir, IR_FNEG, x), x, f32(ir, 1)));
}

struct ir_node *ir_asin(struct ir_program *ir, struct ir_node *x)
{
    return ir_atan2(ir, x, other_side(ir, x));
}

struct ir_node *ir_acos(struct ir_program *ir, struct ir_node *x)
{
    return ir_atan2(ir, other_side(ir, x), x);
}

/* Near zero, where `formula` cancels, an odd function is x + cubic * x^3. */
static struct ir_node *odd_function(struct ir_program *ir, struct ir_node *x, double cubic,
                                    struct ir_node *formula)
{
    struct ir_node *series = multiply(ir, x, POLYNOMIAL(ir, multiply(ir, x, x), 1, cubic));

    return ir_select(ir, is_below(ir, ir_unary(ir, IR_FABS, x), 0x1p-5), series, formula);
}

/* (exp(x) op exp(-x)) / 2 */
static struct ir_node *mean_of_exponentials(struct ir_program *ir, enum ir_op op, struct ir_node *x)
{
    struct ir_node *sum = ir_binary(ir, op, ir_exp(ir, x), ir_exp(ir, ir_unary(ir, IR_FNEG, x)));

    return ir_with_float(ir, IR_FMUL, sum, 0.5);
}

struct ir_node *ir_sinh(struct ir_program *ir, struct ir_node *x)
{
    return odd_function(ir, x, 1.0 / 6, mean_of_exponentials(ir, IR_FSUB, x));
}

struct ir_node *ir_cosh(struct ir_program *ir, struct ir_node *x)
{
    return mean_of_exponentials(ir, IR_FADD, x);
}

struct ir_node *ir_tanh(struct ir_program *ir, struct ir_node *x)
{
    /* Beyond ten, the result rounds to one. */
    struct ir_node *growth =
        ir_exp2(ir, ir_with_float(ir, IR_FMUL, clamp(ir, x, -10, 10), 2 * M_LOG2E));

    return odd_function(ir, x, -1.0 / 3,
                        ir_binary(ir, IR_FDIV, ir_with_float(ir, IR_FSUB, growth, 1),
                                  ir_with_float(ir, IR_FADD, growth, 1)));
}

/* log(x + sqrt(x^2 + addend)) */
static struct ir_node *hyperbolic_area(struct ir_program *ir, struct ir_node *x, double addend)
{
    struct ir_node *root = ir_unary(ir, IR_SQRT, ir_fma(ir, x, x, f32(ir, addend)));

    return ir_log(ir, ir_binary(ir, IR_FADD, x, root));
}

struct ir_node *ir_asinh(struct ir_program *ir, struct ir_node *x)
{
    return odd_function(ir, x, -1.0 / 6,
                        ir_copy_sign(ir, hyperbolic_area(ir, ir_unary(ir, IR_FABS, x), 1), x));
}

struct ir_node *ir_acosh(struct ir_program *ir, struct ir_node *x)
{
    return hyperbolic_area(ir, x, -1);
}

struct ir_node *ir_atanh(struct ir_program *ir, struct ir_node *x)
{
    struct ir_node *ratio = ir_binary(ir, IR_FDIV, ir_with_float(ir, IR_FADD, x, 1),
                                      ir_binary(ir, IR_FSUB, f32(ir, 1), x));

    return odd_function(ir, x, 1.0 / 3, ir_with_float(ir, IR_FMUL, ir_log(ir, ratio), 0.5));
}

struct ir_node *ir_ldexp(struct ir_program *ir, struct ir_node *x, struct ir_node *exponent)
{
    /* Three normal factors reach from the smallest denormal to infinity. */
    const int32_t step = (int32_t)exponent_bias(x->type) - 1;

    for (int factor = 0; factor < 3; factor++) {
        struct ir_node *part = ir_with(ir, IR_SMAX, ir_with(ir, IR_SMIN, exponent, step), -step);

        x = multiply(ir, x, power_of_two(ir, x->type, part));
        exponent = ir_binary(ir, IR_ISUB, exponent, part);
    }
    return x;
}

struct ir_node *ir_frexp(struct ir_program *ir, struct ir_node *x, struct ir_node **exponent)
{
    const uint32_t shift = mantissa_bits(x->type), half = exponent_bias(x->type) - 1;
    const uint64_t exponent_mask = ((uint64_t)exponent_bias(x->type) * 2 + 1) << shift;
    struct ir_node *zero = ir_with_float(ir, IR_FEQ, x, 0);
    struct ir_node *denormal = is_below(ir, ir_unary(ir, IR_FABS, x), ldexp(1, -(int)half));
    struct ir_node *bits =
        ir_to_word(ir, ir_select(ir, denormal, ir_with_float(ir, IR_FMUL, x, ldexp(1, shift)), x));
    struct ir_node *biased =
        ir_convert(ir, IR_NARROW, IR_I32,
                   ir_with(ir, IR_LSHR, ir_with(ir, IR_AND, bits, exponent_mask), shift));
    struct ir_node *bias = ir_select(ir, denormal, ir_u32(ir, half + shift), ir_u32(ir, half));

    *exponent = ir_select(ir, zero, ir_u32(ir, 0), ir_binary(ir, IR_ISUB, biased, bias));
    bits = ir_with(ir, IR_OR, ir_with(ir, IR_AND, bits, ~exponent_mask), (uint64_t)half << shift);
    return ir_select(ir, zero, x, ir_from_word(ir, x->type, bits));
}

struct ir_node *ir_divide_by_reciprocal(struct ir_program *ir, enum ir_op op, struct ir_node *x,
                                        struct ir_node *y)
{
    /* Enough to lift an exact quotient over the rounding errors, and far from the next integer. */
    const double nudged_one = 1 + 0x1p-48;
    enum ir_op widen = op == IR_SDIV ? IR_SIGNED_TO_FLOAT : IR_UNSIGNED_TO_FLOAT;
    struct ir_node *reciprocal =
        ir_binary(ir, IR_FDIV, ir_float(ir, IR_F64, nudged_one), ir_convert(ir, widen, IR_F64, y));
    struct ir_node *quotient = multiply(ir, ir_convert(ir, widen, IR_F64, x), reciprocal);

    return ir_select(ir, ir_with(ir, IR_ULE, y, 1), x,
                     ir_convert(ir, IR_FLOAT_TO_SIGNED, IR_I32, quotient));
}
