/*
 * Bilinear and trilinear filtering of 8-bit channels in 16-bit fixed point, two channels to a lane.
 * 1.0 is 255 * 256, so a texel that is not blended comes out as unpacking it would give.
 */
#include "texture/footprint.h"
#include "texture/routines.h"

#define FIXED_ONE (255 * SC_WEIGHT_ONE)

/* What an instance is built for. */
struct variant {
    uint32_t bytes; /* Of a texel. */
    bool srgb;
};

/* Bytes 0 and 2 of a texel, and bytes 1 and 3. */
struct color {
    sc_u16x32 even, odd;
};

/* Both halves of each lane get its low byte. */
SC_INLINE sc_u16x32 weight_pair(sc_i32x16 fixed)
{
    return sc_pair((sc_u32x16)fixed, (sc_u32x16)fixed) & 0xff;
}

/* From bytes to fixed point, exactly. */
SC_INLINE sc_u16x32 blend_bytes(sc_u16x32 a, sc_u16x32 b, sc_u16x32 weight)
{
    return a * (SC_WEIGHT_ONE - weight) + b * weight;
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

/* As sc_average_corners, on the bytes themselves. */
SC_INLINE void average_corners(struct sc_tap_words *taps)
{
    const uint16_t third = sc_divide_up(1 << 16, 3);
    sc_u16x32 even = 1, odd = 1;

    for (int tap = 0; tap < 4; tap++) {
        sc_u16x32 bytes = (sc_u16x32)(taps->words[tap][0].i & ~taps->special[tap]);

        even += bytes & 0xff;
        odd += bytes >> 8;
    }

    sc_u32x16 average =
        (sc_u32x16)(sc_multiply_high(even, third) | sc_multiply_high(odd, third) << 8);

    for (int tap = 0; tap < 4; tap++)
        taps->words[tap][0].u = taps->special[tap] ? average : taps->words[tap][0].u;
}

SC_SPECIALIZED struct color filter(const struct sc_footprint *footprint, struct sc_tap_words *taps,
                                   struct variant variant)
{
    sc_u16x32 across = weight_pair(footprint->fixed[0]);
    struct color rows[2];

    if (SC_UNLIKELY(taps->any_special))
        average_corners(taps);
    for (int i = 0; i < 2; i++) {
        sc_u16x32 left = (sc_u16x32)taps->words[2 * i][0].u,
                  right = (sc_u16x32)taps->words[2 * i + 1][0].u;

        rows[i] = variant.srgb ? blend_srgb_row(left, right, across)
                               : blend_unorm_row(left, right, across);
    }
    return blend_colors(rows[0], rows[1], weight_pair(footprint->fixed[1]));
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

SC_INLINE struct color filter_level(const struct sc_planar_request *plan,
                                    const struct sc_footprint *footprint, struct variant variant)
{
    struct sc_tap_words taps;

    sc_load_chosen_way(plan, footprint, variant.bytes, 4, &taps);
    return filter(footprint, &taps, variant);
}

SC_INLINE struct color filter_levels(const struct sc_planar_request *plan, struct variant variant)
{
    struct sc_footprint first = sc_find_footprint(plan, plan->levels.level, true, true);

    sc_choose_way(plan, &first, variant.bytes, 4);
    if (!sc_needs_next_level(plan->levels, plan->request))
        return filter_level(plan, &first, variant);

    /* Finding a footprint is one long chain of steps. Two chains side by side take no longer. */
    struct sc_footprint second =
        sc_find_footprint(plan, sc_next_level(plan->view, plan->levels), true, true);

    sc_choose_way(plan, &second, variant.bytes, 4);

    struct color finer = filter_level(plan, &first, variant);
    return blend_colors(finer, filter_level(plan, &second, variant),
                        weight_pair(plan->levels.weight));
}

SC_INLINE struct color filter_first_level(const struct sc_planar_request *plan,
                                          struct variant variant)
{
    struct sc_footprint footprint = sc_find_footprint(plan, 0, false, true);
    struct sc_tap_words taps;

    if (sc_on_texel_centres(plan, &footprint)) {
        sc_load_taps(plan, &footprint, false, variant.bytes, 1, &taps);

        sc_u16x32 texel = (sc_u16x32)taps.words[0][0].u;
        return variant.srgb ? blend_srgb_row(texel, texel, 0) : blend_unorm_row(texel, texel, 0);
    }
    sc_load_taps(plan, &footprint, false, variant.bytes, 4, &taps);
    return filter(&footprint, &taps, variant);
}

SC_SPECIALIZED void sample(const struct sc_view *view, const struct sc_sampler *sampler,
                           struct sc_texel_request *request, struct variant variant)
{
    if (SC_UNLIKELY(request->flags & (SC_SAMPLE_GATHER | SC_SAMPLE_QUERY_LOD))) {
        view->routines[SC_SAMPLER_PLAIN](view, sampler, request);
        return;
    }

    bool mipmapped = sc_may_read_other_levels(view, sampler, request);
    struct sc_planar_request plan = sc_plan_request(view, sampler, request, 2, mipmapped);

    if (!mipmapped)
        deliver(view, filter_first_level(&plan, variant), request);
    else
        deliver(view, filter_levels(&plan, variant), request);
}

SC_INLINE struct color filter_volume(struct sc_planar_request *plan, sc_i32x16 level,
                                     struct variant variant)
{
    struct sc_slices slices = sc_find_slices(plan, level, true);
    struct color colors[2];

#pragma unroll
    for (int i = 0; i < 2; i++) {
        plan->point.first_slice = slices.axis.texels[i];

        struct sc_footprint footprint = sc_find_footprint(plan, level, true, true);

        sc_choose_way(plan, &footprint, variant.bytes, 4);
        colors[i] = filter_level(plan, &footprint, variant);
    }
    return blend_colors(colors[0], colors[1], weight_pair(slices.weight));
}

SC_SPECIALIZED void sample_3d(const struct sc_view *view, const struct sc_sampler *sampler,
                              struct sc_texel_request *request, struct variant variant)
{
    if (SC_UNLIKELY(sampler->unnormalized ||
                    request->flags & (SC_SAMPLE_GATHER | SC_SAMPLE_QUERY_LOD) ||
                    sampler->address_modes[2] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)) {
        view->routines[SC_SAMPLER_PLAIN](view, sampler, request);
        return;
    }

    struct sc_planar_request plan =
        sc_plan_request(view, sampler, request, 3, view->header.levels > 1);
    int count = 1 + sc_needs_next_level(plan.levels, request);
    struct color color = {0};

#pragma nounroll
    for (int i = 0; i < count; i++) {
        struct color found =
            filter_volume(&plan, i ? sc_next_level(view, plan.levels) : plan.levels.level, variant);

        color = i ? blend_colors(color, found, weight_pair(plan.levels.weight)) : found;
    }
    deliver(view, color, request);
}

void sc_sample_fixed_3d_r8(const struct sc_view *view, const struct sc_sampler *sampler,
                           struct sc_texel_request *request)
{
    sample_3d(view, sampler, request, (struct variant){.bytes = 1});
}

void sc_sample_fixed_3d_rgba8(const struct sc_view *view, const struct sc_sampler *sampler,
                              struct sc_texel_request *request)
{
    sample_3d(view, sampler, request, (struct variant){.bytes = 4});
}

void sc_sample_fixed_r8(const struct sc_view *view, const struct sc_sampler *sampler,
                        struct sc_texel_request *request)
{
    sample(view, sampler, request, (struct variant){.bytes = 1});
}

void sc_sample_fixed_rg8(const struct sc_view *view, const struct sc_sampler *sampler,
                         struct sc_texel_request *request)
{
    sample(view, sampler, request, (struct variant){.bytes = 2});
}

void sc_sample_fixed_rgba8(const struct sc_view *view, const struct sc_sampler *sampler,
                           struct sc_texel_request *request)
{
    sample(view, sampler, request, (struct variant){.bytes = 4});
}

void sc_sample_fixed_srgb(const struct sc_view *view, const struct sc_sampler *sampler,
                          struct sc_texel_request *request)
{
    sample(view, sampler, request, (struct variant){.bytes = 4, .srgb = true});
}
