/*
 * Sixteen texels at once, between their bits and the values that a shader sees.
 *
 * `words[i]` holds bytes 4i to 4i + 3 of each lane's texel, and there are sc_format_words of them;
 * unpacking ignores the bits past the end of a texel, and packing makes them zero. `texel` is four
 * rows of floats, or of integers if the format is. Channels of 64 bits are not converted: the first
 * four words and the four rows are the same.
 *
 * The format has one plane and no blocks. The two arrays don't overlap. The inline forms are for a
 * format that is constant (see sc_format_constant), and compile to a few instructions.
 */
#pragma once

#include "base/half.h"
#include "base/isa.h"
#include "format/srgb.h"
#include "format/table.h"

/* A missing colour is zero, and a missing alpha is one. */
void sc_unpack(const struct sc_format *format, const union sc_row *words, union sc_row texel[4])
    SC_PER_ISA(sc_unpack);

/* Clamps to what the format can hold, and rounds to nearest. Reads only the format's channels. */
void sc_pack(const struct sc_format *format, const union sc_row texel[4], union sc_row *words)
    SC_PER_ISA(sc_pack);

/* One channel of `count` vectors, from the word that holds it. No channel has 64 bits. */
void sc_unpack_rows(const struct sc_format *format, int channel, const union sc_row *words,
                    union sc_row *values, size_t count) SC_PER_ISA(sc_unpack_rows);

/* The reverse, but not for a shared exponent. The other bits are kept if `merges`, or else zero. */
void sc_pack_rows(const struct sc_format *format, int channel, const union sc_row *values,
                  bool merges, union sc_row *words, size_t count) SC_PER_ISA(sc_pack_rows);

#define SC_SHARED_MANTISSA_BITS 9
#define SC_SHARED_EXPONENT_BIAS 15

/* `bits` is from 1 to 32. */
SC_INLINE uint32_t sc_low_bits(uint32_t bits)
{
    return UINT32_MAX >> (32 - bits);
}

/* The bits of word `word` of a texel that belong to the channels in a VkColorComponentFlags. */
SC_INLINE uint32_t sc_format_word_mask(const struct sc_format *format, uint32_t channels,
                                       uint32_t word)
{
    uint32_t mask = 0;

    for (int i = 0; i < 4; i++) {
        struct sc_channel channel = format->channels[i];

        if (channels >> i & 1 && channel.bits && channel.shift / 32 == word)
            mask |= sc_low_bits(SC_MIN(channel.bits, 32)) << channel.shift % 32;
    }
    return mask;
}

SC_INLINE enum sc_numeric sc_channel_numeric(const struct sc_format *format, int channel)
{
    return format->numeric == SC_SRGB && channel == 3 ? SC_UNORM : format->numeric;
}

SC_INLINE sc_f32x16 sc_unpack_unorm(sc_u32x16 code, uint32_t bits)
{
    sc_f32x16 value = sc_to_float((sc_i32x16)code);
    float largest = (float)sc_low_bits(bits);

    /* Only a true division lets 24 bits come back unchanged. */
    return bits > 16 ? value / largest : value * (1.0f / largest);
}

SC_INLINE sc_u32x16 sc_pack_unorm(sc_f32x16 value, uint32_t bits)
{
    return (sc_u32x16)sc_round_to_int(sc_clamp(value, 0.0f, 1.0f) * (float)sc_low_bits(bits));
}

/* The bits of one channel's float or integer. */
SC_INLINE sc_u32x16 sc_unpack_channel(enum sc_numeric numeric, struct sc_channel channel,
                                      sc_u32x16 word)
{
    uint32_t bits = channel.bits, shift = channel.shift % 32;
    sc_u32x16 code = word >> shift & sc_low_bits(bits);
    sc_i32x16 signed_code = (sc_i32x16)(word << (32 - bits - shift)) >> (int32_t)(32 - bits);

    switch (numeric) {
    case SC_UNORM:
        return (sc_u32x16)sc_unpack_unorm(code, bits);
    case SC_SNORM:
        return (sc_u32x16)sc_max(sc_unpack_unorm((sc_u32x16)signed_code, bits - 1), -1.0f);
    case SC_USCALED:
        return (sc_u32x16)sc_to_float((sc_i32x16)code);
    case SC_SSCALED:
        return (sc_u32x16)sc_to_float(signed_code);
    case SC_UINT:
        return code;
    case SC_SINT:
        return (sc_u32x16)signed_code;
    case SC_SRGB:
        return (sc_u32x16)sc_srgb_to_linear(code);
    case SC_SFLOAT:
        return bits == 32 ? word : (sc_u32x16)sc_half_of_pair_to_float(word, shift);
    case SC_UFLOAT:
        return (sc_u32x16)sc_half_to_float(code << (15 - bits));
    case SC_SHARED_EXPONENT:
        break;
    }

    sc_u32x16 exponent = (word >> 3 * SC_SHARED_MANTISSA_BITS) +
                         (127 - SC_SHARED_EXPONENT_BIAS - SC_SHARED_MANTISSA_BITS);
    return (sc_u32x16)(sc_to_float((sc_i32x16)code) * (sc_f32x16)(exponent << 23));
}

/* NaN becomes zero. */
SC_INLINE sc_f32x16 sc_clamp_signed(sc_f32x16 value, float low, float high)
{
    return value == value ? sc_clamp(value, low, high) : (sc_f32x16)0.0f; /* NOLINT */
}

