/* The steps that every sampling routine in floating point takes in the same way. */
#pragma once

#include "base/specialized.h"
#include "format/pack.h"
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

/* Below, `taps` are one channel at the top left, top right, bottom left and bottom right. */

SC_INLINE sc_f32x16 sc_blend_four(const union sc_row taps[4], sc_i32x16 across, sc_i32x16 down)
{
    return sc_blend_texels(sc_blend_texels(taps[0].f, taps[1].f, across),
                           sc_blend_texels(taps[2].f, taps[3].f, across), down);
}

/* A channel that the format lacks keeps its constant. */
SC_INLINE void sc_replace_border(const struct sc_view *view, const struct sc_sampler *sampler,
                                 sc_i32x16 outside, int channel, union sc_row *value)
{
    if (view->format->channels[channel].bits)
        value->i = outside ? (sc_i32x16)sampler->border.int32[channel] : value->i;
}

/* Makes each depth 1 where the request's reference passes against it, and otherwise 0. */
SC_INLINE void sc_compare_depths(const struct sc_view *view, const struct sc_sampler *sampler,
                                 const struct sc_texel_request *request, union sc_row *taps,
                                 int count)
{
    /* The bits of an operation are the relations that pass. NaN counts as greater. */
    const sc_f32x16 if_less = (sampler->compare_op & VK_COMPARE_OP_LESS) != 0;
    const sc_f32x16 if_equal = (sampler->compare_op & VK_COMPARE_OP_EQUAL) != 0;
    const sc_f32x16 if_greater = (sampler->compare_op & VK_COMPARE_OP_GREATER) != 0;
    sc_f32x16 reference = request->reference.f;

    if (view->format->numeric == SC_UNORM)
        reference = sc_clamp(reference, 0.0f, 1.0f);
    if (SC_LIKELY(sampler->compare_op == VK_COMPARE_OP_LESS_OR_EQUAL)) {
#pragma unroll
        for (int tap = 0; tap < count; tap++)
            taps[tap].f = reference <= taps[tap].f ? (sc_f32x16)1.0f : (sc_f32x16)0.0f;
        return;
    }
#pragma unroll
    for (int tap = 0; tap < count; tap++) {
        sc_f32x16 depth = taps[tap].f;

        taps[tap].f = reference < depth ? if_less : reference == depth ? if_equal : if_greater;
    }
}

/* What a gather reads: a channel, SC_SWIZZLE_ZERO or SC_SWIZZLE_ONE. */
SC_INLINE int sc_gathered_channel(const struct sc_view *view,
                                  const struct sc_texel_request *request)
{
    int source = view->swizzle[request->flags & SC_SAMPLE_COMPARE ? 0 : request->component % 4];

    /* It reads the first level, which the view's minimum may have taken away. */
    return source < 4 && view->min_lod >= 1.0f ? SC_SWIZZLE_ZERO : source;
}

/* Makes the taps of the gathered channel the result of a request. For a constant, they are zero. */
SC_INLINE void sc_deliver_gathered(const struct sc_view *view, const union sc_row taps[4],
                                   struct sc_texel_request *request)
{
    static const int order[4] = {2, 3, 1, 0};
    bool is_one = sc_gathered_channel(view, request) == SC_SWIZZLE_ONE;

    for (int i = 0; i < 4; i++)
        request->texel[i] = is_one ? sc_missing_channel(view->format, 3) : taps[order[i]];
}
