/*
 * The 2x2 texels that each lane reads from one level of a compact 2D or cube view. They are loaded
 * in one of these ways, which all give the same words:
 *
 * - Through windows (see window.h), when each quad's texels lie close together.
 * - By gathers, when a mask or a fold (see sc_fold_axis) is all that wrapping takes.
 * - With every address mode and the seams of cubes, out of line.
 */
#pragma once

#include "texture/filter.h"
#include "texture/projection.h"
#include "texture/window.h"
#include "texture/wrap.h"

/* What the levels of one request share. */
struct sc_planar_request {
    const struct sc_view *view;
    const struct sc_sampler *sampler;
    const struct sc_texel_request *request;
    struct sc_projection point;
    struct sc_level_choice levels;
    uint32_t masked_axes; /* Those that repeat, if a mask can do it. A pair, like the sampler's. */
    bool seamless;        /* A cube whose faces filter into each other. */
};

enum sc_way { SC_BY_WINDOWS, SC_BY_GATHERS, SC_BY_EDGES };

struct sc_footprint {
    sc_i32x16 fixed[2]; /* The first texel before wrapping, above the weight of the second. */
    struct sc_picture picture;
    /* These are set by sc_choose_way. */
    enum sc_way way;
    bool at_border;
    sc_u16x32 first;
    struct sc_quad_windows windows;
};

/* The taps are top left, top right, bottom left and bottom right. */
struct sc_tap_words {
    union sc_row words[4][4];
    bool any_special;
    sc_i32x16 special[4]; /* The condition that a tap is a border, or past a cube's corner. */
};

/* `mipmapped` is false if the request reads the first level whatever its derivatives are. */
SC_SPECIALIZED struct sc_planar_request sc_plan_request(const struct sc_view *view,
                                                        const struct sc_sampler *sampler,
                                                        const struct sc_texel_request *request,
                                                        int dimensions, bool mipmapped)
{
    struct sc_planar_request plan = {view, sampler, request};

    if (view->cube) {
        struct sc_projection point;

        sc_project_cube(view, request, mipmapped, &point);
        plan.point = point;
        plan.seamless = sampler->seamless_cubes;
    } else {
        plan.point = dimensions == 3 ? sc_project_flat(view, request, 3, mipmapped)
                                     : sc_project_flat(view, request, 2, mipmapped);
        plan.masked_axes = view->power_of_two ? sampler->repeat_axes : 0;
    }
    if (SC_UNLIKELY(sampler->periodic_axes != plan.masked_axes) && !plan.seamless) {
        for (int i = 0; i < 2; i++)
            plan.point.coordinates[i] =
                sc_reduce_coordinate(sampler->address_modes[i], plan.point.coordinates[i]);
    }
    if (mipmapped)
        plan.levels = sc_choose_levels(
            view, sampler,
            sc_clamp_lod(sampler, request, sc_add_bias(sampler, request, plan.point.lod)));
    return plan;
}

SC_INLINE sc_i32x16 sc_table_entry(const void *table, sc_i32x16 level, bool mipmapped)
{
    int32_t first = *(const int32_t *)table;

    return mipmapped ? (sc_i32x16)sc_permute(sc_load(table), (sc_u32x16)level) : (sc_i32x16)first;
}

SC_SPECIALIZED struct sc_footprint sc_find_footprint(const struct sc_planar_request *plan,
                                                     sc_i32x16 level, bool mipmapped, bool linear)
{
    static const float unnormalized_scale = SC_WEIGHT_ONE;
    const struct sc_view *view = plan->view;
    const struct sc_level_tables *tables = &view->tables;
    struct sc_footprint footprint = {
        .picture = {
            .level = level,
            .last = (sc_u16x32)sc_table_entry(tables->last_texels, level, mipmapped),
            .start = mipmapped ? sc_table_entry(tables->offsets, level, true) : 0,
            .row_pitch = sc_table_entry(tables->row_pitches, level, mipmapped),
        }};

    if (view->slice_coordinate)
        footprint.picture.start += (plan->point.first_slice + plan->point.face) *
                                   sc_table_entry(tables->slice_pitches, level, mipmapped);
    for (int i = 0; i < 2; i++) {
        const float *scales =
            !mipmapped && plan->sampler->unnormalized ? &unnormalized_scale : tables->scales[i];
        sc_f32x16 scaled =
            plan->point.coordinates[i] * (sc_f32x16)sc_table_entry(scales, level, mipmapped);

        footprint.fixed[i] = linear ? sc_linear_coordinate(scaled) : sc_nearest_coordinate(scaled);
    }
    if (SC_UNLIKELY(plan->request->flags & SC_SAMPLE_OFFSET)) {
        for (int i = 0; i < 2; i++)
            footprint.fixed[i] = sc_add_offset(footprint.fixed[i], plan->request->offset[i]);
    }
    return footprint;
}

