/* From a point in each lane and a level to a probe in the queue: see probes.h. */
#pragma once

#include "texture/sampling.h"
#include "texture/wrap.h"

/*
 * The level of each lane, with its sizes. They are rows in memory, where they cost no register, and
 * serve one vector after another for as long as all lanes share the level.
 */
struct sc_level_rows {
    union sc_row scales[3]; /* From a coordinate to 256ths of a texel. */
    union sc_row last[3];   /* Texels. */
    union sc_row start, row_pitch, slice_pitch, level;
    int32_t shared; /* The level of all lanes, or -1. */
};

SC_INLINE void sc_set_shared_level(const struct sc_sampling *sampling, struct sc_level_rows *rows,
                                   int32_t level)
{
    const struct sc_view *view = sampling->view;
    const struct sc_level_tables *tables = &view->tables;

#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int32_t size = (int32_t)tables->sizes[axis][level];

        if (axis == 2 && view->dimensions < 3)
            break;
        rows->scales[axis].f =
            (float)((sampling->sampler->unnormalized ? 1 : size) * SC_WEIGHT_ONE);
        rows->last[axis].i = size - 1;
    }
    rows->start.u = tables->offsets[level];
    rows->row_pitch.u = tables->row_pitches[level];
    rows->slice_pitch.u = tables->slice_pitches[level];
    rows->level.i = rows->shared = level;
}

SC_INLINE void sc_set_levels(const struct sc_sampling *sampling, struct sc_level_rows *rows,
                             sc_i32x16 levels)
{
    const struct sc_view *view = sampling->view;
    const struct sc_level_tables *tables = &view->tables;

    if (sc_all(levels == levels[0])) {
        if (rows->shared != levels[0])
            sc_set_shared_level(sampling, rows, levels[0]);
        return;
    }
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        if (axis == 2 && view->dimensions < 3)
            break;

        /* A view of blocks as texels has one level, so sizes halve. */
        sc_i32x16 size =
            SC_VECTOR_MAX((sc_i32x16)(int32_t)tables->sizes[axis][0] >> levels, (sc_i32x16)1);

        rows->scales[axis].f = sc_to_float(size * SC_WEIGHT_ONE);
        rows->last[axis].i = size - 1;
    }
    rows->start.u = sc_permute(sc_load(tables->offsets), (sc_u32x16)levels);
    rows->row_pitch.u = sc_permute(sc_load(tables->row_pitches), (sc_u32x16)levels);
    if (view->slice_coordinate)
        rows->slice_pitch.u = sc_permute(sc_load(tables->slice_pitches), (sc_u32x16)levels);
    rows->level.i = levels;
    rows->shared = -1;
}

/* How the lanes of a probe choose between texels. */
enum sc_filtering { SC_NEAREST, SC_LINEAR, SC_BY_LANE };

/* What the probes of one request at one level have in common. */
struct sc_placement {
    struct sc_texel_request *request;
    const struct sc_level_rows *rows;
    enum sc_filtering filtering;
    const sc_i32x16 *is_linear; /* With SC_BY_LANE: the condition. */
    /*
     * As constants, these drop the tests that the usual samplers fail. If not `is_plain`, there may
     * be offsets, mirrors or edges; otherwise both axes repeat if it `repeats`, and else clamp.
     */
    bool is_plain, repeats;
};

/* The first texel along an axis, above the weight of the next. With SC_REPEATS it may be -1. */
SC_INLINE sc_i32x16 sc_fixed_coordinate(const struct sc_sampling *sampling,
                                        struct sc_placement placement, int axis,
                                        sc_f32x16 coordinate)
{
    VkSamplerAddressMode mode = !placement.is_plain ? sampling->modes[axis]
                                : placement.repeats ? VK_SAMPLER_ADDRESS_MODE_REPEAT
                                                    : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    sc_f32x16 scaled = sc_reduce_coordinate(mode, coordinate) * placement.rows->scales[axis].f;
    sc_i32x16 last = placement.rows->last[axis].i, end = last * SC_WEIGHT_ONE;
    sc_i32x16 fixed = placement.filtering == SC_NEAREST ? sc_nearest_coordinate(scaled)
                                                        : sc_linear_coordinate(scaled);

    if (placement.filtering == SC_BY_LANE) {
        sc_i32x16 nearest = sc_nearest_coordinate(scaled);

        fixed = *placement.is_linear ? fixed
                : sampling->seamless ? sc_clamp_texel(nearest, end)
                                     : nearest;
    }
    if (placement.is_plain)
        return placement.repeats ? fixed : sc_clamp_texel(fixed, end);

    if (sampling->flags & SC_SAMPLE_OFFSET) {
        fixed = sc_add_offset(fixed, placement.request->offset[axis]);
        if (sc_is_periodic(mode))
            fixed =
                (sc_i32x16)((sc_u32x16)sc_modulo(fixed >> SC_SUBTEXEL_BITS, sc_period(mode, last))
                            << SC_SUBTEXEL_BITS) |
                (fixed & (SC_WEIGHT_ONE - 1));
    }
    if (sampling->addressing[axis] == SC_MIRRORS)
        return sc_clamp_texel(sc_fold_mirror(mode, fixed, end), end);
    if (sampling->addressing[axis] == SC_CLAMPS ||
        (sampling->seamless && placement.filtering == SC_NEAREST))
        return sc_clamp_texel(fixed, end);
    return fixed;
}

