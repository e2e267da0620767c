/* Blending and logic operations. */
#pragma once

#include "base/isa.h"
#include "base/quarters.h"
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

SC_INLINE sc_f32x16 sc_alpha_factor_value(struct sc_alpha_factor factor, sc_f32x16 alpha)
{
    sc_u32x16 one = (sc_u32x16)(sc_f32x16)1.0f & factor.from_one;
    sc_u32x16 signed_alpha = ((sc_u32x16)alpha & factor.uses_alpha) ^ factor.from_one << 31;

    return (sc_f32x16)one + (sc_f32x16)signed_alpha;
}

/* SC_COLOR_ALPHA_BLEND, in place of the destination. */
SC_INLINE void sc_blend_by_alpha(const struct sc_color_writer *writer, const union sc_row source[4],
                                 union sc_row destination[4])
{
    struct sc_alpha_factors taken = writer->source_factors, kept = writer->destination_factors;

#pragma unroll
    for (int i = 0; i < 4; i++) {
        destination[i].f =
            source[i].f * sc_alpha_factor_value(i == SC_ALPHA ? taken.alpha : taken.color,
                                                source[SC_ALPHA].f) +
            destination[i].f *
                sc_alpha_factor_value(i == SC_ALPHA ? kept.alpha : kept.color, source[SC_ALPHA].f);
    }
}

/* Factors for a pair of channels, with 65535 for one. `alpha` is in both halves. */
SC_INLINE sc_u16x32 sc_alpha_factor_pair(struct sc_alpha_factor low, struct sc_alpha_factor high,
                                         sc_u16x32 alpha)
{
    return (alpha & (sc_u16x32)sc_pair(low.uses_alpha, high.uses_alpha)) ^
           (sc_u16x32)sc_pair(low.from_one, high.from_one);
}

/*
 * The same for four bytes, two channels to an instruction. Values have eight bits of fraction
 * below a code, so the result is rounded only once.
 */
SC_INLINE sc_u32x16 sc_blend_bytes_by_alpha(const struct sc_color_writer *writer,
                                            const union sc_row source[4], sc_u32x16 destination)
{
    /* Half a code, and one step for what the multiplications drop. */
    const uint16_t rounding = 0x81, whole_codes = 0xff00;
    struct sc_alpha_factors taken = writer->source_factors, kept = writer->destination_factors;
    sc_u16x32 stored[2] = {(sc_u16x32)destination << 8, (sc_u16x32)destination & whole_codes};
    sc_u16x32 incoming[2], sums[2];
    sc_i32x16 fixed[4];

#pragma unroll
    for (int i = 0; i < 4; i++)
        fixed[i] = sc_round_to_int(sc_min(1.0f, source[i].f) * (float)whole_codes);

    sc_u16x32 alpha = sc_saturate_to_pair(fixed[SC_ALPHA], fixed[SC_ALPHA]);

    alpha += alpha >> 8;
#pragma unroll
    for (int i = 0; i < 2; i++) {
        incoming[i] = sc_multiply_high(
            sc_saturate_to_pair(fixed[i], fixed[i + 2]),
            sc_alpha_factor_pair(taken.color, i ? taken.alpha : taken.color, alpha));
        stored[i] = sc_multiply_high(
            stored[i], sc_alpha_factor_pair(kept.color, i ? kept.alpha : kept.color, alpha));
        sums[i] = __builtin_elementwise_add_sat(incoming[i], stored[i] + rounding);
    }
    return (sc_u32x16)(sums[0] >> 8 | (sums[1] & whole_codes));
}

/* The four bits of a VkLogicOp are its truth table. */
SC_INLINE sc_u32x16 sc_logic_op(VkLogicOp op, sc_u32x16 source, sc_u32x16 destination)
{
    uint32_t table = op;

    return (source & destination & -(table & 1)) | (source & ~destination & -(table >> 1 & 1)) |
           (~source & destination & -(table >> 2 & 1)) |
           (~source & ~destination & -(table >> 3 & 1));
}