/* The two slices that each lane reads from one level of a 3D view. */
struct sc_slices {
    struct sc_axis axis;
    sc_i32x16 weight; /* Of the second. */
};

SC_INLINE struct sc_slices sc_find_slices(const struct sc_planar_request *plan, sc_i32x16 level,
                                          bool linear)
{
    VkSamplerAddressMode mode = plan->sampler->address_modes[2];
    sc_i32x16 depth = sc_at_level(plan->view, plan->view->tables.sizes[2], level);
    sc_f32x16 scaled =
        sc_reduce_coordinate(mode, plan->point.coordinates[2]) * sc_to_float(depth * SC_WEIGHT_ONE);
    sc_i32x16 fixed = linear ? sc_linear_coordinate(scaled) : sc_nearest_coordinate(scaled);

    if (plan->request->flags & SC_SAMPLE_OFFSET)
        fixed = sc_add_offset(fixed, plan->request->offset[2]);
    return (struct sc_slices){sc_wrap_axis(mode, fixed >> SC_SUBTEXEL_BITS, depth),
                              fixed & (SC_WEIGHT_ONE - 1)};
}

/* The lanes whose taps need no wrapping, on the axes that are not in the pair `ignored`. */
SC_INLINE sc_lane_mask sc_lanes_inside(const struct sc_footprint *footprint, uint32_t ignored,
                                       int taps)
{
    sc_i32x16 last[2] = {sc_pair_low(footprint->picture.last),
                         sc_pair_high(footprint->picture.last)};
    sc_lane_mask inside = SC_ALL_LANES;

    for (int i = 0; i < 2; i++) {
        sc_u32x16 first = (sc_u32x16)footprint->fixed[i] >> SC_SUBTEXEL_BITS;

        if (!(ignored >> 16 * i & 1))
            inside &=
                sc_mask_of(taps == 1 ? first <= (sc_u32x16)last[i] : first < (sc_u32x16)last[i]);
    }
    return inside;
}

/* Folds the axes that don't repeat. False if that leaves work for the way by edges. */
SC_INLINE bool sc_fold_footprint(const struct sc_planar_request *plan,
                                 struct sc_footprint *footprint, int taps)
{
    const struct sc_sampler *sampler = plan->sampler;
    uint32_t flags = plan->request->flags;
    sc_i32x16 last[2] = {sc_pair_low(footprint->picture.last),
                         sc_pair_high(footprint->picture.last)};

    /* A gather keeps taps that have no weight, and an offset may span several periods. */
    if (plan->seamless || flags & SC_SAMPLE_GATHER ||
        (flags & SC_SAMPLE_OFFSET && sampler->periodic_axes != sampler->repeat_axes))
        return false;
#pragma unroll
    for (int i = 0; i < 2; i++) {
        if (sampler->address_modes[i] != VK_SAMPLER_ADDRESS_MODE_REPEAT)
            footprint->fixed[i] =
                sc_fold_axis(sampler->address_modes[i], footprint->fixed[i], last[i]);
    }
    footprint->at_border = sampler->border_axes;
    return !(~sc_lanes_inside(footprint, plan->masked_axes | ~sampler->repeat_axes, taps) &
             plan->request->mask);
}

