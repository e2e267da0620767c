/* Blending and logic operations. */
#pragma once

#include "base/isa.h"
#include "base/quarters.h"
#include "format/srgb.h"
#include "raster/tile.h"

#define SC_ALPHA 3

/* One row for each of some vectors of a batch. */
typedef union sc_row sc_batch_rows[SC_BATCH_VECTORS];

/* Red, green, blue and alpha of `count` vectors. Both sources have been limited. */
struct sc_blend_inputs {
    sc_batch_rows source[4], second_source[4], destination[4];
    const struct sc_format *format;
    const float *constants;
    size_t count;
};

/* Clamps to the range of a fixed-point format. One minus an input is not clamped again. */
SC_INLINE sc_f32x16 sc_limit_blend_input(enum sc_numeric numeric, sc_f32x16 value)
{
    if (numeric != SC_UNORM && numeric != SC_SNORM && numeric != SC_SRGB)
        return value;
    return sc_clamp(value, numeric == SC_SNORM ? -1.0f : 0.0f, 1.0f);
}

/* Any equation. It reads that channel and alpha of the inputs. */
void sc_blend_channel(const VkColorBlendEquationEXT *equation, const struct sc_blend_inputs *inputs,
                      int channel, union sc_row *results) SC_PER_ISA(sc_blend_channel);

/* A factor of zero leaves its value out, even an infinite one or NaN. */
SC_INLINE sc_f32x16 sc_alpha_term(sc_f32x16 value, struct sc_alpha_factor factor, sc_f32x16 alpha)
{
    sc_u32x16 one = (sc_u32x16)(sc_f32x16)1.0f & factor.from_one;
    sc_u32x16 signed_alpha = ((sc_u32x16)alpha & factor.uses_alpha) ^ factor.from_one << 31;
    sc_f32x16 product = value * ((sc_f32x16)one + (sc_f32x16)signed_alpha);

    return (sc_f32x16)((sc_u32x16)product & (factor.uses_alpha | factor.from_one));
}

/* SC_COLOR_ALPHA_BLEND, in place of the destination. */
SC_INLINE void sc_blend_by_alpha(const struct sc_color_writer *writer, const union sc_row source[4],
                                 union sc_row destination[4])
{
    struct sc_alpha_factors taken = writer->source_factors, kept = writer->destination_factors;
    sc_f32x16 alpha = source[SC_ALPHA].f;

#pragma unroll
    for (int i = 0; i < 4; i++) {
        destination[i].f =
            sc_alpha_term(source[i].f, i == SC_ALPHA ? taken.alpha : taken.color, alpha) +
            sc_alpha_term(destination[i].f, i == SC_ALPHA ? kept.alpha : kept.color, alpha);
    }
}

/* Factors for a pair of channels, with 65535 for one. `alpha` is in both halves. */
SC_INLINE sc_u16x32 sc_alpha_factor_pair(struct sc_alpha_factor low, struct sc_alpha_factor high,
                                         sc_u16x32 alpha)
{
    return (alpha & (sc_u16x32)sc_pair(low.uses_alpha, high.uses_alpha)) ^
           (sc_u16x32)sc_pair(low.from_one, high.from_one);
}

/* In fixed point, values have eight bits of fraction below a byte's code. This is 1.0. */
#define SC_WHOLE_CODES 0xff00

/* The same in fixed point, on channels 0 and 2, and on 1 and 3. The sums get `bias` too. */
SC_INLINE void sc_blend_pairs_by_alpha(const struct sc_color_writer *writer,
                                       const union sc_row source[4], uint16_t bias,
                                       sc_u16x32 pairs[2])
{
    struct sc_alpha_factors taken = writer->source_factors, kept = writer->destination_factors;
    sc_i32x16 fixed[4];

#pragma unroll
    for (int i = 0; i < 4; i++)
        fixed[i] = sc_round_to_int(sc_min(1.0f, source[i].f) * (float)SC_WHOLE_CODES);

    sc_u16x32 alpha = sc_saturate_to_pair(fixed[SC_ALPHA], fixed[SC_ALPHA]);

    alpha += alpha >> 8;
#pragma unroll
    for (int i = 0; i < 2; i++) {
        sc_u16x32 incoming = sc_multiply_high(
            sc_saturate_to_pair(fixed[i], fixed[i + 2]),
            sc_alpha_factor_pair(taken.color, i ? taken.alpha : taken.color, alpha));
        sc_u16x32 stored = sc_multiply_high(
            pairs[i], sc_alpha_factor_pair(kept.color, i ? kept.alpha : kept.color, alpha));

        pairs[i] = __builtin_elementwise_add_sat(incoming, stored + bias);
    }
}

/* One step makes up for what the multiplications drop. */
#define SC_BLEND_BIAS 1
#define SC_HALF_CODE 0x80

SC_INLINE sc_u32x16 sc_blend_bytes_by_alpha(const struct sc_color_writer *writer,
                                            const union sc_row source[4], sc_u32x16 destination)
{
    sc_u16x32 pairs[2] = {(sc_u16x32)destination << 8, (sc_u16x32)destination & SC_WHOLE_CODES};

    sc_blend_pairs_by_alpha(writer, source, SC_BLEND_BIAS + SC_HALF_CODE, pairs);
    return (sc_u32x16)(pairs[0] >> 8 | (pairs[1] & SC_WHOLE_CODES));
}

SC_INLINE sc_u32x16 sc_blend_srgb_by_alpha(const struct sc_color_writer *writer,
                                           const union sc_row source[4], sc_u32x16 destination)
{
    const sc_u16x32 alpha_byte = sc_uniform_pair(0xff000000), low_half = sc_uniform_pair(0xffff);
    sc_u16x32 bytes = (sc_u16x32)destination;
    sc_u16x32 pairs[2] = {sc_srgb_to_fixed(bytes & 0xff),
                          (sc_srgb_to_fixed(bytes >> 8) & low_half) | (bytes & alpha_byte)};

    sc_blend_pairs_by_alpha(writer, source, SC_BLEND_BIAS, pairs);
    return sc_fixed_to_srgb(sc_pair_low(pairs[0])) | sc_fixed_to_srgb(sc_pair_low(pairs[1])) << 8 |
           sc_fixed_to_srgb(sc_pair_high(pairs[0])) << 16 |
           (sc_u32x16)(__builtin_elementwise_add_sat(pairs[1], (sc_u16x32)SC_HALF_CODE) &
                       alpha_byte);
}

/* The four bits of a VkLogicOp are its truth table. */
SC_INLINE sc_u32x16 sc_logic_op(VkLogicOp op, sc_u32x16 source, sc_u32x16 destination)
{
    uint32_t table = op;

    return (source & destination & -(table & 1)) | (source & ~destination & -(table >> 1 & 1)) |
           (~source & destination & -(table >> 2 & 1)) |
           (~source & ~destination & -(table >> 3 & 1));
}
