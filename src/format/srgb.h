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

/* Clamps first. Within 0.52 of a code of the true value, so a decoded code encodes to itself. */
SC_INLINE sc_u32x16 sc_linear_to_srgb(sc_f32x16 value)
{
    sc_f32x16 linear = sc_clamp(value, 0.0f, 1.0f);
    /* The curve is nearly a polynomial in the fourth root; this one meets it at Chebyshev nodes. */
    sc_f32x16 root = sc_sqrt(sc_sqrt(linear));
    sc_f32x16 curve =
        (((0.07649250f * root - 0.32343168f) * root + 1.11208961f) * root + 0.19995362f) * root -
        0.06508131f;

    return (sc_u32x16)sc_round_to_int((linear < 0.0031308f ? linear * 12.92f : curve) * 255.0f);
}