SC_INLINE void sc_find_border_taps(const struct sc_planar_request *plan,
                                   const struct sc_footprint *footprint, int taps,
                                   struct sc_tap_words *loaded)
{
    loaded->any_special = true;
#pragma unroll
    for (int tap = 0; tap < taps; tap++) {
        sc_u16x32 texel = footprint->first + sc_uniform_pair((tap & 1) | (tap >> 1) << 16);
        sc_u16x32 excess = __builtin_elementwise_sub_sat(texel, footprint->picture.last);

        loaded->special[tap] = ((sc_u32x16)excess & plan->sampler->border_axes) != 0;
    }
}

/* From the start of the view. Lanes that are not inside get some texel of their picture. */
SC_INLINE void sc_find_tap_offsets(const struct sc_planar_request *plan,
                                   const struct sc_footprint *footprint, uint32_t bytes,
                                   sc_i32x16 offsets[4])
{
    const struct sc_picture *picture = &footprint->picture;
    bool tiled = plan->view->levels[0].tiled;
    sc_i32x16 columns[2], rows[2];

    for (uint16_t i = 0; i < 2; i++) {
        sc_u16x32 texel = sc_confine(picture, plan->masked_axes, footprint->first + i);

        columns[i] = picture->start + sc_column_offset(tiled, sc_pair_low(texel), bytes);
        rows[i] = sc_row_offset(tiled, sc_pair_high(texel), picture->row_pitch, bytes);
    }
    for (int tap = 0; tap < 4; tap++)
        offsets[tap] = columns[tap & 1] + rows[tap >> 1];
}

SC_INLINE void sc_gather_taps(const struct sc_planar_request *plan,
                              const struct sc_footprint *footprint, uint32_t bytes, int taps,
                              union sc_row words[4][4])
{
    const struct sc_view *view = plan->view;
    sc_i32x16 offsets[4];

    sc_find_tap_offsets(plan, footprint, bytes, offsets);
#pragma unroll
    for (int tap = 0; tap < taps; tap++)
        sc_gather_texels(view->levels[0].base, view->last_word, offsets[tap], bytes, words[tap]);
}

/* What loading at the edges of a level needs. */
struct sc_edge_request {
    sc_i32x16 first[2], level, first_slice, face;
    int taps;
    bool seamless;
};

void sc_load_edge_taps(const struct sc_view *view, const struct sc_sampler *sampler,
                       const struct sc_edge_request *edge, struct sc_tap_words *loaded)
    SC_PER_ISA(sc_load_edge_taps);

/* Passes copies, so that the other ways keep their values in registers. */
SC_INLINE void sc_load_by_edges(const struct sc_planar_request *plan,
                                const struct sc_footprint *footprint, uint32_t bytes, int taps,
                                struct sc_tap_words *loaded)
{
    struct sc_edge_request edge = {
        .first = {footprint->fixed[0] >> SC_SUBTEXEL_BITS, footprint->fixed[1] >> SC_SUBTEXEL_BITS},
        .level = footprint->picture.level,
        .first_slice = plan->point.first_slice,
        .face = plan->point.face,
        .taps = taps,
        .seamless = plan->seamless,
    };
    struct sc_tap_words copy;

    sc_load_edge_taps(plan->view, plan->sampler, &edge, &copy);
    loaded->any_special = copy.any_special;
#pragma unroll
    for (int tap = 0; tap < taps; tap++) {
        loaded->special[tap] = copy.special[tap];
        for (uint32_t i = 0; i < 4 && 4 * i < bytes; i++)
            loaded->words[tap][i] = copy.words[tap][i];
    }
}

SC_INLINE void sc_load_by_windows(const struct sc_planar_request *plan,
                                  const struct sc_footprint *footprint, uint32_t bytes, int taps,
                                  struct sc_tap_words *loaded)
{
    const struct sc_view *view = plan->view;
    const struct sc_quad_windows *windows = &footprint->windows;
    sc_u32x16 decoded[4];

    if (bytes != 4 || (SC_HAS_WIDE_PERMUTE && taps == 4 && !view->small_blocks)) {
        sc_read_tiled_windows(view, &footprint->picture, windows, bytes, loaded->words);
        return;
    }
    sc_read_compressed_windows(
        view, sc_window_offsets(&footprint->picture, windows, view->format->block_bytes),
        footprint->picture.level, windows->blocks, windows->first, plan->request->mask, decoded);
    for (int tap = 0; tap < taps; tap++)
        loaded->words[tap][0].u = decoded[tap];
}

