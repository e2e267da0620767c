/* From derivatives to a level of detail. */
#pragma once

#include "base/shuffle.h"
#include "texture/view.h"

/* How normalized coordinates change from one pixel to the next. */
struct sc_texel_gradients {
    sc_f32x16 x[3], y[3];
};

/* Explicit ones, or the same for a whole quad, so that its lanes read the same levels. */
SC_INLINE struct sc_texel_gradients
sc_request_gradients(uint32_t flags, const struct sc_texel_request *request, int count)
{
    struct sc_texel_gradients gradients = {0};

#pragma unroll
    for (int i = 0; i < 3; i++) {
        if (i >= count)
            break;

        sc_f32x16 coordinate = request->coordinates[i].f;
        sc_f32x16 corner = SC_QUAD_SHUFFLE(coordinate, 0, 0, 0, 0);

        if (flags & SC_SAMPLE_GRADIENTS) {
            gradients.x[i] = request->ddx[i].f;
            gradients.y[i] = request->ddy[i].f;
        } else {
            gradients.x[i] = SC_QUAD_SHUFFLE(coordinate, 1, 1, 1, 1) - corner;
            gradients.y[i] = SC_QUAD_SHUFFLE(coordinate, 2, 2, 2, 2) - corner;
        }
    }
    return gradients;
}

/* The squared length of one gradient, in texels of the first level. */
SC_INLINE sc_f32x16 sc_squared_scale(const struct sc_view *view, const sc_f32x16 gradient[3],
                                     int count)
{
    sc_f32x16 sum = 0.0f;

#pragma unroll
    for (int i = 0; i < 3; i++) {
        if (i >= count)
            break;

        sc_f32x16 texels = gradient[i] * view->float_size[i];

        sum = i ? sum + texels * texels : texels * texels;
    }
    return sum;
}

/* Half of the base 2 logarithm: within 1/2000, exact at powers of two, and always finite. */
SC_INLINE sc_f32x16 sc_lod_of_squared_scale(sc_f32x16 squared)
{
    sc_i32x16 bits = (sc_i32x16)squared & INT32_MAX;
    sc_f32x16 straight = sc_to_float(bits - (127 << 23)) * 0x1p-24f;
    sc_f32x16 mantissa = (sc_f32x16)((bits & 0x7fffff) | 127 << 23);

    return straight + (mantissa - 1.0f) * (2.0f - mantissa) * (0.2909f - 0.0795f * mantissa);
}

SC_INLINE sc_f32x16 sc_squared_scale_of_gradients(const struct sc_view *view,
                                                  const struct sc_texel_gradients *gradients,
                                                  int count)
{
    return sc_max(sc_squared_scale(view, gradients->x, count),
                  sc_squared_scale(view, gradients->y, count));
}

/* The larger squared scale of each quad's two gradients. */
SC_INLINE sc_f32x16 sc_squared_scale_of_quads(const struct sc_view *view,
                                              const sc_f32x16 coordinates[3], int count)
{
    sc_f32x16 from_corner[3];

    for (int i = 0; i < count; i++)
        from_corner[i] = coordinates[i] - SC_QUAD_SHUFFLE(coordinates[i], 0, 0, 0, 0);

    sc_f32x16 squared = sc_squared_scale(view, from_corner, count);
    return sc_max(SC_QUAD_SHUFFLE(squared, 1, 1, 1, 1), SC_QUAD_SHUFFLE(squared, 2, 2, 2, 2));
}

/* Of a request that has no explicit level of detail, in a view that is not a cube. */
SC_INLINE sc_f32x16 sc_squared_scale_of_request(const struct sc_view *view, uint32_t flags,
                                                const struct sc_texel_request *request, int count)
{
    if (flags & SC_SAMPLE_GRADIENTS) {
        struct sc_texel_gradients gradients = sc_request_gradients(flags, request, count);

        return sc_squared_scale_of_gradients(view, &gradients, count);
    }
    return sc_squared_scale_of_quads(view, &request->coordinates->f, count);
}

SC_INLINE sc_i32x16 sc_array_layer(const struct sc_view *view, sc_f32x16 coordinate)
{
    return sc_round_to_int(sc_clamp(coordinate, 0.0f, (float)(view->header.layers - 1)));
}

SC_INLINE sc_f32x16 sc_total_bias(const struct sc_sampler *sampler, sc_f32x16 of_shader)
{
    return sc_clamp(of_shader + sampler->lod_bias, -SC_MAX_LOD_BIAS, SC_MAX_LOD_BIAS);
}

SC_INLINE sc_f32x16 sc_add_bias(const struct sc_sampler *sampler, uint32_t flags,
                                const struct sc_texel_request *request, sc_f32x16 lod)
{
    return lod +
           (flags & SC_SAMPLE_BIAS ? sc_total_bias(sampler, request->lod.f) : sampler->lod_bias);
}

SC_INLINE sc_f32x16 sc_clamp_lod(const struct sc_sampler *sampler, uint32_t flags,
                                 const struct sc_texel_request *request, sc_f32x16 lod)
{
    if (flags & SC_SAMPLE_MIN_LOD)
        lod = sc_max(lod, request->min_lod.f);
    return sc_clamp(lod, sampler->min_lod, sampler->max_lod);
}

/* The condition that a lane at this clamped level of detail filters between texels. */
SC_INLINE sc_i32x16 sc_is_linear(const struct sc_sampler *sampler, sc_f32x16 lod)
{
    sc_i32x16 minified = -(sampler->min_filter == VK_FILTER_LINEAR),
              magnified = -(sampler->mag_filter == VK_FILTER_LINEAR);

    return lod > 0.0f ? minified : magnified;
}