/* Negative numbers become zero, and finite ones stay finite. */
SC_INLINE sc_u32x16 sc_pack_ufloat(sc_u32x16 value, uint32_t bits)
{
    sc_u32x16 magnitude = value & INT32_MAX;
    sc_u32x16 code = sc_narrow_magnitude(magnitude, bits - 5);
    sc_u32x16 largest = (31u << (bits - 5)) - 1;

    code = magnitude < SC_FLOAT_INFINITY_BITS ? SC_VECTOR_MIN(code, largest) : code;
    return (sc_f32x16)value < 0.0f ? (sc_u32x16)0 : code;
}

/* One channel's code, in the low `bits` bits. */
SC_INLINE sc_u32x16 sc_pack_channel(enum sc_numeric numeric, uint32_t bits, sc_u32x16 value)
{
    uint32_t mask = sc_low_bits(bits);
    int32_t high = (int32_t)(mask >> 1);
    sc_f32x16 number = (sc_f32x16)value;

    switch (numeric) {
    case SC_UNORM:
        return sc_pack_unorm(number, bits);
    case SC_SNORM:
        return (sc_u32x16)sc_round_to_int(sc_clamp_signed(number, -1.0f, 1.0f) * (float)high) &
               mask;
    case SC_USCALED:
        return (sc_u32x16)sc_round_to_int(sc_clamp(number, 0.0f, (float)mask));
    case SC_SSCALED:
        return (sc_u32x16)sc_round_to_int(sc_clamp_signed(number, (float)~high, (float)high)) &
               mask;
    case SC_UINT:
        return SC_VECTOR_MIN(value, (sc_u32x16)mask);
    case SC_SINT:
        return (sc_u32x16)SC_VECTOR_MIN(SC_VECTOR_MAX((sc_i32x16)value, (sc_i32x16)~high),
                                        (sc_i32x16)high) &
               mask;
    case SC_SRGB:
        return sc_linear_to_srgb(number);
    case SC_SFLOAT:
        return bits == 32 ? value : sc_float_to_half(number);
    default:
        return sc_pack_ufloat(value, bits);
    }
}

SC_INLINE sc_u32x16 sc_pack_shared_exponent(const union sc_row texel[4])
{
    const int32_t unit_exponent = 127 + SC_SHARED_EXPONENT_BIAS + SC_SHARED_MANTISSA_BITS;
    const float largest = 0x1.ffp15f;
    sc_f32x16 colors[3];

    for (int i = 0; i < 3; i++)
        colors[i] = sc_clamp(texel[i].f, 0.0f, largest);

    /* Rounding the brightest to a mantissa's precision first may carry into its exponent. */
    sc_i32x16 brightest = (sc_i32x16)sc_max(sc_max(colors[0], colors[1]), colors[2]) +
                          (1 << (23 - SC_SHARED_MANTISSA_BITS));
    sc_i32x16 exponent =
        SC_VECTOR_MAX((brightest >> 23) - (127 - SC_SHARED_EXPONENT_BIAS - 1), (sc_i32x16)0);
    sc_f32x16 twice_scale = (sc_f32x16)((unit_exponent + 1 - exponent) << 23);
    sc_u32x16 word = (sc_u32x16)exponent << 3 * SC_SHARED_MANTISSA_BITS;

    for (int i = 0; i < 3; i++)
        word |= (sc_u32x16)((SC_CONVERT(colors[i] * twice_scale, sc_i32x16) + 1) >> 1)
                << SC_SHARED_MANTISSA_BITS * i;
    return word;
}

SC_INLINE union sc_row sc_missing_channel(const struct sc_format *format, int channel)
{
    if (sc_format_is_integer(format))
        return (union sc_row){.u = channel == 3};
    return (union sc_row){.f = channel == 3};
}

SC_INLINE void sc_unpack_inline(const struct sc_format *format, const union sc_row *words,
                                union sc_row texel[4])
{
#pragma unroll
    for (int i = 0; i < 4; i++) {
        struct sc_channel channel = format->channels[i];

        if (format->channels[0].bits == 64)
            texel[i].u = (uint32_t)i < sc_format_words(format) ? words[i].u : (sc_u32x16)0;
        else if (channel.bits)
            texel[i].u = sc_unpack_channel(sc_channel_numeric(format, i), channel,
                                           words[channel.shift / 32].u);
        else
            texel[i] = sc_missing_channel(format, i);
    }
}

SC_INLINE void sc_pack_inline(const struct sc_format *format, const union sc_row texel[4],
                              union sc_row *words)
{
    bool raw = format->channels[0].bits == 64;

    if (format->numeric == SC_SHARED_EXPONENT) {
        words[0].u = sc_pack_shared_exponent(texel);
        return;
    }
    for (uint32_t i = 0; i < SC_MIN(sc_format_words(format), 4); i++)
        words[i].u = raw ? texel[i].u : (sc_u32x16)0;
#pragma unroll
    for (int i = 0; i < 4; i++) {
        struct sc_channel channel = format->channels[i];

        if (channel.bits && !raw) {
            words[channel.shift / 32].u |=
                sc_pack_channel(sc_channel_numeric(format, i), channel.bits, texel[i].u)
                << channel.shift % 32;
        }
    }
}

/* One texel, for clears. `texel` receives `block_bytes` bytes. Any code may call. */
void sc_pack_one(const struct sc_format *format, const VkClearColorValue *color, void *texel);

/* As sc_pack_one, but a format of depth or of stencil takes its own part of the value. */
void sc_pack_clear_value(const struct sc_format *format, const VkClearValue *value, void *texel);
