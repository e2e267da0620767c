/* The two texels that a lane reads along one axis, once the address mode has had its say. */
#pragma once

#include "base/specialized.h"
#include "base/vector.h"
#include "texture/view.h"

struct sc_axis {
    sc_i32x16 texels[2];
    sc_i32x16 outside[2]; /* The condition that the texel is a border, or past a cube's edge. */
};

/* Takes whole periods away from a normalized coordinate, which keeps its precision. */
SC_INLINE sc_f32x16 sc_reduce_coordinate(VkSamplerAddressMode mode, sc_f32x16 coordinate)
{
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT)
        return coordinate - sc_floor(coordinate);
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
        return coordinate - 2.0f * sc_floor(coordinate * 0.5f);
    return coordinate;
}

/* From 0 to period - 1, for values that a float holds exactly. */
SC_INLINE sc_i32x16 sc_modulo(sc_i32x16 value, sc_i32x16 period)
{
    return value - period * sc_round_to_int(sc_floor(sc_to_float(value) / sc_to_float(period)));
}

SC_INLINE sc_i32x16 sc_mirror(sc_i32x16 value)
{
    return value ^ value >> 31;
}

SC_INLINE sc_i32x16 sc_clamp_texel(sc_i32x16 texel, sc_i32x16 size)
{
    return SC_VECTOR_MIN(SC_VECTOR_MAX(texel, (sc_i32x16)0), size - 1);
}

/* `first` has at most 24 bits. Both texels come out inside the level. */
SC_INLINE struct sc_axis sc_wrap_axis(VkSamplerAddressMode mode, sc_i32x16 first, sc_i32x16 size)
{
    bool mirrored = mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
    struct sc_axis axis = {{first, first + 1}};

    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT || mirrored) {
        sc_i32x16 period = mirrored ? 2 * size : size;

        axis.texels[0] = sc_modulo(first, period);
        axis.texels[1] = (axis.texels[0] + 1) & (axis.texels[0] + 1 < period);
    }
    for (int i = 0; i < 2; i++) {
        sc_i32x16 texel = axis.texels[i];

        if (mirrored)
            texel = size - 1 - sc_mirror(texel - size);
        else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE)
            texel = sc_mirror(texel);
        axis.texels[i] = sc_clamp_texel(texel, size);
        if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
            axis.outside[i] = axis.texels[i] != texel;
    }
    return axis;
}

/*
 * For any mode but repeat: moves a coordinate, in 256ths of a texel and less than a period from the
 * level, to one that filters to the same. Its first texel is inside or the nearest of the border.
 * Its second may be one further, but then has no weight unless it is the border.
 */
SC_INLINE sc_i32x16 sc_fold_axis(VkSamplerAddressMode mode, sc_i32x16 fixed, sc_i32x16 last)
{
    const int32_t one = 1 << SC_SUBTEXEL_BITS;
    int32_t margin = mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER ? one : 0;
    sc_i32x16 end = last * one;

    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
        fixed = SC_VECTOR_MIN(fixed, (sc_i32x16)((sc_u32x16)(2 * end + one) - (sc_u32x16)fixed));
    else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE)
        fixed = SC_VECTOR_MAX(fixed, (sc_i32x16)((uint32_t)-one - (sc_u32x16)fixed));
    return SC_VECTOR_MIN(SC_VECTOR_MAX(fixed, (sc_i32x16)-margin), end + margin);
}

/* Texels of `linear` lanes may come out one step past the face. The others stay on it. */
SC_INLINE struct sc_axis sc_seamless_axis(sc_i32x16 first, sc_i32x16 size, sc_i32x16 linear)
{
    sc_i32x16 limited = SC_VECTOR_MIN(SC_VECTOR_MAX(first, linear), size - 1);
    sc_i32x16 second = limited - linear;

    return (struct sc_axis){{limited, second}, {limited < 0, second == size}};
}

/* A tap past the corner of a cube stands for the average of the three texels that meet there. */
SC_INLINE void sc_average_corners(const sc_i32x16 corners[4], union sc_row taps[4])
{
#pragma unroll
    for (int tap = 0; tap < 4; tap++) {
        if (!sc_mask_of(corners[tap]))
            continue;

        sc_f32x16 opposite = taps[tap ^ 3].f;
        sc_f32x16 others = (taps[tap ^ 1].f - opposite) + (taps[tap ^ 2].f - opposite);

        taps[tap].f = corners[tap] ? opposite + others / 3.0f : taps[tap].f;
    }
}
