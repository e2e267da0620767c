/* From a coordinate to the texels that a lane reads along one axis. */
#pragma once

#include "texture/probes.h"

/* Scaled coordinates stop here, well within 32 bits. A float has lost its fraction long before. */
#define SC_FAR_COORDINATE 0x1p30f

/* In 256ths of a texel. */
#define SC_TEXEL_CENTRE (SC_WEIGHT_ONE / 2.0f)

/*
 * From a coordinate in 256ths of a texel to the first texel to read, above the weight of the next.
 * One too large to convert gives INT32_MIN, which the subtraction turns into a large one again.
 * Of one that `is_reduced`, only NaN is out of range.
 */
SC_INLINE sc_i32x16 sc_linear_coordinate(sc_f32x16 scaled, bool is_reduced)
{
    return (sc_i32x16)((sc_u32x16)sc_round_to_int(is_reduced ? scaled
                                                             : sc_max(scaled, -SC_FAR_COORDINATE)) -
                       SC_WEIGHT_ONE / 2);
}

SC_INLINE sc_i32x16 sc_nearest_coordinate(sc_f32x16 scaled, bool is_reduced)
{
    if (is_reduced)
        return sc_round_to_int(sc_floor(scaled)) & -SC_WEIGHT_ONE;
    return sc_round_to_int(sc_floor(sc_clamp(scaled, -SC_FAR_COORDINATE, SC_FAR_COORDINATE))) &
           -SC_WEIGHT_ONE;
}

SC_INLINE sc_i32x16 sc_add_offset(sc_i32x16 fixed, union sc_row offset)
{
    return (sc_i32x16)((sc_u32x16)SC_VECTOR_MIN(fixed, (sc_i32x16)(int32_t)SC_FAR_COORDINATE) +
                       offset.u * SC_WEIGHT_ONE);
}

/* Takes whole periods away from a normalized coordinate, which keeps its precision. */
SC_INLINE sc_f32x16 sc_reduce_coordinate(VkSamplerAddressMode mode, sc_f32x16 coordinate)
{
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT)
        return coordinate - sc_floor(coordinate);
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
        return coordinate - 2.0f * sc_floor(coordinate * 0.5f);
    return coordinate;
}

/* In texels, of a mode that has one. */
SC_INLINE sc_i32x16 sc_period(VkSamplerAddressMode mode, sc_i32x16 last)
{
    return (last + 1) * (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT ? 2 : 1);
}

SC_INLINE bool sc_is_periodic(VkSamplerAddressMode mode)
{
    return mode == VK_SAMPLER_ADDRESS_MODE_REPEAT ||
           mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
}

/* From 0 to period - 1, for values that a float holds exactly. */
SC_INLINE sc_i32x16 sc_modulo(sc_i32x16 value, sc_i32x16 period)
{
    return value - period * sc_round_to_int(sc_floor(sc_to_float(value) / sc_to_float(period)));
}

SC_INLINE sc_i32x16 sc_clamp_texel(sc_i32x16 texel, sc_i32x16 last)
{
    return SC_VECTOR_MIN(SC_VECTOR_MAX(texel, (sc_i32x16)0), last);
}

/*
 * Moves a coordinate, in 256ths of a texel and less than a period from the level, to one that
 * filters to the same with clamping. `end` is the coordinate of the last texel.
 */
SC_INLINE sc_i32x16 sc_fold_mirror(VkSamplerAddressMode mode, sc_i32x16 fixed, sc_i32x16 end)
{
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
        return SC_VECTOR_MIN(fixed,
                             (sc_i32x16)((sc_u32x16)(2 * end + SC_WEIGHT_ONE) - (sc_u32x16)fixed));
    return SC_VECTOR_MAX(fixed, (sc_i32x16)((uint32_t)-SC_WEIGHT_ONE - (sc_u32x16)fixed));
}
