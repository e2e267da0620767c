/* The steps that every sampling routine in floating point takes in the same way. */
#pragma once

#include "base/specialized.h"
#include "base/vector.h"
#include "texture/view.h"

/* Weights are in 256ths, between texels and between levels. */
#define SC_WEIGHT_ONE (1 << SC_SUBTEXEL_BITS)
_Static_assert(SC_SUBTEXEL_BITS == 8 && SC_MIPMAP_BITS == 8, "a weight is a byte");

/* Scaled coordinates stop here, well within 32 bits. A float has lost its fraction long before. */
#define SC_FAR_COORDINATE 0x1p30f

/*
 * From a coordinate in 256ths of a texel to the first texel to read, above the weight of the next.
 * One too large to convert gives INT32_MIN, which the subtraction turns into a large one again.
 */
SC_INLINE sc_i32x16 sc_linear_coordinate(sc_f32x16 scaled)
{
    return (sc_i32x16)((sc_u32x16)sc_round_to_int(sc_max(scaled, -SC_FAR_COORDINATE)) -
                       SC_WEIGHT_ONE / 2);
}

SC_INLINE sc_i32x16 sc_nearest_coordinate(sc_f32x16 scaled)
{
    return sc_round_to_int(sc_floor(sc_clamp(scaled, -SC_FAR_COORDINATE, SC_FAR_COORDINATE))) &
           -SC_WEIGHT_ONE;
}

SC_INLINE sc_i32x16 sc_add_offset(sc_i32x16 fixed, union sc_row offset)
{
    return (sc_i32x16)((sc_u32x16)SC_VECTOR_MIN(fixed, (sc_i32x16)(int32_t)SC_FAR_COORDINATE) +
                       offset.u * SC_WEIGHT_ONE);
}

/* With no weight the result has the bits of `a`, whatever `b` is and even if they are integers. */
SC_INLINE sc_f32x16 sc_blend_texels(sc_f32x16 a, sc_f32x16 b, sc_i32x16 weight)
{
    sc_f32x16 share = sc_to_float(weight) * (1.0f / SC_WEIGHT_ONE);

    return weight == 0 ? a : a * (1.0f - share) + b * share;
}

/* `taps` are top left, top right, bottom left and bottom right. */
SC_INLINE sc_f32x16 sc_blend_four(const union sc_row (*taps)[4], int channel, sc_i32x16 across,
                                  sc_i32x16 down)
{
    return sc_blend_texels(sc_blend_texels(taps[0][channel].f, taps[1][channel].f, across),
                           sc_blend_texels(taps[2][channel].f, taps[3][channel].f, across), down);
}

/* Channels that the format lacks keep their constants. */
SC_INLINE void sc_replace_border(const struct sc_view *view, const struct sc_sampler *sampler,
                                 sc_i32x16 outside, union sc_row texel[4], int channels)
{
    for (int i = 0; i < channels; i++) {
        if (view->format->channels[i].bits)
            texel[i].i = outside ? (sc_i32x16)sampler->border.int32[i] : texel[i].i;
    }
}

/* Makes the depth of each tap 1 where the request's reference passes against it, and otherwise 0.
 */
SC_INLINE void sc_compare_depths(const struct sc_view *view, const struct sc_sampler *sampler,
                                 const struct sc_texel_request *request, union sc_row taps[][4],
                                 int count)
{
    /* The bits of an operation are the relations that pass. NaN counts as greater. */
    const sc_f32x16 if_less = (sampler->compare_op & VK_COMPARE_OP_LESS) != 0;
    const sc_f32x16 if_equal = (sampler->compare_op & VK_COMPARE_OP_EQUAL) != 0;
    const sc_f32x16 if_greater = (sampler->compare_op & VK_COMPARE_OP_GREATER) != 0;
    sc_f32x16 reference = request->reference.f;

    if (view->format->numeric == SC_UNORM)
        reference = sc_clamp(reference, 0.0f, 1.0f);
#pragma unroll
    for (int tap = 0; tap < count; tap++) {
        sc_f32x16 depth = taps[tap][0].f;

        taps[tap][0].f = reference < depth ? if_less : reference == depth ? if_equal : if_greater;
    }
}

/* The result of a gather. The taps are as for sc_blend_four. */
SC_INLINE void sc_gather_component(const struct sc_view *view,
                                   const struct sc_texel_request *request,
                                   const union sc_row (*taps)[4], union sc_row result[4])
{
    static const int order[4] = {2, 3, 1, 0};
    uint8_t source = view->swizzle[request->flags & SC_SAMPLE_COMPARE ? 0 : request->component % 4];
    union sc_row constant = {.f = source == SC_SWIZZLE_ONE ? 1.0f : 0.0f};

    if (sc_format_is_integer(view->format))
        constant.i = source == SC_SWIZZLE_ONE;
    for (int i = 0; i < 4; i++)
        result[i] = constant;
    /* A gather reads the first level, which the view's minimum may have taken away. */
    if (view->min_lod >= 1.0f)
        return;
    /* Indexing by constants lets the taps stay in registers. */
#pragma unroll
    for (int channel = 0; channel < 4; channel++) {
        for (int i = 0; channel == source && i < 4; i++)
            result[i] = taps[order[i]][channel];
    }
}