/* Whatever the coordinate was, it is inside the level. Texel -1 becomes the last. */
SC_INLINE sc_i32x16 sc_first_texel(sc_i32x16 fixed, sc_i32x16 last)
{
    return (sc_i32x16)SC_VECTOR_MIN((sc_u32x16)fixed >> SC_SUBTEXEL_BITS, (sc_u32x16)last);
}

/* The texel after `first`. After the last, it has no weight unless the axis repeats. */
SC_INLINE sc_i32x16 sc_second_texel(const struct sc_sampling *sampling, int axis, sc_i32x16 first,
                                    sc_i32x16 last)
{
    return sampling->addressing[axis] == SC_REPEATS ? (first + 1) & (first != last)
                                                    : SC_VECTOR_MIN(first + 1, last);
}

/* The condition that a tap that counts lies outside the level. */
SC_INLINE sc_i32x16 sc_is_at_edge(const struct sc_sampling *sampling, int axis, sc_i32x16 fixed,
                                  sc_i32x16 last)
{
    if (sampling->addressing[axis] != SC_LEAVES_EDGES)
        return 0;
    if (sampling->flags & SC_SAMPLE_GATHER)
        return (sc_u32x16)fixed >= (sc_u32x16)last * SC_WEIGHT_ONE;
    return (sc_u32x16)fixed > (sc_u32x16)last * SC_WEIGHT_ONE;
}

/* Loads the taps now, one by one: see probes.h. */
static __attribute__((noinline)) void sc_load_apart(struct sc_sampling *sampling,
                                                    const struct sc_level_rows *rows,
                                                    const sc_i32x16 place[3], bool at_edge,
                                                    struct sc_probe *probe)
{
    sc_i32x16 last[2] = {rows->last[0].i, rows->last[1].i};
    bool all_taps = sampling->queue.has_fractions;

    probe->is_loaded = true;
    if (at_edge) {
        sc_load_at_edges(sampling,
                         &(struct sc_unwrapped_probe){
                             {place[0] >> SC_SUBTEXEL_BITS, place[1] >> SC_SUBTEXEL_BITS},
                             {last[0], last[1]},
                             place[2],
                             rows->level.i},
                         probe);
        return;
    }

    sc_i32x16 x = sc_first_texel(place[0], last[0]), y = sc_first_texel(place[1], last[1]);
    struct sc_footprint footprint = {{x, all_taps ? sc_second_texel(sampling, 0, x, last[0]) : x},
                                     {y, all_taps ? sc_second_texel(sampling, 1, y, last[1]) : y},
                                     SC_VECTOR_MAX(place[2], (sc_i32x16)0),
                                     rows->level.i};

    sc_load_footprint(sampling->view, &footprint, all_taps, probe->request->mask, &probe->taps);
}

/* `slice` is not read if the view has only one. `share` is null for the only probe of a request. */
SC_INLINE void sc_place_probe(struct sc_sampling *sampling, struct sc_placement placement,
                              sc_f32x16 u, sc_f32x16 v, const sc_i32x16 *slice,
                              const sc_f32x16 *share)
{
    const struct sc_view *view = sampling->view;
    const struct sc_level_rows *rows = placement.rows;
    struct sc_probe *probe = sc_next_probe(&sampling->queue, placement.request, share != NULL);
    bool is_flat = !placement.is_plain && view->dimensions == 1;
    bool has_fractions = placement.filtering != SC_NEAREST || sampling->queue.has_fractions;
    sc_i32x16 across = sc_fixed_coordinate(sampling, placement, 0, u),
              down = is_flat ? 0 : sc_fixed_coordinate(sampling, placement, 1, v);
    sc_i32x16 x = sc_first_texel(across, rows->last[0].i),
              y = sc_first_texel(down, rows->last[1].i);
    sc_u32x16 start = rows->start.u + (sc_u32x16)x * (uint32_t)view->levels[0].block_bytes;
    sc_u32x16 row = (sc_u32x16)y * rows->row_pitch.u;
    bool at_edge = false, at_seam = false;

    if (share)
        probe->share.f = *share;
    if (view->slice_coordinate)
        start += (sc_u32x16)SC_VECTOR_MAX(*slice, (sc_i32x16)0) * rows->slice_pitch.u;
    probe->offsets[0].u = start + row;
    if (has_fractions) {
        probe->offsets[1].u =
            start + ((row + rows->row_pitch.u) & (sc_u32x16)(y != rows->last[1].i));
        probe->fractions.u = (sc_u32x16)(sc_pair((sc_u32x16)across, (sc_u32x16)down) & 0xff);
        if (placement.is_plain ? placement.repeats : sampling->addressing[0] == SC_REPEATS)
            at_seam = sc_any((sc_u32x16)across > rows->last[0].u * SC_WEIGHT_ONE);
    }
    if (!placement.is_plain && sampling->has_edges) {
        sc_i32x16 edges = sc_is_at_edge(sampling, 0, across, rows->last[0].i) |
                          sc_is_at_edge(sampling, 1, down, rows->last[1].i) |
                          (view->dimensions == 3 ? *slice < 0 : 0);

        at_edge = sc_mask_of(edges) & placement.request->mask;
    }
    if (SC_UNLIKELY(at_edge || at_seam || !view->direct))
        sc_load_apart(sampling, rows,
                      (sc_i32x16[]){across, down, view->slice_coordinate ? *slice : 0}, at_edge,
                      probe);
    sc_add_probe(&sampling->queue);
}
