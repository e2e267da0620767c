/* Sampling of compact 2D views with a plain sampler, in floating point: filter, compare, gather. */
#include "texture/footprint.h"
#include "texture/routines.h"

/* Below, `constant` is the format of the view's texels, or null if it may be any. */
struct sampling {
    const struct sc_view *view;
    const struct sc_sampler *sampler;
    const struct sc_texel_request *request;
    const struct sc_format *constant;
    int channels; /* Those that are worth filtering. */
};

SC_INLINE void read_taps(struct sampling sampling, const struct sc_footprint *footprint, int count,
                         union sc_row taps[][4])
{
    const struct sc_format *format =
        sampling.constant ? sampling.constant : sampling.view->texel_format;
    const struct sc_sampler *sampler = sampling.sampler;
    union sc_row words[4][2];

    sc_load_footprint(sampling.view, footprint,
                      SC_MIN(format->block_bytes, sizeof(words[0]) / SC_LANES), count,
                      sampling.request->mask, words);
#pragma unroll
    for (int tap = 0; tap < count; tap++) {
        if (sampling.constant)
            sc_unpack_inline(format, words[tap], taps[tap]);
        else
            sc_unpack(format, words[tap], taps[tap]);
    }
    if (sampler->border_axes) {
        for (int tap = 0; tap < count; tap++)
            sc_replace_border(sampler, sc_tap_is_border(sampler, footprint, tap), taps[tap],
                              sampling.channels);
    }
    if (sampling.request->flags & SC_SAMPLE_COMPARE) {
#pragma unroll
        for (int tap = 0; tap < count; tap++)
            taps[tap][0].f =
                sc_compare_depth(sampling.view, sampler, sampling.request, taps[tap][0].f);
    }
}

/* False if the request was a gather, which this has then answered. */
SC_INLINE bool filter_level(struct sampling sampling, const struct sc_planar_request *plan,
                            sc_i32x16 level, struct sc_texel_request *request,
                            union sc_row texel[4])
{
    bool gather = request->flags & SC_SAMPLE_GATHER;
    bool linear = gather || sampling.sampler->mag_filter == VK_FILTER_LINEAR;
    struct sc_footprint footprint =
        sc_find_footprint(sampling.view, sampling.sampler, request, plan, level, linear);
    sc_i32x16 across = sc_pair_low(footprint.weights), down = sc_pair_high(footprint.weights);
    union sc_row taps[4][4];

    if (!linear) {
        read_taps(sampling, &footprint, 1, taps);
        memcpy(texel, taps[0], sizeof(taps[0]));
        return true;
    }
    read_taps(sampling, &footprint, 4, taps);
    if (gather) {
        union sc_row copy[4][4];

        memcpy(copy, taps, sizeof(copy));
        sc_deliver_gather(sampling.view, copy, request);
        return false;
    }
    memcpy(texel, taps[0], sizeof(taps[0]));
#pragma unroll
    for (int i = 0; i < sampling.channels; i++) {
        texel[i].f = sc_blend_texels(sc_blend_texels(taps[0][i].f, taps[1][i].f, across),
                                     sc_blend_texels(taps[2][i].f, taps[3][i].f, across), down);
    }
    return true;
}

SC_INLINE void sample(const struct sc_view *view, const struct sc_sampler *sampler,
                      struct sc_texel_request *request, const struct sc_format *constant)
{
    if (SC_UNLIKELY(sc_needs_general(view, sampler, request))) {
        sc_sample_general(view, sampler, request);
        return;
    }

    struct sampling sampling = {view, sampler, request, constant,
                                constant && !constant->channels[1].bits ? 1 : 4};
    struct sc_planar_request plan = sc_plan_request(view, sampler, request);
    int level_count = sc_needs_next_level(plan.levels, request) ? 2 : 1;
    sc_i32x16 level = plan.levels.level;
    union sc_row texel[4] = {0}, next[4];

#pragma nounroll
    for (int i = 0; i < level_count; i++) {
        if (!filter_level(sampling, &plan, level, request, next))
            return;
#pragma unroll
        for (int channel = 0; channel < 4; channel++) {
            bool blended = i > 0 && channel < sampling.channels;

            texel[channel].f =
                blended ? sc_blend_texels(texel[channel].f, next[channel].f, plan.levels.weight)
                        : next[channel].f;
        }
        level = sc_next_level(view, plan.levels);
    }
    sc_deliver(view, texel, request);
    /* A border colour has all four channels, and the format may not. */
    if (sampler->border_axes && !view->swizzled)
        sc_swizzle(view->swizzle, sc_format_is_integer(view->format), request->texel,
                   request->texel);
}

void sc_sample_2d(const struct sc_view *view, const struct sc_sampler *sampler,
                  struct sc_texel_request *request)
{
    sample(view, sampler, request, NULL);
}

void sc_sample_2d_rgba8(const struct sc_view *view, const struct sc_sampler *sampler,
                        struct sc_texel_request *request)
{
    sample(view, sampler, request, sc_format_constant(VK_FORMAT_R8G8B8A8_UNORM));
}

void sc_sample_2d_rgba16f(const struct sc_view *view, const struct sc_sampler *sampler,
                          struct sc_texel_request *request)
{
    sample(view, sampler, request, sc_format_constant(VK_FORMAT_R16G16B16A16_SFLOAT));
}

void sc_sample_2d_r16(const struct sc_view *view, const struct sc_sampler *sampler,
                      struct sc_texel_request *request)
{
    sample(view, sampler, request, sc_format_constant(VK_FORMAT_D16_UNORM));
}

void sc_sample_2d_r24(const struct sc_view *view, const struct sc_sampler *sampler,
                      struct sc_texel_request *request)
{
    sample(view, sampler, request, sc_format_constant(VK_FORMAT_X8_D24_UNORM_PACK32));
}

void sc_sample_2d_r32(const struct sc_view *view, const struct sc_sampler *sampler,
                      struct sc_texel_request *request)
{
    sample(view, sampler, request, sc_format_constant(VK_FORMAT_D32_SFLOAT));
}