/* Below, `bytes` is the size of a texel, and `taps` is 4, or 1 for the first alone. */

SC_SPECIALIZED void sc_choose_way(const struct sc_planar_request *plan,
                                  struct sc_footprint *footprint, uint32_t bytes, int taps)
{
    const struct sc_view *view = plan->view;
    sc_lane_mask active = plan->request->mask;
    bool has_windows =
        (bytes == 4 && view->small_blocks) ||
        (SC_HAS_WIDE_PERMUTE && taps == 4 && sc_is_run_size(bytes) && view->levels[0].tiled);
    bool needs_edges = SC_UNLIKELY(~sc_lanes_inside(footprint, plan->masked_axes, taps) & active) &&
                       !sc_fold_footprint(plan, footprint, taps);

    footprint->first = sc_pair((sc_u32x16)footprint->fixed[0] >> SC_SUBTEXEL_BITS,
                               (sc_u32x16)footprint->fixed[1] >> SC_SUBTEXEL_BITS);
    if (needs_edges)
        footprint->way = SC_BY_EDGES;
    else if (has_windows &&
             SC_LIKELY(sc_find_quad_windows(&footprint->picture, plan->masked_axes,
                                            footprint->first, active, &footprint->windows)))
        footprint->way = SC_BY_WINDOWS;
    else
        footprint->way = view->format == view->texel_format ? SC_BY_GATHERS : SC_BY_EDGES;
}

SC_SPECIALIZED void sc_load_chosen_way(const struct sc_planar_request *plan,
                                       const struct sc_footprint *footprint, uint32_t bytes,
                                       int taps, struct sc_tap_words *loaded)
{
    loaded->any_special = false;
    if (SC_UNLIKELY(footprint->at_border) && footprint->way != SC_BY_EDGES)
        sc_find_border_taps(plan, footprint, taps, loaded);
    if (footprint->way == SC_BY_WINDOWS)
        sc_load_by_windows(plan, footprint, bytes, taps, loaded);
    else if (SC_LIKELY(footprint->way == SC_BY_GATHERS))
        sc_gather_taps(plan, footprint, bytes, taps, loaded->words);
    else
        sc_load_by_edges(plan, footprint, bytes, taps, loaded);
}

SC_SPECIALIZED void sc_load_taps(const struct sc_planar_request *plan,
                                 struct sc_footprint *footprint, bool mipmapped, uint32_t bytes,
                                 int taps, struct sc_tap_words *loaded)
{
    const struct sc_view *view = plan->view;
    sc_i32x16 first[2] = {footprint->fixed[0] >> SC_SUBTEXEL_BITS,
                          footprint->fixed[1] >> SC_SUBTEXEL_BITS};
    sc_lane_mask active = plan->request->mask;

    loaded->any_special = false;
    if (!mipmapped && view->levels[0].tiled && !view->slice_coordinate) {
        if (!SC_HAS_WIDE_PERMUTE && bytes == 4 &&
            sc_load_shifted_block(view, first, active, taps, loaded->words))
            return;
        if (SC_HAS_PERMUTE && sc_is_run_size(bytes) && (SC_HAS_WIDE_PERMUTE || bytes <= 4) &&
            sc_load_shared_window(view, plan->masked_axes, first, active, bytes, taps,
                                  loaded->words))
            return;
    }
    sc_choose_way(plan, footprint, bytes, taps);
    sc_load_chosen_way(plan, footprint, bytes, taps, loaded);
}

/* True if the first tap is all that filtering would keep, as when a picture is drawn as it is. */
SC_INLINE bool sc_on_texel_centres(const struct sc_planar_request *plan,
                                   const struct sc_footprint *footprint)
{
    return !(sc_mask_of(((footprint->fixed[0] | footprint->fixed[1]) & (SC_WEIGHT_ONE - 1)) != 0) &
             plan->request->mask);
}

SC_INLINE sc_i32x16 sc_footprint_weight(const struct sc_footprint *footprint, int axis)
{
    return footprint->fixed[axis] & (SC_WEIGHT_ONE - 1);
}
