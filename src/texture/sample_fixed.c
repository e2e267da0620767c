/*
 * Bilinear and trilinear filtering of 8-bit channels in 16-bit fixed point, two channels to a lane.
 * 1.0 is 255 * 256, so a texel that is not blended comes out as unpacking it would give.
 */
#include "texture/footprint.h"
#include "texture/routines.h"

#define FIXED_ONE (255 * SC_WEIGHT_ONE)

/* Bytes 0 and 2 of a texel, and bytes 1 and 3. */
struct color {
    sc_u16x32 even, odd;
};

/* Both halves of each lane get its weight. */
SC_INLINE sc_u16x32 in_both_halves(sc_i32x16 weight)
{
    return (sc_u16x32)(weight | weight << 16);
}

/* From bytes to fixed point, exactly. The product may wrap, and the sum wraps back. */
SC_INLINE sc_u16x32 blend_bytes(sc_u16x32 a, sc_u16x32 b, sc_u16x32 weight)
{
    return (a << 8) + (b - a) * weight;
}

SC_INLINE sc_u16x32 blend(sc_u16x32 a, sc_u16x32 b, sc_u16x32 weight)
{
    return a - sc_multiply_high(a, weight << 8) + sc_multiply_high(b, weight << 8);
}

SC_INLINE struct color blend_colors(struct color a, struct color b, sc_u16x32 weight)
{
    return (struct color){blend(a.even, b.even, weight), blend(a.odd, b.odd, weight)};
}

SC_INLINE struct color blend_unorm_row(sc_u16x32 left, sc_u16x32 right, sc_u16x32 weight)
{
    return (struct color){blend_bytes(left & 0xff, right & 0xff, weight),
                          blend_bytes(left >> 8, right >> 8, weight)};
}

SC_INLINE struct color blend_srgb_row(sc_u16x32 left, sc_u16x32 right, sc_u16x32 weight)
{
    /* Alpha is linear, so the two greens share one conversion. */
    sc_u32x16 greens =
        (sc_u32x16)sc_srgb_to_fixed(sc_pair((sc_u32x16)(left >> 8), (sc_u32x16)(right >> 8)));
    sc_u32x16 left_odd = (greens & 0xffff) | ((sc_u32x16)left & 0xff000000);
    sc_u32x16 right_odd = greens >> 16 | ((sc_u32x16)right & 0xff000000);

    return blend_colors((struct color){sc_srgb_to_fixed(left & 0xff), (sc_u16x32)left_odd},
                        (struct color){sc_srgb_to_fixed(right & 0xff), (sc_u16x32)right_odd},
                        weight);
}

SC_INLINE struct color filter_level(const struct sc_view *view, const struct sc_sampler *sampler,
                                    const struct sc_texel_request *request,
                                    const struct sc_planar_request *plan, sc_i32x16 level,
                                    bool srgb)
{
    struct sc_footprint footprint = sc_find_footprint(view, sampler, request, plan, level, true);
    sc_u16x32 across = in_both_halves(sc_pair_low(footprint.weights));
    uint32_t bytes = view->texel_format->block_bytes;
    union sc_row words[4][2];
    struct color rows[2];

    if (bytes == 4)
        sc_load_footprint(view, &footprint, 4, 4, request->mask, words);
    else
        sc_gather_footprint(view, &footprint, bytes % 4, 4, words);
    for (int i = 0; i < 2; i++) {
        sc_u16x32 left = (sc_u16x32)words[2 * i][0].u, right = (sc_u16x32)words[2 * i + 1][0].u;

        rows[i] = srgb ? blend_srgb_row(left, right, across) : blend_unorm_row(left, right, across);
    }
    return blend_colors(rows[0], rows[1], in_both_halves(sc_pair_high(footprint.weights)));
}

SC_INLINE void deliver(const struct sc_view *view, struct color color,
                       struct sc_texel_request *request)
{
    static const uint8_t in_order[4] = {0, 1, 2, 3};
    sc_i32x16 bytes[4] = {sc_pair_low(color.even), sc_pair_low(color.odd), sc_pair_high(color.even),
                          sc_pair_high(color.odd)};

    for (int i = 0; i < 4; i++)
        request->texel[i].f = sc_to_float(bytes[i]) * (1.0f / FIXED_ONE);
    if (memcmp(view->byte_swizzle, in_order, sizeof(in_order)) != 0)
        sc_swizzle(view->byte_swizzle, false, request->texel, request->texel);
}

SC_INLINE void sample(const struct sc_view *view, const struct sc_sampler *sampler,
                      struct sc_texel_request *request, bool srgb)
{
    if (SC_UNLIKELY(request->flags & SC_SAMPLE_GATHER ||
                    sc_needs_general(view, sampler, request))) {
        view->routines[SC_SAMPLER_PLAIN](view, sampler, request);
        return;
    }

    struct sc_planar_request plan = sc_plan_request(view, sampler, request);
    struct color color = filter_level(view, sampler, request, &plan, plan.levels.level, srgb);

    if (sc_needs_next_level(plan.levels, request)) {
        struct color next =
            filter_level(view, sampler, request, &plan, sc_next_level(view, plan.levels), srgb);

        color = blend_colors(color, next, in_both_halves(plan.levels.weight));
    }
    deliver(view, color, request);
}

void sc_sample_fixed_unorm(const struct sc_view *view, const struct sc_sampler *sampler,
                           struct sc_texel_request *request)
{
    sample(view, sampler, request, false);
}

void sc_sample_fixed_srgb(const struct sc_view *view, const struct sc_sampler *sampler,
                          struct sc_texel_request *request)
{
    sample(view, sampler, request, true);
}
