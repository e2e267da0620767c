/* The steps that every sampling routine in floating point takes in the same way. */
#pragma once

#include "base/vector.h"
#include "texture/view.h"

/* Weights are in 256ths, between texels and between levels. */
#define SC_WEIGHT_ONE (1 << SC_SUBTEXEL_BITS)
_Static_assert(SC_SUBTEXEL_BITS == 8 && SC_MIPMAP_BITS == 8, "a weight is a byte");

/* A coordinate in texels, as the first texel to read and the weight of the next, in the low byte.
 */
SC_INLINE sc_i32x16 sc_linear_coordinate(sc_f32x16 texels)
{
    return sc_round_to_int(texels * SC_WEIGHT_ONE - SC_WEIGHT_ONE / 2.0f);
}

SC_INLINE sc_i32x16 sc_nearest_coordinate(sc_f32x16 texels)
{
    return sc_round_to_int(sc_floor(texels) * SC_WEIGHT_ONE);
}

SC_INLINE sc_i32x16 sc_array_layer(const struct sc_view *view, sc_f32x16 coordinate)
{
    return sc_round_to_int(sc_clamp(coordinate, 0.0f, (float)(view->header.layers - 1)));
}

/* With no weight the result has the bits of `a`, whatever `b` is and even if they are integers. */
SC_INLINE sc_f32x16 sc_blend_texels(sc_f32x16 a, sc_f32x16 b, sc_i32x16 weight)
{
    sc_f32x16 share = sc_to_float(weight) * (1.0f / SC_WEIGHT_ONE);

    return weight == 0 ? a : a * (1.0f - share) + b * share;
}

SC_INLINE void sc_replace_border(const struct sc_sampler *sampler, sc_i32x16 outside,
                                 union sc_row texel[4], int channels)
{
    for (int i = 0; i < channels; i++)
        texel[i].i = outside ? (sc_i32x16)sampler->border.int32[i] : texel[i].i;
}

/* 1 where the request's reference passes against `depth`, and otherwise 0. */
SC_INLINE sc_f32x16 sc_compare_depth(const struct sc_view *view, const struct sc_sampler *sampler,
                                     const struct sc_texel_request *request, sc_f32x16 depth)
{
    sc_f32x16 reference = request->reference.f;
    sc_i32x16 passes;

    if (view->format->numeric == SC_UNORM)
        reference = sc_clamp(reference, 0.0f, 1.0f);
    switch (sampler->compare_op) {
    case VK_COMPARE_OP_LESS:
        passes = reference < depth;
        break;
    case VK_COMPARE_OP_LESS_OR_EQUAL:
        passes = reference <= depth;
        break;
    case VK_COMPARE_OP_GREATER:
        passes = reference > depth;
        break;
    case VK_COMPARE_OP_GREATER_OR_EQUAL:
        passes = reference >= depth;
        break;
    case VK_COMPARE_OP_EQUAL:
        passes = reference == depth;
        break;
    case VK_COMPARE_OP_NOT_EQUAL:
        passes = reference != depth;
        break;
    default:
        passes = sampler->compare_op == VK_COMPARE_OP_ALWAYS ? -1 : 0;
    }
    return passes ? (sc_f32x16)1.0f : (sc_f32x16)0.0f;
}

/* The result of a gather. `taps` are top left, top right, bottom left and bottom right. */
SC_INLINE void sc_deliver_gather(const struct sc_view *view, const union sc_row (*taps)[4],
                                 struct sc_texel_request *request)
{
    static const int order[4] = {2, 3, 1, 0};
    uint8_t source = view->swizzle[request->flags & SC_SAMPLE_COMPARE ? 0 : request->component % 4];
    union sc_row constant = {.f = source == SC_SWIZZLE_ONE ? 1.0f : 0.0f};

    if (sc_format_is_integer(view->format))
        constant.i = source == SC_SWIZZLE_ONE;
    for (int i = 0; i < 4; i++) {
        request->texel[i] = source < 4 ? taps[order[i]][source] : constant;
        /* A gather reads the first level, which the view's minimum may have taken away. */
        if (view->min_lod >= 1.0f && source < 4)
            request->texel[i].u = 0;
    }
}
