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

/* An operation of VK_EXT_blend_operation_advanced. It reads and gives all four channels. */
void sc_blend_advanced(const struct sc_color_writer *writer, const struct sc_blend_inputs *inputs,
                       sc_batch_rows results[4]) SC_PER_ISA(sc_blend_advanced);

/* What a factor may be: floats, or pairs of channels with 65535 for one. */
struct sc_factor_values {
    sc_u32x16 source_alpha, source, destination, destination_alpha;
    bool has_alpha; /* `source` and `destination` are alpha, or pairs with it. */
};

/* Before it is taken from one. */
SC_INLINE sc_u32x16 sc_pick_factor(const struct sc_color_writer *writer, struct sc_factor factor,
                                   struct sc_factor_values values)
{
    sc_u32x16 picked = values.source_alpha & factor.source_alpha;

    if (writer->rare_factors == SC_RARE_COLOR)
        picked |=
            (values.source & factor.source) | (values.destination_alpha & factor.destination_alpha);
    if (writer->rare_factors >= (values.has_alpha ? SC_RARE_ALPHA : SC_RARE_COLOR))
        picked |= values.destination & factor.destination;
    return picked;
}

/* A factor of zero leaves its value out, even an infinite one or NaN. */
SC_INLINE sc_f32x16 sc_sum_term(const struct sc_color_writer *writer, sc_f32x16 value,
                                struct sc_factor factor, struct sc_factor_values values)
{
    sc_u32x16 one = (sc_u32x16)(sc_f32x16)1.0f & factor.from_one;
    sc_u32x16 picked = sc_pick_factor(writer, factor, values) ^ factor.from_one << 31;
    sc_f32x16 product = value * ((sc_f32x16)one + (sc_f32x16)picked);

    return (sc_f32x16)((sc_u32x16)product & (factor.from_one | factor.source_alpha | factor.source |
                                             factor.destination | factor.destination_alpha));
}

/* SC_COLOR_SUM, in place of the destination. */
SC_INLINE void sc_sum_floats(const struct sc_color_writer *writer, const union sc_row source[4],
                             union sc_row destination[4])
{
    struct sc_factors taken = writer->source_factors, kept = writer->destination_factors;

#pragma unroll
    for (int i = 0; i < 4; i++) {
        struct sc_factor_values values = {source[SC_ALPHA].u, source[i].u, destination[i].u,
                                          destination[SC_ALPHA].u, i == SC_ALPHA};

        destination[i].f =
            sc_sum_term(writer, source[i].f, i == SC_ALPHA ? taken.alpha : taken.color, values) +
            sc_sum_term(writer, destination[i].f, i == SC_ALPHA ? kept.alpha : kept.color, values);
    }
}

/* The factors of channels 0 and 2, or of 1 and 3, each in its half of a word. */
SC_INLINE struct sc_factor sc_factors_of_pair(struct sc_factors factors, bool has_alpha)
{
    struct sc_factor low = factors.color, high = has_alpha ? factors.alpha : factors.color;

#define BOTH(member) (low.member >> 16 | high.member << 16)
    return (struct sc_factor){BOTH(from_one), BOTH(source_alpha), BOTH(source), BOTH(destination),
                              BOTH(destination_alpha)};
#undef BOTH
}

/* In fixed point, values have eight bits of fraction below a byte's code. This is 1.0. */
#define SC_WHOLE_CODES 0xff00

SC_INLINE sc_u32x16 sc_pair_as_factors(sc_u16x32 pair)
{
    return (sc_u32x16)(pair + (pair >> 8));
}

/* The same in fixed point, on channels 0 and 2, and on 1 and 3. The sums get `bias` too. */
SC_INLINE void sc_sum_pairs(const struct sc_color_writer *writer, const union sc_row source[4],
                            uint16_t bias, sc_u16x32 pairs[2])
{
    sc_i32x16 fixed[4];

#pragma unroll
    for (int i = 0; i < 4; i++)
        fixed[i] = sc_round_to_int(sc_min(1.0f, source[i].f) * (float)SC_WHOLE_CODES);

    struct sc_factor_values values = {
        .source_alpha = sc_pair_as_factors(sc_saturate_to_pair(fixed[SC_ALPHA], fixed[SC_ALPHA])),
        .destination_alpha =
            sc_pair_as_factors(sc_high_halves((sc_u32x16)pairs[1], (sc_u32x16)pairs[1])),
    };

#pragma unroll
    for (int i = 0; i < 2; i++) {
        struct sc_factor taken = sc_factors_of_pair(writer->source_factors, i),
                         kept = sc_factors_of_pair(writer->destination_factors, i);
        sc_u16x32 incoming = sc_saturate_to_pair(fixed[i], fixed[i + 2]);

        values.has_alpha = i;
        values.source = sc_pair_as_factors(incoming);
        values.destination = sc_pair_as_factors(pairs[i]);
        pairs[i] = __builtin_elementwise_add_sat(
            sc_multiply_high(incoming,
                             (sc_u16x32)(sc_pick_factor(writer, taken, values) ^ taken.from_one)),
            sc_multiply_high(pairs[i],
                             (sc_u16x32)(sc_pick_factor(writer, kept, values) ^ kept.from_one)) +
                bias);
    }
}

/* One step makes up for what the multiplications drop. */
#define SC_BLEND_BIAS 1
#define SC_HALF_CODE 0x80

SC_INLINE sc_u32x16 sc_sum_bytes(const struct sc_color_writer *writer, const union sc_row source[4],
                                 sc_u32x16 destination)
{
    sc_u16x32 pairs[2] = {(sc_u16x32)destination << 8, (sc_u16x32)destination & SC_WHOLE_CODES};

    sc_sum_pairs(writer, source, SC_BLEND_BIAS + SC_HALF_CODE, pairs);
    return (sc_u32x16)(pairs[0] >> 8 | (pairs[1] & SC_WHOLE_CODES));
}

SC_INLINE sc_u32x16 sc_sum_srgb(const struct sc_color_writer *writer, const union sc_row source[4],
                                sc_u32x16 destination)
{
    const sc_u16x32 alpha_byte = sc_uniform_pair(0xff000000), low_half = sc_uniform_pair(0xffff);
    sc_u16x32 bytes = (sc_u16x32)destination;
    sc_u16x32 pairs[2] = {sc_srgb_to_fixed(bytes & 0xff),
                          (sc_srgb_to_fixed(bytes >> 8) & low_half) | (bytes & alpha_byte)};

    sc_sum_pairs(writer, source, SC_BLEND_BIAS, pairs);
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
