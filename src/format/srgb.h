/* The sRGB transfer function, between 8-bit codes and linear floats. */
#pragma once

#include "base/gather.h"
#include "base/pairs.h"

extern const float sc_srgb_to_linear_table[256];

/* Each code is below 256. */
SC_INLINE sc_f32x16 sc_srgb_to_linear(sc_u32x16 code)
{
    return (sc_f32x16)sc_look_up_256(sc_srgb_to_linear_table, code);
}

/*
 * For filtering: 32 codes to linear values in which 1.0 is 255 * 256. The error is below a
 * twentieth of the step between codes, and zero for black and white.
 */
SC_INLINE sc_u16x32 sc_srgb_to_fixed(sc_u16x32 code)
{
    sc_u16x32 x = code | code << 8;
    sc_u16x32 curve = 19266 - sc_multiply_high(x, 5312);

    curve = 42988 - sc_multiply_high(x, curve);
    curve = 34067 + sc_multiply_high(x, curve);
    curve = 2121 + sc_multiply_high(x, curve);
    curve = 61 + sc_multiply_high(x, curve);
    return (sc_i16x32)code <= 10 ? sc_multiply_high(x, 5072) : curve;
}

/* Clamps first. Within 0.53 of a code of the true value, so a decoded code encodes to itself. */
SC_INLINE sc_u32x16 sc_linear_to_srgb(sc_f32x16 value)
{
    /* 255 * 1.055 * 2^(e / 2.4), for exponents from -9 to 0, by their low four biased bits. */
    const sc_f32x16 scales = {0,         0,         0,         0,         0,         0,
                              19.9954f,  26.69066f, 35.62776f, 47.55735f, 63.48145f, 84.73757f,
                              113.1111f, 150.9852f, 201.541f,  269.025f};
    sc_f32x16 linear = sc_clamp(value, 0.0f, 1.0f);
    sc_f32x16 scale = (sc_f32x16)sc_permute((sc_u32x16)scales, (sc_u32x16)linear >> 23);
    sc_f32x16 mantissa = (sc_f32x16)(((sc_u32x16)linear & 0x7fffff) | 127u << 23);
    /* It meets the mantissa's power of 1 / 2.4 at Chebyshev nodes. */
    sc_f32x16 power =
        ((0.02373282f * mantissa - 0.17331086f) * mantissa + 0.68860106f) * mantissa + 0.46108379f;

    return (sc_u32x16)sc_round_to_int(linear < 0.0031308f ? linear * (255 * 12.92f)
                                                          : power * scale - 255 * 0.055f);
}

/* From the fixed point of sc_srgb_to_fixed. */
SC_INLINE sc_u32x16 sc_fixed_to_srgb(sc_i32x16 fixed)
{
    return sc_linear_to_srgb(sc_to_float(fixed) * (1.0f / (255 * 256)));
}
